// Assertions on the values at hand: their facts are checked, and their resources are added up into a claim.

import { shareOf } from "../../resolve/meaning";
import type { Program } from "../../resolve/program";
import type { Code } from "../../syntax/problem";
import type { Each, Expression, Index, Obs, Own, Part, Place, SignalRef } from "../../syntax/tree";
import { visit } from "../../syntax/walk";
import { whyFalse } from "../machine/assertions";
import { compileExpression } from "../machine/expressions";
import { stuck } from "../machine/halts";
import type { Evaluate, Word } from "../machine/heap";
import type { Access, Memory } from "../machine/memory";
import type { Scope } from "../machine/scope";
import { excerptOf, textOfValue } from "../text";
import { type Assets, type Debts, REST } from "./holdings";
import { amountAt, type Box, entry, greatestCommonDivisor, type Interval, type Ledger, sum, union } from "./ledger";
import { textOfAccess, textOfMember } from "./notation";
import type { Signals } from "./signals";

/** The locals with which an annotation is evaluated. */
export interface Site {
  readonly scope: Scope;
  readonly locals: Word[];
}

export interface Claim extends Assets {
  readonly obs: Debts | undefined;
  readonly restAbove: bigint | undefined;
}

/** What an annotation is for. */
export interface Purpose {
  /** The subject of a sentence, such as "The loop's invariant". */
  readonly what: string;
  /** For a fact that is false. */
  readonly code: Code;
  /** Where a lack of resources is reported. */
  readonly at: Place;
}

type Tally = { -readonly [Key in keyof Claim]: Claim[Key] };

export class Claims {
  /** The least common denominator of the program's shares, so that every share is a whole number of units. */
  readonly whole: bigint;
  private readonly compiled = new Map<Expression, Evaluate>();
  /** The permissions that cover the reads of the expression that is being evaluated. */
  private frame: Ledger = [];

  constructor(
    private readonly program: Program,
    private readonly memory: Memory,
    private readonly signals: Signals,
  ) {
    let whole = 1n;
    for (const root of program.file.nodes) {
      visit(root, (node) => {
        if (node.kind !== "own" || !memory.variables.has(node.name.text)) return;
        const { denominator } = shareOf(node);
        whole *= denominator / greatestCommonDivisor(whole, denominator);
      });
    }
    this.whole = whole;
  }

  /** A shared variable may be read only if `frame` has a share of it. */
  value(expression: Expression, { scope, locals }: Site, frame: Ledger): bigint {
    let evaluate = this.compiled.get(expression);
    if (!evaluate) {
      const onRead = (access: Access): void => this.checkFramed(access);
      evaluate = compileExpression(expression, { memory: this.memory, scope, annotation: true, onRead });
      this.compiled.set(expression, evaluate);
    }
    this.frame = frame;
    return evaluate(locals);
  }

  box({ indexes }: SignalRef, site: Site, frame: Ledger): Box {
    return indexes.map((index) => this.interval(index, site, frame));
  }

  signalsIn(references: readonly SignalRef[], site: Site, frame: Ledger): Ledger {
    return references.reduce<Ledger>(
      (all, reference) => union(all, entry(reference.name.text, this.box(reference, site, frame), 1n)),
      [],
    );
  }

  /** Each part may read what the parts before it own, and what `readable` has. */
  claim(parts: readonly Part[], site: Site, purpose: Purpose, readable: Ledger = []): Claim {
    const tally: Tally = { obs: undefined, credits: 0n, leave: [], owns: [], restAbove: undefined };
    const add = (part: Part): void => {
      const frame = readable.length === 0 ? tally.owns : union(readable, tally.owns);
      const inner = this.addPart(tally, part, site, frame, purpose);
      for (const next of inner ?? []) add(next);
    };
    for (const part of parts) add(part);
    return tally;
  }

  /** Gives the parts inside it that apply. */
  private addPart(tally: Tally, part: Part, site: Site, frame: Ledger, purpose: Purpose): readonly Part[] | undefined {
    const untrue = (why: string): Error => stuck(purpose.code, `${purpose.what} does not hold: ${why}.`, part);
    switch (part.kind) {
      case "nested":
        return part.inner.parts;
      case "guarded":
        return (this.value(part.condition, site, frame) ? part.whenTrue : part.whenFalse)?.parts;
      case "each":
        this.addEach(tally, part, site, frame, purpose);
        break;
      case "truth":
        if (!part.value) throw untrue("it says `False`, but the thread has come here");
        break;
      case "fact":
        if (!this.value(part.expression, site, frame))
          throw untrue(whyFalse(part.expression, { memory: this.memory, scope: site.scope }, site.locals));
        break;
      case "holds": {
        const unset = this.signals.firstUnsetIn(this.signalsIn(part.signals, site, frame));
        if (unset) throw untrue(`\`${textOfMember(unset)}\` is not set`);
        break;
      }
      case "obs":
        if (tally.obs) throw untrue("it has `obs` twice, and a thread has just one");
        tally.obs = this.debts(part, site, frame, purpose);
        break;
      case "exitCredits":
        tally.credits += this.count(part.count, site, frame, purpose);
        break;
      case "signalCredit":
        tally.leave = union(tally.leave, this.signalsIn(part.signals, site, frame));
        break;
      case "own":
        tally.owns = sum(tally.owns, this.permission(part, site, frame, purpose));
        break;
      case "restAbove": {
        const bound = this.value(part.bound, site, frame);
        if (tally.restAbove === undefined || bound > tally.restAbove) tally.restAbove = bound;
      }
    }
    return undefined;
  }

  /** Each instance reads what is owned before them all, and what it owns itself. */
  private addEach(tally: Tally, each: Each, site: Site, frame: Ledger, purpose: Purpose): void {
    const { memory } = this;
    const scope = site.scope.with(each.variable.text, "int");
    const locals = [...site.locals];
    const end = this.value(each.high, site, frame);
    for (let index = this.value(each.low, site, frame); index < end; index++) {
      memory.countQuantifiedValue();
      locals[site.scope.size] = memory.heap.wordOf(index);
      const { owns, leave } = this.claim([each.body], { scope, locals }, purpose, frame);
      tally.owns = sum(tally.owns, owns);
      tally.leave = union(tally.leave, leave);
    }
  }

  private debts({ items }: Obs, site: Site, frame: Ledger, purpose: Purpose): Debts {
    const { signals } = this;
    let exits = 0n;
    let owes: Ledger = [];
    for (const item of items) {
      if (item.kind === "rest") {
        owes = union(owes, entry(REST, [], 1n));
      } else if (!item.condition || this.value(item.condition, site, frame)) {
        const { subject } = item;
        const times = this.count(item.times, site, frame, purpose);
        if (subject.kind === "signalRef") {
          owes = signals.together(owes, entry(subject.name.text, this.box(subject, site, frame), times));
        } else if (subject.kind === "name" && signals.isOwable(subject.text)) {
          owes = signals.together(owes, entry(subject.text, [], times));
        } else {
          exits += this.count(subject, site, frame, purpose);
        }
      }
    }
    return { exits, owes };
  }

  private permission(own: Own, site: Site, frame: Ledger, purpose: Purpose): Ledger {
    const name = own.name.text;
    if (this.program.globals.get(name)?.kind === "token") {
      return entry(name, [], this.count(own.amount, site, frame, purpose));
    }
    const { numerator, denominator } = shareOf(own);
    const box = own.index ? [this.interval(own.index, site, frame)] : [];
    return entry(name, box, (numerator * this.whole) / denominator);
  }

  private count(expression: Expression | undefined, site: Site, frame: Ledger, { what, code }: Purpose): bigint {
    if (!expression) return 1n;
    const count = this.value(expression, site, frame);
    if (count >= 0n) return count;
    const why = `the number \`${excerptOf(expression)}\` is ${textOfValue(count)}, and must not be negative`;
    throw stuck(code, `${what} does not hold: ${why}.`, expression);
  }

  private interval(index: Index, site: Site, frame: Ledger): Interval {
    if (index.kind !== "range") {
      const low = this.value(index, site, frame);
      return { low, high: low + 1n };
    }
    return {
      low: index.low ? this.value(index.low, site, frame) : -Infinity,
      high: index.high ? this.value(index.high, site, frame) : Infinity,
    };
  }

  private checkFramed(access: Access): void {
    if (amountAt(this.frame, access.variable.declaration.name.text, [access.index]) > 0n) return;
    const message = `This annotation reads \`${textOfAccess(access)}\` with no share of it in hand.`;
    throw stuck("unframed-fact", message, access.at);
  }
}
