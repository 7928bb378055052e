// Who owes what. An event is pledged once some thread is sure to bring it about while waiting only for what is pledged
// already. Pledging more never gets in the way, so the search needs no second try, and its order is that of the levels.

import type { GraphNode } from "./cases";
import type { Graph } from "./graph";
import { impasseAmong } from "./impasse";
import { Impasse } from "./outcome";
import { ancestorsOf, contains, isFork, type Step, stepsIn } from "./steps";

/** Nodes visited in all. Each event is tried from each fork before its waiters, with each later fork as its owner. */
const MAX_VISITS = 3_000_000;

/** Some flags and conditions, of which one is to hold. With none, it is the end of the program. */
export type Goal = readonly string[];

const MANNERS = ["exits", "raises or exits", "raises"] as const;
type Manner = (typeof MANNERS)[number];

/** The way of one obligation. */
interface Route {
  readonly owing: ReadonlySet<GraphNode>;
  /** The forks whose child takes it. */
  readonly handovers: ReadonlySet<Step>;
  /** On some way it is met by raising a flag, and on some by `exit`. */
  readonly raises: boolean;
  readonly exits: boolean;
}

export interface Pledge extends Route {
  readonly goal: Goal;
  /** The obligation and the credit are made before this step. */
  readonly point: Step;
}

/** For each wait that is not for a mutex: a pledge, or the key of a wait for a counter. */
export type Plan = ReadonlyMap<GraphNode, Pledge | string>;

export function planFor(graph: Graph, counterKeys: ReadonlySet<string>): Plan {
  return new Planner(graph, counterKeys).plan();
}

class Planner {
  private readonly reasons = new Map<GraphNode, Pledge | string>();
  private readonly open: Set<GraphNode>;
  private visits = 0;

  constructor(
    private readonly graph: Graph,
    counterKeys: ReadonlySet<string>,
  ) {
    for (const wait of graph.waits) {
      const key = [...wait.missed].find((missed) => counterKeys.has(missed));
      if (key !== undefined) this.reasons.set(wait, key);
    }
    // Nothing is known of who would call such a procedure, so its contract asks for an exit credit.
    for (const point of graph.setting.survey.orphans) {
      const assumed = {
        goal: [],
        point,
        owing: new Set<GraphNode>(),
        handovers: new Set<Step>(),
        raises: false,
        exits: true,
      };
      for (const wait of graph.waits)
        if (contains(point, wait.step) && wait.step.statement.kind !== "acquire") this.reasons.set(wait, assumed);
    }
    this.open = new Set(graph.waits.filter((wait) => !this.reasons.has(wait)));
  }

  plan(): Plan {
    const { survey } = this.graph.setting;
    const flagsOf = ({ missed }: GraphNode): Goal => [...missed].filter((name) => survey.variables.has(name)).sort();
    const oneFlag = (wait: GraphNode): readonly Goal[] => flagsOf(wait).map((flag) => [flag]);
    const anyFlag = (wait: GraphNode): readonly Goal[] => (flagsOf(wait).length > 1 ? [flagsOf(wait)] : []);
    const flagOrCondition = (wait: GraphNode): readonly Goal[] => {
      const conditions = [...wait.missed].filter((name) => !survey.variables.has(name)).sort();
      const choices = [...conditions.map((condition) => [condition]), ...(conditions.length > 1 ? [conditions] : [])];
      return flagsOf(wait).length > 0 ? choices.map((choice) => [...flagsOf(wait), ...choice]) : [];
    };
    const inOrderOfLiking = [
      () => this.freeMutexes(),
      () => this.pledgeSome(oneFlag, "raises"),
      () => this.pledgeSome(anyFlag, "raises"),
      () => this.pledgeSome(() => [[]], "exits"),
      () => this.pledgeSome(oneFlag, "raises or exits"),
      () => this.pledgeSome(anyFlag, "raises or exits"),
      () => this.pledgeSome(flagOrCondition, "raises or exits"),
    ];
    while (this.open.size > 0) {
      if (inOrderOfLiking.some((advance) => advance())) continue;
      const holdingSpins = this.graph.waits.filter((wait) => this.blocks(wait) && wait.step.held.length > 0);
      throw impasseAmong([...this.open, ...holdingSpins], survey);
    }
    return this.reasons;
  }

  /** A mutex may be waited for once every thread that takes it is sure to get on while it holds it. */
  private freeMutexes(): boolean {
    const holding = [...this.graph.waits].filter((wait) => this.blocks(wait)).flatMap(({ step }) => step.held);
    const free = [...this.open].filter(
      ({ step: { statement } }) => statement.kind === "acquire" && !holding.includes(statement.mutex.text),
    );
    for (const wait of free) this.open.delete(wait);
    return free.length > 0;
  }

  /** `loop skip` waits for exit, which a thread that owes anything may not do. */
  private blocks(node: GraphNode): boolean {
    return node.kind === "wait" && (this.open.has(node) || node.step.statement.kind === "spin");
  }

  private pledgeSome(goalsOf: (wait: GraphNode) => readonly Goal[], manner: Manner): boolean {
    const goals = new Map(
      this.waiting()
        .flatMap(goalsOf)
        .map((goal) => [goal.join(), goal]),
    );
    const smallestFirst = [...goals.values()].toSorted((a, b) => a.length - b.length);
    return smallestFirst.filter((goal) => this.pledge(goal, manner)).length > 0;
  }

  private waiting(): readonly GraphNode[] {
    return [...this.open].filter(({ step }) => step.statement.kind !== "acquire");
  }

  private pledge(goal: Goal, manner: Manner): boolean {
    const served = ({ missed, step }: GraphNode): boolean =>
      goal.every((name) => missed.has(name)) && (goal.length === 0 || step.statement.kind !== "spin");
    const waiters = this.waiting().filter(served);
    const inChild = new Map<Step, Route | undefined>();
    // All copies of a procedure have one contract, so all had better get the credit.
    const statements = new Set(waiters.map(({ step }) => step.statement));
    const contracts = new Set(waiters.flatMap(({ step }) => ancestorsOf(step).flatMap(({ callee }) => callee ?? [])));
    const wanting = this.graph.setting.survey.steps.filter(
      ({ statement, callee }) => statements.has(statement) || (callee && contracts.has(callee)),
    );
    for (const point of this.pointsFor(wanting).filter((each) => waiters.some(({ step }) => precedes(each, step)))) {
      const route = this.route(goal, point, this.graph.nodesAt(point), inChild);
      if (!route || gradeOf(route) < MANNERS.indexOf(manner)) continue;
      const pledge = { ...route, goal, point };
      for (const wait of waiters.filter(({ step }) => precedes(point, step))) {
        this.reasons.set(wait, pledge);
        this.open.delete(wait);
      }
      return true;
    }
    return false;
  }

  /** The steps with a fork from which a credit would reach a waiter. Those that serve most come first, then the latest. */
  private pointsFor(waiters: readonly Step[]): readonly Step[] {
    const { steps } = this.graph.setting.survey;
    const before = waiters.flatMap((waiter) =>
      [waiter, ...ancestorsOf(waiter)].flatMap((at) => at.siblings.filter(({ id }) => id <= at.id)),
    );
    const points = [...new Set(before)].filter((point) => [point, ...stepsIn(point)].some(isFork));
    const merit = new Map(
      points.map((point) => {
        const alone = !steps.some((copy) => copy !== point && copy.statement === point.statement);
        return [point, 2 * waiters.filter((waiter) => precedes(point, waiter)).length + Number(alone)];
      }),
    );
    return points.toSorted((a, b) => (merit.get(b) ?? 0) - (merit.get(a) ?? 0) || b.id - a.id);
  }

  /** The thread meets the obligation itself, or hands it to one child, or to a different child on each way. */
  private route(
    goal: Goal,
    point: Step,
    starts: readonly GraphNode[],
    inChild: Map<Step, Route | undefined>,
  ): Route | undefined {
    const alone = this.follow(goal, point, starts, new Map());
    if (alone.sure && (!alone.exits || goal.length === 0)) return alone;
    const able = [
      ...new Set([...alone.owing].flatMap(({ kind, step }) => (kind === "start" && isFork(step) ? step : []))),
    ]
      .toSorted((a, b) => a.id - b.id)
      .flatMap((fork) => {
        if (!inChild.has(fork)) inChild.set(fork, this.route(goal, fork, this.graph.children.get(fork) ?? [], inChild));
        const route = inChild.get(fork);
        return route ? [[fork, route] as const] : [];
      });
    const raising = able.filter(([, route]) => route.raises);
    const choices = [...able.map((child) => [child]), raising, able].filter((choice) => choice.length > 0);
    const routes = [alone, ...choices.map((choice) => this.follow(goal, point, starts, new Map(choice)))];
    return routes.filter(({ sure }) => sure).toSorted((a, b) => gradeOf(b) - gradeOf(a))[0];
  }

  private follow(
    goal: Goal,
    point: Step,
    starts: readonly GraphNode[],
    heirs: ReadonlyMap<Step, Route>,
  ): Route & { readonly sure: boolean } {
    const reached = new Set(starts);
    const owing = new Set<GraphNode>();
    const handovers = new Set<Step>();
    let sure = true;
    let raises = false;
    let exits = false;
    for (const node of reached) {
      if (++this.visits > MAX_VISITS) throw new Impasse("The search for who owes what reached its bound.");
      if (knows(node, goal)) {
        raises = true;
        continue;
      }
      owing.add(node);
      exits ||= node.step.statement.kind === "exit" && node.kind === "start";
      const leaks = node.kind === "end" || (node.kind === "repeat" && contains(node.step, point));
      if (leaks || this.blocks(node)) sure = false;
      const heir = node.kind === "start" ? heirs.get(node.step) : undefined;
      if (!heir) for (const next of node.next) reached.add(next);
      else if (!handovers.has(node.step)) {
        for (const fork of [node.step, ...heir.handovers]) handovers.add(fork);
        for (const inherited of heir.owing) owing.add(inherited);
        raises ||= heir.raises;
        exits ||= heir.exits;
      }
    }
    return { owing, handovers, raises, exits, sure };
  }
}

/** By how well it suits a signal that is named for its flags. */
function gradeOf({ raises, exits }: Route): number {
  return MANNERS.indexOf(raises ? (exits ? "raises or exits" : "raises") : "exits");
}

export function knows({ raised }: GraphNode, goal: Goal): boolean {
  return goal.some((name) => raised.has(name));
}

/** Whether every way to `step` passes the place before `point`. */
function precedes(point: Step, step: Step): boolean {
  return point.id <= step.id && step.id <= (point.siblings.at(-1)?.last ?? point.last);
}
