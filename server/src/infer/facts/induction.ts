// Step 5: find the facts. When a goal fails, the solver's counterexample assumes a state that no run reaches. The
// plainest fact that is false there and true in every sample is added, and becomes a goal in its turn. A fact that
// cannot be shown is given up for good.

import type { Goal } from "../../logic/goal";
import type { Expression } from "../../syntax/tree";
import type { Budget } from "../budget";
import { name, namesOf, textOf } from "../formula";
import { valueIn } from "../run/store";
import type { Fact, Place, Sketch } from "../sketch";
import type { Atom, Sample } from "./atoms";
import { type Answer, formulaOf, type Questions, type Suspect } from "./questions";
import { type Candidate, Separator } from "./separator";
import { bind } from "./views";
import { Vocabulary } from "./vocabulary";

/** The atoms in a fact, and which it may have: those that the failure turns on, those in use, or any. */
interface Shape {
  readonly sizes: readonly number[];
  readonly scope: "matters" | "live" | "any";
}

/** A short fact with no quantifier does little harm if it is beside the point. */
const SHAPES: readonly Shape[] = [
  { scope: "matters", sizes: [1, 2] },
  { scope: "live", sizes: [1, 2] },
  { scope: "matters", sizes: [3, 4, 5] },
];
const DETOUR: Shape = { scope: "any", sizes: [1, 2, 3, 4] };
/** Facts that are tried for one sketch, and of those the ones that may turn out not to hold. */
const MOST_FACTS = 240;
const MOST_GIVEN_UP = 24;
/** A fact is given up with this many of its supports. */
const MOST_SETBACKS = 2;
/** Now and then it asks whether newer facts can stand in for one that is hard to show. */
const FACTS_BETWEEN_REVIEWS = 4;
/** Facts, for one goal, about what a failure does not seem to turn on. They rarely help. */
const MOST_DETOURS = 6;
/** States of the invariant, in one counterexample, that are looked at for such a fact. */
const MOST_SUSPECTS = 4;
/** Questions that the solver may leave open. They are left to the final check, and each is costly. */
const MOST_DOUBTS = 40;

/** One goal, or one fact at one hole. */
interface Task {
  readonly questions: Questions;
  readonly goal: Goal;
  readonly claim: Fact | undefined;
  /** The facts that it was shown from. */
  uses: readonly Fact[] | undefined;
}

export interface Induced {
  /** Those that the goals need. Each is shown from them all. */
  readonly facts: readonly Fact[];
  readonly failed: readonly Goal[];
}

export class Induction {
  private readonly vocabulary: Vocabulary;
  private readonly goals: readonly Task[];
  private readonly tasks = new Map<Fact, readonly Task[]>();
  private readonly tried = new Map<Place, Set<string>>();
  /** Each fact that was given up, with a state that breaks it, and the one before if no fact at all rules that out. */
  private readonly lost: { readonly fact: Fact; readonly state: Sample; readonly before: Sample | undefined }[] = [];
  /** The fact that each was added to support, and how many supports of each have been given up. */
  private readonly parents = new Map<Fact, Fact>();
  private readonly setbacks = new Map<Fact, number>();
  private readonly reviewed = new Set<string>();
  private current: Fact | undefined;
  private facts: Fact[] = [];
  /** The variables of each equation of the invariant. If one of them matters, all do. */
  private readonly equations: readonly (readonly string[])[];
  private learned = 0;
  private givenUp = 0;
  private doubts = 0;

  constructor(
    private readonly sketch: Sketch,
    private readonly units: readonly Questions[],
    private readonly budget: Budget,
  ) {
    this.vocabulary = new Vocabulary(sketch, budget);
    this.goals = units.flatMap((questions) =>
      questions.goals.map((goal) => ({ questions, goal, claim: undefined, uses: undefined })),
    );
    const places = new Set(units.flatMap(({ holes }) => [...holes.values()].map(({ place }) => place)));
    for (const place of places) for (const fact of this.vocabulary.seedsAt(place)) this.add(fact);
    const isVariable = (name: string): boolean =>
      sketch.watch.program.globals.get(name)?.kind === "shared" && !sketch.watch.positionsOf(name);
    this.equations = this.facts.flatMap(({ place, body }) =>
      place === "invariant" ? [namesOf(body).filter(isVariable)] : [],
    );
  }

  /** It stops at the first goal that fails, unless it is to get as far as it can. A later run builds on the facts of this one. */
  async run(limits: readonly Expression[], goesOn: boolean): Promise<Induced> {
    for (const unit of this.units) unit.limits = limits;
    for (const task of [this.goals, ...this.tasks.values()].flat()) task.uses = undefined;
    const failed: Goal[] = [];
    for (let task = this.next(); task; task = this.next()) {
      this.current = task.claim;
      if (await this.settle(task)) continue;
      if (task.claim) this.giveUp(task.claim);
      else {
        failed.push(task.goal);
        task.uses = [];
        if (!goesOn) return { facts: [], failed };
      }
    }
    await this.prune();
    return { facts: this.needed(), failed };
  }

  /** Nothing once the budget is spent. */
  private async ask({ questions, goal, claim }: Task, facts: readonly Fact[]): Promise<Answer | undefined> {
    const [{ budget }, { steps }] = [this, questions];
    await budget.pause();
    const answer = budget.isLeft ? await questions.ask(goal, claim, facts) : undefined;
    budget.charge("questions", 1);
    budget.charge("solverSteps", questions.steps - steps);
    return answer;
  }

  private add(fact: Fact): boolean {
    const known = this.tried.get(fact.place) ?? new Set<string>();
    const text = textOf(formulaOf(fact));
    if (known.has(text)) return false;
    this.tried.set(fact.place, known.add(text));
    this.facts.push(fact);
    if (this.current) this.parents.set(fact, this.current);
    const tasks = this.units.flatMap((questions) =>
      [...questions.holes].flatMap(([goal, { place }]) =>
        place === fact.place ? { questions, goal, claim: fact, uses: undefined } : [],
      ),
    );
    this.tasks.set(fact, tasks);
    return true;
  }

  private needed(): Fact[] {
    const needed = new Set(this.goals.flatMap(({ uses }) => uses ?? []));
    for (const fact of needed)
      for (const { uses } of this.tasks.get(fact) ?? []) for (const used of uses ?? []) needed.add(used);
    return this.facts.filter((fact) => needed.has(fact));
  }

  private neededTasks(): Task[] {
    return [
      ...this.goals,
      ...this.needed()
        .reverse()
        .flatMap((fact) => this.tasks.get(fact) ?? []),
    ];
  }

  /** The goals first, so that a hopeless sketch is soon left. Then the newest fact, so that a wrong one is soon given up. */
  private next(): Task | undefined {
    return this.neededTasks().find(({ uses }) => !uses);
  }

  private async settle(task: Task): Promise<boolean> {
    for (let detours = 0; this.doubts < MOST_DOUBTS; ) {
      const answer = await this.ask(task, this.facts);
      if (!answer) break;
      if (answer.kind !== "refuted") {
        if (answer.kind === "unknown") this.doubts++;
        task.uses = answer.uses;
        return true;
      }
      if (this.learned % FACTS_BETWEEN_REVIEWS === 0 && (await this.review(task.claim))) return true;
      if (this.learned++ > MOST_FACTS || this.givenUp > MOST_GIVEN_UP) break;
      const { suspects } = answer;
      const near = suspects.filter(({ place }, at) => at < MOST_SUSPECTS || place !== "invariant");
      const teaches = (shape: Shape): boolean =>
        (shape.scope === "matters" ? suspects : near).some((it) => this.learn(it, shape, it !== suspects[0]));
      if (SHAPES.some(teaches) || (detours++ < MOST_DETOURS && teaches(DETOUR))) continue;
      const before = detours <= MOST_DETOURS && suspects[0]?.place === task.claim?.place ? suspects[0] : undefined;
      if (task.claim && answer.outcome) this.lost.push({ fact: task.claim, state: answer.outcome, before });
      break;
    }
    return false;
  }

  /** Adds a fact that rules a state out, if there is one. */
  private learn(suspect: Suspect, { scope, sizes }: Shape, isEarlier: boolean): boolean {
    const { watch } = this.sketch;
    const isClaimed = remembering(suspect.isClaimed);
    const isTied = (name: string): boolean =>
      this.equations.some((names) => names.includes(name) && names.some((it) => it !== name && suspect.matters(it)));
    const matters = remembering(
      (name) => isTied(name) || (watch.ghosts.rounds.has(name) ? isClaimed(name) : suspect.matters(name)),
    );
    // A local that the code is done with may still say what the thread owes.
    const isTelling = (it: string): boolean =>
      !watch.ghosts.liveness.has(it) || (isClaimed(it) && watch.sorts.of(name(it))?.counts === true);
    const isAllowed = ({ left, right, kind }: Atom, isLive: boolean): boolean => {
      const names = [left, right].flatMap(namesOf);
      if (!isLive && scope !== "any" && !names.every(isTelling)) return false;
      return scope !== "matters" || kind === "position" || names.every(matters);
    };
    const names = suspect.place === "invariant" ? watch.variables.map(({ name }) => name.text) : undefined;
    if (scope === "matters" && isEarlier && names && !names.some(matters)) return false;
    const views = this.vocabulary.viewsAt(suspect.place).map(({ binders, table }) => {
      const [first, second] = binders;
      const isTwice = (locals: Suspect["locals"]): boolean =>
        first !== undefined && first.high === second?.high && locals.get(first.name) === locals.get(second.name);
      let separators: Separator[] | undefined;
      const find = (size: number): Candidate[] => {
        separators ??= bind(suspect, binders).flatMap((it) =>
          isTwice(it.locals) ? [] : new Separator(table(), it, isAllowed, this.budget),
        );
        return separators.flatMap((separator) => separator.candidates(size));
      };
      return { binders, find };
    });
    for (const size of sizes) {
      // A second quantifier counts as an atom.
      for (const count of scope === "live" ? [0] : size === 1 ? [0, 1] : [0, 2, 1]) {
        const candidates = views.flatMap(({ binders, find }) =>
          binders.length === count ? find(count === 2 ? size - 1 : size) : [],
        );
        if (candidates.toSorted((a, b) => a.cost - b.cost).some(({ fact }) => !this.isLost(fact) && this.add(fact)))
          return true;
      }
    }
    return false;
  }

  /** Whether it only says in other words what was given up, or would be lost at the same step. */
  private isLost(fact: Fact): boolean {
    const { globals } = this.sketch.watch.program;
    const read = ({ body, binders }: Fact): string[] =>
      namesOf(body).filter((it) => globals.get(it)?.kind !== "const" && !binders.some(({ name }) => name === it));
    const holdsIn = ({ values, locals }: Sample): boolean => valueIn(formulaOf(fact), values, locals) === 1;
    return this.lost.some(({ fact: old, state, before }) => {
      if (old.place !== fact.place) return false;
      const isAlike = read(fact).every((it) => read(old).includes(it));
      return (isAlike || (before !== undefined && holdsIn(before))) && !holdsIn(state);
    });
  }

  private giveUp(fact: Fact): void {
    this.givenUp++;
    this.forget(fact);
    // A true fact may need counting, which facts cannot do. Its supports then fail one after another, without end.
    const parent = this.parents.get(fact);
    if (!parent || !this.facts.includes(parent)) return;
    this.setbacks.set(parent, (this.setbacks.get(parent) ?? 0) + 1);
    if (this.setbacks.get(parent) === MOST_SETBACKS) this.giveUp(parent);
  }

  /** Drops the first that is not needed after all, of a fact and those that it supports. It may be found again once. */
  private async review(fact: Fact | undefined): Promise<boolean> {
    if (!fact || !this.facts.includes(fact)) return false;
    if (await this.review(this.parents.get(fact))) return true;
    const text = textOf(formulaOf(fact));
    if (this.reviewed.has(text) || !(await this.dropIfSpare(fact))) return false;
    this.reviewed.add(text);
    this.tried.get(fact.place)?.delete(text);
    return true;
  }

  private async dropIfSpare(fact: Fact): Promise<boolean> {
    const others = this.facts.filter((other) => other !== fact);
    const isSupport = (it: Fact | undefined): boolean =>
      it !== undefined && (it === fact || isSupport(this.parents.get(it)));
    const users = this.neededTasks().filter(({ claim, uses }) => claim !== fact && uses?.includes(fact));
    for (const task of users.toSorted((a, b) => +isSupport(a.claim) - +isSupport(b.claim))) {
      const answer = await this.ask(task, others);
      if (answer?.kind === "proved") task.uses = answer.uses;
      if (!this.needed().includes(fact)) break;
      if (answer?.kind !== "proved") return false;
    }
    if (this.needed().includes(fact)) return false;
    this.forget(fact);
    return true;
  }

  private forget(fact: Fact): void {
    this.facts = this.facts.filter((other) => other !== fact);
    const users = [this.goals, ...this.tasks.values()].flat().filter(({ uses }) => uses?.includes(fact));
    for (const task of users) task.uses = undefined;
  }

  /** Leaves out each fact that the others can stand in for. */
  private async prune(): Promise<void> {
    const all = this.facts;
    const length = (fact: Fact): number => textOf(formulaOf(fact)).length;
    for (const fact of this.needed().toSorted((a, b) => length(b) - length(a))) {
      this.facts = this.needed();
      await this.dropIfSpare(fact);
    }
    this.facts = all;
  }
}

function remembering(test: (name: string) => boolean): (name: string) => boolean {
  const known = new Map<string, boolean>();
  return (name) => known.get(name) ?? known.set(name, test(name)).get(name) === true;
}
