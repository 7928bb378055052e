// Levels that put each duty high while a thread that owes it may be blocked, and else low. A proof of progress is then
// just the fact that something low is due. That does for a fixed number of threads, and for waiters that form no chain.

import type { Expression } from "../../syntax/tree";
import { unwrapped } from "../../syntax/walk";
import { all, among, any, cell, choice, compare, FALSE, name, namesOf, number, ONE, TRUE, ZERO } from "../formula";
import type { Site } from "../run/code";
import type { Step } from "../run/machine";
import type { Blocked } from "../watch/blocked";
import { ownerOf } from "../watch/sorts";
import { isWithin } from "../watch/trace";
import type { Watch } from "../watch/watch";
import type { Ledger } from "./ledger";

export function canBeRead({ program, settling }: Watch, formula: Expression): boolean {
  return namesOf(formula).every((it) => program.globals.get(it)?.kind !== "shared" || settling.includes(it));
}

/** That thread `u` of a team is where its threads take one of the steps. */
function standsAt(watch: Watch, team: number, steps: readonly Step[]): Expression {
  const { position, range } = watch.ghosts.teams[team] ?? {};
  const seen = new Set(steps.map((step) => watch.positionAt(step)));
  const values = watch.positionsOf(position ?? "")?.map((at) => seen.has(at));
  return position && values
    ? among({ position: cell(position, range && name(watch.ghosts.binders[0])), values })
    : TRUE;
}

/** A thread that is done with a `for` loop has the position of its next round for a moment, though it does not spin. */
function roundsLeft(watch: Watch, team: number, steps: readonly Step[]): Expression[] {
  const { ghosts, trace, code } = watch;
  const positions = new Set(steps.map((step) => watch.positionAt(step)));
  return code.sites.flatMap((site) => {
    const [{ node }, owner] = [site, ownerOf(site.instruction)];
    if (node.kind !== "for" || ghosts.teamOf(owner) !== team || !steps.every(({ frame }) => isWithin(frame, node)))
      return [];
    if (!trace.visits.get(site)?.some((visit) => positions.has(watch.positionAt(visit)))) return [];
    return ghosts.meaningsOf(owner, compare(node.variable, "<", node.high)).find((it) => canBeRead(watch, it)) ?? [];
  });
}

/** That thread `u` of a team spins: by the conditions of its waits alone, and also by its position. */
export function spinning(watch: Watch, team: number): Expression[] {
  const { ghosts, trace } = watch;
  const waits = [...watch.spins].flatMap(([site, spins]) => {
    const owner = ownerOf(site.instruction);
    if (ghosts.teamOf(owner) !== team || ghosts.teams[team]?.position === undefined) return [];
    const meanings = ghosts.meaningsOf(owner, any(spins.map(({ condition }) => condition)));
    const condition = meanings.find((it) => canBeRead(watch, it)) ?? FALSE;
    const visits = trace.visits.get(site) ?? [];
    return { condition, isThere: all([standsAt(watch, team, visits), ...roundsLeft(watch, team, visits)]) };
  });
  return [
    any(waits.map(({ condition }) => condition)),
    any(waits.map(({ condition, isThere }) => all([isThere, condition]))),
  ].filter((it) => canBeRead(watch, it));
}

/**
 * Some ways to give each duty its rank, the plainest first. Mutexes come in between, below what is owed while they are
 * acquired. `places` say where the threads of a census are.
 */
export function ranksByBlocking(
  watch: Watch,
  ledgers: readonly Ledger[],
  blocked: readonly Blocked[],
  places: readonly Ledger[],
): Expression[][] {
  const hasMutex = ledgers.some(({ guess }) => guess.declared?.kind === "mutex");
  const owing = (ledger: Ledger): Blocked[] => blocked.filter(({ step }) => ledger.owedAt(step).size > 0);
  const sitesOf = (ledger: Ledger): Set<Site | undefined> => new Set(owing(ledger).map(({ site }) => site));
  const sitesOfPlaces = new Map(places.map((place) => [place, sitesOf(place)]));
  const isTaken = (site: Site | undefined, { guess }: Ledger): Expression => {
    const here = guess.isPlace ? [] : places.filter((place) => sitesOfPlaces.get(place)?.has(site));
    return here.length === 0 ? TRUE : any(here.map((place) => compare(place.guess.amount, ">", ZERO)));
  };
  const ranksOf = (ledger: Ledger): Expression[] => {
    const { declared, team } = ledger.guess;
    if (declared?.kind === "mutex") return [ONE];
    const sites = sitesOf(ledger);
    const acquiring = owing(ledger).flatMap(({ site, step }) => (site ? [] : step));
    const there = team === undefined ? isTaken(undefined, ledger) : standsAt(watch, team, acquiring);
    const acquires = acquiring.length === 0 ? FALSE : canBeRead(watch, there) ? there : TRUE;
    const spins =
      team === undefined
        ? [any([...sites].flatMap((site) => (site ? all([isTaken(site, ledger), publicPart(watch, site)]) : [])))]
        : spinning(watch, team);
    return spins.map((it) => choice(it, number(hasMutex ? 3 : 1), choice(acquires, number(2), ZERO)));
  };
  const options = ledgers.map(ranksOf);
  return [0, -1].map((at) => options.map((ranks) => ranks.at(at) ?? ZERO));
}

/** What the condition of a wait says of the state alone. It is true whenever a thread spins there. */
function publicPart(watch: Watch, site: Site): Expression {
  const isPublic = (it: Expression): boolean => canBeRead(watch, it) && !namesOf(it).includes(watch.ghosts.binders[0]);
  const weakened = (given: Expression): Expression => {
    const formula = unwrapped(given);
    if (formula.kind === "logical") return (formula.operator === "&&" ? all : any)(formula.operands.map(weakened));
    if (formula.kind === "boolean") return formula;
    return watch.ghosts.meaningsOf(ownerOf(site.instruction), formula).find(isPublic) ?? TRUE;
  };
  return weakened(watch.awaited.get(site) ?? TRUE);
}
