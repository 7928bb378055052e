// The checker keeps what a thread owes of a duty as a sum of differences between amounts. This finds the plain number again.

import type { Path } from "../logic/path";
import { amountOf } from "../logic/rules/duties";
import { countIn, type State } from "../logic/state";
import { add, subtract } from "../logic/terms/arithmetic";
import type { Index } from "../logic/terms/family";
import { all, atMost, conjunctsOf, equal, implies, less, not } from "../logic/terms/formula";
import { rewrite } from "../logic/terms/rewrite";
import { fewSubterms, isLiteral, ONE, subterms, type Term, TRUE, ZERO } from "../logic/terms/term";
import type { World } from "../logic/world";
import type { Duty } from "../syntax/tree";
import { FACT_REACH } from "./naming";
import type { Case } from "./ranges";
import { isSimple, Reckoner } from "./reckoning";

/** These bound the work for one duty in one state. */
const MOST_SPLITS = 48;
const LARGEST_TERM = 400;
const MOST_LANDMARKS = 3;

/** The thread owes `count` of each member for which the literals hold. */
export interface Portion {
  readonly literals: Case;
  readonly count: Term;
}

interface Leaf extends Portion {
  readonly reckoner: Reckoner;
}

/** The duties that the thread may owe. */
export function dutiesIn(world: World, { owed, step }: State): Duty[] {
  const touched = [...(step?.written ?? [])].flatMap((variable) => world.dutiesOn(variable));
  return world.duties.filter((duty) => owed.duties.get(duty.name.text) || touched.includes(duty));
}

/** Within a step, as if that ended here. */
function owedAt(world: World, { owed, step, values }: State, duty: Duty, index: Index): Term {
  const count = countIn(owed.duties, duty.name.text, index);
  return step
    ? add(count, subtract(amountOf(world, duty, values, index), amountOf(world, duty, step.start, index)))
    : count;
}

/** Missing if it takes too many cases. Of the literals, those that `isSayable` refuses are the first to be left out. */
export function portionsOf(
  world: World,
  state: State,
  duty: Duty,
  probe: Index,
  isSayable: (literal: Term) => boolean,
  isProved: (claim: Term) => boolean,
): Portion[] | undefined {
  const owed = owedAt(world, state, duty, probe);
  if (isLiteral(owed)) return owed.value > 0n ? [{ literals: [], count: owed }] : [];
  const cases = casesOf(world, state, duty, probe, owed);
  const quick = portionsIn(cases.byLiterals, isSayable);
  const isPlain = ({ literals, count }: Portion): boolean =>
    isSayable(count) && literals.length <= 2 * probe.length && literals.every(isSayable);
  if (quick && quick.length <= 1 && quick.every(isPlain)) return quick;

  const { reckoner, leaves } = cases.byAllFacts();
  const portions = portionsIn(leaves, isSayable);

  // A value that has no name, such as what the invariant had at some step, may be known to equal a local.
  const isLocal = (value: Term, local: Term): boolean =>
    (!reckoner.assuming([less(value, local)]) && !reckoner.assuming([less(local, value)])) ||
    isProved(equal(value, local));
  const nameless = subterms(portions?.flatMap(({ literals, count }) => [...literals, count]) ?? []).filter(
    (part) => part.operator === "unknown" && part.sort === "int" && !isSayable(part),
  );
  const names = new Map(nameless.map((value) => [value, landmarksOf(state).find((local) => isLocal(value, local))]));
  const named = (term: Term): Term => rewrite(term, subterms([term]), (part) => names.get(part));
  return portions?.map(({ literals, count }) => ({ literals: literals.map(named), count: named(count) }));
}

/** The few locals that an index is likeliest to be. */
function landmarksOf({ locals }: State): Term[] {
  const values = locals.entries().flatMap(([, value]) => (value.sort === "int" && !isLiteral(value) ? value : []));
  return [...new Set(values)].sort((a, b) => a.id - b.id).slice(0, MOST_LANDMARKS);
}

interface Cases {
  /** Quick, and mostly enough. */
  readonly byLiterals: Leaf[] | undefined;
  byAllFacts(): { readonly reckoner: Reckoner; readonly leaves: Leaf[] | undefined };
}

/** A state is described twice at least: after one statement, and before the next. */
const knownCases = new WeakMap<State, Map<Duty, Cases>>();

function casesOf(world: World, state: State, duty: Duty, probe: Index, owed: Term): Cases {
  const byDuty = knownCases.get(state) ?? new Map<Duty, Cases>();
  const old = byDuty.get(duty);
  if (old) return old;
  const isPossible = all([atMost(ZERO, owed), atMost(owed, amountOf(world, duty, state.values, probe))]);
  const facts = factsOn(state.path, state.path.length - FACT_REACH);
  let thorough: ReturnType<Cases["byAllFacts"]> | undefined;
  const cases: Cases = {
    byLiterals: split(new Reckoner(facts.filter(isSimple)), owed, isPossible),
    byAllFacts() {
      if (thorough) return thorough;
      const places = [probe, ...landmarksOf(state).map((value) => [value])];
      const reckoner = new Reckoner(
        facts.flatMap((fact) => (fact.operator === "forall" ? places.flatMap((at) => instanceOf(fact, at)) : fact)),
      );
      thorough = { reckoner, leaves: split(reckoner, owed, isPossible) };
      return thorough;
    },
  };
  knownCases.set(state, byDuty.set(duty, cases));
  return cases;
}

/** Each case that owes something, made as wide as the cases that owe another count allow. */
function portionsIn(leaves: readonly Leaf[] | undefined, isSayable: (term: Term) => boolean): Portion[] | undefined {
  if (!leaves) return undefined;
  const portions: Portion[] = [];
  // A count that is no number may stand for the others as well, so it goes first.
  const owing = leaves
    .filter(({ count, reckoner }) => !reckoner.follows(atMost(count, ZERO)))
    .sort((a, b) => Number(isLiteral(a.count)) - Number(isLiteral(b.count)));
  for (const leaf of owing) {
    if (portions.some(({ literals }) => leaf.reckoner.follows(all(literals)))) continue;
    const others = leaves.filter(({ count, reckoner }) => !reckoner.follows(equal(count, leaf.count)));
    let { literals } = leaf;
    for (const literal of literals.toSorted((a, b) => Number(isSayable(a)) - Number(isSayable(b)))) {
      const fewer = literals.filter((other) => other !== literal);
      if (others.every(({ reckoner }) => !reckoner.assuming(fewer))) literals = fewer;
    }
    portions.push({ literals, count: leaf.count });
  }
  return portions;
}

/** The cases in which `owed` has no choice left in it, but for those in which `claim` is false. */
function split(root: Reckoner, owed: Term, claim: Term): Leaf[] | undefined {
  const leaves: Leaf[] = [];
  const pending = [{ reckoner: root, literals: [] as Case }];
  for (let splits = 0, next = pending.pop(); next; next = pending.pop()) {
    const { reckoner, literals } = next;
    const count = reckoner.simplify(owed);
    const parts = fewSubterms(count, LARGEST_TERM);
    if (!parts || splits > MOST_SPLITS) return undefined;
    if (!reckoner.assuming([reckoner.simplify(claim)])) continue;
    const choice = parts.find(({ operator }) => operator === "ite")?.args[0];
    const atom = choice && firstAtomOf(choice);
    if (!atom) {
      leaves.push({ reckoner, literals, count: reckoner.follows(equal(count, ONE)) ? ONE : count });
      continue;
    }
    splits++;
    for (const literal of [not(atom), atom]) {
      const knowing = reckoner.assuming([literal]);
      if (knowing) pending.push({ reckoner: knowing, literals: [...literals, literal] });
    }
  }
  return leaves;
}

function firstAtomOf(formula: Term): Term {
  const [first] = formula.args;
  return first && (formula.operator === "not" || formula.operator === "and") ? firstAtomOf(first) : formula;
}

/** Those after `since` links, oldest first. What a branch knew holds if it was taken. */
function factsOn(path: Path, since: number): Term[] {
  const groups: Term[][] = [];
  for (let at: Path | undefined = path; at && at.length > since; at = at.previous) {
    const { link } = at;
    if (link.kind === "fact" && link.fact !== TRUE) groups.push([...conjunctsOf(link.fact)]);
    if (link.kind !== "join" || at.length < path.length - FACT_REACH / 4) continue;
    const side = (taken: Term, branch: Path): Term[] =>
      factsOn(branch, Math.max(at.length - 1, branch.length - FACT_REACH / 4)).map((fact) => implies(taken, fact));
    groups.push([...side(link.selector, link.whenTrue), ...side(not(link.selector), link.whenFalse)]);
  }
  return groups
    .reverse()
    .flat()
    .slice(-2 * FACT_REACH);
}

/** What a fact about all indexes says of these. */
function instanceOf(fact: Term, [first, ...rest]: Index): readonly Term[] {
  const [body] = fact.args;
  if (fact.operator !== "forall" || !body) return [fact];
  const parts = first && fewSubterms(body, LARGEST_TERM, ({ freeLevels }) => freeLevels !== 0n);
  if (!parts) return [];
  const instance = rewrite(body, parts, ({ operator, value }) =>
    operator === "bound" && value === fact.value ? first : undefined,
  );
  return conjunctsOf(instance).flatMap((part) => instanceOf(part, rest));
}
