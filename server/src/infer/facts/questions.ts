// The checker's goals for a sketch, with a hole wherever facts can stand. The program is walked once, and each
// question fills the holes with the facts of the moment.

import type { Verifier } from "../../explain/verifier";
import { evaluate } from "../../logic/evaluate";
import type { Goal } from "../../logic/goal";
import type { Path } from "../../logic/path";
import type { Proof } from "../../logic/proof";
import { prove } from "../../logic/prove";
import type { State } from "../../logic/state";
import { all, implies, ite, not } from "../../logic/terms/formula";
import type { Model } from "../../logic/terms/model";
import { integer, subterms, type Term, TRUE } from "../../logic/terms/term";
import type { Unit } from "../../resolve/program";
import type { Session } from "../../solver/search/session";
import type { Expression, Node } from "../../syntax/tree";
import { forAll, namesOf } from "../formula";
import type { Fact, Place } from "../sketch";
import type { Sample } from "./atoms";

/** The solver's steps for one question. Most need a hundredth of that. */
const BUDGET = 300_000;

/** A state in which the facts of a place are assumed, or are to be shown. */
export interface Hole extends Pick<State, "values" | "locals"> {
  readonly place: Place;
}

interface Assumed extends Hole {
  /** True in a model only if the run passes here. */
  readonly flag: Term;
}

/** A state that a counterexample assumes facts of, with the variables and locals on which the failure turns there. */
export interface Suspect extends Sample {
  readonly place: Place;
  readonly matters: (name: string) => boolean;
  /** The failed claim itself is about it. */
  readonly isClaimed: (name: string) => boolean;
}

export type Answer =
  | { readonly kind: "proved" | "unknown"; readonly uses: readonly Fact[] }
  /** The latest state comes first. `outcome` is the one in which a fact fails. */
  | { readonly kind: "refuted"; readonly suspects: readonly Suspect[]; readonly outcome: Sample | undefined };

export class Questions {
  /** The goals that are no holes, and those that are. */
  readonly goals: Goal[] = [];
  readonly holes = new Map<Goal, Hole>();
  /** They keep counterexamples small. The final check is without them. */
  limits: readonly Expression[] = [];
  private readonly proof: Proof;
  private readonly session: Session;
  private readonly assumed = new Map<Path, Assumed>();
  private readonly instances = new Map<Hole, Map<Fact, Term>>();
  private readonly contexts = new Map<
    Path,
    { readonly known: Term[]; readonly holes: Assumed[]; readonly facts: Map<Fact, Term> }
  >();

  constructor(
    readonly unit: Unit,
    placeOf: (source: Node) => Place | undefined,
    verifier: Verifier,
    signal: AbortSignal | undefined,
  ) {
    this.proof = prove(unit).proof;
    this.session = verifier.session(signal);
    for (const { source, path, values, locals } of this.proof.gained) {
      const place = placeOf(source);
      if (place) this.assumed.set(path, { place, values, locals, flag: this.proof.terms.fresh("bool") });
    }
    for (const goal of this.proof.goals) {
      const { reason, state } = goal;
      const place = reason.condition === "fact" ? placeOf(reason.source) : undefined;
      if (place && reason.condition === "fact")
        this.holes.set(goal, { place, values: state.values, locals: reason.locals ?? state.locals });
      else this.goals.push(goal);
    }
  }

  /** The solver's work so far. */
  get steps(): number {
    return this.session.steps;
  }

  /** Whether a goal follows from some facts. For a hole, `claim` is the fact that is to be shown there. */
  async ask(goal: Goal, claim: Fact | undefined, facts: readonly Fact[]): Promise<Answer> {
    const hole = this.holes.get(goal);
    const wanted = claim && hole ? this.instance(claim, hole) : goal.claim;
    if (wanted === TRUE) return { kind: "proved", uses: [] };
    const context = this.contextOf(goal.state.path);
    if (
      claim &&
      context.holes.some(
        (it) => it.place === claim.place && context.known.includes(it.flag) && this.instance(claim, it) === wanted,
      )
    ) {
      return { kind: "proved", uses: [claim] };
    }
    const formulas = facts.map((fact) => {
      const at = context.holes.filter(({ place }) => place === fact.place);
      const formula = context.facts.get(fact) ?? all(at.map((it) => implies(it.flag, this.instance(fact, it))));
      context.facts.set(fact, formula);
      return formula;
    });
    const limits = this.limits.flatMap((limit) =>
      this.knows(limit) ? evaluate(limit, this.proof.world.overConstants()) : [],
    );
    const answer = await this.session.check([...limits, ...context.known, not(wanted), ...formulas], BUDGET);
    if (answer.kind === "refuted") {
      const suspects = this.suspectsIn(answer.model, goal.state.path, wanted, facts);
      return { kind: "refuted", suspects, outcome: hole && this.sampleOf(answer.model, hole) };
    }
    const isUsed = (formula: Term | undefined): boolean =>
      formula !== TRUE && (answer.kind === "unknown" || answer.core.some((it) => it === formula));
    return { kind: answer.kind, uses: facts.filter((_, at) => isUsed(formulas[at])) };
  }

  private knows(limit: Expression): boolean {
    return namesOf(limit).every((name) => this.proof.world.find("const", name));
  }

  private instance(fact: Fact, hole: Hole): Term {
    const known = this.instances.get(hole) ?? new Map<Fact, Term>();
    const term = known.get(fact) ?? evaluate(formulaOf(fact), this.proof.environment(hole));
    this.instances.set(hole, known.set(fact, term));
    return term;
  }

  private contextOf(path: Path): NonNullable<ReturnType<Questions["contexts"]["get"]>> {
    const holes: Assumed[] = [];
    const between = (start: Path | undefined, end: Path): Term[] => {
      const known: Term[] = [];
      for (let at: Path | undefined = end; at && at !== start; at = at.previous) {
        const [{ link, previous }, hole] = [at, this.assumed.get(at)];
        if (hole) holes.push(hole);
        if (link.kind === "fact") known.push(hole?.flag ?? link.fact);
        if (link.kind === "join")
          known.push(ite(link.selector, all(between(previous, link.whenTrue)), all(between(previous, link.whenFalse))));
      }
      return known.reverse();
    };
    const context = this.contexts.get(path) ?? { known: between(undefined, path), holes, facts: new Map() };
    this.contexts.set(path, context);
    return context;
  }

  private suspectsIn(model: Model, path: Path, claim: Term, facts: readonly Fact[]): Suspect[] {
    const [holes, tests]: [Assumed[], Term[]] = [[], [claim]];
    for (let at: Path | undefined = path; at; ) {
      const [link, hole]: [Path["link"], Assumed | undefined] = [at.link, this.assumed.get(at)];
      if (hole) holes.push(hole);
      else if (link.kind === "fact" && !link.isTacit) tests.push(link.fact);
      at = link.kind !== "join" ? at.previous : model.holds(link.selector) ? link.whenTrue : link.whenFalse;
    }
    const unknownsIn = (terms: readonly Term[]): Set<bigint> =>
      new Set(subterms(terms).flatMap(({ operator, value }) => (operator === "unknown" ? value : [])));
    const [involved, claimed] = [unknownsIn(tests), unknownsIn([claim])];
    // What a thread knows to be equal to one of its locals matters as much as that does.
    for (const hole of holes.filter(({ place }) => place !== "invariant")) {
      for (const { place, binders, body } of facts) {
        if (place !== hole.place || binders.length > 0 || body.kind !== "comparison" || body.operator !== "==")
          continue;
        const sources = [body.left, body.right].flatMap((it) => sourcesOf(evaluate(it, this.proof.environment(hole))));
        const isLocal = [body.left, body.right].some((it) => it.kind === "name" && hole.locals.get(it.text));
        for (const unknowns of isLocal ? [involved, claimed] : [])
          if (sources.some((it) => unknowns.has(it))) for (const it of sources) unknowns.add(it);
      }
    }
    return holes.map((hole) => {
      const isAmong =
        (unknowns: ReadonlySet<bigint>) =>
        (name: string): boolean => {
          const family = hole.values.get(name);
          const term = hole.locals.get(name) ?? family?.at(family.arity === 0 ? [] : [integer(0n)]);
          return !term || sourcesOf(term).some((it) => unknowns.has(it));
        };
      return {
        ...this.sampleOf(model, hole),
        place: hole.place,
        matters: isAmong(involved),
        isClaimed: isAmong(claimed),
      };
    });
  }

  private sampleOf(model: Model, { values, locals }: Hole): Sample {
    const { world } = this.proof;
    const numberOf = (term: Term | undefined): number => Number((term && model.value(term)) ?? 0n);
    const known = new Map<string, number>();
    const get = (name: string, index?: number): number => {
      const [key, family] = [`${name} ${index}`, values.get(name)];
      const termOf = (): Term | undefined =>
        family
          ? family.at(family.arity === 0 ? [] : [integer(BigInt(index || 0))])
          : world.find("const", name) && world.constant(name);
      if (!known.has(key)) known.set(key, numberOf(termOf()));
      return known.get(key) ?? 0;
    };
    return { values: { get }, locals: new Map(locals.entries().map(([name, term]) => [name, numberOf(term)])) };
  }
}

/** The unknowns that a value is made of, without those that only say which cell is meant. */
function sourcesOf({ operator, args, value }: Term): bigint[] {
  if (operator === "unknown") return [value];
  return (operator === "ite" ? args.slice(1) : args).flatMap(sourcesOf);
}

export function formulaOf({ binders, body }: Fact): Expression {
  return binders.reduceRight((inner, binder) => forAll(binder.name, binder, inner), body);
}
