// Operators of other languages, which may stand anywhere in an expression.

import type { Mismatch } from "../match";
import { type Phrase, type SyntaxFault, syntaxFault } from "../phrase";
import { NAME, OPERAND_ENDS, setOf } from "../vocabulary";
import { afterOperand } from "./pattern";

const SYMBOLS: ReadonlyMap<string, string> = new Map([
  ["and", "&&"],
  ["or", "||"],
  ["not", "!"],
]);
const STARTS_OPERAND = setOf(`${NAME} ( true false !`);
/** `not` binds more loosely than these, and `!` more tightly. */
const BINDS_TIGHTLY = setOf("== != < <= > >= + - * / %");

/** The cure mends every `and`, `or` and `not` in the phrase, since the first hides the others. */
export function spelledOperators(phrase: Phrase, mismatch: Mismatch): SyntaxFault | undefined {
  const symbolAt = (at: number): string | undefined => {
    const symbol = phrase.terminal(at) === NAME ? SYMBOLS.get(phrase.text(at)) : undefined;
    if (symbol === "!") return STARTS_OPERAND.has(phrase.terminal(at + 1)) ? symbol : undefined;
    return OPERAND_ENDS.has(phrase.terminal(at - 1)) ? symbol : undefined;
  };
  if (!symbolAt(mismatch.at) && symbolAt(mismatch.at - 1) !== "!") return undefined;
  const slips: number[] = [];
  for (let at = 0; at < phrase.length && !phrase.bodyAt(at); at++) if (symbolAt(at)) slips.push(at);
  const [first = mismatch.at] = slips;
  const message = `Expected \`${symbolAt(first)}\`, but found \`${phrase.text(first)}\`. The logical operators are \`&&\`, \`||\` and \`!\`.`;
  const { item } = phrase;
  const from = phrase.from(first);
  let [text, to] = ["", from];
  for (const at of slips) {
    const symbol = symbolAt(at);
    if (symbol === "!" && BINDS_TIGHTLY.has(phrase.terminal(afterOperand(phrase, at + 1)))) {
      return syntaxFault(phrase.token(first), `${message} Put a comparison that \`!\` denies in parentheses.`);
    }
    text += item.text.slice(to, phrase.from(at)) + symbol;
    to = symbol === "!" ? phrase.from(at + 1) : phrase.to(at + 1);
  }
  return syntaxFault(phrase.token(first), message, { at: { item, from, to }, text });
}

export function incrementInExpression(phrase: Phrase, { at }: Mismatch): SyntaxFault | undefined {
  const isPair = (first: number): boolean =>
    ["+", "-"].includes(phrase.terminal(first)) &&
    phrase.terminal(first + 1) === phrase.terminal(first) &&
    phrase.to(first + 1) === phrase.from(first + 1);
  const first = [at, at - 1, at - 2].find(isPair);
  if (first === undefined) return undefined;
  const sign = phrase.terminal(first);
  const message = `Expected no \`${sign}${sign}\`, which Obligo does not have. Write \`i ${sign}= 1;\` as a statement of its own. To read and change a shared variable in one step, write \`var old = fetchAdd(x, ${sign === "-" ? "-" : ""}1);\`.`;
  return syntaxFault(phrase.placeOf({ from: first, to: first + 2 }), message);
}
