// Who reads and who writes each shared variable, and which variables are flags.

import { append } from "../../resolve/graph";
import { namesIn } from "../../resolve/meaning";
import type { Expression, Node, Shared } from "../../syntax/tree";
import { constantsOf, isExpression, type Value, valueWith } from "./evaluate";
import { ancestorsOf, assignedBy, contains, isFork, isLoop, type Step, type Unfolding } from "./steps";

export interface Access {
  readonly variable: Variable;
  readonly step: Step;
  readonly writes: boolean;
}

export interface Variable {
  readonly name: string;
  readonly declaration: Shared;
  readonly isArray: boolean;
  readonly initial: Value | undefined;
  /** The one value that every write stores, if there is one and the variable starts with another. It is then a flag. */
  readonly raised: Value | undefined;
  /** No write changes it. */
  readonly frozen: boolean;
  readonly writes: readonly Step[];
}

export interface Survey extends Unfolding {
  readonly variables: ReadonlyMap<string, Variable>;
  /** The accesses that are made in one move of a thread, for each such move. */
  readonly moves: readonly (readonly Access[])[];
  /** The value of a fixed constant. */
  readonly constant: (name: string) => Value | undefined;
}

export function surveyOf(unfolding: Unfolding): Survey {
  const constant = constantsOf(unfolding.program);
  const writesTo = new Map<string | undefined, Step[]>();
  for (const step of unfolding.steps) append(writesTo, assignedBy(step), step);

  const variables = new Map<string, Variable>();
  for (const [name, declaration] of unfolding.program.globals) {
    if (declaration.kind !== "shared") continue;
    const writes = writesTo.get(name) ?? [];
    const initial = valueWith(declaration.initial, constant);
    const stored = new Set(writes.map(sourceOf).map((source) => source && valueWith(source, constant)));
    const [only] = stored.size === 1 && initial !== undefined ? stored : [];
    const frozen = writes.length === 0 || (only !== undefined && only === initial);
    const isArray = declaration.type.type.endsWith("[]");
    variables.set(name, { name, declaration, isArray, initial, raised: frozen ? undefined : only, frozen, writes });
  }

  const moves = unfolding.steps.flatMap((step) =>
    movesOf(step).map((nodes) => {
      const target = step.statement.kind === "assign" ? namesIn(step.statement.target)[0] : undefined;
      return nodes.flatMap(namesIn).flatMap((name): Access | [] => {
        const variable = variables.get(name.text);
        return variable ? { variable, step, writes: name === target } : [];
      });
    }),
  );
  return { ...unfolding, variables, moves: moves.filter((move) => move.length > 0), constant };
}

/** What a declaration or an assignment stores, unless that is a call's result or a choice. */
export function sourceOf({ statement }: Step): Expression | undefined {
  const source = statement.kind === "var" || statement.kind === "assign" ? statement.source : undefined;
  return source && isExpression(source) ? source : undefined;
}

function movesOf({ statement }: Step): readonly (readonly Node[])[] {
  switch (statement.kind) {
    case "var":
      return [[statement.source]];
    case "assign": {
      const { source, target } = statement;
      return source.kind === "call" ? [[source], [target]] : [[source, target]];
    }
    case "callStatement":
    case "forkCall":
      return [[statement.call]];
    case "if":
      return statement.arms.map((arm) => [arm.condition]);
    case "loop":
    case "await":
      return statement.condition ? [[statement.condition]] : [];
    case "for":
      return [[statement.low, statement.high]];
    default:
      return [];
  }
}

/** Whether one permission can serve all these steps, by being handed down from parent to child and never back. */
export function handsDown(uses: readonly Step[]): boolean {
  const forks = new Set(uses.flatMap(ancestorsOf).filter(isFork));
  return [...forks].every(
    (fork) => !ancestorsOf(fork).some(isLoop) && uses.every((use) => use.id <= fork.id || contains(fork, use)),
  );
}

/** The condition that a flag is raised. `place` is the flag itself, or one of its cells. */
export function raisedText({ raised, name }: Variable, place = name): string {
  if (typeof raised === "bigint") return `${place} == ${raised}`;
  return raised ? place : `!${place}`;
}
