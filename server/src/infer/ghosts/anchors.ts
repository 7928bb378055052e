// The points at which ghost code can say that a thread has moved on: right behind what it has written or seen.

import { type Draft, terminated } from "../../edit/draft";
import { nodesIn } from "../../fixes/footprint";
import { assignedIn } from "../../resolve/meaning";
import type { Program } from "../../resolve/program";
import type { Block, For, If, Loop, Node, Procedure, Statement } from "../../syntax/tree";
import { callOf, isAnnotation, ungrouped } from "../../syntax/walk";
import { hasContract } from "../watch/contracts";
import { withCallees } from "../watch/progress";
import { type Body, ownNodes, procedureOf, statementsOf } from "../watch/threads";
import type { Plain } from "./setting";

export interface Anchor {
  readonly body: Body;
  /** The statement that it follows, or the block that it starts. For a side with no block, the statement that tests. */
  readonly node: Node | undefined;
  /** A `load` only fills a local, and a `test` has shown something of the shared state. A `pass` does neither. */
  readonly kind: "start" | "end" | "write" | "load" | "test" | "assert" | "pass";
  /** What it is about, for a name. */
  readonly variable: string | undefined;
  /** The locals that have just been given a value that no earlier anchor could know. */
  readonly assigned: readonly string[];
  /** The procedure that the thread has just come back from, if its own ghost code cannot look beyond its end. */
  readonly returnsFrom: Procedure | undefined;
  readonly join: (draft: Draft, ghosts: readonly string[]) => void;
}

export interface Detail {
  /** Threads start and end in the body. */
  readonly isRoot: boolean;
  /** There are enough anchors to keep copies of the locals up to date, and to do without calling contexts. */
  readonly followsLocals: boolean;
  readonly followsMutexes: boolean;
}

/** In the order of the text. */
export function anchorsIn(plain: Plain, body: Body, detail: Detail): Anchor[] {
  return new AnchorFinder(plain, body, detail).anchors;
}

/** The first variable that some code names and that bears on control. */
export function sharedIn({ program, influential }: Plain, code: readonly Node[]): string | undefined {
  return nodesIn(code, "name").find(({ text }) => {
    const declaration = program.globals.get(text);
    return declaration?.kind === "shared" && !declaration.ghost && influential.has(text);
  })?.text;
}

/** Whether a thread that runs the code touches anything that bears on control. */
export function isBusy(plain: Plain, code: readonly Node[]): boolean {
  const { program } = plain;
  const forked = new Set<Node>(ownNodes(code, "forkCall").map(({ call }) => call));
  const callees = ownNodes(code, "call").flatMap((it) =>
    forked.has(it) ? [] : (program.globals.get(it.callee.text) ?? []),
  );
  const own = [...ownNodes(code, "name", "acquire"), ...callees.flatMap((it) => withCallees(program, it))];
  return sharedIn(plain, own) !== undefined || nodesIn(own, "acquire").length > 0;
}

type Put = (draft: Draft, ghost: string) => unknown;

class AnchorFinder {
  readonly anchors: Anchor[] = [];
  private readonly program: Program;

  constructor(
    private readonly plain: Plain,
    private readonly body: Body,
    private readonly detail: Detail,
  ) {
    const { program } = plain;
    this.program = program;
    const [statements, procedure] = [ungrouped(statementsOf(program, body)), procedureOf(body)];
    const list = procedure?.body ?? (body as Exclude<Body, Procedure>);
    const isGivenShared =
      procedure &&
      sharedIn(
        plain,
        this.callsOf(procedure).flatMap(({ args }) => args),
      );
    if (detail.isRoot || (detail.followsLocals && isGivenShared)) {
      const assigned = procedure?.parameters.map(({ name }) => name.text) ?? [];
      this.add(detail.isRoot ? "start" : "load", undefined, (draft, ghost) => draft.prepend(list, ghost), { assigned });
    }
    for (const statement of statements) this.walk(statement);
    if (!detail.isRoot) return;
    this.add("end", undefined, (draft, ghost) => {
      for (const exit of ownNodes(statements, "return")) draft.insertBefore(exit, ghost);
      if (statements.at(-1)?.kind !== "return") draft.append(list, ghost);
    });
  }

  private add(kind: Anchor["kind"], node: Node | undefined, put: Put, more: Partial<Anchor> = {}): void {
    const join: Anchor["join"] = (draft, ghosts) => {
      for (const ghost of ghosts) put(draft, ghost);
    };
    const { body } = this;
    this.anchors.push({ body, node, kind, variable: undefined, assigned: [], returnsFrom: undefined, join, ...more });
  }

  private callsOf({ name }: Procedure) {
    return nodesIn(this.program.file.nodes, "call").filter(({ callee }) => callee.text === name.text);
  }

  /** What some code shows, if anything. No ghost can join a `return`, so what that reads shows only to the caller. */
  private shownBy(code: readonly Node[]): Pick<Anchor, "variable" | "returnsFrom"> | undefined {
    const { plain, program, detail } = this;
    const [callee] = nodesIn(code, "call").flatMap((it) => program.globals.get(it.callee.text) ?? []);
    const variable = sharedIn(plain, callee?.kind === "proc" ? nodesIn([callee], "return") : code);
    // A loop that set its caller's mirrors on the way out could not say what they hold.
    const loops = callee ? nodesIn(withCallees(program, callee), "loop", "for") : [];
    const jumps = nodesIn(loops, "return", "break").length > 0 && !code.some((it) => this.isStraightToAStep(it));
    const isShared =
      callee?.kind === "proc" && (this.callsOf(callee).length > 1 || hasContract(program, callee) || jumps);
    const returnsFrom = detail.followsLocals && isShared && isBusy(plain, code) ? callee : undefined;
    return variable || returnsFrom ? { variable, returnsFrom } : undefined;
  }

  /** Whether a call sets no local, and the next statement touches something shared. */
  private isStraightToAStep(call: Node): boolean {
    const lists = [
      statementsOf(this.program, this.body),
      ...nodesIn(this.program.file.nodes, "block").map((it) => it.statements),
    ];
    const next = lists.flatMap((list) => list.filter((_, at) => list[at - 1] === call));
    return (
      call.kind === "callStatement" &&
      next.some((it) => !callOf(it) && it.kind !== "for" && sharedIn(this.plain, [it]) !== undefined)
    );
  }

  private walk(node: Statement): void {
    const { plain, program, detail } = this;
    const after: Put = (draft, ghost) => draft.insertAfter(node, ghost);
    if (node.kind === "assert" && sharedIn(plain, [node])) this.add("assert", node, after);
    else if (isAnnotation(node)) return;
    else if (node.kind === "group") for (const it of node.statements) this.walk(it);
    else if (node.kind === "if") this.branches(node);
    else if (node.kind === "loop" || node.kind === "for") this.loop(node);
    else if (node.kind === "acquire" && detail.followsMutexes) this.add("write", node, after);
    else if (node.kind === "release" && detail.followsMutexes)
      this.add("write", node, (draft, ghost) => draft.insertBefore(node, ghost));
    else if (["var", "assign", "atomic", "await", "callStatement"].includes(node.kind)) {
      const inner = nodesIn([node], "var").map(({ name }) => name.text);
      const targets = [...assignedIn(node, program.globals)];
      const assigned = node.kind === "var" ? inner : targets.filter((it) => !inner.includes(it));
      const written = sharedIn(
        plain,
        nodesIn([node], "name").filter(({ text }) => targets.includes(text)),
      );
      const isOpaque = nodesIn([node], "choose").length > 0 || (assigned.length > 0 && this.callsContract(node));
      const shown = this.shownBy([node]);
      if (written) this.add("write", node, after, { ...shown, variable: written, assigned });
      else if (shown || (detail.followsLocals && isOpaque))
        this.add(node.kind === "await" ? "test" : "load", node, after, { ...shown, assigned });
    }
  }

  private callsContract(statement: Statement): boolean {
    const callee = this.program.globals.get(callOf(statement)?.callee.text ?? "");
    return callee?.kind === "proc" && hasContract(this.program, callee);
  }

  private enter(block: Block, shown: Partial<Anchor> | undefined): void {
    if (shown) this.add("test", block, (draft, ghost) => draft.prepend(block, ghost), shown);
    for (const statement of block.statements) this.walk(statement);
  }

  private branches(node: If): void {
    const shown = node.arms.map(({ condition }) => this.shownBy([condition])).find((it) => it);
    for (const { body } of node.arms) this.enter(body, shown);
    if (node.otherwise) this.enter(node.otherwise, shown);
    const join: Anchor["join"] = (draft, ghosts) => {
      if (ghosts.length > 0) draft.extend(node, ` else { ${ghosts.map(terminated).join(" ")} }`);
    };
    if (shown && !node.otherwise) this.add("test", node, () => {}, { ...shown, join });
  }

  /** The test of a loop that counts tells no places apart, so its end needs an anchor, and so does each way round it. */
  private loop(node: Loop | For): void {
    const { plain, program, detail, anchors } = this;
    const after: Put = (draft, ghost) => draft.insertAfter(node, ghost);
    const shown = node.kind === "loop" && node.condition ? this.shownBy([node.condition]) : undefined;
    const first = anchors.length;
    this.enter(node.body, shown);
    if (shown) this.add("test", node, after, shown);
    if (shown || !detail.followsLocals) return;
    const inner = nodesIn([node], "var").map(({ name }) => name.text);
    const assigned = [...assignedIn(node, program.globals)].filter(
      (it) => !inner.includes(it) && plain.influential.has(it),
    );
    if (!isBusy(plain, [node])) {
      if (assigned.length > 0) this.add("load", node, after, { assigned });
      return;
    }
    if (!isCounted(plain, node)) return;
    const isSure = (it: Statement): boolean =>
      it.kind === "if" ? it.arms.some(({ condition }) => this.shownBy([condition])) : isBusy(plain, [it]);
    const statements = ungrouped(node.body.statements);
    const sure = statements.findIndex(isSure);
    if (sure < 0 || nodesIn(statements.slice(0, sure), "continue").length > 0) {
      this.add("pass", node.body, (draft, ghost) => draft.prepend(node.body, ghost));
      anchors.splice(first, 0, ...anchors.splice(-1));
    }
    this.add("pass", node, after);
  }
}

export function isCounted({ measures }: Plain, loop: Node): boolean {
  const hasMeasure = [...measures].some(([{ node }, measure]) => node === loop && measure.length > 0);
  return loop.kind === "for" || (loop.kind === "loop" && loop.condition !== undefined && hasMeasure);
}

/** Whether the main thread may have written or waited before it comes to a statement that starts a thread. */
export function isPrepared(program: Program, start: Statement): boolean {
  const { statements } = program.main;
  const last = statements.findIndex((it) => nodesIn([it], start.kind).includes(start));
  const isStart = (it: Statement): boolean => it.kind === "fork" || it.kind === "forkCall" || it === start;
  const earlier = ownNodes(statements.slice(0, last + 1), "assign", "var", "callStatement", "await", "loop");
  return earlier.some(
    (it) =>
      !isStart(it) &&
      nodesIn([it], "name").some(({ text }) => ["shared", "proc"].includes(program.globals.get(text)?.kind ?? "")),
  );
}
