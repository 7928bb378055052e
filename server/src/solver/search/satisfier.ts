// Looks for whole numbers and truth values that meet assumptions, taking functions, products and quantifiers for mere names.
// It decides only what the assumptions rest on, so a goal pays nothing for the terms of other goals or of untaken branches.

import type { Term } from "../../logic/terms/term";
import { Encoding } from "./encoding";
import { type Clause, Literal, type Meter, type Variable } from "./parts";
import { Simplex } from "./simplex";
import { splitAmong } from "./splits";
import { Trail } from "./trail";

/** A decision is chosen among this many of the newest clauses that are not met, so its cost has a bound. */
const CLAUSES_IN_VIEW = 200;
const FIRST_RESTART = 200;
const RESTART_GROWTH = 1.2;

/** A link in the ring of clauses that must be met and are not yet. It keeps its neighbours when taken out, to be put back. */
class Need {
  previous: Need = this;
  next: Need = this;
  constructor(readonly literals: readonly Literal[]) {}

  toggle(): void {
    const isIn = this.previous.next === this;
    this.previous.next = isIn ? this.next : this;
    this.next.previous = isIn ? this.previous : this;
  }
}

/** What is asked beside the assumptions. Lemmas may be added at any time. */
export interface Demands {
  readonly lemmas: readonly Clause[];
  /** Each is made true, if those before it allow. */
  readonly wishes: readonly Literal[];
}

const NO_DEMANDS: Demands = { lemmas: [], wishes: [] };

/** How long each list was when a level began. */
interface Mark {
  readonly relevant: number;
  readonly toggled: number;
  readonly bounds: number;
  readonly lemmas: number;
}

export class Satisfier {
  readonly encoding: Encoding;
  readonly relevant: (Literal | Variable)[] = [];
  private readonly trail: Trail;
  private readonly simplex: Simplex;
  private readonly marks: Mark[] = [];
  private readonly needs = new Need([]);
  private readonly toggled: Need[] = [];
  private demands: Demands = NO_DEMANDS;
  /** How many of the literals, of the relevant parts and of the lemmas have been looked into. */
  private bounded = 0;
  private expanded = 0;
  private required = 0;
  /** Each has a level of its own, below all decisions. */
  private assumptions = 0;
  private choice: Need | undefined;
  private conflicts = 0;
  private patience = FIRST_RESTART;
  private splits = 0;

  constructor(private readonly meter: Meter) {
    this.trail = new Trail(meter);
    this.simplex = new Simplex(meter);
    this.encoding = new Encoding(this.trail, meter);
  }

  /** Keeps the first `count` assumptions, and no lemma. What was learned stays, as it holds outright. */
  retain(count: number): void {
    this.assumptions = Math.min(this.assumptions, count);
    this.demand(NO_DEMANDS);
    this.conflicts = 0;
    this.patience = FIRST_RESTART;
  }

  /** If it is plainly at odds with the earlier assumptions, it is not made, and a clause says which are to blame. */
  assume(formula: Term): Clause | undefined {
    const literal = this.encoding.literal(formula);
    if (literal.negation.isTrue) return this.trail.blame(literal);
    this.decide(literal);
    const conflict = this.propagate();
    const blamed = conflict && this.trail.blame(conflict);
    if (blamed) this.backtrack(this.assumptions);
    else this.assumptions++;
    return blamed;
  }

  /** Comes after all assumptions, and replaces any earlier demands. */
  demand(demands: Demands): void {
    this.backtrack(this.assumptions);
    this.demands = demands;
    this.required = 0;
  }

  /** A clause says which assumptions cannot hold together. It pauses when the meter reaches `steps`. */
  solve(steps: number): Clause | "satisfied" | "paused" {
    while (this.meter.steps < steps) {
      const conflict = this.propagate();
      if (conflict) {
        const level = highestLevel(conflict.literals);
        if (level <= this.assumptions) return this.trail.blame(conflict);
        this.learn(conflict, level);
      } else if (this.conflicts > this.patience) {
        this.conflicts = 0;
        this.patience *= RESTART_GROWTH;
        this.backtrack(this.assumptions);
      } else {
        const wish = this.demands.wishes.find(({ isRelevant, negation }) => !isRelevant && !negation.isTrue);
        const next = wish ?? (this.choice ? likeliest(this.choice.literals) : this.split());
        if (!next) return "satisfied";
        this.decide(next);
      }
    }
    return "paused";
  }

  private learn(conflict: Clause, level: number): void {
    this.conflicts++;
    const learned = this.trail.learn(conflict, level);
    const [first, ...others] = learned.literals;
    this.backtrack(Math.max(this.assumptions, highestLevel(others)));
    this.trail.assign(first as Literal, this.trail.watch(learned));
  }

  private decide(literal: Literal): void {
    const { relevant, toggled, simplex, required } = this;
    this.marks.push({ relevant: relevant.length, toggled: toggled.length, bounds: simplex.mark, lemmas: required });
    this.trail.openLevel();
    if (!literal.isTrue) this.trail.assign(literal, undefined);
    this.restOn(literal);
  }

  private backtrack(level: number): void {
    const mark = this.marks[level];
    if (!mark) return;
    this.marks.length = level;
    this.trail.backtrack(level);
    this.simplex.undo(mark.bounds);
    while (this.relevant.length > mark.relevant) (this.relevant.pop() as Literal | Variable).isRelevant = false;
    while (this.toggled.length > mark.toggled) this.toggled.pop()?.toggle();
    this.bounded = Math.min(this.bounded, this.trail.literals.length);
    this.expanded = mark.relevant;
    this.required = mark.lemmas;
  }

  private restOn(part: Literal | Variable): void {
    if (part.isRelevant) return;
    part.isRelevant = true;
    this.relevant.push(part);
  }

  /** Draws all conclusions, the cheap ones first. Returns a clause that has become false, if any has. */
  private propagate(): Clause | undefined {
    for (;;) {
      let conflict = this.trail.propagate() ?? this.setBounds();
      if (conflict) return conflict;
      const part = this.relevant[this.expanded];
      if (part) {
        this.expanded++;
        conflict = this.expand(part);
      } else if (this.required < this.demands.lemmas.length) {
        conflict = this.need(this.demands.lemmas[this.required++] as Clause);
      } else {
        this.survey();
        if (this.expanded === this.relevant.length) return this.simplex.check();
      }
      if (conflict) return conflict;
    }
  }

  private expand(part: Literal | Variable): Clause | undefined {
    const { clauses, variables } =
      part instanceof Literal ? this.encoding.ofLiteral(part) : this.encoding.ofVariable(part);
    this.meter.steps += 1 + clauses.length + variables.length;
    for (const variable of variables) this.restOn(variable);
    for (const clause of clauses) {
      const conflict = this.need(clause);
      if (conflict) return conflict;
    }
    return undefined;
  }

  /** Also those that nothing rests on yet, since what was learned speaks of them, and dead ends show sooner. */
  private setBounds(): Clause | undefined {
    const { literals } = this.trail;
    while (this.bounded < literals.length) {
      const literal = literals[this.bounded++] as Literal;
      const { variable, limit, positive } = literal.atom;
      const isUpper = literal === positive;
      const conflict = variable && this.simplex.bound(variable, isUpper, isUpper ? limit : limit + 1, literal);
      if (conflict) return conflict;
    }
    return undefined;
  }

  /** Returns the clause if it is false. One that was made late may have missed its turn to propagate. */
  private need(clause: Clause): Clause | undefined {
    const { literals } = clause;
    if (this.isMet(literals)) return undefined;
    let open: Literal | undefined;
    for (const literal of literals) {
      if (literal.negation.isTrue) continue;
      if (open) {
        const need = new Need(literals);
        need.previous = this.needs;
        need.next = this.needs.next;
        this.toggle(need);
        return undefined;
      }
      open = literal;
    }
    if (!open) return clause;
    this.trail.assign(open, clause);
    this.restOn(open);
    return undefined;
  }

  /** If one of the literals is true, the clause rests on it. */
  private isMet(literals: readonly Literal[]): boolean {
    let support: Literal | undefined;
    for (const literal of literals) {
      if (literal.isRelevant) return true;
      if (literal.isTrue && (!support || literal.atom.position < support.atom.position)) support = literal;
    }
    if (support) this.restOn(support);
    return support !== undefined;
  }

  private toggle(need: Need): void {
    need.toggle();
    this.toggled.push(need);
  }

  /** Strikes off the clauses that are now met, and chooses the one with the most active literal to meet next. */
  private survey(): void {
    let most = -1;
    let seen = 0;
    this.choice = undefined;
    for (let need = this.needs.next; need !== this.needs && seen < CLAUSES_IN_VIEW; need = need.next) {
      if (this.isMet(need.literals)) {
        this.toggle(need);
        continue;
      }
      seen++;
      for (const { atom, negation } of need.literals) {
        if (atom.activity <= most || negation.isTrue) continue;
        most = atom.activity;
        this.choice = need;
      }
    }
    this.meter.steps += seen >> 1;
  }

  /** A bound that rules out a fraction, if the simplex method has left one. */
  private split(): Literal | undefined {
    this.meter.steps += this.relevant.length >> 2;
    const fractions = this.relevant.filter(
      (part): part is Variable => !(part instanceof Literal) && !Number.isInteger(part.value),
    );
    if (fractions.length === 0) return undefined;
    const { bound, isMetFirst } = splitAmong(fractions, this.splits++ % 2 === 0);
    const below = this.encoding.literal(bound);
    const [first, second] = isMetFirst ? [below, below.negation] : [below.negation, below];
    return second.isTrue ? second : first;
  }
}

function highestLevel(literals: readonly Literal[]): number {
  return literals.reduce((highest, { atom }) => Math.max(highest, atom.level), 0);
}

/** The most active literal, and of equals the least trouble to make true: one that the numbers meet already, or that was true last time. */
function likeliest(literals: readonly Literal[]): Literal {
  let best: Literal | undefined;
  let isBestLikely = false;
  for (const literal of literals) {
    if (literal.negation.isTrue) continue;
    const { variable, limit, wasTrue, positive, activity } = literal.atom;
    const isLikely = (variable ? variable.current <= limit : wasTrue) === (literal === positive);
    if (best && (activity === best.atom.activity ? isBestLikely || !isLikely : activity < best.atom.activity)) continue;
    best = literal;
    isBestLikely = isLikely;
  }
  return best as Literal;
}
