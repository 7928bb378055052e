// Habits from other languages. Each is met with how Obligo writes it, and with that text where the meaning is certain.

import type { Mismatch } from "../match";
import type { Phrase, SyntaxFault } from "../phrase";
import { DECLARATION_HABITS } from "./declarations";
import { LOOP_HABITS } from "./loops";
import { incrementInExpression, spelledOperators } from "./operators";
import { Found, MAX_TOKENS } from "./pattern";
import { STATEMENT_HABITS } from "./statements";

const HABITS = [...LOOP_HABITS, ...DECLARATION_HABITS, ...STATEMENT_HABITS];

/** A name may be megabytes long, and one that is longer than this is not quoted in advice. */
const MAX_WORD_LENGTH = 40;

// Compiled at the first syntax error.
let patterns: readonly RegExp[] | undefined;

export function habitFault(phrase: Phrase, mismatch: Mismatch): SyntaxFault | undefined {
  const habit = phrase.length <= MAX_TOKENS ? habitIn(phrase) : undefined;
  return habit ?? spelledOperators(phrase, mismatch) ?? incrementInExpression(phrase, mismatch);
}

function habitIn(phrase: Phrase): SyntaxFault | undefined {
  patterns ??= HABITS.map(([pattern]) => new RegExp(pattern, "d"));
  let words = "";
  for (let at = 0; at < phrase.length; at++) words += `${wordAt(phrase, at)} `;
  for (const [index, [, advise]] of HABITS.entries()) {
    const match = patterns[index]?.exec(words);
    const fault = match && advise(new Found(phrase, match));
    if (fault) return fault;
  }
  return undefined;
}

/** The bracket that closes a block may be missing from the text, and an unclosed comment has spaces. */
function wordAt(phrase: Phrase, at: number): string {
  if (phrase.bodyAt(at - 1)) return phrase.terminal(at);
  const text = phrase.text(at);
  return text.length > MAX_WORD_LENGTH || text.includes(" ") ? "#" : text;
}
