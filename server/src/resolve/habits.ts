// Calls of what other languages have built in. They parse, so it is the unknown name that gives them away.

import { NO_JOIN } from "../syntax/habits/statements";
import type { Problem } from "../syntax/problem";
import type { Call } from "../syntax/tree";
import { textOf } from "../syntax/walk";
import type { Update } from "./meaning";
import type { Scope } from "./scope";

type Advice = Pick<Problem, "message" | "replacement">;

/** By their letters in lower case, without `_`. */
const SPELLINGS: Readonly<Record<Update["operation"], readonly string[]>> = {
  cas: ["cas", "compareandswap", "compareandset"],
  swap: ["swap", "exchange", "xchg", "getandset", "fetchandstore"],
  fetchAdd: ["fetchadd", "fetchandadd", "faa", "getandadd"],
};

/** Reports a call of an undeclared name that is a known habit, and tells whether it was one. */
export function reportHabit(scope: Scope, call: Call): boolean {
  const { callee } = call;
  const advice = scope.peek(callee.text) ? undefined : adviceOn(scope, call);
  if (!advice) return false;
  const { message, ...cure } = advice;
  scope.blame("unknown-name", callee, `There is no procedure named \`${callee.text}\`. ${message}`, cure);
  return true;
}

function adviceOn(scope: Scope, call: Call): Advice | undefined {
  const { callee, args } = call;
  const [first, second] = args;
  const word = callee.text.toLowerCase().replaceAll("_", "");
  const operation = Object.entries(SPELLINGS).find(([, words]) => words.includes(word))?.[0];
  if (operation && second) {
    const replacement = scope.peek(operation) ? undefined : { at: callee, text: operation };
    return { message: `Obligo calls it \`${operation}\`.`, replacement };
  }
  if (word === "join") return { message: NO_JOIN };
  if (!first || second) return undefined;
  const argument = textOf(first);
  if (word === "not") return { message: "Negation is written `!`.", replacement: { at: callee, text: "!" } };
  if (word === "testandset") return { message: "Write `swap(x, true)`, which gives the old value." };
  const name = first.kind === "cell" ? first.array : first;
  const meaning = name.kind === "name" ? scope.peek(name.text) : undefined;
  if (meaning?.kind !== "member" || meaning.declaration?.kind !== "mutex") return undefined;
  const verb = word.endsWith("unlock") ? "release" : /(?<!try)lock$/.test(word) ? "acquire" : undefined;
  const text = `${verb} ${first.kind === "cell" ? `${textOf(name)}(${textOf(first.index)})` : argument}`;
  const replacement = scope.statement?.kind === "callStatement" ? { at: call, text } : undefined;
  return verb && { message: "A mutex is taken with `acquire m;`, and given back with `release m;`.", replacement };
}
