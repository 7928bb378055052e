// What an assertion says in a given state. Gaining it and giving it up are in rules/assertions.ts.

import type { Each, Expression, Index as IndexNode, Name, Obs, Owed, Own, Part, SignalRef } from "../syntax/tree";
import { unwrapped } from "../syntax/walk";
import { type Environment, evaluate, evaluateRegion, type Need } from "./evaluate";
import { contains, everywhere, forAllIn, type Region } from "./region";
import { bothChunks, type Chunk, OWES_NOTHING, OWES_REST, withMore } from "./state";
import { Table } from "./table";
import { add } from "./terms/arithmetic";
import { Family, type Index } from "./terms/family";
import { and, atMost, implies, ite, not } from "./terms/formula";
import { nth } from "./terms/nth";
import { FALSE, ONE, type Term, TRUE, ZERO } from "./terms/term";
import { arityOf, type World } from "./world";

/** Some of the events of one signal, or of the members of a duty or a family of mutexes. */
export interface Events {
  readonly signal: string;
  readonly region: Region;
  readonly source: SignalRef | Expression;
}

/** What is claimed, in the order of the text. */
export type Claim =
  /** `owned` is what the earlier parts own. */
  | { readonly kind: "defined"; readonly need: Need; readonly owned: Table<Family> }
  | { readonly kind: "fact"; readonly fact: Term; readonly source: Part | Expression }
  | { readonly kind: "count"; readonly fact: Term; readonly source: Expression }
  | { readonly kind: "own"; readonly region: Region; readonly amount: Term; readonly source: Own }
  | { readonly kind: "holds"; readonly events: Events };

export interface Meaning {
  readonly claims: readonly Claim[];
  readonly shares: Table<Family>;
  readonly obs: { readonly chunk: Chunk; readonly source: Obs } | undefined;
  readonly exitCredits: Term;
  /** The last part that names exit credits. */
  readonly creditPart: Part | undefined;
  readonly signalCredits: readonly Events[];
  readonly restAbove: readonly { readonly bound: Term; readonly source: Part }[];
  /** It has the part `False`, or two chunks. */
  readonly isFalse: boolean;
}

export function eventsOf(source: SignalRef, environment: Environment, needs?: Need[], guard = TRUE): Events {
  return { signal: source.name.text, region: evaluateRegion(source.indexes, environment, needs, guard), source };
}

export function asTable({ signal, region }: Events): Table<Family> {
  return Table.of([[signal, Family.of(region.extents.length, (index) => contains(region, index))]]);
}

/** `isDeclared`: that it has a meaning was checked where it is declared, so it makes no claim of the kind `defined`. */
export function meaningOf(parts: readonly Part[], environment: Environment<World>, isDeclared = false): Meaning {
  const reader = new Reader(environment, isDeclared);
  for (const part of parts) reader.read(part, TRUE);
  return reader;
}

class Reader implements Meaning {
  claims: Claim[] = [];
  shares = new Table<Family>();
  obs: Meaning["obs"];
  exitCredits = ZERO;
  creditPart: Part | undefined;
  signalCredits: Events[] = [];
  restAbove: { bound: Term; source: Part }[] = [];
  isFalse = false;

  constructor(
    private readonly environment: Environment<World>,
    private readonly isDeclared: boolean,
  ) {}

  read(part: Part, guard: Term, isGuarded = false): void {
    switch (part.kind) {
      case "truth":
        if (!part.value) this.claims.push({ kind: "fact", fact: not(guard), source: part });
        this.isFalse ||= !part.value && !isGuarded;
        return;
      case "fact":
        this.fact(part.expression, guard);
        return;
      case "obs":
        if (this.obs) this.claims.push({ kind: "fact", fact: FALSE, source: part });
        this.isFalse ||= this.obs !== undefined;
        this.obs = { chunk: this.chunk(part), source: part };
        return;
      case "exitCredits":
        this.exitCredits = add(this.exitCredits, ite(guard, this.count(part.count, guard), ZERO));
        this.creditPart = part;
        return;
      case "signalCredit":
        for (const signal of part.signals) this.signalCredits.push(this.events(signal, guard));
        return;
      case "holds":
        for (const signal of part.signals) {
          const events = this.events(signal, guard);
          this.claims.push({ kind: "holds", events });
        }
        return;
      case "own":
        this.own(part, guard);
        return;
      case "restAbove":
        this.restAbove.push({ bound: this.value(part.bound, guard), source: part });
        return;
      case "nested":
        for (const inner of part.inner.parts) this.read(inner, guard, isGuarded);
        return;
      case "guarded": {
        const condition = this.value(part.condition, guard);
        for (const inner of part.whenTrue.parts) this.read(inner, and(guard, condition), true);
        for (const inner of part.whenFalse?.parts ?? []) this.read(inner, and(guard, not(condition)), true);
        return;
      }
      case "each":
        this.each(part, guard);
        return;
      default:
        part satisfies never;
    }
  }

  /** Makes of each claim of the body one about all indexes in the range. */
  private each({ variable, low, high, body }: Each, guard: Term): void {
    const { environment, shares } = this;
    const { terms } = environment.world;
    const extent = { low: this.value(low, guard), high: this.value(high, guard) };
    const range = { guard, extents: [extent] };
    const at = (value: Term): Reader => {
      const locals = environment.locals.with(variable.text, value);
      const reader = new Reader({ ...environment, locals }, this.isDeclared);
      reader.shares = shares;
      reader.read(body, contains(range, [value]), true);
      return reader;
    };
    // The variable is one of the indexes, so each cell or event belongs to just one of its values.
    const union = (indexes: readonly (IndexNode | undefined)[], regionIn: (reader: Reader) => Region): Region => {
      const place = indexes.findIndex((index) => index && isExactly(index, variable));
      if (place < 0) throw new Error(`A resource under \`forall\` is not indexed by ${variable.text}.`);
      const { extents } = everywhere(indexes.length);
      const includes = (index: Index): Term => contains(regionIn(at(nth(index, place))), index);
      return { guard, extents: extents.with(place, extent), includes };
    };
    const allEvents = (events: Events, eventsIn: (reader: Reader) => Events): Events => {
      const indexes = events.source.kind === "signalRef" ? events.source.indexes : [];
      return { ...events, region: union(indexes, (reader) => eventsIn(reader).region) };
    };

    const arbitrary = at(terms.fresh("int"));
    for (const [position, claim] of arbitrary.claims.entries()) {
      const twinIn = <Like extends Claim>(reader: Reader, _like: Like): Like => nth(reader.claims, position) as Like;
      if (claim.kind === "defined") this.claims.push({ ...claim, need: { ...claim.need, isQuantified: true } });
      else if (claim.kind === "own") {
        this.addOwn({ ...claim, region: union([claim.source.index], (reader) => twinIn(reader, claim).region) });
      } else if (claim.kind === "holds") {
        this.claims.push({ ...claim, events: allEvents(claim.events, (reader) => twinIn(reader, claim).events) });
      } else {
        const fact = forAllIn(terms, range, (index) => twinIn(at(nth(index, 0)), claim).fact);
        this.claims.push({ ...claim, fact });
      }
    }
    for (const [position, events] of arbitrary.signalCredits.entries()) {
      this.signalCredits.push(allEvents(events, (reader) => nth(reader.signalCredits, position)));
    }
    if (arbitrary.obs || arbitrary.creditPart) throw new Error("An obligation or an exit credit is under `forall`.");
  }

  /** Each conjunct is a claim of its own, so that an error can name the one that fails. */
  private fact(source: Expression, guard: Term): void {
    if (source.kind === "logical" && source.operator === "&&") {
      for (const operand of source.operands) this.fact(operand, guard);
      return;
    }
    const fact = implies(guard, this.value(source, guard));
    this.claims.push({ kind: "fact", fact, source });
  }

  private own(source: Own, guard: Term): void {
    const { world } = this.environment;
    const variable = world.find("shared", source.name.text);
    const arity = variable ? arityOf(variable.type.type) : 0;
    const { index } = source;
    const region = index
      ? this.noting((needs) => evaluateRegion([index], this.environment, needs, guard))
      : { ...everywhere(arity), guard };
    const amount = variable ? world.share(source) : this.count(source.amount, guard);
    this.addOwn({ kind: "own", region, amount, source });
  }

  private addOwn(claim: Claim & { kind: "own" }): void {
    this.claims.push(claim);
    this.shares = withMore(this.shares, claim.source.name.text, amountIn(claim.region, claim.amount));
  }

  private chunk({ items }: Obs): Chunk {
    return items.reduce((chunk, item) => {
      if (item.kind === "rest") return bothChunks(chunk, OWES_REST);
      const guard = item.condition ? this.value(item.condition, TRUE) : TRUE;
      return bothChunks(chunk, { ...OWES_NOTHING, ...this.owed(item, guard) });
    }, OWES_NOTHING);
  }

  private owed({ subject, times }: Owed, guard: Term): Partial<Chunk> {
    const { world } = this.environment;
    const name = subject.kind === "signalRef" ? subject.name : subject.kind === "name" ? subject : undefined;
    const kind = name && world.context.globals.get(name.text)?.kind;
    if (!name || (kind !== "signal" && kind !== "mutex" && kind !== "duty")) {
      if (subject.kind === "signalRef") throw new Error(`${subject.name.text} is nothing that can be owed.`);
      return { exits: ite(guard, this.count(subject, guard), ZERO) };
    }
    const members =
      subject.kind === "signalRef"
        ? this.events(subject, guard)
        : { signal: name.text, region: { guard, extents: [] }, source: name };
    if (kind === "signal") return { signals: asTable(members) };
    const counts = Table.of([[name.text, amountIn(members.region, this.count(times, guard))]]);
    return kind === "duty" ? { duties: counts } : { mutexes: counts };
  }

  private count(source: Expression | undefined, guard: Term): Term {
    if (!source) return ONE;
    const count = this.value(source, guard);
    this.claims.push({ kind: "count", fact: implies(guard, atMost(ZERO, count)), source });
    return count;
  }

  private events(signal: SignalRef, guard: Term): Events {
    return this.noting((needs) => eventsOf(signal, this.environment, needs, guard));
  }

  private value(node: Expression, guard: Term): Term {
    return this.noting((needs) => evaluate(node, this.environment, needs, guard));
  }

  private noting<T>(compute: (needs: Need[] | undefined) => T): T {
    if (this.isDeclared) return compute(undefined);
    const needs: Need[] = [];
    const result = compute(needs);
    for (const need of needs) this.claims.push({ kind: "defined", need, owned: this.shares });
    return result;
  }
}

export function amountIn(region: Region, amount: Term): Family {
  const [extent, ...others] = region.extents;
  const cell = extent && others.length === 0 && "exactly" in extent ? extent.exactly : undefined;
  return Family.of(region.extents.length, (index) => ite(contains(region, index), amount, ZERO), cell);
}

function isExactly(index: IndexNode, variable: Name): boolean {
  const plain = index.kind === "range" ? index : unwrapped(index);
  return plain.kind === "name" && plain.text === variable.text;
}
