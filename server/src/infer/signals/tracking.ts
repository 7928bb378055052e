// The values of integers, as polynomials in the constants and in how often each counting loop has gone round.

import {
  constant,
  degreeOf,
  minus,
  numberOf,
  ONE,
  type Polynomial,
  plus,
  replacing,
  same,
  substitute,
  symbol,
  symbolsOf,
  times,
  ZERO,
} from "../../fixes/polynomial";
import type { Expression } from "../../syntax/tree";
import { callOf, unwrapped } from "../../syntax/walk";
import { guardOf } from "./guards";
import { Impasse } from "./outcome";
import { assignedBy, contains, isFork, ownStepsIn, runsThrough, type Step, stepsIn, targetOf } from "./steps";
import { type Knowledge, NOTHING, PARAMETER, Symbols } from "./symbols";
import { handsDown, type Survey, sourceOf, type Variable } from "./variables";

/** Each loop's body is walked a few times, so the work is exponential in how deeply loops nest. */
const MAX_VISITS = 30_000;

/** Repeated multiplication would make a polynomial of any size. */
const MAX_TERMS = 12;
const MAX_DEGREE = 3;

export interface Rounds {
  /** The symbol for how many iterations have been made. */
  readonly done: string;
  readonly count: Polynomial;
  readonly variable: string;
}

/** Before or after a step, at the head of a loop, or at the start of a called procedure. */
export type Moment = "before" | "after" | "head" | "entry";

export class Tracking extends Symbols {
  readonly rounds = new Map<Step, Rounds>();
  /** For a loop, the variables whose value at its head is right only from the second iteration on. */
  readonly lagging = new Map<Step, ReadonlySet<string>>();

  private readonly known: Record<Moment, Map<Step, Knowledge>> = {
    before: new Map(),
    after: new Map(),
    head: new Map(),
    entry: new Map(),
  };
  private visits = 0;

  constructor(survey: Survey) {
    super(survey);
    const values = new Map<string, Polynomial>();
    for (const variable of survey.variables.values()) {
      const initial = this.initialOf(variable);
      if (initial && (variable.isArray || handsDown(variable.writes))) values.set(variable.name, initial);
    }
    for (const thread of [survey.main, survey.orphans]) this.run(thread, { values, basis: [] });
  }

  at(step: Step, moment: Moment = "before"): Knowledge {
    return this.known[moment].get(step) ?? NOTHING;
  }

  initialOf(variable: Variable): Polynomial | undefined {
    return this.termOf(variable.declaration.initial, undefined, NOTHING);
  }

  /** `foreign` says what to take for a name or a cell whose value the thread does not know. */
  termOf(
    expression: Expression,
    step: Step | undefined,
    knowledge: Knowledge,
    foreign?: (leaf: Expression) => Polynomial | undefined,
  ): Polynomial | undefined {
    const node = unwrapped(expression);
    const term = (part: Expression): Polynomial | undefined => this.termOf(part, step, knowledge, foreign);
    if (node.kind === "number") return constant(node.value);
    if (node.kind === "name" || node.kind === "cell") return this.read(node, step, knowledge) ?? foreign?.(node);
    if (node.kind === "unary") {
      const operand = term(node.operand);
      return operand && minus(ZERO, operand);
    }
    if (node.kind !== "arithmetic") return undefined;
    return node.rest.reduce((left, { operator, operand }) => {
      const right = term(operand);
      if (!left || !right || operator === "/" || operator === "%") return undefined;
      const result = { "+": plus, "-": minus, "*": times }[operator](left, right);
      return result.size > MAX_TERMS || degreeOf(result) > MAX_DEGREE ? undefined : result;
    }, term(node.first));
  }

  /** The cell that a store to an array writes. */
  cellOf(store: Step): Polynomial | undefined {
    const target = store.statement.kind === "assign" ? store.statement.target : undefined;
    return target?.kind === "cell" ? this.termOf(target.index, store, this.at(store)) : undefined;
  }

  private read(leaf: Expression, step: Step | undefined, knowledge: Knowledge): Polynomial | undefined {
    const name = leaf.kind === "cell" ? leaf.array.text : leaf.kind === "name" ? leaf.text : "";
    if (this.survey.program.globals.get(name)?.kind === "const") return symbol(name);
    const variable = this.survey.variables.get(name);
    if (!variable) return knowledge.values.get(name);
    const store = variable.writes.find((write) => write.thread === step?.thread);
    if (!store || variable.raised !== undefined) return undefined;
    if (leaf.kind !== "cell") return knowledge.values.get(name);
    const own = store.statement.kind === "assign" ? store.statement.target : undefined;
    const [index, ownIndex] = [leaf, own].map((cell) =>
      cell?.kind === "cell" && cell.index.kind !== "cell" ? this.termOf(cell.index, step, knowledge) : undefined,
    );
    return same(index, ownIndex) ? knowledge.values.get(name) : undefined;
  }

  /** The locals that the steps declare are forgotten at their end. */
  private run(steps: readonly Step[], start: Knowledge): Knowledge {
    let knowledge = start;
    for (const step of steps) {
      if (++this.visits > MAX_VISITS) throw new Impasse("The loops nest too deeply to search for a proof.");
      this.known.before.set(step, knowledge);
      knowledge = this.pass(step, knowledge);
      this.known.after.set(step, knowledge);
    }
    const declared = steps.flatMap(({ statement }) => (statement.kind === "var" ? statement.name.text : []));
    return declared.reduce((result, name) => stored(result, name, undefined), knowledge);
  }

  private pass(step: Step, knowledge: Knowledge): Knowledge {
    const { statement, bodies } = step;
    const target = statement.kind === "var" ? statement.name.text : assignedBy(step);
    if (step.callee) return stored(this.call(step, knowledge), target, undefined);
    if (target !== undefined) {
      const source = sourceOf(step);
      return stored(knowledge, target, source && this.termOf(source, step, knowledge));
    }
    if (statement.kind === "loop" || statement.kind === "for") return this.loop(step, knowledge);
    const ends = bodies.map((body) => this.run(body, knowledge)).filter((_, arm) => runsThrough(bodies[arm] ?? []));
    if (statement.kind === "fork") return knowledge;
    // A pass through a `while` that changes nothing has waited, and is not counted as a round.
    const polls = step.parent?.statement.kind === "loop";
    const [first = knowledge, ...others] = polls ? ends.filter((end) => changes(knowledge, end)) : ends;
    const agreed = [...first.values].filter(([name, value]) =>
      others.every((end) => same(end.values.get(name), value)),
    );
    return { values: new Map(agreed), basis: knowledge.basis };
  }

  private call(step: Step, caller: Knowledge): Knowledge {
    const isShared = ([name]: [string, Polynomial]): boolean => this.survey.variables.has(name);
    const values = new Map([...caller.values].filter(isShared));
    const parameters = step.callee?.parameters ?? [];
    const symbols = new Map<string, Polynomial>();
    parameters.forEach(({ name, ghost }, index) => {
      const own = `${PARAMETER}${step.id}.${index}`;
      const source = callOf(step.statement)?.args[index];
      const argument = source && this.termOf(source, step, caller);
      // A ghost parameter that is given a counter's value is there to name it.
      for (const [counter, value] of ghost && !isFork(step) ? values : []) {
        if (same(value, argument) && this.survey.variables.get(counter)?.writes.some((write) => contains(step, write)))
          values.set(counter, symbol(own));
      }
      values.set(name.text, symbol(own));
      if (argument) symbols.set(own, argument);
      if (argument) this.argumentsBySymbol.set(own, argument);
      else this.argumentsBySymbol.delete(own);
    });
    const entry = { values, basis: parameters.map(({ name }) => name.text) };
    this.known.entry.set(step, entry);
    const end = this.run(step.bodies[0] ?? [], entry);
    if (isFork(step)) return caller;
    return [...this.survey.variables.keys()].reduce((result, name) => {
      const value = end.values.get(name);
      return stored(result, name, value && substitute(value, (own) => symbols.get(own)));
    }, caller);
  }

  /** Finds each variable's value in round `done` from what one pass does to a symbol that stands for it. */
  private loop(step: Step, start: Knowledge): Knowledge {
    const body = step.bodies[0] ?? [];
    const done = `#round${step.id}`;
    const changed = new Set(
      ownStepsIn(step)
        .filter((inner) => inner.frame === step.frame || this.survey.variables.has(assignedBy(inner) ?? ""))
        .flatMap((inner) => assignedBy(inner) ?? []),
    );
    const open = new Map(
      [...changed].filter((name) => start.values.has(name)).map((name) => [name, `#${done}${name}`]),
    );
    const lagging = new Set<string>();
    let head = [...open].reduce((result, [name, own]) => stored(result, name, symbol(own)), start);
    if (step.statement.kind === "for") {
      const low = this.termOf(step.statement.low, step, start);
      head = stored(head, step.statement.variable.text, low && plus(low, symbol(done)));
    }
    for (let left = Number.POSITIVE_INFINITY; open.size > 0 && open.size < left; ) {
      left = open.size;
      const end = this.run(body, head);
      const pending = new Set(open.values());
      const settled = (term: Polynomial): boolean => symbolsOf(term).every((name) => !pending.has(name));
      for (const [name, own] of open) {
        const [first, next] = [start.values.get(name), end.values.get(name)];
        if (!first || !next) continue;
        const growth = minus(next, symbol(own));
        if (settled(growth) && !symbolsOf(growth).includes(done)) {
          head = stored(head, name, plus(first, times(growth, symbol(done))));
        } else if (settled(next)) {
          head = stored(head, name, replacing(next, done, minus(symbol(done), ONE)));
          if (!same(this.resolved(replacing(next, done, constant(-1n))), this.resolved(first))) lagging.add(name);
        } else continue;
        open.delete(name);
      }
    }
    head = [...open.keys()].reduce((result, name) => stored(result, name, undefined), head);

    const rounds = this.roundsOf(step, done, start, head);
    const forgotten = [...changed].reduce((result, name) => stored(result, name, undefined), start);
    head = rounds ? { ...head, basis: [...new Set([...head.basis, rounds.variable])] } : forgotten;
    if (rounds) this.rounds.set(step, rounds);
    else this.rounds.delete(step);
    this.lagging.set(step, lagging);
    this.known.head.set(step, head);
    this.run(body, head);
    const leaving = stepsIn(step).filter(
      (jump) => jump.statement.kind !== "continue" && (targetOf(jump)?.id ?? Number.POSITIVE_INFINITY) <= step.id,
    );
    const guardedByIf = step.statement.kind === "loop" && guardOf(step, this.survey)?.test !== step;
    if (!rounds || leaving.length > Number(guardedByIf)) return forgotten;
    return [...changed].reduce((result, name) => {
      const value = head.values.get(name);
      return stored(result, name, value && replacing(value, done, rounds.count));
    }, start);
  }

  private roundsOf(step: Step, done: string, start: Knowledge, head: Knowledge): Rounds | undefined {
    const { statement } = step;
    if (statement.kind === "for") {
      const [low, high] = [statement.low, statement.high].map((bound) => this.termOf(bound, step, start));
      return low && high && { done, count: minus(high, low), variable: statement.variable.text };
    }
    const guard = guardOf(step, this.survey);
    if (!guard?.literal.necessary || (guard.test !== step && guard.test !== step.bodies[0]?.[0])) return undefined;
    const [low, high] = [guard.low, guard.high].map((side) => this.termOf(side, step, head));
    if (!low || !high) return undefined;
    const left = plus(minus(high, low), guard.operator === "<=" ? ONE : ZERO);
    const count = replacing(left, done, ZERO);
    return numberOf(minus(plus(left, symbol(done)), count)) === 0n
      ? { done, count, variable: guard.variable }
      : undefined;
  }
}

function stored(knowledge: Knowledge, name: string | undefined, value: Polynomial | undefined): Knowledge {
  if (name === undefined || value === knowledge.values.get(name)) return knowledge;
  const values = new Map(knowledge.values);
  if (value) values.set(name, value);
  else values.delete(name);
  return { values, basis: knowledge.basis };
}

function changes(before: Knowledge, after: Knowledge): boolean {
  return [...before.values].some(([name, value]) => !same(after.values.get(name), value));
}
