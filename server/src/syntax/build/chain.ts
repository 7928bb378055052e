// Groups a flat chain of operands and binary operators by precedence.

import type { Match } from "../match";
import { type Phrase, type SyntaxFault, syntaxFault } from "../phrase";
import type { ArithmeticOperator, ComparisonOperator, Expression, Place } from "../tree";
import { COMPARISONS, setOf } from "../vocabulary";
import { textOf } from "../walk";

/** From loose to tight. */
const LEVELS = [setOf("||"), setOf("&&"), COMPARISONS, setOf("+ -"), setOf("* / %")];

export function groupChain(phrase: Phrase, matches: readonly Match[], operands: readonly Expression[]): Expression {
  return new Chain(phrase, matches, operands).group(0, operands.length, 0);
}

/** Operator `i` stands before operand `i`. */
class Chain {
  constructor(
    private readonly phrase: Phrase,
    private readonly matches: readonly Match[],
    private readonly operands: readonly Expression[],
  ) {}

  group(start: number, end: number, level: number): Expression {
    const operators = LEVELS[level];
    if (end - start === 1 || !operators) return this.operand(start);
    const cuts: number[] = [];
    for (let at = start + 1; at < end; at++) if (operators.has(this.operator(at))) cuts.push(at);
    const [firstCut, secondCut] = cuts;
    const first = this.group(start, firstCut ?? end, level + 1);
    if (firstCut === undefined) return first;
    const after = (cut: number, index: number): Expression => this.group(cut, cuts[index + 1] ?? end, level + 1);
    const { item, from, to } = this.placeOf(start, end);
    const operator = this.operator(firstCut);
    if (operator === "||" || operator === "&&") {
      return { kind: "logical", item, from, to, operator, operands: [first, ...cuts.map(after)] };
    }
    if (operators === COMPARISONS) {
      if (secondCut !== undefined) throw this.chainedComparisons(cuts);
      const right = after(firstCut, 0);
      return { kind: "comparison", item, from, to, operator: operator as ComparisonOperator, left: first, right };
    }
    const rest = cuts.map((cut, index) => ({
      operator: this.operator(cut) as ArithmeticOperator,
      operand: after(cut, index),
    }));
    return { kind: "arithmetic", item, from, to, first, rest };
  }

  /** Either a `*` that was meant to join two facts, or a chain as in mathematics. The replacement mends all of them. */
  private chainedComparisons(comparisons: readonly number[]): SyntaxFault {
    const mends = comparisons.slice(1).map((next, index) => {
      const previous = comparisons[index] ?? next;
      const star = this.joiningStar(previous, next);
      if (star !== undefined) return { isStar: true, at: this.operatorPlace(star), text: "&&" };
      const at = this.operatorPlace(next);
      return { isStar: false, at, text: `&& ${textOf(this.placeOf(previous, next))} ${textOf(at)}` };
    });
    const { item } = this.phrase;
    const first = mends[0] ?? { isStar: false, at: this.placeOf(0, this.operands.length) };
    let text = "";
    let to = first.at.from;
    for (const mend of mends) {
      text += item.text.slice(to, mend.at.from) + mend.text;
      to = mend.at.to;
    }
    const message = first.isStar
      ? "Expected `&&` between two facts. Here `*` multiplies: it separates only next to a resource."
      : "Comparisons do not chain. Expected `&&` between one comparison and the next, as in `a < b && b < c`.";
    return syntaxFault(first.at, message, { at: { item, from: first.at.from, to }, text });
  }

  /** Of several, the first that does not follow a likely factor, such as the 2 in `x == 2 * n * y > 0`. */
  private joiningStar(previous: number, next: number): number | undefined {
    let last: number | undefined;
    for (let at = previous + 1; at < next; at++) {
      if (this.operator(at) !== "*") continue;
      const before = this.operand(at - 1);
      if (before.kind !== "number" || before.value < 2n) return at;
      last = at;
    }
    return last;
  }

  private operand(at: number): Expression {
    const operand = this.operands[at];
    if (!operand) throw new Error(`The chain has no operand ${at}.`);
    return operand;
  }

  private operator(at: number): string {
    return this.phrase.terminal(this.operatorToken(at));
  }

  private operatorPlace(at: number): Place {
    return this.phrase.token(this.operatorToken(at));
  }

  private operatorToken(at: number): number {
    return (this.matches[at]?.from ?? 0) - 1;
  }

  private placeOf(start: number, end: number): Place {
    return { item: this.phrase.item, from: this.operand(start).from, to: this.operand(end - 1).to };
  }
}
