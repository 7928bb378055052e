// Puts steps 2 to 4 together: a sketch of a proof that agrees with the runs, and lacks only its facts.

import { nodesIn } from "../fixes/footprint";
import { shareOf } from "../resolve/meaning";
import type { Expression, Node, Procedure, Shared } from "../syntax/tree";
import { measureOf, partsOf } from "../syntax/walk";
import type { Budget } from "./budget";
import { declaredDuties, guessDuties } from "./duties/guesses";
import { Ledger } from "./duties/ledger";
import { awaitable, type Fit, fitLevels, type Levels, levelAbove } from "./duties/levels";
import { changesIn, type Item, obligationsAt } from "./duties/obligations";
import { minus, namesOf, ZERO } from "./formula";
import { isWait, type Site } from "./run/code";
import { type Awaited, assertionSites, type Halves, type Sketch } from "./sketch";
import type { Blocked } from "./watch/blocked";
import { isRecursive } from "./watch/contracts";
import { guards, loanOf } from "./watch/loans";
import { monotoneIn } from "./watch/monotone";
import { isNumeric, withCallees, writtenBy } from "./watch/progress";
import { numericConstants } from "./watch/totals";
import { valueAt } from "./watch/trace";
import type { Watch } from "./watch/watch";

/** Duties that are kept only for what owing them tells. Each makes every step harder to check. */
const MOST_FOR_KNOWLEDGE = 8;

export interface Proposal {
  readonly sketch: Sketch;
  /** The samples in which a thread is left with no reason to wait. */
  readonly unexplained: readonly Blocked[];
}

export class Proposer {
  /** What the checker has refuted: duties, variables that were to move one way, and the names of those that were to be held in halves. */
  readonly refuted = new Set<Ledger | Shared | string>();
  private readonly ledgers: readonly Ledger[];
  /** By how many duties were left to choose from, which only falls. */
  private readonly fits = new Map<string, Fit>();
  private latest: Fit | undefined;
  private readonly sites: readonly Site[];
  private readonly items = new Map<Ledger, Map<Site, readonly Item[] | undefined>>();

  constructor(
    private readonly watch: Watch,
    private readonly budget: Budget,
  ) {
    this.sites = assertionSites(watch);
    const kept = Ledger.keep(watch, [...declaredDuties(watch), ...guessDuties(watch)]);
    budget.charge("ledgerSteps", kept.length * watch.trace.places.size);
    this.ledgers = kept.filter(
      (it) => it.guess.declared || this.sitesFor([it]).every((site) => this.itemsAt(it, site)),
    );
  }

  /** A `strength` of 1 adds the variables that move one way, and 2 also the duties that only count threads or guard data. */
  propose(strength: number, prefersBlocking: boolean): Proposal {
    const { watch } = this;
    const open = this.ledgers.filter((it) => it.guess.declared || !this.refuted.has(it));
    const key = `${open.length} ${prefersBlocking}`;
    const fit = this.fits.get(key) ?? fitLevels(watch, open, prefersBlocking, this.budget);
    this.fits.set(key, fit);
    this.latest = fit;
    const levels = new Map(fit.levels);
    // One that nobody owes while blocked can lie at the bottom, where every wait may use it.
    const isBrief = (ledger: Ledger): boolean => watch.blocked.every(({ step }) => ledger.owedAt(step).size === 0);
    const isTelling = (it: Ledger): boolean =>
      it.guess.form === "times" || this.isLock(it) || (it.guess.index !== undefined && isBrief(it));
    const places = open.filter((it) => it.guess.isPlace || (it.guess.isQueue && !isBrief(it)));
    // A counter that hands out cells is known to stay in their range only by a duty to reach its end.
    const isBounding = ({ guess: { form, index, amount } }: Ledger): boolean =>
      form === "times" &&
      index === undefined &&
      watch.domains.some(({ team, sort }) => team === undefined && sort === watch.sorts.of(amount));
    const spare = open.filter(
      (it) =>
        (strength > 1 || (strength > 0 && (isBounding(it) || it.guess.isKeeping))) &&
        !levels.has(it) &&
        it.guess.team === undefined &&
        isTelling(it),
    );
    const prints = [...places, ...spare].map(({ fingerprint }) => fingerprint);
    const different = spare.filter((_, at) => prints.indexOf(prints[places.length + at] ?? 0) === places.length + at);
    for (const ledger of [...places.filter((it) => !levels.has(it)), ...different.slice(0, MOST_FOR_KNOWLEDGE)])
      levels.set(ledger, isBrief(ledger) ? [ZERO] : levelAbove(fit.levels));
    const duties = [...levels.keys()];
    const sites = this.sitesFor(duties);
    const speechless = duties.findLast((it) => !it.guess.declared && sites.some((site) => !this.itemsAt(it, site)));
    if (speechless) {
      this.refuted.add(speechless);
      return this.propose(strength, prefersBlocking);
    }
    const sketch = {
      watch,
      levels,
      obligations: new Map(
        sites.map((site) => [site, new Map(duties.map((it) => [it, this.itemsAt(it, site) ?? []]))]),
      ),
      waits: waitsFor(watch, levels),
      halves: this.halvesFor(duties),
      settles: settlesFor(watch, levels),
      monotone: strength > 0 ? monotoneIn(watch, this.sites).filter(({ variable }) => !this.refuted.has(variable)) : [],
      omitted: new Set<Node>(),
      recursion: recursionIn(watch),
      facts: [],
      dropped: new Set<string>(),
      renumbered: new Map(),
    };
    return { sketch, unexplained: fit.left };
  }

  /** Those that the runs do not tell from it would fare no better. */
  refuteAllLike({ fingerprint }: Ledger): void {
    for (const it of this.ledgers) if (it.fingerprint === fingerprint) this.refuted.add(it);
  }

  /** Whether the plainest sketch has it. */
  isNeeded(duty: Ledger): boolean {
    return this.latest?.levels.has(duty) === true;
  }

  /** A loop that changes what is owed of one duty must name all. */
  sitesFor(duties: readonly Ledger[]): Site[] {
    return this.sites.filter((site) => site.role !== "head" || duties.some((it) => changesIn(this.watch, it, site)));
  }

  private itemsAt(ledger: Ledger, site: Site): readonly Item[] | undefined {
    const known = this.items.get(ledger) ?? new Map<Site, readonly Item[] | undefined>();
    if (!known.has(site)) this.items.set(ledger, known.set(site, obligationsAt(this.watch, ledger, site)));
    return known.get(site);
  }

  private isLock(ledger: Ledger): boolean {
    return this.watch.variables.some(({ name }) => guards(this.watch, ledger, name.text));
  }

  private halvesFor(duties: readonly Ledger[]): Map<string, Halves> {
    const { watch, sites } = this;
    const { program, trace } = watch;
    const halves = new Map<string, Halves>();
    const plain = partsOf(...program.invariants.map(({ assertion }) => assertion)).filter((it) => it.kind === "own");
    const homes = nodesIn([...program.invariants, ...nodesIn(program.file.nodes, "mutex")], "own");
    for (const { text } of watch.variables.map(({ name }) => name)) {
      const given = homes.filter(({ name }) => name.text === text);
      const isHalf = given.length === 1 && plain.some((own) => own === given[0] && shareOf(own).denominator === 2n);
      if (this.refuted.has(text) || (given.length > 0 && !isHalf)) continue;
      // With ghosts, its one writer has other ways to know its value, and those who take its mutex have none.
      const isLocked =
        watch.ghosts.perThread.size > 0 &&
        !watch.ghosts.isNew(text) &&
        duties.some((it) => it.guess.declared?.kind === "mutex" && guards(watch, it, text));
      const regions = isLocked && !isHalf ? undefined : watch.regions.get(text);
      const loan = regions || isHalf ? undefined : loanOf(watch, duties, text);
      const isHeld = (site: Site): boolean => (trace.visits.get(site) ?? []).every((visit) => loan?.isHeldAt(visit));
      // A loop keeps what it does not touch. It does touch the half if it gives back the lock that lends it.
      const letsGo = (site: Site): boolean =>
        (trace.iterations.get(site) ?? []).some(({ from, steps }) =>
          steps().some((it) => it.thread === from.thread && !loan?.isHeldAt(it)),
        );
      const needs = (site: Site): boolean =>
        site.role !== "head" || writtenBy(program, site.node).has(text) || letsGo(site);
      if (loan)
        halves.set(text, {
          keeper: loan.keeper,
          regions: new Map(
            sites
              .filter(isHeld)
              .filter(needs)
              .map((site) => [site, "all"]),
          ),
        });
      if (!regions) continue;
      const entryOf = (site: Site): Site =>
        sites.find(({ node, role }) => node === site.node && role !== "exit") ?? site;
      const held = sites.flatMap((site) =>
        [regions.get(entryOf(site))].flatMap((it) => (it ? [[site, it] as const] : [])),
      );
      halves.set(text, { regions: new Map(held) });
    }
    return halves;
  }
}

/** Each wait names the duties that justify it in some sample. One that could spin, but does in no sample, names them all. */
function waitsFor(watch: Watch, levels: Levels): Map<Site, Awaited[]> {
  const duties = [...levels.keys()].filter(({ guess }) => guess.declared?.kind !== "mutex");
  return new Map(
    watch.code.sites.filter(isWait).map((site) => {
      const here = watch.blocked.filter((it) => it.site === site);
      const used = new Set(here.flatMap((blocked) => [...awaitable(levels, blocked)].map(([duty]) => duty)));
      const awaited = watch.awaited.get(site);
      const looks = awaited && namesOf(awaited).some((it) => watch.program.globals.get(it)?.kind === "shared");
      return [site, duties.filter((duty) => looks && (here.length === 0 || used.has(duty))).map((duty) => ({ duty }))];
    }),
  );
}

/** What a loop or a duty reads, and the counters that may excuse a change. */
function settlesFor({ settling, program, ghosts, measures, retries }: Watch, levels: Levels): string[] {
  const loops = [...measures.keys()].flatMap(({ node }) => (node.kind === "loop" ? withCallees(program, node) : []));
  const read = new Set([
    ...nodesIn(loops, "name").flatMap(({ text }) => (ghosts.showsThreads(text) ? [] : text)),
    ...[...levels].flatMap(([{ guess }, level]) => [guess.amount, ...level].flatMap(namesOf)),
    ...nodesIn(program.file.nodes, "settles").flatMap(({ variables }) => variables.map(({ text }) => text)),
  ]);
  const listed = new Set(nodesIn(nodesIn(program.file.nodes, "settles"), "name").map(({ text }) => text));
  // What duties read settles anyway, and its place in the order matters only if a retry changes something.
  if (retries.every(({ changed }) => settling.every((it) => !changed.has(it)))) {
    for (const { guess } of levels.keys()) for (const variable of namesOf(guess.amount)) listed.add(variable);
  }
  return loops.length > 0 ? settling.filter((variable) => read.has(variable) && !listed.has(variable)) : [];
}

/** A parameter, or the gap between two numbers, that falls at each recursive call or fork in the runs. */
function recursionIn(watch: Watch): Map<Procedure, Expression> {
  const { program, trace } = watch;
  const measures = new Map<Procedure, Expression>();
  for (const procedure of nodesIn(program.file.nodes, "proc")) {
    if (!isRecursive(program, procedure) || measureOf(procedure.clauses).length > 0) continue;
    const parameters = procedure.parameters.map(({ name }) => name).filter((it) => isNumeric(program, it));
    const gaps = [...numericConstants(watch.program), ...parameters].flatMap((top) =>
      parameters.map((it) => minus(top, it)),
    );
    const calls = [...trace.places.keys()].filter(
      ({ frame: { at } }) =>
        "callee" in at.operation && at.operation.callee === procedure && at.around[0] === procedure,
    );
    const falls = (measure: Expression): boolean =>
      calls.every((call) => {
        const entry = call.child ?? call.next;
        return (
          entry?.loaded ||
          (entry && valueAt(measure, { ...call, frame: entry }) < valueAt(measure, call) && valueAt(measure, call) >= 0)
        );
      });
    const measure = [...parameters, ...gaps].find(falls);
    if (measure) measures.set(procedure, measure);
  }
  return measures;
}
