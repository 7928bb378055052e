// A variable whose writers each add a fixed amount, in an atomic block or under one mutex.

import type { Draft } from "../../edit/draft";
import { nodesIn } from "../../fixes/footprint";
import {
  abs,
  constant,
  minus,
  numberOf,
  type Polynomial,
  plus,
  symbol,
  textOfPolynomial,
  times,
  ZERO,
} from "../../fixes/polynomial";
import type { Mutex } from "../../syntax/tree";
import type { Analysis } from "./analysis";
import { variableOf } from "./evaluate";
import { ancestorsOf, isAtomic, isLoop, type Step } from "./steps";
import { NOTHING } from "./symbols";
import { addGhostParameter, counterNameFor, placeOf, replicatorOf, tallyingOf } from "./tallies";
import type { Tallied } from "./tally";
import { sourceOf, type Variable } from "./variables";

export function addSum(analysis: Analysis, variable: Variable, draft: Draft): Tallied | undefined {
  const { survey, tracking } = analysis;
  const accesses = survey.moves.flat().filter((access) => access.variable === variable);
  const mutex = nodesIn(survey.program.file.nodes, "mutex").find(({ name }) =>
    accesses.every(({ step }) => step.held.includes(name.text)),
  );
  const initial = tracking.initialOf(variable);
  const adds = variable.writes.every((write) => amountOf(analysis, variable, write) !== undefined);
  if (!initial || !adds || !(mutex || variable.writes.every(isAtomic))) return undefined;

  const tallying = tallyingOf(analysis, [variable]);
  if (!tallying) return addCrowd(analysis, variable, initial, mutex, draft);
  const { name } = variable;
  const terms = tallying.writers.map((writer) =>
    times(constant(amountOf(analysis, variable, writer.write) ?? 0n), symbol(placeOf(writer))),
  );
  const halves = [...new Set(tallying.writers.map(({ counter }) => `own(${counter}, 1/2)`))];
  tallying.declare(draft, "insertAfter");
  state(draft, mutex, [`own(${name})`, ...halves], [`${name} == ${textOfPolynomial(plus(initial, ...terms))}`]);
  return { variables: [name], kind: "sum", tallies: tallying.writers.map(({ counter, cell }) => ({ counter, cell })) };
}

function amountOf({ tracking }: Analysis, { name }: Variable, write: Step): bigint | undefined {
  const source = sourceOf(write);
  const stored =
    source &&
    tracking.termOf(source, undefined, NOTHING, (leaf) => (variableOf(leaf) === name ? symbol(name) : undefined));
  return stored && numberOf(minus(stored, symbol(name)));
}

function state(draft: Draft, mutex: Mutex | undefined, permissions: readonly string[], facts: readonly string[]): void {
  if (mutex) for (const part of [...permissions, ...facts]) draft.addPart(mutex, part);
  else draft.declare(`invariant ${permissions.join(" * ")} * ${facts.join("\n  && ")}`);
}

/**
 * Any number of threads that each count once. No invariant can add up their tallies, so it lines up those that have yet
 * to count: the line is as long as the variable says, and the last in it takes the place of one that leaves.
 */
function addCrowd(
  analysis: Analysis,
  variable: Variable,
  initial: Polynomial,
  mutex: Mutex | undefined,
  draft: Draft,
): Tallied | undefined {
  const { tracking, names } = analysis;
  const [write, second] = variable.writes;
  const loop = write && replicatorOf(write);
  const rounds = loop && tracking.rounds.get(loop);
  const amount = (write && amountOf(analysis, variable, write)) ?? 0n;
  if (!rounds || second || abs(amount) !== 1n || ancestorsOf(write).filter(isLoop).length > 1) return undefined;
  const size = tracking.express(rounds.count, NOTHING);
  const done = symbol(rounds.done);
  const { values, basis } = tracking.at(write);
  const firstOf = (name: string): Polynomial => minus(tracking.resolved(values.get(name) ?? ZERO), done);
  const given = basis.find((name) => tracking.express(firstOf(name), NOTHING) !== undefined);
  const index = given ?? (write.frame && addGhostParameter(analysis, draft, [write.frame], () => done, "me", "who"));
  if (size === undefined || index === undefined) return undefined;

  const counter = counterNameFor(analysis, variable, write);
  const [place, holder] = [names.fresh(variable.name, "place"), names.fresh(variable.name, "holder")];
  const [t, p] = [names.local("t", "k"), names.local("p", "j")];
  const first = given ? firstOf(given) : ZERO;
  const total = tracking.resolved(rounds.count);
  const say = (...terms: readonly Polynomial[]): string => textOfPolynomial(plus(...terms));
  const waiting = minus(total, times(constant(amount), minus(symbol(variable.name), initial)));
  const [front, end] = [say(first), say(first, waiting)];
  // Both arrays start as zeros, so each cell holds a distance.
  const placeFor = (thread: string): string => `${thread} + ${place}[${thread}]`;
  const holderAt = (at: string): string => `${at} + ${holder}[${at}]`;
  for (const name of [counter, place, holder]) draft.declare(`ghost shared ${name}: int[] = 0`);
  state(
    draft,
    mutex,
    [`own(${variable.name})`, `own(${counter}, 1/2)`, `own(${place})`, `own(${holder})`],
    [
      `${say(waiting)} >= 0`,
      `(forall ${t} in ${front}..${say(first, total)}: ${counter}[${t}] == 0 ==> ${front} <= ${placeFor(t)} && ${placeFor(t)} < ${end} && ${holder}[${placeFor(t)}] == -${place}[${t}])`,
      `(forall ${p} in ${front}..${end}: ${front} <= ${holderAt(p)} && ${holderAt(p)} < ${say(first, total)} && ${counter}[${holderAt(p)}] == 0 && ${place}[${holderAt(p)}] == -${holder}[${p}])`,
    ],
  );
  const [gap, last] = [names.fresh("gap"), names.fresh("last")];
  const leaving = [
    `var ${gap} = ${placeFor(index)}`,
    `var ${last} = ${holderAt(end)}`,
    `${place}[${last}] = ${gap} - ${last}`,
    `${holder}[${gap}] = ${last} - ${gap}`,
    `${counter}[${index}] = ${counter}[${index}] + 1`,
  ];
  for (const statement of leaving) draft.insertAfter(write.statement, `ghost ${statement}`);
  return { variables: [variable.name], kind: "sum", tallies: [{ counter, cell: undefined }] };
}
