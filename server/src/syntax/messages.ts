// Says why a piece did not match.

import type { Mismatch } from "./match";
import { type Phrase, type SyntaxFault, syntaxFault } from "./phrase";

export function mismatchFault(phrase: Phrase, { at, expected }: Mismatch): SyntaxFault {
  return syntaxFault(phrase.token(Math.min(at, phrase.length - 1)), `Expected ${[...expected].join(" ")}.`);
}
