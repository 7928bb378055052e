// The nodes of the graph of ways: for each place in a thread, a bounded number of cases of what it knows there.

import { append } from "../../resolve/graph";
import { Impasse } from "./outcome";
import type { Step } from "./steps";
import {
  common,
  GIVEN,
  isLasting,
  isLocal,
  keeping,
  keyOf,
  localsAt,
  missedIn,
  negated,
  notesOf,
  RAISED,
  type World,
} from "./worlds";

/** Each branch can double the cases. Past this many at one place, they are merged. */
export const MAX_CASES = 96;

const MAX_NODES = 40_000;

/** `wait` is an iteration or a test that makes no progress, or an `acquire`. `end` is the end of a thread. */
export type NodeKind = "start" | "head" | "repeat" | "wait" | "return" | "end";

export interface GraphNode {
  readonly kind: NodeKind;
  readonly step: Step;
  readonly world: World;
  /** In the same thread. */
  readonly next: GraphNode[];
  /** The flags and conditions that the thread knows to hold. */
  readonly raised: ReadonlySet<string>;
  /** In a `wait`, those that were false when the iteration began. */
  readonly missed: ReadonlySet<string>;
}

export class Cases {
  readonly waits: GraphNode[] = [];

  /** In the order in which they were found. */
  protected readonly nodes: GraphNode[] = [];
  private readonly byPlace = new Map<string, GraphNode[]>();
  private readonly byKey = new Map<string, GraphNode>();
  private readonly scopes = new Map<Step, ReadonlySet<string>>();

  nodesAt(step: Step, kind: NodeKind = "start"): readonly GraphNode[] {
    return this.byPlace.get(`${kind} ${step.id}`) ?? [];
  }

  protected node(kind: NodeKind, step: Step, exact: World): GraphNode {
    const place = `${kind} ${step.id}`;
    const others = this.nodesAt(step, kind);
    const scoped = kind === "start" ? keeping(exact, (key) => !isLocal(key) || this.scopeOf(step).has(key)) : exact;
    const world = this.byKey.has(place + keyOf(scoped)) ? scoped : widened(scoped, others);
    const key = place + keyOf(world);
    const existing = this.byKey.get(key);
    if (existing) return existing;
    if (this.byKey.size >= MAX_NODES) throw new Impasse("The program has too many cases to search for a proof.");
    const given = notesOf(world, GIVEN);
    const raised = new Set([...notesOf(world, RAISED), ...given]);
    const missed = new Set(kind === "wait" ? [...notesOf(world, missedIn(step)), ...given.map(negated)] : []);
    const node = { kind, step, world, next: [], raised, missed };
    this.byKey.set(key, node);
    append(this.byPlace, place, node);
    this.nodes.push(node);
    if (kind === "wait") this.waits.push(node);
    return node;
  }

  protected scopeOf(step: Step): ReadonlySet<string> {
    const scope = this.scopes.get(step) ?? localsAt(step);
    this.scopes.set(step, scope);
    return scope;
  }
}

/** Where there are too many cases, a thread first forgets which flags it has seen raised, and then anything. */
function widened(world: World, others: readonly GraphNode[]): World {
  if (others.length < MAX_CASES) return world;
  const shared = others.reduce((result, other) => common(result, other.world), world);
  if (others.length >= 2 * MAX_CASES) return shared;
  return { ...keeping(world, (key) => !isLasting(key) || shared.facts.has(key)), caller: shared.caller };
}
