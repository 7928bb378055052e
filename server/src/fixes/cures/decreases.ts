// A loop or a recursion makes progress but does not say so: guess `decreases` from its tests.

import type { Draft } from "../../edit/draft";
import { assignedIn, namesIn } from "../../resolve/meaning";
import { print } from "../../syntax/print";
import type { Loop, Procedure } from "../../syntax/tree";
import { measureOf, waitTargetsOf } from "../../syntax/walk";
import { nodesIn } from "../footprint";
import { literalsOf } from "../literals";
import type { Candidate } from "./candidate";
import { type Bound, boundsIn, distanceOf, textOf } from "./linear";
import { type Site, unique, wordsIn } from "./site";

/** Each guess costs a check. */
const MAX_MEASURES = 14;

export function* guessMeasure(site: Site): Iterable<Candidate> {
  const { statement, procedure, subject } = site;
  // An iteration that should count as progress is otherwise taken for a wait, and may fail as one.
  const lacksMeasure = statement?.kind === "loop" && measureOf(statement.clauses).length === 0;
  if (!site.is("no-progress", "unsettled") && !(lacksMeasure && site.is("waits-with-obligation", "missing-credit")))
    return;
  if (subject?.kind === "proc" && procedure) yield* forRecursion(site, procedure);
  else if (statement?.kind === "loop") {
    const old = measureOf(statement.clauses).map(print).join(", ");
    const measures = loopMeasures(site, statement);
    const joined = old
      ? measures.flatMap((measure) => [`${old}, ${measure}`, `${measure}, ${old}`])
      : pairsOf(measures);
    for (const measure of [...measures, ...joined].slice(0, MAX_MEASURES)) {
      const title = `${old ? "Change to" : "Add"} \`decreases ${measure}\``;
      yield site.propose(title, (draft) => setMeasure(draft, statement, measure));
    }
  }
}

function loopMeasures(site: Site, loop: Loop): readonly string[] {
  const changing = [...assignedIn(loop, site.program.globals)];
  const locals = site.localsAt(loop);
  const tests = nodesIn([loop], "arm").map(({ condition }) => condition);
  const bounds = [
    ...(loop.condition ? boundsIn(loop.condition, true) : []),
    ...tests.flatMap((test) => [...boundsIn(test, false), ...boundsIn(test, true)]),
  ].filter(({ operator }) => operator !== "==");
  const counters = locals.filter((name) => changing.includes(name.text) && site.isNumber(name));
  const flags = (loop.condition ? literalsOf(loop.condition, true) : [])
    .filter(({ atom }) => atom.kind === "name")
    .map(({ atom, wanted }) => `${print(atom)} ? ${wanted ? "1 : 0" : "0 : 1"}`);
  // An iteration that waits must leave the measure as it is, so there it rests at 0 once the bound is passed.
  const waits = waitTargetsOf(loop.clauses).length > 0;
  const limits = unique(
    namesIn(loop)
      .filter((name) => site.isNumber(name) && !changing.includes(name.text))
      .map(print),
  );
  const guesses = [
    ...bounds.map((bound) => textOf(distanceOf(bound))),
    ...bounds.map(restingAtZero),
    ...counters.map(print),
    ...flags,
    ...counters.flatMap(({ text }) =>
      limits.map((limit) => (waits ? `${text} < ${limit} ? ${limit} - ${text} : 0` : `${limit} - ${text}`)),
    ),
  ];
  return unique(guesses).filter((it) => site.canSay(it, locals) && wordsIn(it).some((name) => changing.includes(name)));
}

function restingAtZero(bound: Bound): string {
  const isWeak = bound.operator === "<=";
  const test = `${print(bound.low)} ${isWeak ? "<=" : "<"} ${print(bound.high)}`;
  return `${test} ? ${textOf(distanceOf(bound))}${isWeak ? " + 1" : ""} : 0`;
}

/** For a loop that counts one thing down, and then another while it starts the first again. */
function pairsOf(measures: readonly string[]): readonly string[] {
  const plain = measures.filter((measure) => !measure.includes("?"));
  return plain.flatMap((first) => plain.filter((second) => second !== first).map((second) => `${first}, ${second}`));
}

/** Procedures that call each other get their measures together: the first guess for each, then the second. */
function* forRecursion(site: Site, procedure: Procedure): Iterable<Candidate> {
  const others = site.declarations("proc").filter(({ name }) => site.unit.context.recursive.has(name.text));
  const group = unique([procedure, ...others.filter((other) => measureOf(other.clauses).length === 0)]);
  const guesses = group.map((member) => procedureMeasures(site, member));
  for (const [round, measure] of (guesses[0] ?? []).slice(0, MAX_MEASURES).entries()) {
    const names = group.map(({ name }) => `\`${name.text}\``).join(" and ");
    const ofMember = (at: number): string => guesses[at]?.[round] ?? guesses[at]?.[0] ?? "0";
    const title = group.length > 1 ? `Add \`decreases\` to ${names}` : `Add \`decreases ${measure}\` to ${names}`;
    const withRank = (rank: (at: number) => string): Candidate =>
      site.propose(title, (draft) => group.map((member, at) => setMeasure(draft, member, ofMember(at) + rank(at))));
    yield withRank(() => "");
    // A call that passes its argument on unchanged must lead to a procedure of lower rank.
    if (group.length > 1) yield* [withRank((at) => `, ${group.length - 1 - at}`), withRank((at) => `, ${at}`)];
  }
}

function procedureMeasures(site: Site, procedure: Procedure): readonly string[] {
  const parameters = site.localsAt(procedure);
  const numbers = parameters.filter((name) => site.isNumber(name)).map(print);
  const distances = nodesIn([procedure], "comparison")
    .flatMap((test) => [...boundsIn(test, true), ...boundsIn(test, false)])
    .map((bound) => textOf(distanceOf(bound)))
    .filter((distance) => site.canSay(distance, parameters) && wordsIn(distance).some((it) => numbers.includes(it)));
  return unique([...numbers, ...distances, ...pairsOf(numbers)]);
}

function setMeasure(draft: Draft, owner: Loop | Procedure, measure: string): void {
  const [first, ...more] = owner.clauses.filter(({ kind }) => kind === "decreases");
  if (first) draft.replace(first, `decreases ${measure}`);
  else draft.addClause(owner, `decreases ${measure}`);
  for (const clause of more) draft.removeClause(clause);
}
