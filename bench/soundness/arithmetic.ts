// Random expressions with a claim about their value that is just true, or just false.
// Their values are worked out here, so the checker's algebra and the explorer's are both held against a third.

import type { Dice } from "../synthesis/dice";
import { block, type Protocol } from "./draft";

type Values = Readonly<Record<string, number>>;

/** Truth values are 0 and 1. */
interface Formula {
  readonly text: string;
  valueAt(values: Values): number;
}

/** Small enough to try every value, and with negative ones, where division is easy to get wrong. */
const DOMAIN = [-2, -1, 0, 1, 2];

const remainder = (a: number, b: number): number => ((a % b) + Math.abs(b)) % Math.abs(b);

type Operators = Readonly<Record<string, (a: number, b: number) => number | boolean>>;
const SUMS: Operators = { "+": (a, b) => a + b, "-": (a, b) => a - b };
const SCALINGS: Operators = { "*": (a, b) => a * b, "/": (a, b) => (a - remainder(a, b)) / b, "%": remainder };
const CONNECTIVES: Operators = { "&&": (a, b) => a && b, "||": (a, b) => a || b, "==>": (a, b) => !a || b };
const COMPARISONS: Operators = {
  "==": (a, b) => a === b,
  "!=": (a, b) => a !== b,
  "<": (a, b) => a < b,
  "<=": (a, b) => a <= b,
  ">": (a, b) => a > b,
  ">=": (a, b) => a >= b,
};

class Formulas {
  constructor(
    private readonly dice: Dice,
    private readonly names: readonly string[],
    private readonly mayQuantify: boolean,
  ) {}

  number(depth: number): Formula {
    if (depth <= 0)
      return this.dice.chance(70) ? variable(this.dice.pick(this.names)) : literal(this.dice.pick(DOMAIN));
    const inner = (): Formula => this.number(depth - 1 - this.dice.below(2));
    return this.dice.either(
      () => this.joined(SUMS, inner(), inner()),
      () => this.joined(SCALINGS, inner(), literal(this.dice.pick([-3, -2, -1, 1, 2, 3]))),
      () => this.joined(SCALINGS, inner(), conditional(this.truth(0), literal(2), literal(-3))),
      () => conditional(this.truth(depth - 1), inner(), inner()),
    );
  }

  truth(depth: number): Formula {
    const way = depth > 0 ? this.dice.below(this.mayQuantify ? 5 : 3) : 0;
    if (way === 2) return this.joined(CONNECTIVES, this.truth(depth - 1), this.truth(depth - 1));
    return way > 2 ? this.quantified(depth) : this.joined(COMPARISONS, this.number(depth), this.number(depth - 1));
  }

  private quantified(depth: number): Formula {
    const [name, isUniversal] = [`k${this.names.length}`, this.dice.chance(50)];
    const [low, high] = [this.number(0), this.number(this.dice.below(2))];
    const body = new Formulas(this.dice, [...this.names, name], true).bodyAbout(name, depth - 1);
    return {
      text: `(${isUniversal ? "forall" : "exists"} ${name} in ${low.text}..${high.text}: ${body.text})`,
      valueAt(values: Values): number {
        const [from, to] = [low.valueAt(values), high.valueAt(values)];
        const truths = Array.from({ length: to - from }, (_, at) => body.valueAt({ ...values, [name]: from + at }));
        return Number(isUniversal ? truths.every(Boolean) : truths.some(Boolean));
      },
    };
  }

  private bodyAbout(name: string, depth: number): Formula {
    const scaled = this.joined(SCALINGS, variable(name), literal(this.dice.pick([1, 1, -1, 2])));
    const bound = this.joined(COMPARISONS, scaled, this.number(0));
    return this.dice.chance(50) ? bound : this.joined(CONNECTIVES, bound, this.truth(depth));
  }

  private joined(operators: Operators, left: Formula, right: Formula): Formula {
    const [symbol, apply] = this.dice.pick(Object.entries(operators));
    return {
      text: `(${left.text} ${symbol} ${right.text})`,
      valueAt: (values) => Number(apply(left.valueAt(values), right.valueAt(values))),
    };
  }
}

function variable(name: string): Formula {
  return { text: name, valueAt: (values) => values[name] ?? 0 };
}

function literal(value: number): Formula {
  return { text: String(value), valueAt: () => value };
}

function conditional(condition: Formula, whenTrue: Formula, whenFalse: Formula): Formula {
  return {
    text: `(${condition.text} ? ${whenTrue.text} : ${whenFalse.text})`,
    valueAt: (values) => (condition.valueAt(values) ? whenTrue : whenFalse).valueAt(values),
  };
}

export const arithmetic: Protocol = (draft, thread) => {
  // Its 25 choices would multiply the states of whatever runs beside it.
  if (!thread.ownsAll) return undefined;
  const { dice } = draft;
  const [a, b, isGhost] = [draft.name("a"), draft.name("b"), dice.chance(40)];
  const formulas = new Formulas(dice, [a, b], isGhost);
  const [guard, term] = [formulas.truth(isGhost ? 2 : 1), formulas.number(2)];
  const cases = DOMAIN.flatMap((first) => DOMAIN.map((second) => ({ [a]: first, [b]: second })));
  const results = cases.filter((values) => guard.valueAt(values)).map((values) => term.valueAt(values));
  const [least, most] = [Math.min(...results, 9), Math.max(...results, -9)];
  const beyond = dice.either(
    () => `${draft.slip("<", "<=")} ${least}`,
    () => `${draft.slip(">", ">=")} ${most}`,
  );
  const wrong = `${guard.text} && ${term.text} ${beyond}`;
  const choices = [a, b].map((name) => `var ${name} = choose -2..3;`);
  return `if true ${block(...choices, isGhost ? `assert !(${wrong});` : draft.trap(wrong))}`;
};
