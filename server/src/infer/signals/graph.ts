// Every way through each thread, on its own, with what the thread knows on that way.

import { abs } from "../../fixes/polynomial";
import { append } from "../../resolve/graph";
import type { Arm, Expression } from "../../syntax/tree";
import { callOf } from "../../syntax/walk";
import { Cases, type GraphNode, MAX_CASES } from "./cases";
import { decide, evaluate, type Outcome, type Reader, valueWith } from "./evaluate";
import type { Measure } from "./guards";
import { plain } from "./outcome";
import { ancestorsOf, assignedBy, assignedIn, isFork, isLoop, loopAround, type Step, targetOf } from "./steps";
import { type Survey, sourceOf } from "./variables";
import {
  afresh,
  common,
  isInherited,
  isLasting,
  isLocal,
  keeping,
  type Memory,
  missedIn,
  movedIn,
  notesOf,
  noting,
  RAISED,
  readerFor,
  type Watch,
  type World,
} from "./worlds";

/** A counter is followed for this many rounds of its loop, which finds a flag that one early round raises. */
const MAX_FOLLOWED = 10n;

export interface Setting {
  readonly survey: Survey;
  readonly memory: Memory;
  readonly measures: ReadonlyMap<Step, Measure>;
  /** For a test that waits for a counter: the outcome that ends the wait, and a name for the wait. */
  counterTest(test: Expression, step: Step): { readonly passes: boolean; readonly key: string } | undefined;
  surelyIterates(loop: Step): boolean;
}

export class Graph extends Cases {
  /** The first nodes of each fork's child. */
  readonly children = new Map<Step, GraphNode[]>();

  constructor(readonly setting: Setting) {
    super();
    const { main, orphans } = setting.survey;
    for (const first of [...main.slice(0, 1), ...orphans])
      this.node("start", first, { facts: new Map(), caller: undefined });
    for (const node of this.nodes) node.next.push(...this.successors(node));
  }

  private successors({ kind, step, world }: GraphNode): readonly GraphNode[] {
    if (kind === "start") return this.start(step, world);
    if (kind === "head") return this.head(step, world);
    if (kind === "repeat") return this.repeat(step, world);
    return kind === "return" ? [this.resume(step, world)] : [];
  }

  private start(step: Step, world: World): readonly GraphNode[] {
    const { statement } = step;
    const target = targetOf(step);
    if (step.callee) return this.call(step, world);
    switch (statement.kind) {
      case "exit":
        return [];
      case "spin":
        return [this.node("wait", step, world)];
      case "acquire":
        return [this.node("wait", step, world), this.after(step, world)];
      case "break":
        return target ? [this.leave(target, world)] : [];
      case "continue":
      case "return":
        return target ? [this.close(target, world)] : [];
      case "forkCall":
        return [this.after(step, world)];
      case "fork":
        append(this.children, step, this.enter(step, 0, { ...keeping(world, isInherited), caller: undefined }));
        return [this.after(step, world)];
      case "var":
      case "assign": {
        const source = sourceOf(step);
        const outcomes = source ? evaluate(source, world, this.reader(step)) : [{ value: undefined, state: world }];
        return outcomes.map((outcome) => this.after(step, this.store(step, outcome)));
      }
      case "if":
        return this.branch(step, statement.arms, world);
      case "await":
        return decide(plain(statement.condition), world, this.reader(step)).map(({ value, state }) =>
          value ? this.enter(step, 0, afresh(step, state)) : this.node("wait", step, state),
        );
      case "loop":
      case "for":
        return [this.node("head", step, this.arrive(step, world))];
      default:
        return [this.enter(step, 0, world)];
    }
  }

  private branch(step: Step, arms: readonly Arm[], start: World): GraphNode[] {
    const nodes: GraphNode[] = [];
    let worlds = [start];
    for (const [arm, { condition }] of arms.entries()) {
      const outcomes = worlds.flatMap((world) => decide(plain(condition), world, this.reader(step)));
      for (const { value, state } of outcomes) if (value) nodes.push(this.enter(step, arm, state));
      worlds = outcomes.filter(({ value }) => !value).map(({ state }) => state);
      if (worlds.length > MAX_CASES) worlds = [worlds.reduce(common)];
    }
    return [...nodes, ...worlds.map((world) => this.enter(step, arms.length, world))];
  }

  private store(step: Step, { value, state }: Outcome<World>): World {
    const name = step.statement.kind === "var" ? step.statement.name.text : (assignedBy(step) ?? "");
    const variable = this.setting.survey.variables.get(name);
    const moved = ancestorsOf(step).filter((loop) => {
      const measure = loop.frame === step.frame ? this.setting.measures.get(loop) : undefined;
      return measure?.variables.includes(name) && measure.guard?.literal.necessary !== false;
    });
    const world = moved.reduce((result, loop) => noting(result, movedIn(loop), true), state);
    if (!variable) return noting(world, name, value);
    return variable.raised === undefined || variable.isArray ? world : noting(world, RAISED + name, true);
  }

  private call(step: Step, caller: World): readonly GraphNode[] {
    const { memory, survey } = this.setting;
    const precise = memory === "calls";
    let world: World = {
      ...keeping(caller, (key) => precise && isLasting(key)),
      caller: isFork(step) ? undefined : caller,
    };
    step.callee?.parameters.forEach(({ name }, index) => {
      const argument = precise ? callOf(step.statement)?.args[index] : undefined;
      const value = argument && valueWith(argument, (used) => caller.facts.get(used) ?? survey.constant(used));
      world = noting(world, name.text, value);
    });
    const result = step.callee?.result;
    if (result) world = noting(world, result.name.text, result.type.type === "bool" ? false : 0n);
    if (!isFork(step)) return [this.enter(step, 0, world)];
    append(this.children, step, this.enter(step, 0, world));
    return [this.after(step, caller)];
  }

  private resume(call: Step, callee: World): GraphNode {
    const precise = this.setting.memory === "calls";
    const learnt = [...callee.facts.keys()].filter((key) => precise && isLasting(key));
    const state = learnt.reduce((world, key) => noting(world, key, true), callee.caller ?? callee);
    const value = precise ? callee.facts.get(call.callee?.result?.name.text ?? "") : undefined;
    return this.after(call, call.statement.kind === "callStatement" ? state : this.store(call, { value, state }));
  }

  private arrive(loop: Step, world: World): World {
    const { statement } = loop;
    if (this.setting.memory !== "none") {
      return statement.kind === "for"
        ? noting(world, statement.variable.text, this.numberIn(statement.low, world))
        : world;
    }
    const assigned = assignedIn(loop);
    return keeping(world, (key) => !assigned.includes(key));
  }

  private head(loop: Step, world: World): readonly GraphNode[] {
    return this.test(loop, world).map(({ value, state }) =>
      value ? this.enter(loop, 0, state) : this.leave(loop, state),
    );
  }

  private test(loop: Step, world: World, again = false): readonly Outcome<World, boolean>[] {
    const { statement } = loop;
    if (statement.kind === "loop" && statement.condition)
      return decide(plain(statement.condition), world, this.reader(loop, again));
    if (statement.kind !== "for") return [{ value: true, state: world }];
    const counter = world.facts.get(statement.variable.text);
    const high = this.numberIn(statement.high, world);
    if (typeof counter === "bigint" && high !== undefined) return [{ value: counter < high, state: world }];
    const sure =
      counter !== undefined && counter === this.numberIn(statement.low, world) && this.setting.surelyIterates(loop);
    return (sure ? [true] : [true, false]).map((value) => ({ value, state: world }));
  }

  private repeat(loop: Step, end: World): readonly GraphNode[] {
    const { statement } = loop;
    const spins = statement.kind === "loop" && !end.facts.has(movedIn(loop));
    const waits = (spins ? this.test(loop, end, true) : []).filter(
      ({ value, state }) => value && !state.facts.has(movedIn(loop)),
    );
    const nodes = waits.map(({ state }) => this.node("wait", loop, state));
    if (this.setting.memory === "none") return nodes;
    const counter = statement.kind === "for" ? statement.variable.text : "";
    const round = end.facts.get(counter);
    const next = typeof round === "bigint" ? noting(end, counter, round + 1n) : end;
    const head = keeping(afresh(loop, next), (key, value) => {
      if (!isLocal(key)) return true;
      return (
        (key === counter || this.scopeOf(loop).has(key)) && (typeof value === "boolean" || abs(value) <= MAX_FOLLOWED)
      );
    });
    return [...nodes, this.node("head", loop, head)];
  }

  /** What was missed in the last iteration of a loop was missed in this iteration of the loop around it. */
  private leave(loop: Step, world: World): GraphNode {
    const outer = loopAround(loop);
    const missed = outer ? notesOf(world, missedIn(loop)).map((name) => missedIn(outer) + name) : [];
    return this.after(
      loop,
      afresh(
        loop,
        missed.reduce((result, key) => noting(result, key, true), world),
      ),
    );
  }

  private enter(step: Step, arm: number, world: World): GraphNode {
    const first = step.bodies[arm]?.[0];
    return first ? this.node("start", first, world) : this.close(step, world);
  }

  private after(step: Step, world: World): GraphNode {
    const next = step.siblings[step.siblings.indexOf(step) + 1];
    if (next) return this.node("start", next, world);
    return step.parent ? this.close(step.parent, world) : this.node("end", step, world);
  }

  private close(step: Step, world: World): GraphNode {
    if (isFork(step)) return this.node("end", step, world);
    if (step.callee) return this.node("return", step, world);
    return isLoop(step) ? this.node("repeat", step, world) : this.after(step, world);
  }

  private numberIn(bound: Expression, world: World): bigint | undefined {
    const value = valueWith(bound, (name) => world.facts.get(name) ?? this.setting.survey.constant(name));
    return typeof value === "bigint" ? value : undefined;
  }

  /** `again` is for the look at a loop's test that says whether another iteration can follow. */
  private reader(step: Step, again = false): Reader<World> {
    const { survey, memory, measures } = this.setting;
    const loop = step.statement.kind === "await" || isLoop(step) ? step : loopAround(step);
    const guard = loop && !again ? measures.get(loop)?.guard : undefined;
    return readerFor(survey, loop, memory, (part): Watch | undefined => {
      if (!loop) return undefined;
      if (guard?.literal.atom === part && !guard.literal.necessary)
        return { when: guard.literal.wanted, note: movedIn(loop) };
      const counter = this.setting.counterTest(part, step);
      return counter && { when: !counter.passes, note: missedIn(loop) + counter.key };
    });
  }
}
