// The signals of a proof: those that the program declares already, and new ones.

import { namesIn } from "../../resolve/meaning";
import type { Expression, Signal } from "../../syntax/tree";
import { unwrapped } from "../../syntax/walk";
import type { Names } from "../names";
import { valueWith, variableOf } from "./evaluate";
import type { Goal } from "./pledges";
import type { Tally } from "./tally";
import { raisedText, type Survey, type Variable } from "./variables";

export interface Family {
  readonly name: string;
  readonly indexes: readonly string[];
  /** The user's declaration, or else the condition for a new one. */
  readonly source: Signal | string;
  /** In a counter's family, member `i` is set once the counter is above `i + offset`. */
  readonly offset: bigint;
}

/** Far apart, so that a condition that agrees with `x > i + c` at all of them is no accident. */
const PROBES = [-7n, 0n, 1n, 12n];
const OFFSETS = [0n, -1n, 1n];

export class Signals {
  private readonly families = new Map<string, Family>();
  private readonly declared: readonly Signal[];

  constructor(
    private readonly survey: Survey,
    private readonly names: Names,
    private readonly tallies: readonly Tally[],
  ) {
    this.declared = [...survey.program.globals.values()].filter((declaration) => declaration.kind === "signal");
  }

  all(): readonly Family[] {
    return [...this.families.values()];
  }

  /** `copy` tells apart several signals for the same event. */
  ofGoal(goal: Goal, copy = 0): Family {
    const flags = goal.flatMap((name) => this.survey.variables.get(name) ?? []);
    const matches = ({ indexes, when }: Signal): boolean =>
      indexes.length === 0 && this.flagsOf(when)?.toSorted().join() === goal.join();
    return this.family(`${goal} ${copy}`, this.declared.filter(matches)[copy], 0n, () => ({
      name: this.nameFor(flags),
      indexes: [],
      source:
        goal
          .map((name) => {
            const flag = this.survey.variables.get(name);
            return flag ? raisedText(flag) : name;
          })
          .join(" || ") || "false",
    }));
  }

  /** For a counter, an array of counters or an array of flags. */
  ofVariable(variable: Variable): Family {
    const counts = variable.raised === undefined;
    const given = this.tallies.find(({ counter }) => counter === variable.name)?.signal;
    const fits = this.declared.flatMap((signal) =>
      OFFSETS.filter((offset) => signal.name.text === given || this.describes(signal, variable, offset)).map(
        (offset) => ({ signal, offset }),
      ),
    );
    return this.family(`[${variable.name}]`, fits[0]?.signal, fits[0]?.offset ?? 0n, () => {
      const name = counts ? this.names.fresh(variable.name, "above") : this.nameFor([variable]);
      const last = this.names.index("i", "k");
      const cell = counts ? this.names.index("t", "j") : last;
      const place = variable.isArray ? `${variable.name}[${cell}]` : variable.name;
      const indexes = [...(variable.isArray ? [cell] : []), ...(counts ? [last] : [])];
      return { name, indexes, source: counts ? `${place} > ${last}` : raisedText(variable, place) };
    });
  }

  private family(key: string, own: Signal | undefined, offset: bigint, create: () => Omit<Family, "offset">): Family {
    const family = this.families.get(key) ?? {
      ...(own ? { name: own.name.text, indexes: own.indexes.map(({ text }) => text), source: own } : create()),
      offset,
    };
    this.families.set(key, family);
    return family;
  }

  private nameFor([first, ...others]: readonly Variable[]): string {
    if (!first) return this.names.fresh("exited");
    if (others.length > 0) return this.names.fresh(first.name, ...others.flatMap(({ name }) => ["or", name]));
    if (typeof first.raised === "bigint") return this.names.fresh(first.name, "set");
    return this.names.fresh(first.name, first.raised ? "raised" : "lowered");
  }

  /** The flags of which a condition says that one is raised, if that is all it says. */
  private flagsOf(condition: Expression): readonly string[] | undefined {
    const node = unwrapped(condition);
    if (node.kind === "boolean") return node.value ? undefined : [];
    if (node.kind === "logical" && node.operator === "||") {
      const each = node.operands.map((operand) => this.flagsOf(operand));
      return each.every((flags) => flags !== undefined) ? each.flat() : undefined;
    }
    const flag = namesIn(node).flatMap(({ text }) => this.survey.variables.get(text) ?? [])[0];
    return flag && !flag.isArray && this.meansRaised(node, flag) ? [flag.name] : undefined;
  }

  private meansRaised(condition: Expression, flag: Variable): boolean {
    const [before, after] = [flag.initial, flag.raised].map((value) =>
      valueWith(condition, (name) => (name === flag.name ? value : this.survey.constant(name))),
    );
    return before === false && after === true;
  }

  private describes({ indexes, when }: Signal, variable: Variable, offset: bigint): boolean {
    const counts = variable.raised === undefined;
    if (indexes.length !== Number(variable.isArray) + Number(counts)) return false;
    if (variable.isArray && !readsCell(when, variable.name, indexes[0]?.text)) return false;
    if (!counts) return this.meansRaised(when, variable);
    const truth = (counter: bigint, index: bigint): unknown =>
      valueWith(when, (name) => (name === variable.name ? counter : name === indexes.at(-1)?.text ? index : undefined));
    return PROBES.every(
      (i) => truth(i + offset, i) === false && truth(i + offset + 1n, i) === true && truth(i + 99n, i),
    );
  }
}

function readsCell(condition: Expression, array: string, index: string | undefined): boolean {
  const node = unwrapped(condition);
  if (node.kind === "unary") return readsCell(node.operand, array, index);
  if (node.kind === "comparison") return [node.left, node.right].some((side) => readsCell(side, array, index));
  return node.kind === "cell" && node.array.text === array && variableOf(node.index) === index;
}
