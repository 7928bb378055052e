// What terms come to when each unknown function is given by a few points. A quantifier is worked out for all integers,
// a stretch at a time. What cannot be worked out exactly is NaN.

import { type Term, VAST_PRODUCT } from "../../logic/terms/term";
import type { Meter } from "./parts";

/** Larger numbers are not worked with, so nothing changes further from zero than `FAR`. */
const LARGEST = 2 ** 38;
const FAR = 2 ** 42;
/** A quantifier with more stretches than this is left open. */
const MOST_STRETCHES = 300;
const EVER = Number.POSITIVE_INFINITY;

export interface Point {
  readonly args: readonly number[];
  readonly value: number;
}

/** A term, and what it came to last. Up to `until`, it grows by `slope` with the innermost variable that is free in it. */
class Node {
  readonly level: number;
  readonly constant: number;
  readonly coefficients: readonly number[];
  args: readonly Node[] | undefined = undefined;
  stamp = -1;
  value = 0;
  slope = 0;
  until = EVER;

  constructor(readonly term: Term) {
    this.level = term.freeLevels === 0n ? -1 : term.freeLevels.toString(2).length - 1;
    this.constant = Number(term.value);
    this.coefficients = term.coefficients?.map(Number) ?? [];
  }
}

/** The value of a bound variable. What inner quantifiers have read of it stays the same up to `until`. */
interface Binding {
  readonly value: number;
  readonly stamp: number;
  until: number;
}

export class Valuation {
  private readonly nodes = new Map<Term, Node>();
  private readonly bindings: (Binding | undefined)[] = [];
  private functions: ReadonlyMap<bigint, readonly Point[]> = new Map();
  private stamps = 0;
  private closedStamp = 0;

  constructor(private readonly meter: Meter) {}

  /** Each function's points are in the order of their arguments. */
  adopt(functions: ReadonlyMap<bigint, readonly Point[]>): void {
    this.functions = functions;
    this.closedStamp = ++this.stamps;
  }

  /** Truth values are 0 and 1. */
  value(term: Term): number {
    return this.settle(this.node(term)).value;
  }

  valueAt(quantifier: Term, index: number): number {
    return this.bodyAt(this.node(quantifier), index).value;
  }

  /** Some indexes at which a quantifier's body is false. Of each stretch of them, the nearest to zero. */
  exceptions(quantifier: Term, most: number): number[] {
    const found: number[] = [];
    for (let start = -FAR; found.length < most; ) {
      const stretch = this.sweep(this.node(quantifier), start);
      if (typeof stretch !== "object") break;
      found.push(Math.max(stretch.from, Math.min(0, stretch.until)));
      start = stretch.until + 1;
    }
    return found;
  }

  private node(term: Term): Node {
    let node = this.nodes.get(term);
    if (!node) {
      node = new Node(term);
      this.nodes.set(term, node);
    }
    return node;
  }

  private argsOf(node: Node): readonly Node[] {
    const { operator, args } = node.term;
    // A quantifier's range comes first, so that nothing else is looked at outside it.
    node.args ??= (operator === "and" ? args.toSorted((a, b) => +isRange(b) - +isRange(a)) : args).map((arg) =>
      this.node(arg),
    );
    return node.args;
  }

  /** The first stretch from `start` on where the body is false, or else 1 or NaN. */
  private sweep(quantifier: Node, start = -FAR): number | { readonly from: number; readonly until: number } {
    let result = 1;
    for (let from = start, stretches = 0; from < FAR; stretches++) {
      if (stretches > MOST_STRETCHES || this.meter.steps > this.meter.most) return Number.NaN;
      const { value, until } = this.bodyAt(quantifier, from);
      if (value === 0) return { from, until };
      result *= value;
      from = until + 1;
    }
    return result;
  }

  private bodyAt(quantifier: Node, value: number): { readonly value: number; readonly until: number } {
    const level = quantifier.constant;
    const outer = this.bindings[level];
    const binding = { value, stamp: ++this.stamps, until: EVER };
    this.bindings[level] = binding;
    const body = this.read(this.argsOf(quantifier)[0] as Node, level);
    this.bindings[level] = outer;
    return { value: body.value, until: Math.min(binding.until, body.level === level ? body.until : EVER) };
  }

  private read(node: Node, readerLevel: number): Node {
    this.settle(node);
    const binding = node.level >= 0 && node.level < readerLevel ? this.bindings[node.level] : undefined;
    if (binding) binding.until = Math.min(binding.until, node.slope === 0 ? node.until : binding.value);
    return node;
  }

  /** Reads an argument of `node`, which then holds no further than that does. Returns its slope. */
  private take(node: Node, arg: Node): number {
    this.read(arg, node.level);
    if (arg.level !== node.level) return 0;
    node.until = Math.min(node.until, arg.until);
    return arg.slope;
  }

  private settle(node: Node): Node {
    const binding = node.level < 0 ? undefined : this.bindings[node.level];
    const stamp = binding ? binding.stamp : this.closedStamp;
    if (node.stamp === stamp) return node;
    this.meter.steps += 2;
    node.slope = 0;
    node.until = EVER;
    const value = this.compute(node, binding?.value ?? 0);
    node.value = Math.abs(value) > (binding ? Number.MAX_SAFE_INTEGER : LARGEST) ? Number.NaN : value;
    node.stamp = stamp;
    return node;
  }

  private compute(node: Node, x: number): number {
    const args = this.argsOf(node);
    const first = args[0] as Node;
    const { constant } = node;
    switch (node.term.operator) {
      case "literal":
        return constant;
      case "bound":
        node.slope = 1;
        return x;
      case "sealed":
        node.slope = this.take(node, first);
        return first.value;
      case "sum": {
        let sum = constant;
        for (let at = 0; at < args.length; at++) {
          const [arg, coefficient] = [args[at] as Node, node.coefficients[at] as number];
          node.slope += coefficient * this.take(node, arg);
          sum += coefficient * arg.value;
          if (!Number.isSafeInteger(sum)) return Number.NaN;
        }
        return sum;
      }
      case "not":
        this.take(node, first);
        return 1 - first.value;
      case "and":
        return this.conjunction(node, args);
      case "ite": {
        this.take(node, first);
        if (Number.isNaN(first.value)) return Number.NaN;
        const side = args[first.value ? 1 : 2] as Node;
        node.slope = this.take(node, side);
        return side.value;
      }
      case "atMost":
      case "equals": {
        const slope = this.take(node, first);
        const { value } = first;
        if (Number.isNaN(value) || (node.level >= 0 && Math.abs(constant) > LARGEST)) return Number.NaN;
        endAtCrossing(node, x, value, slope, constant);
        if (node.term.operator === "atMost") return +(value <= constant);
        endAtCrossing(node, x, value, slope, constant - 1);
        return +(value === constant);
      }
      case "forall": {
        const found = this.sweep(node);
        return typeof found === "object" ? 0 : found;
      }
      default:
        return this.application(node, args, x);
    }
  }

  private conjunction(node: Node, args: readonly Node[]): number {
    let result = 1;
    for (const arg of args) {
      this.take(node, arg);
      result *= arg.value;
      if (arg.value !== 0) continue;
      node.until = arg.level === node.level ? arg.until : EVER;
      return 0;
    }
    return result;
  }

  private application(node: Node, args: readonly Node[], x: number): number {
    const { operator, value: unknown } = node.term;
    const slopes = args.map((arg) => this.take(node, arg));
    const values = args.map(({ value }) => value);
    if (values.some(Number.isNaN)) return Number.NaN;
    const isFunction = operator === "unknown" && unknown !== VAST_PRODUCT;
    const points = this.functions.get(unknown) ?? [];
    const [a = 0, b = 0] = values;
    if (isFunction && args.length === 1) {
      const at = placeOf(points, a);
      for (const point of [at > 0 ? points[at] : undefined, points[at + 1]]) {
        if (point) endAtCrossing(node, x, a, slopes[0] ?? 0, (point.args[0] as number) - 1);
      }
    } else if (slopes.some((slope) => slope !== 0)) node.until = x;
    if (isFunction) return valueAt(points, values);
    if (operator !== "div" && operator !== "mod") return values.reduce((product, factor) => product * factor);
    if (b === 0) return 0;
    const rest = ((a % b) + Math.abs(b)) % b;
    return operator === "mod" ? rest : (a - rest) / b;
  }
}

/** A function of one index keeps its value up to its next point, so what holds at the points tends to hold between. */
export function valueAt(points: readonly Point[], args: readonly number[]): number {
  if (args.length === 1) return points[placeOf(points, args[0] as number)]?.value ?? 0;
  return points.find((point) => point.args.every((arg, at) => arg === args[at]))?.value ?? 0;
}

function placeOf(points: readonly Point[], index: number): number {
  let [low, high] = [0, points.length - 1];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if ((points[middle]?.args[0] as number) <= index) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** Ends the stretch before a value that moves by `slope` passes between `limit` and the next number. */
function endAtCrossing(node: Node, x: number, value: number, slope: number, limit: number): void {
  if (slope === 0 || slope > 0 !== value <= limit) return;
  node.until = Math.min(node.until, x + Math.floor(((slope > 0 ? limit : limit + 1) - value) / slope));
}

function isRange(formula: Term): boolean {
  const atom = formula.operator === "not" ? formula.args[0] : formula;
  const sum = atom?.operator === "atMost" ? atom.args[0] : undefined;
  if (!sum) return false;
  return (sum.operator === "sum" ? sum.args : [sum]).every(
    (term) => term.operator === "bound" || term.freeLevels === 0n,
  );
}
