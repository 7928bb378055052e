// Which numbers it makes sense to compare: those that the code copies, compares or adds to each other.

import { nodesIn } from "../../fixes/footprint";
import type { Program } from "../../resolve/program";
import type { Expression, Node } from "../../syntax/tree";
import { childrenOf, unwrapped } from "../../syntax/walk";
import { distinct, ZERO } from "../formula";
import { type Code, type Instruction, operandsOf, RESULT } from "../run/code";
import { isConstant } from "./threads";

export interface Sort {
  /** The constants that it starts at, is set to or is compared with. */
  readonly landmarks: Expression[];
  /** Something is added to it or taken from it. */
  counts: boolean;
  /** The code asks which of two is less. A number that does not count and is not ordered only names something. */
  isOrdered: boolean;
  parent?: Sort;
}

/** The procedure or the fork that an instruction stands in, and nothing for the main thread. */
export function ownerOf({ around: [outermost] }: Instruction): Node | undefined {
  return outermost?.kind === "proc" || outermost?.kind === "fork" ? outermost : undefined;
}

export class Sorts {
  private readonly byName = new Map<Node | undefined, Map<string, Sort>>();

  constructor(
    private readonly program: Program,
    code: Code,
  ) {
    for (const it of program.globals.values()) if (it.kind === "shared") this.relate(undefined, it.name, it.initial);
    for (const instruction of code.instructions) this.note(instruction);
  }

  /** Nothing for a constant. */
  of(formula: Expression, owner?: Node): Sort | undefined {
    const inner = unwrapped(formula);
    if (isConstant(this.program, inner)) return undefined;
    if (inner.kind === "name") return this.named(inner.text, owner);
    if (inner.kind === "cell") return this.named(inner.array.text, owner);
    if (inner.kind === "conditional") return this.of(inner.whenTrue, owner) ?? this.of(inner.whenFalse, owner);
    if (inner.kind !== "arithmetic" && inner.kind !== "unary") return undefined;
    return (childrenOf(inner) as Expression[]).map((part) => this.of(part, owner)).find((sort) => sort);
  }

  ofIndex(array: string): Sort {
    return this.named(`${array}[]`, undefined);
  }

  landmarksOf(sort: Sort | undefined): Expression[] {
    return distinct([ZERO, ...(sort?.landmarks ?? [])]).filter(({ kind }) => kind !== "boolean");
  }

  unite(a: Sort | undefined, b: Sort | undefined): void {
    const [first, second] = [a && rootOf(a), b && rootOf(b)];
    if (!first || !second || first === second) return;
    second.parent = first;
    first.landmarks.push(...second.landmarks);
    first.counts ||= second.counts;
    first.isOrdered ||= second.isOrdered;
  }

  /** A forked block sees the locals around it, so it shares the main thread's names. */
  private named(name: string, owner: Node | undefined): Sort {
    const scope = this.program.globals.has(name) || owner?.kind !== "proc" ? undefined : owner;
    const sorts = this.byName.get(scope) ?? new Map<string, Sort>();
    const sort = sorts.get(name) ?? { landmarks: [], counts: false, isOrdered: false };
    this.byName.set(scope, sorts.set(name, sort));
    return rootOf(sort);
  }

  private note(instruction: Instruction): void {
    const { operation, next, node } = instruction;
    const owner = ownerOf(instruction);
    // To hand out numbers to threads is not to count with them.
    const loop = operation.kind === "test" ? operation.sides[1] : node;
    const isNaming = loop.kind === "for" && nodesIn([loop], "fork", "forkCall").length > 0;
    for (const operand of isNaming ? [] : operandsOf(instruction)) this.within(operand, owner);
    const store = next?.operation;
    const receiver = store?.kind === "assign" && store.source === RESULT ? this.of(store.target, owner) : undefined;
    if (operation.kind === "assign" && operation.source !== RESULT) {
      for (const source of operandsOf(instruction).slice(1)) this.relate(owner, operation.target, source);
      if (node.kind === "for") this.relate(owner, node.variable, node.high);
    } else if (operation.kind === "update") {
      const { operation: kind, target, operands } = operation.update;
      const sort = this.of(target, owner);
      if (kind !== "cas") this.unite(sort, receiver);
      if (kind === "fetchAdd" && sort) rootOf(sort).counts = true;
      else for (const operand of operands) this.relate(owner, target, operand);
    } else if (operation.kind === "call" || operation.kind === "forkCall") {
      const { callee, args } = operation;
      callee.parameters.forEach(({ name }, at) => {
        this.link(this.of(name, callee), args[at] ?? ZERO, owner);
      });
      this.unite(receiver, callee.result && this.of(callee.result.name, callee));
    }
  }

  private within(formula: Expression, owner: Node | undefined): void {
    for (const part of childrenOf(formula)) this.within(part as Expression, owner);
    if (formula.kind === "cell") this.link(this.ofIndex(formula.array.text), formula.index, owner);
    if (formula.kind === "comparison") {
      this.relate(owner, formula.left, formula.right);
      const sort = this.of(formula.left, owner) ?? this.of(formula.right, owner);
      if (sort && /[<>]/.test(formula.operator)) sort.isOrdered = true;
    }
    if (formula.kind !== "arithmetic") return;
    for (const { operator, operand } of formula.rest) {
      const sort = this.of(formula, owner);
      if (sort && operator === "%") this.link(sort, operand, owner);
      if (!sort || (operator !== "+" && operator !== "-")) continue;
      sort.counts = true;
      this.unite(sort, this.of(operand, owner));
    }
  }

  private relate(owner: Node | undefined, a: Expression, b: Expression): void {
    this.link(this.of(a, owner), b, owner);
    if (isConstant(this.program, a)) this.link(this.of(b, owner), a, owner);
  }

  private link(sort: Sort | undefined, formula: Expression, owner: Node | undefined): void {
    if (sort && isConstant(this.program, formula)) sort.landmarks.push(unwrapped(formula));
    else this.unite(sort, this.of(formula, owner));
  }
}

function rootOf(sort: Sort): Sort {
  return sort.parent ? rootOf(sort.parent) : sort;
}
