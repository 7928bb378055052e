// Which numbers it makes sense to compare: those that the code copies, compares or adds to each other.

import { nodesIn } from "../../fixes/footprint";
import { variableOf } from "../../resolve/meaning";
import type { Program } from "../../resolve/program";
import type { Expression, Node } from "../../syntax/tree";
import { childrenOf, unwrapped } from "../../syntax/walk";
import { distinct, literalOf, namesOf, ONE, textOf, ZERO } from "../formula";
import { type Code, type Instruction, operandsOf, RESULT } from "../run/code";
import { isConstant } from "./threads";

export interface Sort {
  /** The constants that it starts at, is set to or is compared with. */
  readonly landmarks: Expression[];
  /** Those of them that it is compared with. */
  readonly tested: Expression[];
  /** Those of the `for` loops that count with it. */
  readonly bounds: Expression[];
  /** It is of items that only pass through an array. */
  readonly isCargo?: true;
  /** Something is added to it or taken from it. */
  counts: boolean;
  /** The code asks which of two is less. A number that does not count and is not ordered only names something. */
  isOrdered: boolean;
  /** It is compared with something that is no constant, or is an index. */
  isMatched: boolean;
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
    isIgnored: (variable: string) => boolean,
  ) {
    const variables = [...program.globals.values()].filter((it) => it.kind === "shared");
    for (const { name, initial } of variables) this.relate(undefined, name, initial);
    for (const instruction of code.instructions) {
      const { operation } = instruction;
      if (operation.kind !== "assign" || !isIgnored(variableOf(operation.target).text)) this.note(instruction);
    }
    // Items that only pass through an array have nothing to do with the counter that made them.
    for (const { name, type, ghost } of variables) {
      const sort = this.named(name.text, undefined);
      const isChanged = code.instructions.some(({ operation: it }) =>
        it.kind === "update"
          ? variableOf(it.update.target).text === name.text
          : it.kind === "assign" &&
            variableOf(it.target).text === name.text &&
            operandsOf({ operation: it }).slice(1).flatMap(namesOf).includes(name.text),
      );
      if (type.type === "int[]" && !ghost && !sort.isMatched && !isChanged)
        this.byName
          .get(undefined)
          ?.set(name.text, { ...sort, counts: false, landmarks: [...sort.tested], bounds: [], isCargo: true });
    }
  }

  /** Nothing for a constant. */
  of(formula: Expression, owner?: Node): Sort | undefined {
    const inner = unwrapped(formula);
    if (isConstant(this.program, inner)) return undefined;
    if (inner.kind === "name") return this.named(inner.text, owner);
    if (inner.kind === "cell") return this.named(inner.array.text, owner);
    if (inner.kind === "conditional") return this.of(inner.whenTrue, owner) ?? this.of(inner.whenFalse, owner);
    if (inner.kind !== "arithmetic" && inner.kind !== "unary") return undefined;
    const last = inner.kind === "arithmetic" ? inner.rest.at(-1) : undefined;
    if (last?.operator === "%") return this.named(`%${textOf(last.operand)}`, undefined);
    return (childrenOf(inner) as Expression[]).map((part) => this.of(part, owner)).find((sort) => sort);
  }

  ofIndex(array: string): Sort {
    return this.named(`${array}[]`, undefined);
  }

  landmarksOf(sort: Sort | undefined): Expression[] {
    return distinct([ZERO, ...(sort?.landmarks ?? []), ...(sort?.bounds ?? [])]).filter(
      ({ kind }) => kind !== "boolean",
    );
  }

  unite(a: Sort | undefined, b: Sort | undefined): void {
    const [first, second] = [a && rootOf(a), b && rootOf(b)];
    if (!first || !second || first === second) return;
    second.parent = first;
    for (const list of ["landmarks", "tested", "bounds"] as const) first[list].push(...second[list]);
    first.counts ||= second.counts;
    first.isOrdered ||= second.isOrdered;
    first.isMatched ||= second.isMatched;
  }

  /** A forked block sees the locals around it, so it shares the main thread's names. */
  private named(name: string, owner: Node | undefined): Sort {
    const scope = this.program.globals.has(name) || owner?.kind !== "proc" ? undefined : owner;
    const sorts = this.byName.get(scope) ?? new Map<string, Sort>();
    const sort = sorts.get(name) ?? {
      landmarks: [],
      tested: [],
      bounds: [],
      counts: false,
      isOrdered: false,
      isMatched: name.endsWith("[]"),
    };
    this.byName.set(scope, sorts.set(name, sort));
    return rootOf(sort);
  }

  private note(instruction: Instruction): void {
    const { operation, next, node } = instruction;
    const owner = ownerOf(instruction);
    // To hand out numbers to threads is not to count with them.
    const loop = operation.kind === "test" ? operation.sides[1] : node;
    const isNaming = loop.kind === "for" && nodesIn([loop], "fork", "forkCall").length > 0;
    const counter = loop.kind === "for" ? this.of(loop.variable, owner) : undefined;
    if (counter) counter.counts ||= !isNaming;
    const isHandingOut = operation.kind === "forkCall" && operation.args.every((it) => !/[%[]/.test(textOf(it)));
    for (const operand of counter || (isHandingOut && !owner) ? [] : operandsOf(instruction))
      this.within(operand, owner);
    const store = next?.operation;
    const receiver = store?.kind === "assign" && store.source === RESULT ? this.of(store.target, owner) : undefined;
    if (node.kind === "for" && counter) {
      for (const bound of operation.kind === "visit" ? [node.low, node.high] : []) {
        if (isConstant(this.program, bound)) rootOf(counter).bounds.push(unwrapped(bound));
        this.unite(counter, this.of(bound, owner));
        this.within(bound, owner);
      }
    } else if (operation.kind === "assign" && operation.source !== RESULT) {
      for (const source of operandsOf(instruction).slice(1)) this.relate(owner, operation.target, source);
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
      const constants = [formula.left, formula.right].filter((it) => isConstant(this.program, it));
      sort?.tested.push(...constants.map((it) => unwrapped(it)));
      if (sort && constants.length === 0) sort.isMatched = true;
    }
    if (formula.kind !== "arithmetic") return;
    for (const { operator, operand } of formula.rest) {
      const sort = this.of(formula, owner);
      if (sort && operator === "%") this.link(sort, operand, owner);
      if (!sort || (operator !== "+" && operator !== "-")) continue;
      // `1 - x` only flips between two names.
      if (operator === "-" && literalOf(formula.first) === 1 && formula.rest.length === 1)
        sort.landmarks.push(ZERO, ONE);
      else sort.counts = true;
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
