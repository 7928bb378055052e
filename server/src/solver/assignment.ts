// Reads the model that the solver prints after `sat`. Only messages use it, so what it cannot read is just missing.

import { euclideanQuotient } from "../logic/terms/arithmetic";
import { nth } from "../logic/terms/nth";

type Sexp = string | readonly Sexp[];

/** Truth values are 0 and 1. */
export type Assignment = (name: string, args: readonly bigint[]) => bigint | undefined;

/** Bounds the work on one value, since a model's functions may call each other. */
const FUEL = 10_000;

function parse(text: string): Sexp {
  const open: Sexp[][] = [[]];
  for (const [token] of text.replace(/;.*/g, "").matchAll(/[()]|[^\s()]+/g)) {
    if (token === "(") open.push([]);
    else {
      const done = token === ")" ? open.pop() : token;
      open.at(-1)?.push(done ?? []);
    }
  }
  return open[0]?.[0] ?? [];
}

const listOf = (sexp: Sexp | undefined): readonly Sexp[] => (typeof sexp === "object" ? sexp : []);

type Operation = (args: readonly bigint[], a: bigint, b: bigint) => bigint | boolean | undefined;

/** `(< a b c)` compares each with the next. */
function chain(compare: (a: bigint, b: bigint) => boolean): Operation {
  return (args) => args.slice(1).every((next, at) => compare(nth(args, at), next));
}

/** SMT-LIB's theories Core and Ints. */
const OPERATIONS: Record<string, Operation> = {
  true: () => true,
  false: () => false,
  not: (_, a) => a === 0n,
  and: (args) => !args.includes(0n),
  or: (args) => args.includes(1n),
  xor: (args) => args.reduce((x, y) => x ^ y),
  "=>": (args) => args.at(-1) === 1n || args.slice(0, -1).includes(0n),
  "=": chain((a, b) => a === b),
  distinct: (args) => new Set(args).size === args.length,
  "<=": chain((a, b) => a <= b),
  ">=": chain((a, b) => a >= b),
  "<": chain((a, b) => a < b),
  ">": chain((a, b) => a > b),
  abs: (_, a) => (a < 0n ? -a : a),
  "+": (args) => args.reduce((x, y) => x + y),
  "*": (args) => args.reduce((x, y) => x * y),
  "-": (args, a) => (args.length === 1 ? -a : args.reduce((x, y) => x - y)),
  div: (_, a, b) => (b === 0n ? undefined : euclideanQuotient(a, b)),
  mod: (_, a, b) => (b === 0n ? undefined : a - b * euclideanQuotient(a, b)),
};

export function readAssignment(text: string): Assignment {
  const definitions = new Map(listOf(parse(text)).map((entry) => [listOf(entry)[1], listOf(entry)]));
  let fuel = 0;

  const apply: Assignment = (name, args) => {
    const definition = definitions.get(name);
    // The solver leaves out what may have any value.
    if (!definition) return 0n;
    const parameters = listOf(definition[2]).map((parameter, at) => [listOf(parameter)[0], args[at]] as const);
    return value(definition[4], new Map(parameters));
  };

  const value = (
    sexp: Sexp | undefined,
    scope: ReadonlyMap<Sexp | undefined, bigint | undefined>,
  ): bigint | undefined => {
    if (sexp === undefined || fuel-- < 0) return undefined;
    if (typeof sexp === "string" && /^\d+$/.test(sexp)) return BigInt(sexp);
    if (scope.has(sexp)) return scope.get(sexp);
    const [head, ...rest] = typeof sexp === "string" ? [sexp] : sexp;
    if (head === "ite") {
      const condition = value(rest[0], scope);
      return condition === undefined ? undefined : value(rest[condition ? 1 : 2], scope);
    }
    if (head === "let") {
      const bindings = listOf(rest[0]).map(
        (binding) => [listOf(binding)[0], value(listOf(binding)[1], scope)] as const,
      );
      return value(rest[1], new Map([...scope, ...bindings]));
    }
    const args = rest.map((arg) => value(arg, scope)).filter((arg) => arg !== undefined);
    if (typeof head !== "string" || args.length < rest.length) return undefined;
    const result = definitions.has(head) ? apply(head, args) : OPERATIONS[head]?.(args, args[0] ?? 0n, args[1] ?? 0n);
    return result === undefined ? undefined : BigInt(result);
  };

  return (name, args) => {
    fuel = FUEL;
    return apply(name, args);
  };
}
