// Where a thread goes from one anchor: to which next one, as far as its locals tell.

import { Draft } from "../../edit/draft";
import { nodesIn } from "../../fixes/footprint";
import { loadProgram } from "../../resolve/load";
import { variableOf } from "../../resolve/meaning";
import type { Program } from "../../resolve/program";
import type { Call, Expression, Node, Procedure } from "../../syntax/tree";
import { literalOf, namesOf, substitute } from "../formula";
import { type Code, compile, type Instruction, RESULT } from "../run/code";
import { hasContract } from "../sketch";
import type { Anchor } from "./anchors";

/** Instructions that are looked at from one anchor. */
const MOST_WORK = 2000;

/** The calls that lead from where a thread starts to a procedure, the outermost first. */
export type Stack = readonly Call[];

export interface Stop {
  readonly anchor: Anchor;
  readonly stack: Stack;
  /** On the way there, a `for` loop goes round. */
  readonly isProgress: boolean;
}

/** A list has the stops that the locals cannot tell apart. */
export type Onward = Stop[] | { readonly condition: Expression; readonly yes: Onward; readonly no: Onward };

export function stopsOf(onward: Onward): Stop[] {
  return Array.isArray(onward) ? onward : [...stopsOf(onward.yes), ...stopsOf(onward.no)];
}

/** The locals of one call, in terms of those at the anchor. Only in the anchor's own call does one stand for itself. */
interface Scope {
  readonly values: ReadonlyMap<string, Expression | undefined>;
  readonly isHome: boolean;
}

interface Way {
  readonly scope: Scope;
  readonly stack: Stack;
  /** Of the calls that were made since the anchor. */
  readonly callers: readonly Scope[];
  readonly heads: readonly Instruction[];
  readonly isProgress: boolean;
}

const UNKNOWN: Scope = { values: new Map(), isHome: false };

/** It reads a version of the program in which each anchor is a ghost statement. */
export class Routes {
  private readonly program: Program;
  private readonly code: Code;
  private readonly anchorAt = new Map<Instruction, Anchor>();
  private readonly callAt = new Map<Instruction, Call>();
  private readonly counted: ReadonlySet<Node>;

  /** `counted` are the loops with a measure, whose test, like that of a `for`, is not worth telling places apart by. */
  constructor(base: Program, anchors: readonly Anchor[], mark: string, counted: readonly Node[]) {
    const draft = new Draft(base.file).declare(`ghost shared ${mark}: int = 0`);
    anchors.forEach(({ join }, at) => {
      join(draft, [`ghost ${mark} = ${at}`]);
    });
    this.program = loadProgram(draft.text(), base);
    this.code = compile(this.program);
    const both = (kind: "call" | "loop") => [base, this.program].map(({ file }) => nodesIn(file.nodes, kind));
    const [oldCalls = [], calls = []] = both("call") as Call[][];
    const [oldLoops = [], loops = []] = both("loop");
    this.counted = new Set(loops.filter((_, at) => counted.some((it) => it === oldLoops[at])));
    for (const instruction of this.code.instructions) {
      const { operation: it } = instruction;
      const call = it.kind === "call" && oldCalls[calls.findIndex(({ args }) => args === it.args)];
      if (call) this.callAt.set(instruction, call);
      const isMark = it.kind === "assign" && variableOf(it.target).text === mark;
      const anchor = isMark && it.source.kind === "number" && anchors[Number(it.source.value)];
      if (anchor) this.anchorAt.set(instruction, anchor);
    }
  }

  /** Nothing if there are too many ways. */
  from(anchor: Anchor, stack: Stack): Onward | undefined {
    const [start] = [...this.anchorAt].find(([, it]) => it === anchor) ?? [];
    const budget = { left: MOST_WORK };
    const scope = { values: new Map(), isHome: true };
    const onward = this.follow(start?.next, { scope, stack, callers: [], heads: [], isProgress: false }, budget);
    return budget.left > 0 ? onward : undefined;
  }

  private follow(at: Instruction | undefined, way: Way, budget: { left: number }): Onward {
    if (!at || budget.left-- <= 0) return [];
    const { operation, node } = at;
    const { scope, stack, isProgress } = way;
    const anchor = this.anchorAt.get(at);
    if (anchor) return [{ anchor, stack, isProgress }];
    const go = (to: Instruction | undefined, changes: Partial<Way> = {}): Onward =>
      this.follow(to, { ...way, ...changes }, budget);
    const setting = (local: string, value: Expression | undefined, old = scope): Scope => ({
      ...old,
      values: new Map(old.values).set(local, value),
    });
    const read = (formula: Expression): Expression | undefined => this.read(formula, scope);
    switch (operation.kind) {
      case "visit":
        if (operation.site.role !== "head") return go(at.next);
        // A second round starts from other values, so nothing more is known of it than that it comes to the same anchors.
        if (way.heads.filter((it) => it === at).length > 1) return [];
        return go(at.next, { heads: [...way.heads, at], scope: way.heads.includes(at) ? UNKNOWN : scope });
      case "assign": {
        const { target, source } = operation;
        const value = source.kind === "choose" || node.kind === "for" ? undefined : read(source);
        if (target.kind !== "name" || this.program.globals.has(target.text)) return go(at.next);
        return go(at.next, {
          scope: setting(target.text, value),
          isProgress: isProgress || (node.kind === "for" && at.around.includes(node)),
        });
      }
      case "update":
        return go(at.next, { scope: setting(RESULT.text, undefined) });
      case "test": {
        const [, whole] = operation.sides;
        const condition = whole.kind === "for" || this.counted.has(whole) ? undefined : read(operation.condition);
        const known = condition && literalOf(condition);
        if (known !== undefined) return go(known ? at.next : at.other);
        const [yes, no] = [go(at.next), go(at.other)];
        if (stopsOf(yes).length === 0 || stopsOf(no).length === 0) return stopsOf(yes).length === 0 ? no : yes;
        return condition ? { condition, yes, no } : [...stopsOf(yes), ...stopsOf(no)];
      }
      case "call": {
        const { callee, args } = operation;
        const call = this.callAt.get(at);
        if (!call || hasContract(this.program, callee)) return go(at.next, { scope: setting(RESULT.text, undefined) });
        const values = new Map(
          callee.parameters.map(({ name }, place) => [name.text, args[place] && read(args[place])]),
        );
        return go(this.code.entries.get(callee), {
          scope: { values, isHome: false },
          stack: [...stack, call],
          callers: [...way.callers, scope],
        });
      }
      case "end": {
        const [caller] = [...this.callAt].find(([, call]) => call === stack.at(-1)) ?? [];
        const result = (node as Procedure).result?.name;
        return go(caller?.next, {
          scope: setting(RESULT.text, result && read(result), way.callers.at(-1) ?? UNKNOWN),
          stack: stack.slice(0, -1),
          callers: way.callers.slice(0, -1),
          heads: way.heads.filter((head) => head.around[0] !== node),
        });
      }
      default:
        return go(at.next);
    }
  }

  private read(formula: Expression, { values, isHome }: Scope): Expression | undefined {
    const known = new Map<string, Expression>();
    for (const name of namesOf(formula)) {
      const value = values.get(name);
      const kind = this.program.globals.get(name)?.kind;
      if (value) known.set(name, value);
      else if (kind ? kind !== "const" : values.has(name) || !isHome || name === RESULT.text) return undefined;
    }
    return substitute(formula, known);
  }
}
