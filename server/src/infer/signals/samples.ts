// Concrete values for the symbols at a step. Claims about polynomials are tried on them; the checker proves them later.

import { nodesIn } from "../../fixes/footprint";
import { type Polynomial, valueAt } from "../../fixes/polynomial";
import type { Constant, Expression } from "../../syntax/tree";
import { constantsOf, type Value, valueWith } from "./evaluate";
import { plain } from "./outcome";
import type { Step } from "./steps";
import type { Tracking } from "./tracking";
import type { Variable } from "./variables";

/** Stands for "as large as you like". Whatever is fitted to the samples must stay well below it. */
export const LARGE = 1_000n;

/** Their number multiplies with each constant and each loop. */
const MAX_SAMPLES = 600;

/** A prime, so that thinning the samples favours no value of any one symbol. */
const STRIDE = 7_919;

type Sample = ReadonlyMap<string, bigint>;

export class Samples {
  private readonly constants: readonly Sample[];
  private readonly byStep = new Map<Step, readonly Sample[]>();

  constructor(private readonly tracking: Tracking) {
    const { program } = tracking.survey;
    const declarations = [...program.globals.values()].filter((declaration) => declaration.kind === "const");
    let choices: ReadonlyMap<string, Value>[] = [new Map()];
    for (const { name, where, type } of declarations.filter(({ value }) => !value)) {
      if (type?.type === "bool") continue;
      const extended = choices.flatMap((choice) => {
        const allowed = candidatesFor(where, constantsOf(program, choice))
          .map((value) => new Map(choice).set(name.text, value))
          .filter((open) => meets(declarations, constantsOf(program, open)));
        return allowed.filter((_, index) => index < 4 || index === allowed.length - 1);
      });
      choices = thinned(extended);
    }
    this.constants = choices.map((choice) => {
      const lookUp = constantsOf(program, choice);
      const values = declarations.map(({ name }) => [name.text, lookUp(name.text)] as const);
      return new Map(values.filter((entry): entry is [string, bigint] => typeof entry[1] === "bigint"));
    });
  }

  /** The values that some polynomials take together at a step, wherever all are known. */
  valuesAt(step: Step, polynomials: readonly Polynomial[]): readonly (readonly bigint[])[] {
    const resolved = polynomials.map((polynomial) => this.tracking.resolved(polynomial));
    return this.at(step)
      .map((sample) => resolved.map((polynomial) => valueAt(polynomial, sample)))
      .filter((values): values is bigint[] => !values.includes(undefined));
  }

  always(step: Step, polynomial: Polynomial, claim: (value: bigint) => boolean): boolean {
    return this.valuesAt(step, [polynomial]).every((values) => values.every(claim));
  }

  /** How a test comes out at a step while a shared variable has some value, with 0 and 1 for the truth values. */
  truthsOf(test: Expression, step: Step, variable: Variable, value: Polynomial): readonly (Value | undefined)[] {
    return this.at(step).map((sample) => {
      const number = valueAt(value, sample);
      const seen = typeof variable.initial === "boolean" ? number === 1n : number;
      return valueWith(test, (name) => (name === variable.name ? seen : this.valueIn(name, step, sample)));
    });
  }

  private at(step: Step): readonly Sample[] {
    const samples = this.byStep.get(step) ?? this.reaching(step);
    this.byStep.set(step, samples);
    return samples;
  }

  private reaching(step: Step): readonly Sample[] {
    const { parent } = step;
    if (!parent) return this.constants;
    const { statement } = parent;
    if (statement.kind !== "if") return this.inside(parent);
    const taken = parent.bodies.indexOf(step.siblings);
    return this.at(parent).filter((sample) =>
      statement.arms
        .slice(0, taken + 1)
        .every(
          ({ condition }, arm) =>
            valueWith(plain(condition), (name) => this.valueIn(name, parent, sample)) !== (arm !== taken),
        ),
    );
  }

  private inside(step: Step): readonly Sample[] {
    const rounds = this.tracking.rounds.get(step);
    if (!rounds) return this.at(step);
    const total = this.tracking.resolved(rounds.count);
    const extended = this.at(step).flatMap((sample) => {
      const count = valueAt(total, sample) ?? LARGE;
      const some = [...new Set([0n, 1n, 2n, count - 2n, count - 1n])].filter((done) => done >= 0n && done < count);
      return some.map((done) => new Map(sample).set(rounds.done, done));
    });
    return thinned(extended);
  }

  private valueIn(name: string, step: Step, sample: Sample): bigint | undefined {
    const value = this.tracking.survey.variables.has(name) ? undefined : this.tracking.at(step).values.get(name);
    return value ? valueAt(this.tracking.resolved(value), sample) : sample.get(name);
  }
}

/** In rising order: small numbers, those around each bound that a `where` names, and a large one. */
function candidatesFor(where: Expression | undefined, lookUp: (name: string) => Value | undefined): readonly bigint[] {
  const named = nodesIn(where ? [where] : [], "name", "number");
  const bounds = [0n, ...named.map((node) => valueWith(node, lookUp))];
  const near = bounds.flatMap((bound) =>
    typeof bound === "bigint" ? [-1n, 0n, 1n, 2n, 3n].map((by) => bound + by) : [],
  );
  const sorted = [...new Set(near)].toSorted((a, b) => Number(a - b));
  return [...sorted, (sorted.at(-1) ?? 0n) + LARGE];
}

function meets(constants: readonly Constant[], lookUp: (name: string) => Value | undefined): boolean {
  return constants.every(({ where }) => !where || valueWith(where, lookUp) !== false);
}

function thinned<Item>(items: Item[]): Item[] {
  return items.filter((_, index) => (index * STRIDE) % items.length < MAX_SAMPLES || index === items.length - 1);
}
