// Short programs of statements and annotations thrown together at random. They reach what no protocol would write.

import type { Dice } from "../synthesis/dice";
import { block, lines } from "./draft";
import type { Vocabulary } from "./vocabularies";

class Writer {
  private locals = 0;

  constructor(
    private readonly dice: Dice,
    private readonly words: Vocabulary,
  ) {}

  assertion(rest = ""): string {
    const { dice, words } = this;
    const part = dice.chance(50) ? [dice.pick(words.parts)] : [];
    return [`obs(${rest}${dice.pick(words.chunks)})`, ...part].join(" * ");
  }

  statements(depth: number, calls: readonly string[], jumps: readonly string[]): string[] {
    return Array.from({ length: 1 + this.dice.below(depth + 1) }, () => this.statement(depth, calls, jumps));
  }

  private statement(depth: number, calls: readonly string[], jumps: readonly string[]): string {
    const { dice, words } = this;
    const extras = [...calls, ...jumps];
    if (extras.length > 0 && dice.chance(25)) return dice.pick(extras);
    const inner = (allowed: readonly string[]): string =>
      depth > 0 ? lines(...this.statements(depth - 1, calls, allowed)) : "";
    const annotated = (scale: number): boolean => dice.chance(words.assertionPercent * scale);
    if (depth === 0 || dice.chance(40)) {
      return annotated(0.3) ? `{ ${this.assertion()} }` : dice.pick(words.steps).replace("@", () => inner([]));
    }
    const inLoop = [...jumps, "break;", "continue;"];
    const [invariant, local] = [annotated(0.5) ? `invariant ${this.assertion()}` : "", `i${++this.locals}`];
    const retry = (): string => dice.pick(words.retries).replaceAll("#", local).replace("@", inner(inLoop));
    return dice.either(
      () => `fork ${block(annotated(1) ? `{ ${this.assertion()} }` : "", inner([]))}`,
      () => `if ${dice.pick(words.tests)} ${block(inner(jumps))} else ${block(inner(jumps))}`,
      () => `while ${dice.pick(words.tests)} ${invariant} ${dice.pick(words.clauses)} ${block(inner(inLoop))}`,
      () => `loop ${invariant} ${dice.pick(words.clauses)} ${block(inner(inLoop))}`,
      () => `for ${local} in 0..2 ${invariant} ${block(inner(inLoop))}`,
      ...Array<() => string>(words.retries.length).fill(retry),
    );
  }
}

export function freeFormProgram(dice: Dice, words: Vocabulary): string {
  const writer = new Writer(dice, words);
  const rest = dice.pick(["", "rest, "]);
  const clauses = [`requires ${writer.assertion(rest)}`, `ensures ${writer.assertion(rest)}`, "ensures False"];
  const contract = clauses.filter((_, at) => dice.chance(words.assertionPercent * (at === 0 ? 2 : 0.6))).join(" ");
  const body = (): string => block(...writer.statements(1, [], ["return;"]));
  const procedures = [
    { text: `proc p(v: int) ${contract} ${body()}`, calls: ["p(v);", "fork p(0);"] },
    { text: `inline proc q(v: int) returns (r: bool) ${body()}`, calls: ["q(v);", "fork q(1);", "if !q(v) { }"] },
  ].filter(() => dice.chance(25));
  const calls = procedures.flatMap((procedure) => procedure.calls);
  const rival = dice.chance(100 - 2 * words.assertionPercent)
    ? `fork ${block(...writer.statements(1, calls, []))}`
    : "";
  const main = writer.statements(2, calls, []);
  const code = lines(...procedures.map(({ text }) => text), "var v = choose 0..2;", rival, ...main);
  return Object.entries(words.declarations).reduce((text, [name, forms]) => {
    if (!new RegExp(`\\b${name}\\b`).test(text)) return text;
    // The order of the declarations is that of settling.
    return dice.chance(70) ? lines(dice.pick(forms), text) : lines(text, dice.pick(forms));
  }, code);
}
