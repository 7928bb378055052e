// What contracts and invariants must say of counters: their values, who owns an array's cells, and how they relate.

import {
  minus,
  numberOf,
  ONE,
  type Polynomial,
  plus,
  replacing,
  symbol,
  symbolsOf,
  ZERO,
} from "../../fixes/polynomial";
import type { Analysis } from "./analysis";
import type { CounterWait } from "./counter-waits";
import { type Counters, valueAtEnd } from "./counters";
import { cellsAhead, cellsInside, type Duty } from "./duties";
import { type Custody, mutexOwning } from "./permissions";
import { type Crossing, crossingsOf } from "./proposal";
import { ancestorsOf, assignedBy, contains, isLoop, type Step, stepsIn } from "./steps";
import { type Knowledge, NOTHING } from "./symbols";
import { placeOf } from "./tallies";
import { handsDown, type Variable } from "./variables";

/** The steps at which the writer of a counter uses its value. */
export function usesOf({ survey }: Analysis, { variable, writes }: Duty): readonly Step[] {
  const reads = survey.moves
    .flat()
    .filter((access) => access.variable === variable && writes.some(({ thread }) => thread === access.step.thread))
    .map(({ step }) => step);
  return variable.isArray || !handsDown([...writes, ...reads]) ? writes : [...writes, ...reads];
}

export function addCounterFacts(
  analysis: Analysis,
  counters: Counters,
  custodies: ReadonlyMap<Variable, Custody>,
): void {
  const counting = counters.tracked;
  for (const duty of counting) {
    const { variable } = duty;
    if (variable.isArray && !mutexOwning(analysis.survey.program, variable.name))
      analysis.proposal.add(undefined, { slot: "invariant", text: `own(${variable.name}, 1/2)` });
    const uses = custodies.get(variable)?.claims[0] ?? usesOf(analysis, duty);
    for (const crossing of crossingsOf(uses)) addValue(analysis, duty, crossing);
  }
  const involved = [...counters.duties.flatMap(({ writes }) => writes), ...counters.waits.map(({ step }) => step)];
  for (const step of new Set(involved.flatMap((each) => [each, ...ancestorsOf(each)]))) {
    if (isLoop(step)) addLoopFacts(analysis, step);
    if (step.callee) addParameterFacts(analysis, step);
  }
  addTurnsTaken(analysis, counters);
  addTurnsInherited(analysis, counters);
  const related = counters.waits.some(({ assumes }) => assumes);
  for (const wait of counters.waits) {
    if (wait.assumes === "tallies") addTallyBounds(analysis, wait, counting);
    else addBounds(analysis, wait, counting, custodies, related);
    if (related) addWaitsPassed(analysis, counters, wait);
  }
}

function knowledgeFor({ tracking }: Analysis, { step }: Crossing): Knowledge {
  return tracking.at(step, step.callee ? "entry" : isLoop(step) ? "head" : "before");
}

function addValue(analysis: Analysis, duty: Duty, crossing: Crossing): void {
  const { tracking, proposal, names } = analysis;
  const { step, slot } = crossing;
  const { name } = duty.variable;
  const at = knowledgeFor(analysis, crossing);
  const say = (polynomial: Polynomial | undefined): string | undefined => tracking.express(polynomial, at);
  const cells = (isLoop(step) ? cellsAhead : cellsInside)(analysis, duty, step);
  const index = cells && (cells.high ? `${say(cells.low)}..${say(cells.high)}` : say(cells.low));
  if (cells) proposal.annotate(step, { slot, text: `own(${name}[${index}], 1/2)` });

  let value = say(slot === "ensures" ? valueAtEnd(analysis, step, duty.variable) : at.values.get(name));
  const rounds = tracking.rounds.get(step);
  if (rounds && tracking.lagging.get(step)?.has(name)) {
    value = `(${say(symbol(rounds.done))} > 0 ? ${value} : ${say(tracking.at(step).values.get(name))})`;
  }
  if (value === undefined || value === name) return;
  const k = names.local("k", "j", "u");
  const text = cells?.high
    ? `forall ${k} in ${index}: ${name}[${k}] == ${value}`
    : `${name}${cells ? `[${index}]` : ""} == ${value}`;
  const untouched = isLoop(step) && !stepsIn(step).some((inner) => assignedBy(inner) === name);
  proposal.annotate(step, { slot, text, spare: untouched });
}

/** Where a `while` counter stays, and the locals that move in step with a loop. */
function addLoopFacts({ survey, tracking, samples, proposal }: Analysis, loop: Step): void {
  const rounds = tracking.rounds.get(loop);
  if (!rounds) return;
  const head = tracking.at(loop, "head");
  const add = (text: string): void => proposal.annotate(loop, { slot: "loopInvariant", text, spare: true });
  for (const [name, value] of head.values) {
    const text = tracking.express(value, head);
    const moves = symbolsOf(value).includes(rounds.done) && !tracking.lagging.get(loop)?.has(name);
    if (moves && name !== rounds.variable && text && !survey.variables.has(name)) add(`${name} == ${text}`);
  }
  const counter = head.values.get(rounds.variable);
  if (loop.statement.kind === "for" || !counter) return;
  const ends = [ZERO, rounds.count].map((done) => tracking.express(replacing(counter, rounds.done, done), head));
  const [first, last] = ends;
  if (first === undefined || last === undefined) return;
  const rises = (counter.get(rounds.done) ?? 0n) > 0n;
  const beforeEnd = `${rounds.variable} ${rises ? "<=" : ">="} ${last}`;
  add(rises ? `${first} <= ${rounds.variable}` : `${rounds.variable} <= ${first}`);
  add(
    samples.always(loop, rounds.count, (count) => count >= 0n)
      ? beforeEnd
      : `${beforeEnd} || ${rounds.variable} == ${first}`,
  );
}

/** What each argument is, or between which bounds a loop keeps it. */
function addParameterFacts({ tracking, proposal }: Analysis, call: Step): void {
  const add = (text: string): void => proposal.annotate(call, { slot: "requires", text, spare: true });
  const inConstants = (polynomial: Polynomial): string | undefined => tracking.express(polynomial, NOTHING);
  const entry = tracking.at(call, "entry");
  for (const name of entry.basis) {
    const argument = tracking.resolved(entry.values.get(name) ?? ZERO);
    const exact = inConstants(argument);
    if (exact !== undefined) add(`${name} == ${exact}`);
    const rounds = ancestorsOf(call)
      .map((loop) => tracking.rounds.get(loop))
      .find((each) => each && argument.get(each.done) === 1n);
    if (!rounds) continue;
    const [low, high] = [ZERO, rounds.count].map((done) => inConstants(replacing(argument, rounds.done, done)));
    if (low !== undefined) add(`${low} <= ${name}`);
    if (high !== undefined) add(`${name} < ${high}`);
  }
}

/** Facts for the invariant: a counter never falls below its start, and keeps pace with the waiter's own. */
function addBounds(
  { tracking, samples, proposal }: Analysis,
  { variable, threshold, assumes, step, duties }: CounterWait,
  counting: readonly Duty[],
  custodies: ReadonlyMap<Variable, Custody>,
  related: boolean,
): void {
  const custody = custodies.get(variable);
  const initial = duties[0]?.counts?.low;
  if (!custody || !threshold || !initial) return;
  const add = (operator: string, bound: Polynomial): boolean => {
    const text = tracking.express(bound, NOTHING);
    const site = custody.inInvariant ? undefined : custody.mutex;
    if (text) proposal.add(site, { slot: "invariant", text: `${variable.name} ${operator} ${text}`, spare: true });
    return text !== undefined;
  };
  if (related || !samples.always(step, minus(threshold, initial), (gap) => gap >= 0n)) add(">=", initial);
  if (!assumes) return;
  const [operator, bound] = assumes === "no lag" ? [">=", threshold] : ["<=", plus(threshold, ONE)];
  const { values } = tracking.at(step, isLoop(step) ? "head" : "before");
  const own = counting.filter(
    (duty) => !duty.variable.isArray && duty.writes.some(({ thread }) => thread === step.thread),
  );
  const paces = own.flatMap(({ variable: { name } }) => {
    const value = values.get(name);
    return value ? [plus(symbol(name), minus(tracking.resolved(bound), tracking.resolved(value)))] : [];
  });
  const isLast = samples.always(step, minus(duties[0]?.counts?.high ?? ZERO, bound), (gap) => gap <= 0n);
  (isLast && assumes === "no overshoot" ? [bound] : paces).some((pace) => add(operator, pace));
}

/** No tally is negative, or goes past its last value. */
function addTallyBounds(
  { survey, tracking, tallied, proposal }: Analysis,
  { variable }: CounterWait,
  duties: readonly Duty[],
): void {
  const { tallies = [], kind } =
    tallied.find((each) => each.tallies.some(({ counter }) => counter === variable.name)) ?? {};
  const mutex = mutexOwning(survey.program, variable.name);
  for (const tally of tallies.filter(({ cell }) => cell !== undefined || !variable.isArray)) {
    const own = duties.filter((duty) => duty.variable.name === tally.counter);
    const duty = own.find(({ cell }) => cell && tracking.fixedValue(cell) === tally.cell) ?? own[0];
    const last = tracking.express(duty?.counts?.high, NOTHING);
    const facts = [
      ...(kind === "sum" ? [`0 <= ${placeOf(tally)}`] : []),
      ...(last ? [`${placeOf(tally)} <= ${last}`] : []),
    ];
    for (const text of facts) proposal.add(mutex, { slot: "invariant", text, spare: true });
  }
}

/** A tally is raised before its write, so its value alone does not say that the writes of earlier rounds were made. */
function addTurnsTaken({ tallied, tracking, proposal }: Analysis, counters: Counters): void {
  const turns = tallied.flatMap(({ tallies }) => tallies.flatMap(({ counter, signal }) => (signal ? counter : [])));
  for (const { variable, writes, cell } of counters.tracked.filter(({ variable }) => turns.includes(variable.name))) {
    for (const loop of writes.flatMap(ancestorsOf).filter(isLoop)) {
      const head = tracking.at(loop, "head");
      const made = head.values.get(variable.name);
      const text = made && counters.text(variable, cell && { low: cell }, { low: ZERO, high: made }, head);
      if (text) proposal.annotate(loop, { slot: "loopInvariant", wrapper: "holds", text });
    }
  }
}

/** A writer whose turn has come before it is forked knows that from its parent. */
function addTurnsInherited({ tallied, tracking, proposal }: Analysis, counters: Counters): void {
  for (const { tallies } of tallied.filter(({ kind }) => kind === "turns")) {
    const duties = tallies.map(({ counter }) => counters.tracked.find(({ variable }) => variable.name === counter));
    duties.forEach((duty, turn) => {
      const [before, write] = [duties[turn - 1], duty?.writes[0]];
      if (!before || before.cell || !write) return;
      for (const call of ancestorsOf(write).filter(
        ({ callee, id }) =>
          callee &&
          before.writes.every(
            (earlier) => earlier.id < id && (earlier.thread === undefined || contains(earlier.thread, write)),
          ),
      )) {
        const text = counters.text(before.variable, undefined, { low: ZERO }, tracking.at(call, "entry"));
        if (text) proposal.annotate(call, { slot: "requires", wrapper: "holds", text, spare: true });
      }
    });
  }
}

/** A writer keeps pace by knowing what it waited for in the round before. */
function addWaitsPassed({ tracking, proposal }: Analysis, counters: Counters, wait: CounterWait): void {
  const loop = ancestorsOf(wait.waiter).find(
    (outer) => tracking.rounds.has(outer) && outer.thread === wait.waiter.thread,
  );
  const rounds = loop && tracking.rounds.get(loop);
  if (!rounds || !wait.threshold || (wait.cell && wait.assumes !== "tallies")) return;
  const done = symbol(rounds.done);
  const previous = replacing(tracking.resolved(wait.threshold), rounds.done, minus(done, ONE));
  const head = tracking.at(loop, "head");
  const text = counters.text(wait.variable, wait.cell && { low: wait.cell }, { low: previous }, head);
  if (!text) return;
  const lead = numberOf(minus(replacing(previous, rounds.done, ZERO), wait.duties[0]?.counts?.low ?? ZERO));
  const part =
    lead !== undefined && lead < 0n
      ? ({ wrapper: "holds", text } as const)
      : { text: `(${tracking.express(done, head)} > 0 ==> holds(${text}))` };
  proposal.annotate(loop, { slot: "loopInvariant", ...part, spare: true });
}
