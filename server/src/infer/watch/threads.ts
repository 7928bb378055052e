// Numbers the threads, so that facts and ghost arrays can speak of "thread `u`". It uses the program's own numbers
// where it has them.

import { nodesIn } from "../../fixes/footprint";
import { append, reachable, reversed } from "../../resolve/graph";
import type { Program } from "../../resolve/program";
import type { Call, Expression, For, Fork, Node, Procedure, Statement } from "../../syntax/tree";
import { callOf, childStatements, visit } from "../../syntax/walk";
import { arithmetic, type Interval, minus, name, namesOf, plus, textOf, ZERO } from "../formula";
import type { GhostParameter } from "../ghosts/parameters";
import { swept } from "../linear";

/** Code with locals of its own. Annotations add none, so its place in `bodiesOf` names it in every version. */
export type Body = Procedure | Fork | "main";

export function bodiesOf(program: Program): Body[] {
  return ["main", ...nodesIn(program.file.nodes, "proc", "fork")];
}

export function procedureOf(body: Body | undefined): Procedure | undefined {
  return body !== "main" && body?.kind === "proc" ? body : undefined;
}

export function statementsOf(program: Program, body: Body): readonly Statement[] {
  return body === "main"
    ? program.main.statements
    : body.kind === "proc"
      ? body.body.statements
      : childStatements(body);
}

/** Like `nodesIn`, but it does not look into the threads that the code forks. */
export function ownNodes<Kind extends Node["kind"]>(
  roots: readonly Node[],
  ...kinds: readonly Kind[]
): (Node & { readonly kind: Kind })[] {
  const forked = new Set(nodesIn(roots, "fork").flatMap(({ body }) => nodesIn([body], ...kinds)));
  return nodesIn(roots, ...kinds).filter((node) => !forked.has(node));
}

export function isConstant(program: Program, formula: Expression): boolean {
  return namesOf(formula).every((it) => program.globals.get(it)?.kind === "const");
}

/** Threads that share code, and so share their ghost variables. */
export interface Team {
  /** None if it is one thread. */
  readonly range: Interval | undefined;
  readonly roots: readonly Body[];
  readonly bodies: readonly Body[];
  readonly starts: readonly Start[];
}

/** One thread, or one for each round of a `for` loop. */
export interface Start {
  readonly root: Body;
  /** The statement that forks or calls it. */
  readonly statement: Statement | undefined;
  readonly call: Call | undefined;
  readonly loop: For | undefined;
  readonly isCounted: boolean;
}

export class Threads {
  readonly teams: Team[] = [];
  /** The thread's number, as each body can say it. */
  readonly selves = new Map<Body, Expression>();
  /** For the procedures that need a ghost parameter for that. */
  readonly parameter: GhostParameter;
  private readonly calls = new Map<Procedure, { readonly call: Call; readonly caller: Body }[]>();

  /** `parameter` is a free name for the ghost parameters. */
  constructor(
    private readonly program: Program,
    parameter: string,
  ) {
    this.parameter = { name: parameter, procedures: new Set(), arguments: new Map() };
    const bodies = bodiesOf(program);
    for (const caller of bodies) {
      for (const call of ownNodes(statementsOf(program, caller), "call")) {
        const callee = program.globals.get(call.callee.text);
        if (callee?.kind === "proc") append(this.calls, callee, { call, caller });
      }
    }
    const main = { root: "main", statement: undefined, call: undefined, loop: undefined, isCounted: true } as const;
    const starts = [...bodies.flatMap((body) => this.startsIn(body)), main];
    const roots = new Set<Body>(starts.map(({ root }) => root));
    const callees = (body: Body): Procedure[] =>
      [...this.calls].flatMap(([it, calls]) =>
        !roots.has(it) && calls.some(({ caller }) => caller === body) ? it : [],
      );
    const callers = reversed<Body>(reachable<Body>(roots, callees), callees);
    for (const left = new Set(roots); left.size > 0; ) {
      const members = [...reachable([...left].slice(0, 1), (body) => [...callees(body), ...callers(body)])];
      for (const member of members) left.delete(member);
      const own = starts.filter(({ root }) => members.includes(root));
      const isRecursive = members.some((body) => reachable<Body>(callees(body), callees).has(body));
      if (!isRecursive && own.every(({ isCounted }) => isCounted)) this.number(own, members);
    }
  }

  /** The number of a new thread, as the code that starts it can say it. */
  numberAt({ root, call }: Start): Expression | undefined {
    const self = this.selves.get(root);
    if (!call || !self) return self;
    const place = procedureOf(root)?.parameters.findIndex(({ name }) => name === self) ?? -1;
    return call.args[place] ?? this.parameter.arguments.get(call);
  }

  callsOf(procedure: Procedure): readonly { readonly call: Call; readonly caller: Body }[] {
    return this.calls.get(procedure) ?? [];
  }

  /** A call of a procedure that is forked elsewhere counts as a thread too: the caller takes on that role. */
  private startsIn(body: Body): Start[] {
    const { program } = this;
    const forked = new Set(nodesIn(program.file.nodes, "forkCall").map(({ call }) => call.callee.text));
    const starts: Start[] = [];
    const statements = nodesIn(statementsOf(program, body), "fork", "forkCall", "callStatement", "var", "assign");
    const statementOf = (node: Node): Statement | undefined =>
      statements.find((it) => it === node || (it.kind === "forkCall" ? it.call : callOf(it)) === node);
    const search = (root: Node, loops: readonly Node[]): void =>
      visit(root, (node) => {
        if (node.kind === "loop" || node.kind === "for") search(node.body, [...loops, node]);
        const callee = node.kind === "call" && forked.has(node.callee.text) && program.globals.get(node.callee.text);
        const started = node.kind === "fork" ? node : callee && callee.kind === "proc" ? callee : undefined;
        const [loop, ...others] = loops;
        const isRange = loop?.kind === "for" && isConstant(program, loop.low) && isConstant(program, loop.high);
        const isCounted = body === "main" && others.length === 0 && (!loop || isRange);
        const call = node.kind === "call" ? node : undefined;
        if (started)
          starts.push({
            root: started,
            statement: statementOf(node),
            call,
            loop: isRange ? loop : undefined,
            isCounted,
          });
        return !["loop", "for", "fork"].includes(node.kind);
      });
    for (const statement of statementsOf(program, body)) search(statement, []);
    return starts;
  }

  private number(starts: readonly Start[], bodies: readonly Body[]): void {
    const roots = [...new Set(starts.map(({ root }) => root))];
    if (starts.length === 1 && !starts[0]?.loop) {
      this.teams.push({ range: undefined, roots, bodies, starts });
      return;
    }
    let range: Interval | undefined;
    const unnumbered = roots.flatMap((root) => {
      const own = starts.filter((start) => start.root === root);
      const given = this.givenNumbers(root, own);
      const joined = given && chained(range ? [range, given.range] : [given.range]);
      if (!joined) return own;
      range = joined;
      this.selves.set(root, given.self);
      return [];
    });
    let { low, high } = range ?? { low: ZERO, high: ZERO };
    for (const { root, call, loop } of unnumbered.toSorted(
      (a, b) => +(a.loop !== undefined) - +(b.loop !== undefined),
    )) {
      // A single thread goes below the others, whose end may be no plain number.
      const isBelow = range !== undefined && !loop;
      const self = isBelow ? plus(low, -1) : loop ? arithmetic(high, "+", minus(loop.variable, loop.low)) : high;
      if (isBelow) low = self;
      else high = loop ? arithmetic(high, "+", minus(loop.high, loop.low)) : plus(high, 1);
      const procedure = procedureOf(root);
      if (call && procedure) this.pass(procedure, call, self);
      else this.selves.set(root, self);
    }
    for (const body of bodies) this.selfIn(body);
    this.teams.push({ range: { low, high }, roots, bodies, starts });
  }

  /** The counter of the loop that forks, or a parameter that takes each number of a range once. */
  private givenNumbers(root: Body, starts: readonly Start[]): { self: Expression; range: Interval } | undefined {
    if (root === "main") return undefined;
    const loop = starts[0]?.loop;
    if (root.kind === "fork") return loop && { self: loop.variable, range: { low: loop.low, high: loop.high } };
    for (const [place, { name: self, type }] of root.parameters.entries()) {
      const ranges = starts.flatMap(({ call, loop }) => {
        const argument = call?.args[place];
        if (!argument || type.type !== "int" || (loop && isConstant(this.program, argument))) return [];
        if (!loop) return isConstant(this.program, argument) ? { low: argument, high: plus(argument, 1) } : [];
        const range = swept(argument, loop.variable.text, loop);
        return range && isConstant(this.program, range.low) ? range : [];
      });
      const range = ranges.length === starts.length ? chained(ranges) : undefined;
      if (range) return { self, range };
    }
    return undefined;
  }

  private selfIn(body: Body): Expression {
    const known = this.selves.get(body);
    if (known || body === "main" || body.kind === "fork") return known ?? ZERO;
    const calls = this.callsOf(body).map(({ call, caller }) => ({ call, self: this.selfIn(caller) }));
    const given = body.parameters.find((_, place) =>
      calls.every(({ call, self }) => textOf(call.args[place] ?? ZERO) === textOf(self)),
    );
    if (given) this.selves.set(body, given.name);
    else for (const { call, self } of calls) this.pass(body, call, self);
    return given?.name ?? name(this.parameter.name);
  }

  private pass(procedure: Procedure, call: Call, self: Expression): void {
    this.parameter.procedures.add(procedure);
    this.parameter.arguments.set(call, self);
    this.selves.set(procedure, name(this.parameter.name));
  }
}

/** Their union, if each begins where another ends. */
function chained(ranges: readonly Interval[]): Interval | undefined {
  const meets = (a: Interval, b: Interval): boolean => textOf(a.high) === textOf(b.low);
  const first = ranges.find((range) => !ranges.some((other) => meets(other, range)));
  let last = first;
  for (let count = 1; count < ranges.length; count++) last = ranges.find((range) => last && meets(last, range));
  return first && last && { low: first.low, high: last.high };
}
