// The signals, obligations and credits for the counters that are waited for.

import { constant, minus, ONE, type Polynomial, plus, same, ZERO } from "../../fixes/polynomial";
import type { Analysis } from "./analysis";
import type { CounterWait } from "./counter-waits";
import {
  cellsAhead,
  cellsInside,
  countsAhead,
  type Duty,
  dutiesOf,
  holdsWrites,
  isAhead,
  type Stretch,
  sizeOf,
} from "./duties";
import { type Debt, isRepeated, type Ranked } from "./proposal";
import { ancestorsOf, contains, isBoundary, isCall, isFork, isLoop, type Step, stepsIn } from "./steps";
import type { Knowledge } from "./symbols";
import type { Variable } from "./variables";

export class Counters {
  /** Those that somebody waits for. */
  readonly duties: readonly Duty[];
  /** Of every counter whose writer must know its value. */
  readonly tracked: readonly Duty[];
  /** All are introduced before the main thread's first fork. */
  private readonly point: Step | undefined;

  constructor(
    private readonly analysis: Analysis,
    readonly waits: readonly CounterWait[],
  ) {
    const awaited = new Set(waits.map(({ variable }) => variable.name));
    // A writer must know its tally, whether or not anyone waits for it.
    const unawaited = analysis.tallied.flatMap(({ tallies }) =>
      tallies.flatMap(({ counter }) => (awaited.has(counter) ? [] : (analysis.survey.variables.get(counter) ?? []))),
    );

    this.duties = [...new Set(waits.flatMap(({ duties }) => duties))].toSorted(
      (a, b) => (a.writes[0]?.id ?? 0) - (b.writes[0]?.id ?? 0),
    );
    this.tracked = [
      ...this.duties.filter(({ counts }) => counts),
      ...[...new Set(unawaited)].flatMap((variable) => dutiesOf(analysis, variable)),
    ];
    this.point = analysis.survey.main.find((step) => [step, ...stepsIn(step)].some(isFork));
  }

  targetsOf(key: string): readonly Ranked[] {
    return this.waits
      .filter((wait) => wait.key === key)
      .map(({ variable, cell, threshold, duties }) => {
        const initial = duties[0]?.counts?.low;
        return this.ranked(
          variable,
          variable.isArray ? (cell ?? ZERO) : undefined,
          threshold,
          threshold && initial ? [plus(minus(threshold, initial), ONE)] : [],
        );
      });
  }

  /** The lowest member of each family that the thread owes while it waits at a step. */
  owedAt(step: Step): readonly Ranked[] {
    return this.dutiesAt(step).map((duty) => {
      const cells = cellsAhead(this.analysis, duty, step);
      const counts = countsAhead(this.analysis, duty, step, isLoop(step) ? "head" : "before");
      const sizes = [cells, counts].flatMap((stretch) => (stretch ? [sizeOf(stretch)] : []));
      return this.ranked(duty.variable, cells?.low, counts?.low, sizes);
    });
  }

  /** Such as `s(t, 0..n)`, if the names at that place can say it. */
  text(variable: Variable, cells: Stretch | undefined, counts: Stretch | undefined, at: Knowledge): string | undefined {
    const { signals, tracking } = this.analysis;
    const { name, offset } = signals.ofVariable(variable);
    const indexes = [cells, counts].flatMap((stretch) => {
      if (!stretch) return [];
      const ends = stretch.high && !same(sizeOf(stretch), ONE) ? [stretch.low, stretch.high] : [stretch.low];
      const texts = ends.map((end) => tracking.express(stretch === counts ? minus(end, constant(offset)) : end, at));
      return [texts.includes(undefined) ? undefined : texts.join("..")];
    });
    return indexes.includes(undefined) ? undefined : `${name}(${indexes.join(", ")})`;
  }

  route(): void {
    const { survey, tracking, proposal } = this.analysis;
    if (!this.point) return;
    for (const duty of this.duties) {
      const text = this.wholeText(duty, tracking.at(this.point));
      if (text) proposal.add(this.point.statement, { slot: "intro", text });
    }
    for (const step of survey.steps.filter(isBoundary))
      for (const duty of this.dutiesAt(step)) this.account(step, duty);
    for (const wait of this.waits) this.justify(wait);
  }

  private dutiesAt(step: Step): readonly Duty[] {
    return this.point && this.point.id <= step.id ? this.duties.filter((duty) => isAhead(duty, step)) : [];
  }

  private ranked(
    variable: Variable,
    cell: Polynomial | undefined,
    count: Polynomial | undefined,
    provided: readonly Polynomial[],
  ): Ranked {
    const { name, offset } = this.analysis.signals.ofVariable(variable);
    return {
      name,
      indexes: [cell, count && minus(count, constant(offset))].filter((index) => index !== undefined),
      provided,
    };
  }

  private wholeText(duty: Duty, at: Knowledge): string | undefined {
    const { tracking } = this.analysis;
    const cells = duty.sweep
      ? cellsInside(this.analysis, duty, duty.sweep.loop)
      : duty.cell && { low: tracking.resolved(duty.cell) };
    const counts = duty.counts && { low: duty.counts.low, high: tracking.resolved(duty.counts.high) };
    return this.text(duty.variable, cells, counts, at);
  }

  private account(step: Step, duty: Duty): void {
    const { analysis } = this;
    const account = analysis.proposal.accountOf(step);
    const moment = step.callee ? "entry" : isLoop(step) ? "head" : "before";
    const at = analysis.tracking.at(step, moment);
    const [ranked] = this.owedAt(step).slice(this.dutiesAt(step).indexOf(duty));
    const debt = (cells: Stretch | undefined, counts: Stretch | undefined, left?: Stretch): readonly Debt[] => {
      const text = this.text(duty.variable, cells, counts, at);
      return text && ranked
        ? [{ kind: "signal", text, ranked, left: left && this.text(duty.variable, cells, left, at) }]
        : [];
    };
    const counts = countsAhead(analysis, duty, step, moment);
    if (isLoop(step)) {
      account.keeps.push(...debt(cellsAhead(analysis, duty, step), counts));
      account.shrinks ||= duty.sweep?.loop === step;
      return;
    }
    const inside = holdsWrites(duty, step);
    const sweeping = duty.sweep && contains(duty.sweep.loop, step) && duty.sweep.loop.thread === step.thread;
    const repeats = isRepeated(step, duty.writes);
    const finishes =
      inside && (isFork(step) || sweeping || (!repeats && duty.writes.every(({ id }) => id <= step.last)));
    const reached = valueAtEnd(analysis, step, duty.variable);
    if (finishes) {
      const high = duty.writes.at(-1)?.thread === (isFork(step) ? step : step.thread) ? reached : undefined;
      account.takes.push(...debt(cellsInside(analysis, duty, step), counts && { ...counts, ...(high && { high }) }));
    }
    if (!isCall(step) || (finishes && !sweeping)) return;
    const left = counts && reached && inside ? { ...counts, low: reached } : undefined;
    account.keeps.push(...debt(cellsAhead(analysis, duty, step, finishes), counts, left));
  }

  private justify({ waiter, variable, duties, cell, threshold }: CounterWait): void {
    const { survey, tracking, proposal } = this.analysis;
    const { values, basis } = tracking.at(waiter, isLoop(waiter) ? "head" : "before");
    // `waits` may not read shared variables. If only they can name the member, it names them all.
    const at = { values, basis: basis.filter((name) => !survey.variables.has(name)) };
    const member =
      variable.isArray && !cell
        ? undefined
        : this.text(variable, cell && { low: cell }, threshold && { low: threshold }, at);
    for (const text of member ? [member] : duties.flatMap((duty) => this.wholeText(duty, at) ?? [])) {
      proposal.add(waiter.statement, { slot: "waits", text });
    }
    for (const call of ancestorsOf(waiter).filter(({ callee }) => callee)) {
      for (const text of duties.flatMap((duty) => this.wholeText(duty, tracking.at(call, "entry")) ?? [])) {
        proposal.annotate(call, { slot: "requires", wrapper: "credit", text });
      }
    }
  }
}

/** What a fork's child or a callee leaves in a variable, in terms of its own parameters. */
export function valueAtEnd({ tracking }: Analysis, step: Step, { name }: Variable): Polynomial | undefined {
  const last = step.bodies[0]?.at(-1);
  return (last ? tracking.at(last, "after") : tracking.at(step)).values.get(name);
}
