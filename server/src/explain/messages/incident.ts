// One failed goal, with what its messages share: the place, the values at hand, and what the thread holds.

import { evaluate } from "../../logic/evaluate";
import type { Goal } from "../../logic/goal";
import type { Proof } from "../../logic/proof";
import type { State } from "../../logic/state";
import type { Index } from "../../logic/terms/family";
import type { Model } from "../../logic/terms/model";
import { isLiteral, type Term } from "../../logic/terms/term";
import type { World } from "../../logic/world";
import { assignedIn, mentionsOf } from "../../resolve/meaning";
import type { Unit } from "../../resolve/program";
import { print } from "../../syntax/print";
import type { Problem } from "../../syntax/problem";
import { listed } from "../../syntax/prose";
import type { Node, Place } from "../../syntax/tree";
import { childrenOf, isGhostStatement, visit } from "../../syntax/walk";
import { DescribedState } from "../described-state";
import { Naming } from "../naming";
import { UNSAID } from "../resource-text";
import type { StateView } from "../views";

/** More values would bury the point. */
const MOST_VALUES = 6;

const JOINABLE: ReadonlySet<Node["kind"]> = new Set(["var", "assign", "callStatement", "atomic", "await"]);

export type Message = Omit<Problem, "node">;

export class Incident {
  readonly world: World;
  readonly state: State;
  /** The statement whose rule failed, or else what ends here or is declared. */
  readonly node: Node;
  private cachedNaming: Naming | undefined;

  constructor(
    readonly unit: Unit,
    readonly proof: Proof,
    readonly goal: Goal,
    readonly model: Model,
  ) {
    this.world = proof.world;
    this.state = goal.state;
    const outermost = unit.kind === "declaration" ? unit.declaration : goal.after?.statement;
    const node = goal.within?.statement ?? outermost ?? anchorOf(unit);
    if (!node) throw new Error("A goal has no place.");
    this.node = node;
  }

  get here(): Place {
    return headingOf(this.node);
  }

  /** Of the statements that make up this step, the first that writes what `reader` reads. */
  writeTo(reader: Node | undefined): Place {
    const read = new Set(reader && mentionsOf(reader));
    let writer = this.node;
    for (let step = this.goal.within; step; step = step.previous) {
      const { statement } = step;
      if (step !== this.goal.within && !isGhostStatement(statement) && !JOINABLE.has(statement.kind)) break;
      if ([...assignedIn(statement, this.world.context.globals)].some((name) => read.has(name))) writer = statement;
      if (!isGhostStatement(statement)) break;
    }
    return headingOf(writer);
  }

  get naming(): Naming {
    this.cachedNaming ??= new Naming(this.world, this.state);
    return this.cachedNaming;
  }

  get view(): StateView {
    return new DescribedState(this.world, this.state).view();
  }

  /** Such as `obs(1)`. */
  get obs(): string {
    const owed = this.view.owes.filter(({ met }) => !met).map(({ text }) => text);
    return `obs(${owed.join(", ") || "0"})`;
  }

  /** Such as "obs(0) and no credit". */
  get holdings(): string {
    return `${this.obs} and ${this.amount(this.state.exitCredits, "credit")}`;
  }

  /** A number as the model has it, or else in the user's names. */
  value(term: Term): string {
    return this.model.text(term) ?? this.naming.text(term) ?? UNSAID;
  }

  amount(term: Term, noun: string): string {
    const value = this.value(term);
    return value === "0" || value.startsWith("-") ? `no ${noun}` : value === "1" ? `one ${noun}` : `${value} ${noun}s`;
  }

  event(signal: string, index: Index): string {
    return index.length > 0 ? `${signal}(${index.map((term) => this.value(term)).join(", ")})` : `\`${signal}\``;
  }

  cell(variable: string, index: Index): string {
    return `\`${variable}${index.map((term) => `[${this.value(term)}]`).join("")}\``;
  }

  /** A sentence that starts with the values of the variables in `nodes`, if they are not plain from the text. */
  withValues(
    nodes: readonly (Node | undefined)[],
    sentence: string,
    state: Pick<State, "locals" | "values"> = this.state,
  ): string {
    const values = [...this.valuesIn(nodes, state)].slice(0, MOST_VALUES).map(([name, value]) => `${name} = ${value}`);
    return values.length > 0 ? `With ${listed(values)}, ${sentence}` : capitalized(sentence);
  }

  private valuesIn(nodes: readonly (Node | undefined)[], state: Pick<State, "locals" | "values">): Map<string, string> {
    const environment = this.proof.environment(state);
    const isKnown = (name: string): boolean =>
      Boolean(state.locals.get(name) ?? state.values.get(name) ?? this.world.find("const", name));
    const isClosed = (node: Node): boolean =>
      node.kind === "name" ? isKnown(node.text) : childrenOf(node).every(isClosed);
    const values = new Map<string, string>();
    const note = (node: Node): void => {
      if ((node.kind !== "name" && node.kind !== "cell") || !isClosed(node)) return;
      if (node.kind === "name" && state.values.get(node.text)?.arity) return;
      const term = evaluate(node, environment);
      const value = this.model.text(term);
      const isFixed = node.kind === "name" && isLiteral(term) && this.world.find("const", node.text);
      if (value && !isFixed) values.set(print(node), value);
    };
    for (const root of nodes) {
      if (root) visit(root, (node) => (node.kind === "own" ? visitAll([node.index, node.amount], note) : note(node)));
    }
    return values;
  }
}

function visitAll(nodes: readonly (Node | undefined)[], visitor: (node: Node) => void): false {
  for (const node of nodes) if (node) visit(node, visitor);
  return false;
}

/** Something of a unit to hang an error on. */
export function anchorOf(unit: Unit): Node | undefined {
  if (unit.kind === "declaration") return unit.declaration;
  return unit.statements[0] ?? unit.context.invariants[0] ?? [...unit.context.globals.values()][0];
}

/** A statement without its body, so that a squiggle does not cover all that is inside. */
export function headingOf(node: Node): Place {
  const upTo = (to: number): Place => ({ item: node.item, from: node.from, to });
  if (node.kind === "proc") return node.name;
  if (node.kind === "fork") return upTo(node.from + "fork".length);
  if (node.kind === "if") return upTo(node.arms[0]?.condition.to ?? node.to);
  const body = childrenOf(node).find(({ kind }) => kind === "block");
  if (!body) return node;
  const last = childrenOf(node).findLast((child) => child !== body);
  return upTo(last?.to ?? node.from + node.kind.length);
}

export function capitalized(sentence: string): string {
  return sentence.replace(
    /^(?:the|this|that|it|a|an|no|nothing|when|on|at|after|here|there)\b/,
    (word) => word[0]?.toUpperCase() + word.slice(1),
  );
}
