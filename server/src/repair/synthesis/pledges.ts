// Who owes what. An event is pledged once some thread is sure to bring it about while waiting only for what is pledged
// already. Pledging more never gets in the way, so the search needs no second try, and its order is that of the levels.

import { print } from "../../syntax/print";
import type { Graph, GraphNode } from "./graph";
import { Impasse } from "./outcome";
import { ancestorsOf, contains, isFork, type Step, stepsIn } from "./steps";
import { raisedText } from "./variables";

/** Nodes visited in all. Each event is tried from each fork before its waiters, with each later fork as its owner. */
const MAX_VISITS = 3_000_000;

/** Some flags and conditions, of which one is to hold. With none, it is the end of the program. */
export type Goal = readonly string[];

/** The way of one obligation. */
interface Route {
  readonly owing: ReadonlySet<GraphNode>;
  /** The forks whose child takes it. */
  readonly handovers: ReadonlySet<Step>;
  /** On some way it is met by raising a flag, and not by `exit` alone. */
  readonly raises: boolean;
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
    this.open = new Set(graph.waits.filter((wait) => !this.reasons.has(wait)));
  }

  plan(): Plan {
    const { variables } = this.graph.setting.survey;
    const flagsOf = ({ missed }: GraphNode): Goal => [...missed].filter((name) => variables.has(name)).sort();
    const goalsInOrderOfLiking: readonly ((wait: GraphNode) => readonly Goal[])[] = [
      (wait) => flagsOf(wait).map((flag) => [flag]),
      (wait) => (flagsOf(wait).length > 1 ? [flagsOf(wait)] : []),
      (wait) => (flagsOf(wait).length < wait.missed.size ? [[...flagsOf(wait), ...conditionsOf(wait)]] : []),
      () => [[]],
    ];
    const conditionsOf = ({ missed }: GraphNode): Goal => [...missed].filter((name) => !variables.has(name)).sort();
    while (this.open.size > 0) {
      if (!this.freeMutexes() && !goalsInOrderOfLiking.some((goalsOf) => this.pledgeSome(goalsOf)))
        throw this.impasse();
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

  private pledgeSome(goalsOf: (wait: GraphNode) => readonly Goal[]): boolean {
    const goals = new Map(
      this.waiting()
        .flatMap(goalsOf)
        .map((goal) => [goal.join(), goal]),
    );
    return [...goals.values()].filter((goal) => this.pledge(goal)).length > 0;
  }

  private waiting(): readonly GraphNode[] {
    return [...this.open].filter(({ step }) => step.statement.kind !== "acquire");
  }

  private pledge(goal: Goal): boolean {
    const served = ({ missed, step }: GraphNode): boolean =>
      goal.every((name) => missed.has(name)) && (goal.length === 0 || step.statement.kind !== "spin");
    const waiters = this.waiting().filter(served);
    const inChild = new Map<Step, Route | undefined>();
    for (const point of this.pointsFor([...new Set(waiters.map(({ step }) => step))])) {
      const route = this.route(goal, point, this.graph.nodesAt(point), inChild);
      if (!route || (goal.length > 0 && !route.raises)) continue;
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
    if (alone.sure && (alone.raises || goal.length === 0)) return alone;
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
    return routes.find(({ sure, raises }) => sure && raises) ?? routes.find(({ sure }) => sure);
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
    for (const node of reached) {
      if (++this.visits > MAX_VISITS) throw new Impasse("The search for who owes what reached its bound.");
      if (goal.some((name) => node.raised.has(name))) {
        raises = true;
        continue;
      }
      owing.add(node);
      const leaks = node.kind === "end" || (node.kind === "repeat" && contains(node.step, point));
      if (leaks || this.blocks(node)) sure = false;
      const heir = node.kind === "start" ? heirs.get(node.step) : undefined;
      if (!heir) for (const next of node.next) reached.add(next);
      else if (!handovers.has(node.step)) {
        for (const fork of [node.step, ...heir.handovers]) handovers.add(fork);
        for (const inherited of heir.owing) owing.add(inherited);
        raises ||= heir.raises;
      }
    }
    return { owing, handovers, raises, sure };
  }

  private impasse(): Impasse {
    const { variables } = this.graph.setting.survey;
    const stuck = [...this.open].toSorted((a, b) => a.step.id - b.step.id);
    const wait =
      stuck.find(({ step }) => step.statement.kind !== "acquire") ?? stuck.find(({ step }) => step.held.length > 0);
    const { statement, held } =
      wait?.step ?? this.graph.waits.find((node) => this.blocks(node) && node.step.held.length > 0)?.step ?? {};
    const holding = held?.length ? ` while it holds ${held.map((mutex) => `\`${mutex}\``).join(" and ")}` : "";
    if (statement?.kind === "acquire") {
      const reason = `The thread takes \`${print(statement.mutex)}\`${holding}, and no order of the mutexes suits every thread.`;
      return new Impasse(reason, statement);
    }
    const flags = [...(wait?.missed ?? [])].flatMap((name) => variables.get(name) ?? []);
    if (flags.length > 0) {
      const event = `\`${flags.map((flag) => raisedText(flag)).join(" || ")}\``;
      return new Impasse(
        `The thread waits for ${event}${holding}. No thread is sure to make that true, or to exit, without first waiting for something that is just as unsure.`,
        statement,
      );
    }
    if (statement?.kind === "spin") {
      const why = holding ? `${holding}, which it may not do` : ", and no thread is sure to reach an `exit`";
      return new Impasse(`The thread waits for the program to exit${why}.`, statement);
    }
    return new Impasse(
      "This loop can go round without counting toward a bound, and without waiting for a flag that stays raised or a counter that one thread raises far enough. No thread is sure to exit either.",
      statement,
    );
  }
}

/** Whether every way to `step` passes the place before `point`. */
export function precedes(point: Step, step: Step): boolean {
  return point.id <= step.id && step.id <= (point.siblings.at(-1)?.last ?? point.last);
}
