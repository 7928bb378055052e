// Programs that differ from a given one in a single token, as a slip of the hand or the mind leaves them.

import { loadProgram } from "../server/src/resolve/load";
import { isError } from "../server/src/syntax/problem";
import { type Token, tokensOf } from "../server/src/syntax/tokens";

const CONFUSED: Readonly<Record<string, readonly string[]>> = {
  "<": ["<=", ">"],
  "<=": ["<"],
  ">": [">=", "<"],
  ">=": [">"],
  "==": ["!="],
  "!=": ["=="],
  "+": ["-"],
  "-": ["+"],
  "+=": ["-="],
  "-=": ["+="],
  "%": ["/"],
  "&&": ["||"],
  "||": ["&&"],
  "==>": ["&&"],
  "!": [""],
  true: ["false"],
  false: ["true"],
  forall: ["exists"],
};

export interface Slip {
  readonly text: string;
  /** Such as "line 3: `<` for `<=`". */
  readonly what: string;
}

/** Those that get as far as the proof. A name gives way to the nearest before it that fits. */
export function* slipsOf(text: string, every = 1): Generator<Slip> {
  const right = loadProgram(text);
  const tokens = tokensOf(text);
  let count = 0;
  for (const [at, token] of tokens.entries()) {
    const choices = replacementsOf(token, tokens.slice(0, at));
    if (choices.length === 0 || count++ % every !== 0) continue;
    for (const replacement of choices) {
      const slipped = text.slice(0, token.start) + replacement + text.slice(token.end);
      if (loadProgram(slipped, right).problems.some(isError)) continue;
      const line = text.slice(0, token.start).split("\n").length;
      yield { text: slipped, what: `line ${line}: \`${replacement}\` for \`${token.text}\`` };
      if (token.kind === "name") break;
    }
  }
}

function replacementsOf({ kind, text }: Token, earlier: readonly Token[]): readonly string[] {
  if (kind === "number") return [BigInt(text) + 1n, BigInt(text) - 1n].filter((value) => value >= 0n).map(String);
  if (kind !== "name") return CONFUSED[text] ?? [];
  const names = earlier.filter((token) => token.kind === "name" && token.text !== text).map((token) => token.text);
  return [...new Set(names.reverse())].slice(0, 4);
}
