// Conflict-driven clause learning: what is taken to be true, what follows from that, and what a dead end teaches.

import { type Atom, Clause, type Literal, type Meter } from "./parts";

/** Each conflict counts this much more than the one before, in choosing what to decide next. */
const ACTIVITY_GROWTH = 1.05;
const LARGEST_ACTIVITY = 1e100;

export class Trail {
  readonly literals: Literal[] = [];
  private readonly levelStarts: number[] = [];
  private propagated = 0;
  private bump = 1;
  private readonly bumped: Atom[] = [];

  constructor(private readonly meter: Meter) {}

  get level(): number {
    return this.levelStarts.length;
  }

  openLevel(): void {
    this.levelStarts.push(this.literals.length);
  }

  backtrack(level: number): void {
    const start = this.levelStarts[level];
    if (start === undefined) return;
    while (this.literals.length > start) (this.literals.pop() as Literal).isTrue = false;
    this.levelStarts.length = level;
    this.propagated = Math.min(this.propagated, start);
  }

  assign(literal: Literal, reason: Clause | undefined): void {
    const { atom } = literal;
    literal.isTrue = true;
    atom.level = this.level;
    atom.position = this.literals.length;
    atom.reason = reason;
    atom.wasTrue = literal === atom.positive;
    this.literals.push(literal);
  }

  /** Watches the two literals that will be the last to be false. */
  watch(clause: Clause): Clause {
    const { literals } = clause;
    if (literals.length < 2) return clause;
    for (let place = 0; place < 2; place++) {
      let best = place;
      for (let at = place + 1; at < literals.length; at++) {
        if (falseSince(literals[at] as Literal) > falseSince(literals[best] as Literal)) best = at;
      }
      const chosen = literals[best] as Literal;
      literals[best] = literals[place] as Literal;
      literals[place] = chosen;
      chosen.watchers.push(clause);
    }
    return clause;
  }

  /** Returns a clause that has become false, if any has. */
  propagate(): Clause | undefined {
    while (this.propagated < this.literals.length) {
      const falsified = (this.literals[this.propagated++] as Literal).negation;
      const { watchers } = falsified;
      this.meter.steps += 1 + watchers.length;
      for (let at = watchers.length - 1; at >= 0; at--) {
        const clause = watchers[at] as Clause;
        const { literals } = clause;
        const other = (literals[0] === falsified ? literals[1] : literals[0]) as Literal;
        if (other.isTrue) continue;
        let next = 2;
        while (next < literals.length && (literals[next] as Literal).negation.isTrue) next++;
        if (next < literals.length) {
          const replacement = literals[next] as Literal;
          literals[0] = other;
          literals[1] = replacement;
          literals[next] = falsified;
          replacement.watchers.push(clause);
          watchers[at] = watchers[watchers.length - 1] as Clause;
          watchers.pop();
        } else if (other.negation.isTrue) return clause;
        else this.assign(other, clause);
      }
    }
    return undefined;
  }

  /** A clause that follows from a false one, and has just one literal of `level`, its highest. That one comes first. */
  learn(conflict: Clause, level: number): Clause {
    const seen: Atom[] = [];
    const earlier: Literal[] = [];
    const resolved: Clause[] = [];
    let open = 0;
    let position = this.levelStarts[level] ?? this.literals.length;
    let pivot: Literal;
    for (let clause = conflict; ; clause = pivot.atom.reason as Clause) {
      resolved.push(clause);
      this.meter.steps += clause.literals.length;
      for (const literal of clause.literals) {
        const { atom } = literal;
        if (atom.isSeen) continue;
        atom.isSeen = true;
        seen.push(atom);
        if (atom.level === level) open++;
        else earlier.push(literal);
      }
      do pivot = this.literals[--position] as Literal;
      while (!pivot.atom.isSeen);
      if (--open === 0) break;
    }

    const kept = [pivot.negation];
    const implied: Atom[] = [];
    for (const literal of earlier) {
      if (literal.atom.reason?.literals.every(({ atom }) => atom.isSeen)) implied.push(literal.atom);
      else kept.push(literal);
    }
    for (const atom of seen) atom.isSeen = false;
    this.reward(seen);
    return new Clause(kept, { premises: reasonsOf(implied).concat(resolved.reverse()) });
  }

  /** The assumptions that cannot all hold, negated. `conflict` is a false clause, or a further assumption that is false. */
  blame(conflict: Clause | Literal): Clause {
    const isClause = conflict instanceof Clause;
    const found = new Set(isClause ? conflict.literals.map(({ atom }) => atom) : [conflict.atom]);
    const blamed = isClause ? [] : [conflict.negation];
    const implied: Atom[] = [];
    for (const atom of found) {
      if (!atom.reason) blamed.push((this.literals[atom.position] as Literal).negation);
      else {
        implied.push(atom);
        for (const literal of atom.reason.literals) found.add(literal.atom);
      }
    }
    this.meter.steps += found.size;
    return new Clause(blamed, { premises: reasonsOf(implied).concat(isClause ? [conflict] : []) });
  }

  private reward(atoms: readonly Atom[]): void {
    for (const atom of atoms) {
      if (atom.activity === 0) this.bumped.push(atom);
      atom.activity += this.bump;
    }
    this.bump *= ACTIVITY_GROWTH;
    if (this.bump < LARGEST_ACTIVITY) return;
    for (const atom of this.bumped) atom.activity = Math.max(atom.activity / this.bump, Number.MIN_VALUE);
    this.bump = 1;
  }
}

function falseSince(literal: Literal): number {
  return literal.negation.isTrue ? literal.atom.position : Number.POSITIVE_INFINITY;
}

function reasonsOf(atoms: Atom[]): Clause[] {
  return atoms.sort((a, b) => a.position - b.position).map(({ reason }) => reason as Clause);
}
