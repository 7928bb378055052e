// The search for a proof with duties: guess from small runs, and let the checker decide. docs/inference.md has the method.

import { Attempts, errorsOf } from "../fixes/attempt";
import { nodesIn } from "../fixes/footprint";
import type { Goal } from "../logic/goal";
import { loadProgram } from "../resolve/load";
import type { Program } from "../resolve/program";
import type { Report } from "../solver/report";
import type { Expression, Node } from "../syntax/tree";
import { Budget } from "./budget";
import { Induction } from "./facts/induction";
import { Questions } from "./facts/questions";
import { compare, literalOf, minus, namesOf, number, textOf } from "./formula";
import { Ghosts } from "./ghosts/ghosts";
import { hintsFrom } from "./ghosts/hints";
import type { Hints, Kinds } from "./ghosts/setting";
import { tidied } from "./layout";
import { type Proposal, Proposer } from "./propose";
import { compile } from "./run/code";
import { sampleRuns } from "./run/runs";
import type { BadRun } from "./run/scheduler";
import { valueIn } from "./run/store";
import type { Place, Sketch } from "./sketch";
import { simplifications, withoutUnusedGhosts } from "./trim";
import { numericConstants } from "./watch/totals";
import { Watch } from "./watch/watch";
import { dutyNames, textWith } from "./write";

/** The cheap forms first. */
export const GHOSTS: readonly Kinds[] = [
  { counters: false, census: false, threads: "none" },
  { counters: true, census: false, threads: "none" },
  { counters: false, census: true, threads: "none" },
  { counters: false, census: false, threads: "exact" },
  { counters: false, census: false, threads: "quiet" },
  { counters: true, census: false, threads: "exact" },
];

/** Sketches for one choice of ghosts, and how often a duty that is waited for is replaced on mere suspicion. */
const MOST_SKETCHES = 8;
const MOST_REPLACED = 2;
/** While facts are sought, counterexamples have no more threads of a kind than this, and more only if that was too few. */
const FEW_THREADS = [3, 8] as const;
/** Units of work: in all, for the facts of one choice of ghosts, and for a partial proof. */
const MOST_WORK = 18_000;
const MOST_FOR_GHOSTS = 7000;
const MOST_FOR_A_PART = 1000;
/** The solver's, in the checks of the search, unless a duty has a product. The last check is an ordinary one. */
const BUDGET_FOR_A_GOAL = 400_000;
/** Whole checks that are spent on making a proof shorter. */
const MOST_TRIMS = 24;

/** What the search has when it finds no proof. `report` is on the part that it has. */
export type Found =
  | { readonly kind: "proved"; readonly report: Report }
  | { readonly kind: "partial"; readonly report: Report | undefined; readonly unexplained: Node | undefined }
  | ({ readonly kind: "bad run" } & BadRun)
  | { readonly kind: "declined" };

export class ProofSearch {
  private readonly budget: Budget;
  private readonly quick: Attempts;

  constructor(
    private readonly attempts: Attempts,
    onProgress?: (done: number, most: number) => void,
  ) {
    this.budget = new Budget(MOST_WORK, attempts.signal, onProgress);
    this.quick = new Attempts(attempts.original, attempts.verifier.withBudget(BUDGET_FOR_A_GOAL), attempts.signal);
  }

  /** With `mayAddGhosts` false it tries the cheap forms alone, and gives no partial proof. */
  async run(mayAddGhosts = true): Promise<Found> {
    const { program } = this.attempts.original;
    // Signals and `exit` are the business of the other analyses, and a ledger has one index.
    const isForeign = nodesIn(program.file.nodes, "signal", "exit", "spin", "intro").length > 0;
    if (isForeign || nodesIn(program.file.nodes, "duty").some(({ indexes }) => indexes.length > 1))
      return { kind: "declined" };
    const tried = new Set<string>();
    let [hints, plainest]: [Hints | undefined, Proposal | undefined] = [undefined, undefined];
    const { budget } = this;
    for (const kinds of GHOSTS.slice(0, mayAddGhosts ? undefined : 1)) {
      if (budget.spent >= MOST_WORK) break;
      const ghosts = new Ghosts(program, kinds, hints);
      // For a fixed number of threads, positions say all that counting does.
      if (kinds.counters && kinds.threads === "none" && ghosts.areThreadsFixed && hints?.gauges.size === 0) continue;
      if (tried.has(ghosts.program.file.text) || errorsOf(ghosts.program).length > errorsOf(program).length) continue;
      tried.add(ghosts.program.file.text);
      const code = compile(ghosts.program);
      const samples = await sampleRuns(ghosts.program, code, (steps) => {
        budget.charge("steps", steps);
        return budget.pause();
      });
      if ("bad" in samples) return hints ? { kind: "declined" } : { kind: "bad run", ...samples };
      if (samples.length === 0) return { kind: "declined" };
      const watch = new Watch(ghosts, code, samples);
      await budget.pause();
      const proposer = new Proposer(watch, budget);
      hints ??= hintsFrom(watch);
      plainest ??= proposer.propose(0, false);
      budget.allow(Math.min(MOST_WORK - budget.spent, MOST_FOR_GHOSTS));
      const report = await this.proveWith(proposer, startsWithBlocking(watch));
      if (report) return { kind: "proved", report };
    }
    return plainest && mayAddGhosts ? this.partial(plainest) : { kind: "declined" };
  }

  /** Each sketch that fails says what to leave out of the next. */
  private async proveWith(proposer: Proposer, blocking: boolean): Promise<Report | undefined> {
    const tried = new Map<string, Goal | undefined>();
    for (let [strength, replaced, isFlipped] = [0, 0, false]; tried.size < MOST_SKETCHES && this.budget.isLeft; ) {
      await this.budget.pause();
      const { sketch, unexplained } = proposer.propose(strength, blocking !== isFlipped);
      if (unexplained.length > 0) return undefined;
      const text = textWith(sketch);
      if (!tried.has(text)) {
        const induction = this.inductionFor(sketch);
        tried.set(text, undefined);
        for (const size of induction ? FEW_THREADS : []) {
          const { facts = [], failed = [] } = (await induction?.run(limitsFor(sketch.watch, size), false)) ?? {};
          tried.set(text, failed[0]);
          if (failed.length > 0) break;
          const report = await this.finish({ ...sketch, facts });
          if (report) return report;
        }
      }
      const failed = tried.get(text);
      if (failed?.reason.condition === "settled" && strength > 0) return undefined;
      const culprit = failed && culpritOf(sketch, failed);
      const highest = [...sketch.waits.values()]
        .flat()
        .findLast(({ duty }) => !duty.guess.declared && proposer.isNeeded(duty))?.duty;
      if (culprit && (typeof culprit === "string" || strength > ("guess" in culprit ? 0 : 1)))
        proposer.refuted.add(culprit);
      else if (strength < 2) strength++;
      else if (!isFlipped && failed?.reason.condition !== "fact") isFlipped = true;
      else if (highest && failed?.reason.condition !== "fact" && ++replaced <= MOST_REPLACED) {
        proposer.refuteAllLike(highest);
        strength = 1;
      } else return undefined;
    }
    return undefined;
  }

  private inductionFor(sketch: Sketch): Induction | undefined {
    const { watch } = sketch;
    const places: Place[] = [];
    const hole = watch.ghosts.names.local("hole");
    // Through its `where`, every unit knows all the constants that a fact may name.
    const where = numericConstants(watch.program).map((it) => `${hole} != ${textOf(it)}`);
    const declaration = `const ${hole}: int${where.length > 0 ? ` where ${where.join(" && ")}` : ""}`;
    const program = loadProgram(
      textWith(sketch, { at: (place) => `${hole} != ${places.push(place) - 1}`, declaration }),
    );
    if (errorsOf(program).length > 0) return undefined;
    this.budget.charge("characters", program.file.text.length);
    const placeOf = (source: Node): Place | undefined =>
      source.kind === "comparison" && textOf(source.left) === hole ? places[literalOf(source.right) ?? -1] : undefined;
    const { verifier, signal } = this.attempts;
    const units = program.units
      .filter((unit) => unit.kind === "main" || (unit.declaration.kind === "proc" && !unit.declaration.inline))
      .map((unit) => new Questions(unit, placeOf, verifier, signal));
    return new Induction(sketch, units, this.budget);
  }

  /** The checker judges the text, and each step of trimming. */
  private async finish(whole: Sketch): Promise<Report | undefined> {
    let sketch = whole;
    let best = await this.check(sketch);
    let checks = 0;
    const attempt = async (simpler: Sketch): Promise<boolean> => {
      const report =
        checks++ < MOST_TRIMS && this.budget.spent < MOST_WORK + MOST_FOR_A_PART
          ? await this.check(simpler, best?.program)
          : undefined;
      // A permission that shows a race to be harmless is worth its place.
      const isGood = report?.verified === true && report.problems.length <= (best?.problems.length ?? 0);
      if (isGood) [sketch, best] = [simpler, report];
      return isGood;
    };
    for (const group of best?.verified ? simplifications(whole) : []) {
      if (group.length > 1 && (await attempt(group.reduce((it, simplify) => simplify(it), sketch)))) continue;
      for (const simplify of group) await attempt(simplify(sketch));
    }
    return best?.verified ? tidied(this.attempts, best, whole.watch.ghosts.parameters) : undefined;
  }

  private async partial({ sketch, unexplained }: Proposal): Promise<Found> {
    this.budget.allow(MOST_FOR_A_PART);
    const facts = (await this.inductionFor(sketch)?.run(limitsFor(sketch.watch, FEW_THREADS[0]), true))?.facts ?? [];
    const report = await this.check({ ...sketch, facts });
    const neat = report && (await tidied(this.attempts, report));
    if (neat?.verified) return { kind: "proved", report: neat };
    return { kind: "partial", report: neat, unexplained: unexplained[0]?.step.frame.at.node };
  }

  private async check(sketch: Sketch, near?: Program): Promise<Report | undefined> {
    const text = textWith(withoutUnusedGhosts(sketch));
    this.budget.charge("characters", text.length);
    await this.budget.pause();
    const report = await (hasProducts(sketch) ? this.attempts : this.quick).check(text, near);
    this.budget.charge("doubts", report?.problems.filter(({ code }) => code === "solver-gave-up").length ?? 0);
    return report;
  }
}

/** That each range has at most so many members, if the program allows so few. */
function limitsFor({ domains, trace }: Watch, size: number): Expression[] {
  return domains.map(({ low, high }) => {
    const least = Math.min(...trace.runs.map(({ start }) => valueIn(minus(high, low), start)));
    return compare(minus(high, low), "<=", number(Math.max(size, least + 1)));
  });
}

function hasProducts({ levels }: Sketch): boolean {
  const sums = nodesIn(
    [...levels.keys()].flatMap(({ guess }) => (guess.index ? guess.amount : [])),
    "arithmetic",
  );
  return sums.some(({ rest }) => rest.some(({ operator }) => operator === "*"));
}

function startsWithBlocking({ ghosts }: Watch): boolean {
  return ghosts.places.size > 0 || (ghosts.perThread.size > 0 && ghosts.areThreadsFixed);
}

/** The guess that a failed goal is about: a duty, or a variable that was to be held in halves. */
function culpritOf(sketch: Sketch, { reason }: Goal): Parameters<Proposer["refuted"]["add"]>[0] | undefined {
  if (reason.condition === "stable")
    return sketch.monotone.find(({ variable }) => variable.name.text === namesOf(reason.access)[0])?.variable;
  if (reason.condition === "permission" || reason.condition === "may-write") {
    const [variable = ""] = reason.condition === "permission" ? [reason.source.name.text] : namesOf(reason.access);
    return sketch.halves.has(variable) ? variable : undefined;
  }
  const name =
    reason.condition === "duty-owed"
      ? reason.duty.name.text
      : "debt" in reason && "name" in reason.debt
        ? reason.debt.name
        : undefined;
  return [...dutyNames(sketch)].find(([{ guess }, it]) => it === name && !guess.declared)?.[0];
}
