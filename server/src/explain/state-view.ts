// A state as an assertion that a person would write.

import { recentFacts } from "../logic/path";
import { isSet } from "../logic/rules/signals";
import type { State } from "../logic/state";
import type { Family, Index } from "../logic/terms/family";
import { all, and, implies, not } from "../logic/terms/formula";
import { FALSE, isLiteral, type Term } from "../logic/terms/term";
import type { World } from "../logic/world";
import type { Duty, Mutex, Signal } from "../syntax/tree";
import { dutiesIn, type Portion, portionsOf } from "./amounts";
import { FACT_REACH, Naming } from "./naming";
import { type Piece, RangeFinder, valuesOf, whenPositive } from "./ranges";
import { type Reckoner, withoutRepeats } from "./reckoning";
import { eventsText, extentsText, levelViewOf, shareText, UNSAID } from "./resource-text";
import { BINDS } from "./spelling";
import type { OwedView, StateView } from "./views";

/** Of each list in a view. */
const MOST_ITEMS = 12;

function bounded(items: readonly string[]): readonly string[] {
  return items.length > MOST_ITEMS ? [...items.slice(0, MOST_ITEMS), UNSAID] : items;
}

function byName<V>(entries: readonly (readonly [string, V])[]): (readonly [string, V])[] {
  return entries.toSorted(([a], [b]) => (a < b ? -1 : 1));
}

function count(term: Term): number | undefined {
  return isLiteral(term) ? Number(term.value) : undefined;
}

export class Describer {
  readonly reckoner: Reckoner;
  private readonly naming: Naming;
  private readonly portions = new Map<Duty, readonly Portion[] | undefined>();

  constructor(
    private readonly world: World,
    private readonly state: State,
    private readonly focus: ReadonlySet<string>,
    /** Unknowns that stand for an index. They are the same in each view of one state, and so are the claims. */
    private readonly probeOf: (arity: number) => Index,
    private readonly isProved: (claim: Term) => boolean,
  ) {
    this.naming = new Naming(world, state, { namesShared: true, focus });
    this.reckoner = this.naming.reckoner;
  }

  view(): StateView {
    const { state, naming } = this;
    const owes = this.owes(naming, true);
    const credits = bounded([...this.exitCredits(naming), ...this.signalCredits()]);
    const permissions = bounded(this.permissions(naming));
    const facts = this.facts();
    return {
      unreachable: false,
      owes: owes.slice(0, MOST_ITEMS),
      credits,
      permissions,
      facts,
      assertion: assertionOf({ owes, credits, permissions, facts }),
      outline: this.outline(),
      exitObligations: count(state.owed.exits),
      exitCredits: count(state.exitCredits),
    };
  }

  /** Over locals and constants alone, so that no part needs an earlier one. Signal credits stay without being named. */
  private outline(): string | undefined {
    const naming = new Naming(this.world, this.state, { focus: this.focus, reckoner: this.reckoner });
    const obs = obsText(this.owes(naming, false), (items) => items);
    const text = [obs, ...this.exitCredits(naming), ...this.permissions(naming)].join(" * ");
    return text.includes(UNSAID) ? undefined : text;
  }

  private piecesOf(arity: number, conditionAt: (index: Index) => Term): Piece[] | undefined {
    const probe = this.probeOf(arity);
    const pieces = new RangeFinder(this.reckoner, probe).piecesOf(this.reckoner.simplify(conditionAt(probe)));
    return pieces
      ?.filter(({ literals, guards }) => guards.length === 0 || !this.isProved(not(all(literals))))
      .map((piece) => ({ ...piece, guards: piece.guards.filter((guard) => !this.isProved(guard)) }));
  }

  private guardText({ guards }: Piece, naming: Naming): string | undefined {
    return guards.length > 0 ? (naming.text(all(guards), BINDS.or) ?? UNSAID) : undefined;
  }

  private guarded(text: string, piece: Piece, naming: Naming): string {
    const guard = this.guardText(piece, naming);
    return guard ? `(${guard} ==> ${text})` : text;
  }

  private owes(naming: Naming, splitsMet: boolean): OwedView[] {
    const { rest, mutexes, signals } = this.state.owed;
    const exits = this.reckoner.resolveChoices(this.state.owed.exits);
    const plain = (kind: "exit" | "rest", text: string): OwedView => ({
      kind,
      name: kind,
      text,
      level: undefined,
      met: false,
    });
    return [
      ...(rest === FALSE ? [] : [plain("rest", "rest")]),
      ...(exits.max !== undefined && exits.max <= 0n ? [] : [plain("exit", naming.text(exits) ?? UNSAID)]),
      ...byName(signals.entries()).flatMap(([name, events]) => this.owedEvents(name, events, naming, splitsMet)),
      ...dutiesIn(this.world, this.state).flatMap((duty) => this.owedDuty(duty, naming)),
      ...byName(mutexes.entries()).flatMap(([name, times]) =>
        this.owed(
          this.world.get("mutex", name),
          this.piecesOf(times.arity, (index) => whenPositive(times.at(index))),
          naming,
          () => false,
        ),
      ),
    ];
  }

  private owedEvents(name: string, events: Family, naming: Naming, splitsMet: boolean): OwedView[] {
    const signal = this.world.get("signal", name);
    const { arity } = events;
    const isSetAt = (index: Index): Term => isSet(this.world, this.state.values, name, index);
    const set = isSetAt(this.probeOf(arity));
    const isMet = ({ literals }: Piece): boolean =>
      this.reckoner.follows(set, literals) || this.isProved(implies(all(literals), set));
    const whole = this.owed(
      signal,
      this.piecesOf(arity, (index) => events.at(index)),
      naming,
      isMet,
    );
    const hasRange = whole.some(({ text, met }) => !met && text.includes(".."));
    if (!splitsMet || !hasRange) return whole;

    const part = (met: boolean): OwedView[] => {
      const pieces = this.piecesOf(arity, (index) => and(events.at(index), met ? isSetAt(index) : not(isSetAt(index))));
      return this.owed(signal, pieces, naming, () => met);
    };
    const split = [...part(false), ...part(true)];
    const isPlain = ({ text }: OwedView): boolean => !text.includes(UNSAID) && !text.includes("?");
    return split.every(isPlain) ? split : whole;
  }

  private owedDuty(duty: Duty, naming: Naming): OwedView[] {
    const arity = duty.indexes.length;
    const probe = this.probeOf(arity);
    if (!this.portions.has(duty)) {
      const probing = new Naming(this.world, this.state, {
        namesShared: true,
        focus: this.focus,
        reckoner: this.reckoner,
      });
      for (const index of probe) probing.label(index, UNSAID);
      const isSayable = (literal: Term): boolean => probing.text(literal) !== undefined;
      this.portions.set(duty, portionsOf(this.world, this.state, duty, probe, isSayable, this.isProved));
    }
    const portions = this.portions.get(duty);
    if (!portions) return this.owed(duty, undefined, naming, () => false);
    return portions.flatMap(({ literals, count: amount }) => {
      const times = count(amount) === 1 ? "" : ` times ${naming.text(amount) ?? UNSAID}`;
      return this.owed(
        duty,
        this.piecesOf(arity, () => all(literals)),
        naming,
        () => false,
        times,
      );
    });
  }

  private owed(
    of: Signal | Mutex | Duty,
    pieces: Piece[] | undefined,
    naming: Naming,
    isMet: (piece: Piece) => boolean,
    times = "",
  ): OwedView[] {
    const base = { kind: of.kind, name: of.name.text };
    const vague = of.indexes.length > 0 ? `${base.name}(${UNSAID})` : `${base.name} times ${UNSAID}`;
    if (!pieces) return [{ ...base, text: vague, level: undefined, met: false }];
    return pieces.map((piece) => {
      const guard = this.guardText(piece, naming);
      const text = `${eventsText(base.name, piece.extents, naming)}${times}${guard ? ` if ${guard}` : ""}`;
      return { ...base, text, ...levelViewOf(this.world, of, piece.extents, naming), met: isMet(piece) };
    });
  }

  private exitCredits(naming: Naming): string[] {
    const exitCredits = this.reckoner.resolveChoices(this.state.exitCredits);
    if (exitCredits.max !== undefined && exitCredits.max <= 0n) return [];
    return [count(exitCredits) === 1 ? "credit" : `credits(${naming.text(exitCredits) ?? UNSAID})`];
  }

  /** Those that cannot be said are left out: they come from the invariant, and will be there again. */
  private signalCredits(): string[] {
    const credits = byName(this.state.signalCredits.entries()).flatMap(([name, events]) =>
      (this.piecesOf(events.arity, (index) => events.at(index)) ?? []).map((piece) =>
        this.guarded(`credit(${eventsText(name, piece.extents, this.naming)})`, piece, this.naming),
      ),
    );
    return [...new Set(credits.filter((text) => !text.includes(UNSAID)))];
  }

  private permissions(naming: Naming): string[] {
    return byName(this.state.shares.entries()).flatMap(([name, family]) => {
      const amount = this.reckoner.resolveChoices(family.at(this.probeOf(family.arity)));
      if (amount.max !== undefined && amount.max <= 0n) return [];
      if (this.world.find("token", name))
        return count(amount) === 1 ? `own(${name})` : `own(${name}, ${naming.text(amount) ?? UNSAID})`;
      const shares = valuesOf(amount);
      if (!shares) return `own(${name}, ${UNSAID})`;
      // Two whole cells are never the same cell, so neither needs the condition that they differ.
      const { whole } = this.world;
      const isWholeCells =
        shares.has(2n * whole) && [...shares.keys()].every((share) => share >= 0n && share % whole === 0n);
      return [...(isWholeCells ? new Map([[whole, whenPositive(amount)]]) : shares)].flatMap(([share, condition]) => {
        if (share <= 0n || share > this.world.whole) return [];
        const pieces = this.piecesOf(family.arity, () => condition);
        return pieces?.map((piece) => this.permission(name, share, piece, naming)) ?? `own(${name}[${UNSAID}])`;
      });
    });
  }

  private permission(name: string, share: bigint, piece: Piece, naming: Naming): string {
    const cells = extentsText(piece.extents, naming);
    const target = cells === "" || cells === ".." ? name : `${name}[${cells}]`;
    return this.guarded(`own(${target}${shareText(share, this.world.whole)})`, piece, naming);
  }

  private facts(): readonly string[] {
    const { naming, state } = this;
    const known = recentFacts(state.path, FACT_REACH, false).reverse();
    const sayable = known.flatMap((fact) => (naming.text(fact) ? this.reckoner.resolveChoices(fact) : []));
    const facts = [...naming.facts(withoutRepeats(sayable)), ...this.setSignals()];
    const rank = (fact: string): number => Number(fact.split(/[^\p{L}\p{N}_]+/u).some((word) => this.focus.has(word)));
    const kept = new Set(facts.toSorted((a, b) => rank(a) - rank(b)).slice(-MOST_ITEMS));
    return facts.filter((fact) => kept.has(fact));
  }

  /** Signals known to be set, where no fact about an owned variable says so. */
  private setSignals(): string[] {
    const { world, state, naming } = this;
    const numbers = byName(state.locals.entries()).filter(([name, { sort }]) => sort === "int" && this.focus.has(name));
    return world.signals.slice(0, MOST_ITEMS).flatMap(({ name, indexes }) => {
      const candidates = indexes.length === 0 ? [[]] : indexes.length === 1 ? numbers.map(([, value]) => [value]) : [];
      return candidates.flatMap((index) => {
        const set = isSet(world, state.values, name.text, index);
        const isWorthSaying = (isLiteral(set) || !naming.text(set)) && this.reckoner.follows(set);
        return isWorthSaying
          ? `holds(${eventsText(
              name.text,
              index.map((exactly) => ({ exactly })),
              naming,
            )})`
          : [];
      });
    });
  }
}

export function assertionOf({
  owes,
  credits,
  permissions,
  facts,
}: Pick<StateView, "owes" | "credits" | "permissions" | "facts">): string {
  const claims = facts.filter((fact) => !fact.startsWith("holds("));
  const joined = claims.map((fact) =>
    claims.length > 1 && / \|\| | \? |^forall |^exists /.test(fact) ? `(${fact})` : fact,
  );
  const parts = [obsText(owes, bounded), ...credits, ...permissions, ...facts.filter((fact) => !claims.includes(fact))];
  return [...parts, ...(joined.length > 0 ? [joined.join(" && ")] : [])].join(" * ");
}

function obsText(owes: readonly OwedView[], limit: (items: readonly string[]) => readonly string[]): string {
  return `obs(${limit(owes.filter(({ met }) => !met).map(({ text }) => text)).join(", ") || "0"})`;
}
