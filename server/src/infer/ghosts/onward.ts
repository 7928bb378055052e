// Where a thread goes from one anchor: to which next one, as far as its locals tell, and with what in them.

import { Draft } from "../../edit/draft";
import { nodesIn } from "../../fixes/footprint";
import { reachable } from "../../resolve/graph";
import { loadProgram } from "../../resolve/load";
import { variableOf } from "../../resolve/meaning";
import type { Program } from "../../resolve/program";
import type { Call, Expression, Node, Procedure } from "../../syntax/tree";
import { literalOf, name, namesOf, not, substitute, textOf } from "../formula";
import { type Code, compile, type Instruction, operandsOf, RESULT } from "../run/code";
import { hasContract } from "../watch/contracts";
import { ownerOf } from "../watch/sorts";
import { type Body, bodiesOf } from "../watch/threads";
import { type Anchor, isCounted, sharedIn } from "./anchors";
import type { Plain, Stack } from "./setting";

/** Instructions that are looked at from one anchor. */
const MOST_WORK = 2000;

export interface Stop {
  readonly anchor: Anchor;
  readonly stack: Stack;
  /** On the way there, a `for` loop goes round. */
  readonly isProgress: boolean;
  /** The first instruction whose outcome the thread cannot foresee. */
  readonly unforeseen: Instruction | undefined;
  /** The new value of each mirror by then, if it can be said. */
  readonly values: ReadonlyMap<string, Expression | undefined>;
}

/** A list has the stops that the locals cannot tell apart. */
export type Onward = Stop[] | { readonly condition: Expression; readonly yes: Onward; readonly no: Onward };

export function stopsOf(onward: Onward): Stop[] {
  return Array.isArray(onward) ? onward : [...stopsOf(onward.yes), ...stopsOf(onward.no)];
}

/** The ghost variables that copy locals. */
export interface Mirroring {
  readonly mirrorOf: (body: Body, local: string) => string | undefined;
  /** A local in terms of those. */
  readonly meaningOf: (body: Body, local: string) => Expression | undefined;
}

/** The locals of one call, in terms of what can be read at the anchor. */
interface Scope {
  readonly values: ReadonlyMap<string, Expression | undefined>;
  readonly otherwise: (local: string) => Expression | undefined;
}

interface Way extends Omit<Stop, "anchor"> {
  readonly scope: Scope;
  /** Of the calls that were made since the anchor. */
  readonly callers: readonly Scope[];
  readonly heads: readonly Instruction[];
  /** The texts of the conditions that it has taken to be true. */
  readonly assumed: readonly string[];
}

const UNKNOWN: Scope = { values: new Map(), otherwise: () => undefined };

/** It reads a version of the program in which each anchor is a ghost statement. */
export class Routes {
  private readonly program: Program;
  private readonly code: Code;
  private readonly anchorAt = new Map<Instruction, Anchor>();
  private readonly callAt = new Map<Instruction, Call>();
  private readonly counted: ReadonlySet<Node>;
  private readonly bodies: ReadonlyMap<Body | Node | undefined, Body>;
  private work = 0;

  constructor(
    private readonly plain: Plain,
    private readonly anchors: readonly Anchor[],
    mark: string,
    private readonly mirroring: Mirroring,
  ) {
    const base = plain.program;
    const draft = new Draft(base.file).declare(`ghost shared ${mark}: int = 0`);
    anchors.forEach(({ join }, at) => {
      join(draft, [`ghost ${mark} = ${at}`]);
    });
    this.program = loadProgram(draft.text(), base);
    this.code = compile(this.program);
    const versions = [base, this.program];
    const [oldCalls = [], calls = []] = versions.map(({ file }) => nodesIn(file.nodes, "call"));
    const [oldLoops = [], loops = []] = versions.map(({ file }) => nodesIn(file.nodes, "loop", "for"));
    const [oldBodies = [], bodies = []] = versions.map(bodiesOf);
    this.bodies = new Map(bodies.map((body, at) => [body, oldBodies[at] ?? "main"]));
    this.counted = new Set(loops.filter((it, at) => isCounted(plain, oldLoops[at] ?? it)));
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
    const scope: Scope = { values: new Map(), otherwise: (it) => (it.startsWith(RESULT.text) ? undefined : name(it)) };
    const way = {
      scope,
      stack,
      callers: [],
      heads: [],
      assumed: [],
      isProgress: false,
      unforeseen: undefined,
      values: new Map(),
    };
    const loaded = anchor.assigned.map((local) => [local, name(local)] as const);
    this.work = 0;
    const onward = this.follow(start?.next, { ...way, values: this.mirrored(way, anchor.body, loaded) });
    return this.work < MOST_WORK ? onward : undefined;
  }

  /** Whether a thread at a stop may still read what a mirror copies. In a callee it counts as doing so. */
  isLive({ unforeseen, anchor, stack }: Stop, mirror: string): boolean {
    const { mirrorOf, meaningOf } = this.mirroring;
    const from = unforeseen ?? [...this.anchorAt].find(([, it]) => it === anchor)?.[0];
    const reads = (at: Instruction, operands: readonly Expression[]): boolean =>
      operands.flatMap(namesOf).some((it) => namesOf(meaningOf(this.bodyOf(at), it) ?? RESULT).includes(mirror));
    const sets = ({ operation: it }: Instruction, body: Body): boolean =>
      it.kind === "assign" && mirrorOf(body, variableOf(it.target).text) === mirror;
    const onward = (at: Instruction): Instruction[] =>
      sets(at, this.bodyOf(at))
        ? []
        : [at.next, at.operation.kind === "fork" ? undefined : at.other].flatMap((it) => it ?? []);
    const returns = [...this.callAt].flatMap(([at, call]) => (stack.includes(call) ? (at.next ?? []) : []));
    return [...reachable([...(from ? [from] : []), ...returns], onward)].some((at) => {
      const result = at.operation.kind === "end" && at.node.kind === "proc" ? at.node.result?.name : undefined;
      return reads(at, result ? [result] : operandsOf(at).slice(+sets(at, this.bodyOf(at))));
    });
  }

  private bodyOf(at: Instruction): Body {
    return this.bodies.get(ownerOf(at) ?? "main") ?? "main";
  }

  private mirrored(
    { values, unforeseen }: Pick<Way, "values" | "unforeseen">,
    body: Body,
    locals: Iterable<readonly [string, Expression | undefined]>,
  ): Way["values"] {
    const changed = new Map(values);
    for (const [local, value] of unforeseen ? [] : locals) {
      const mirror = this.mirroring.mirrorOf(body, local);
      if (mirror !== undefined) changed.set(mirror, value);
    }
    return changed;
  }

  private isUnforeseen(at: Instruction, { callers }: Way): boolean {
    const { operation: it, node } = at;
    const target = it.kind === "assign" ? this.program.globals.get(variableOf(it.target).text) : undefined;
    if (target?.kind === "shared" && target.ghost) return false;
    if (it.kind === "end")
      return callers.length === 0 && this.anchors.some(({ returnsFrom }) => returnsFrom === this.bodies.get(node));
    if (it.kind === "call" && hasContract(this.program, it.callee)) return true;
    const isChoice = it.kind === "assign" && it.source.kind === "choose";
    return isChoice || it.kind === "acquire" || sharedIn(this.plain, operandsOf(at)) !== undefined;
  }

  private follow(at: Instruction | undefined, given: Way): Onward {
    if (!at || this.work++ >= MOST_WORK) return [];
    const way = given.unforeseen || !this.isUnforeseen(at, given) ? given : { ...given, unforeseen: at };
    const { operation, node } = at;
    const { scope, stack, isProgress, unforeseen, values } = way;
    const anchor = this.anchorAt.get(at);
    if (anchor) return [{ anchor, stack, isProgress, unforeseen, values }];
    const go = (to: Instruction | undefined, changes: Partial<Way> = {}): Onward =>
      this.follow(to, { ...way, ...changes });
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
        const value = source.kind === "choose" ? undefined : read(source);
        if (target.kind !== "name" || this.program.globals.has(target.text)) return go(at.next);
        return go(at.next, {
          scope: setting(target.text, value),
          values: this.mirrored(way, this.bodyOf(at), [[target.text, value]]),
          isProgress: isProgress || (node.kind === "for" && at.around.includes(node)),
        });
      }
      case "update":
        return go(at.next, { scope: setting(RESULT.text, undefined) });
      case "test": {
        const condition = this.counted.has(operation.sides[1]) ? undefined : read(operation.condition);
        const known = condition && literalOf(condition);
        if (known !== undefined) return go(known ? at.next : at.other);
        const [yes = [], no = []] = [at.next, at.other].map((to, side) => {
          const [taken = "", denied = ""] = condition
            ? [side, 1 - side].map((it) => textOf(it ? not(condition) : condition))
            : [];
          return condition && way.assumed.includes(denied) ? [] : go(to, { assumed: [...way.assumed, taken] });
        });
        if (stopsOf(yes).length === 0 || stopsOf(no).length === 0) return stopsOf(yes).length === 0 ? no : yes;
        return condition ? { condition, yes, no } : [...stopsOf(yes), ...stopsOf(no)];
      }
      case "call": {
        const { callee, args } = operation;
        const call = this.callAt.get(at);
        if (!call || hasContract(this.program, callee)) return go(at.next, { scope: setting(RESULT.text, undefined) });
        const passed = new Map(
          callee.parameters.map(({ name }, place) => [name.text, args[place] && read(args[place])]),
        );
        return go(this.code.entries.get(callee), {
          scope: { ...UNKNOWN, values: passed },
          values: this.mirrored(way, this.bodies.get(callee) ?? "main", passed),
          stack: [...stack, call],
          callers: [...way.callers, scope],
        });
      }
      case "end": {
        const [caller] = [...this.callAt].find(([, call]) => call === stack.at(-1)) ?? [];
        const result = (node as Procedure).result?.name;
        const otherwise = (local: string) => caller && this.mirroring.meaningOf(this.bodyOf(caller), local);
        return go(caller?.next, {
          scope: setting(RESULT.text, result && read(result), way.callers.at(-1) ?? { ...UNKNOWN, otherwise }),
          stack: stack.slice(0, -1),
          callers: way.callers.slice(0, -1),
          heads: way.heads.filter((head) => head.around[0] !== node),
        });
      }
      default:
        return go(at.next);
    }
  }

  private read(formula: Expression, { values, otherwise }: Scope): Expression | undefined {
    const known = new Map<string, Expression>();
    for (const name of namesOf(formula)) {
      const kind = this.program.globals.get(name)?.kind;
      if (kind === "const") continue;
      const value = kind ? undefined : values.has(name) ? values.get(name) : otherwise(name);
      if (!value) return undefined;
      known.set(name, value);
    }
    return substitute(formula, known);
  }
}
