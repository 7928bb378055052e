// Short programs of statements and annotations thrown together at random. They reach what no protocol would write.

import type { Dice } from "../synthesis/dice";
import { block, lines } from "./draft";

/** Each is declared if the program names it. */
const DECLARATIONS: Readonly<Record<string, readonly string[]>> = {
  s: ["signal s when f;", "signal s level 0 when f;", "signal s when false;", "signal s level 2 when x > 0;"],
  u: ["signal u(k) when x > k;", "signal u(k) level k when x > k;", "signal u(k) level (1, k) when x >= k;"],
  m: ["mutex m;", "mutex m level 2;", "mutex m invariant own(y);", "mutex m level 1 invariant own(y) * y >= 0;"],
  t: ["token t supply 1;", "token t supply 2;"],
  f: ["shared f: bool = false;\ninvariant own(f);", "shared f: bool = false;\ninvariant own(f, 1/2);"],
  x: ["shared x: int = 0;\ninvariant own(x);", "shared x: int = 0;\ninvariant own(x, 1/2) * x >= 0;"],
  y: ["shared y: int = 0;"],
};

const STEPS = [
  ...["exit;", "exit;", "skip;", "loop skip;", "ghost intro;", "ghost intro;", "ghost cancel;"],
  ...["ghost intro s;", "ghost intro u(0);", "f = true;", "f = false;", "x = 1;", "x = choose 0..2;", "y = 1 - y;"],
  ...["acquire m;", "release m;", "acquire m; release m;", "await f waits s;", "await x > 0 waits u(0);"],
  ...["atomic { if f { exit; } }", "atomic { x = 1; f = true; }", "await !f then { f = true; }", "y = 1 / y;"],
  ...["ghost intro; fork { { obs(1) } exit; }", "ghost intro s; fork { { obs(s) } f = true; }"],
];
const CHUNKS = ["0", "0", "1", "1", "2", "s", "u(0)", "u(0..2)", "m", "1 if v > 0", "s if v == 0"];
const PARTS = ["credit", "credit", "credits(2)", "credit(s)", "own(y)", "own(x, 1/2)", "own(t)", "holds(s)", "False"];
const TESTS = ["true", "false", "f", "!f", "x == 0", "v == 0", "v > 0"];
const CLAUSES = ["", "waits exit", "waits exit", "waits s", "waits u(0), s", "decreases v"];

class Writer {
  private counters = 0;

  constructor(private readonly dice: Dice) {}

  assertion(rest = ""): string {
    const { dice } = this;
    const part = dice.chance(50) ? [dice.pick(PARTS)] : [];
    return [`obs(${rest}${dice.pick(CHUNKS)})`, ...part].join(" * ");
  }

  /** `extras` are the jumps and calls that may stand here. */
  statements(depth: number, extras: readonly string[]): string[] {
    return Array.from({ length: 1 + this.dice.below(depth + 1) }, () => this.statement(depth, extras));
  }

  private statement(depth: number, extras: readonly string[]): string {
    const { dice } = this;
    if (extras.length > 0 && dice.chance(25)) return dice.pick(extras);
    if (depth === 0 || dice.chance(45)) return dice.chance(15) ? `{ ${this.assertion()} }` : dice.pick(STEPS);
    const body = (more: readonly string[]): string => block(...this.statements(depth - 1, more));
    const inLoop = [...extras, "break;", "continue;"];
    const invariant = dice.chance(25) ? `invariant ${this.assertion()}` : "";
    return dice.either(
      () => `fork ${block(dice.chance(50) ? `{ ${this.assertion()} }` : "", ...this.statements(depth - 1, []))}`,
      () => `if ${dice.pick(TESTS)} ${body(extras)} else ${body(extras)}`,
      () => `while ${dice.pick(TESTS)} ${invariant} ${dice.pick(CLAUSES)} ${body(inLoop)}`,
      () => `loop ${invariant} ${dice.pick(CLAUSES)} ${body(inLoop)}`,
      () => `for i${++this.counters} in 0..2 ${invariant} ${body(inLoop)}`,
    );
  }
}

export function freeFormProgram(dice: Dice): string {
  const writer = new Writer(dice);
  const rest = dice.pick(["", "rest, "]);
  const clauses = [`requires ${writer.assertion(rest)}`, `ensures ${writer.assertion(rest)}`, "ensures False"];
  const contract = clauses.filter((_, at) => (at === 0 ? true : dice.chance(30))).join(" ");
  const procedure = dice.chance(30) ? `proc p(v: int) ${contract} ${block(...writer.statements(1, ["return;"]))}` : "";
  const main = writer.statements(2, procedure ? ["p(v);", "fork p(0);"] : []);
  const code = lines(procedure, "var v = choose 0..2;", ...main);
  return Object.entries(DECLARATIONS).reduce(
    (text, [name, forms]) => (new RegExp(`\\b${name}\\b`).test(text) ? lines(dice.pick(forms), text) : text),
    code,
  );
}
