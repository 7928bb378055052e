// The holdings of the thread that is taking a step, and the ways in which resources come and go.

import type { Program } from "../../resolve/program";
import type { Place } from "../../syntax/tree";
import { stuck } from "../machine/halts";
import type { Memory } from "../machine/memory";
import { counted } from "../text";
import { Claims, type Purpose } from "./claims";
import { Duties } from "./duties";
import { type Assets, type Debts, type Holdings, NO_HOLDINGS, REST } from "./holdings";
import { amountAt, type Ledger, sum, union, without } from "./ledger";
import { Notation, textOfMember } from "./notation";
import { Settling } from "./settling";
import { Signals } from "./signals";

export class Account {
  readonly signals: Signals;
  readonly duties: Duties;
  readonly settling: Settling;
  readonly claims: Claims;
  readonly notation: Notation;
  holdings = NO_HOLDINGS;
  /** The exit credits that this step has thrown away. */
  discarded = 0n;

  constructor(program: Program, memory: Memory) {
    this.signals = new Signals(program, memory);
    this.duties = new Duties(program, memory);
    this.settling = new Settling(program, memory);
    this.claims = new Claims(program, memory, this.signals);
    this.notation = new Notation(memory, this.signals, this.claims.whole);
  }

  get holdsRest(): boolean {
    return amountAt(this.holdings.owes, REST) > 0n;
  }

  update(change: Partial<Holdings>): void {
    this.holdings = { ...this.holdings, ...change };
  }

  gain(assets: Assets): void {
    const { credits, leave, owns } = this.holdings;
    this.update({ credits: credits + assets.credits, leave: union(leave, assets.leave), owns: sum(owns, assets.owns) });
  }

  /** Signal credits are never used up, and those of signals that are set are free. */
  checkHeld(assets: Assets, { what, at }: Purpose): void {
    const { credits, leave, owns } = this.holdings;
    if (assets.credits > credits) {
      const message = `${what} needs ${counted(assets.credits, "exit credit")}, and the thread holds ${credits || "none"}.`;
      throw stuck("missing-credit", message, at);
    }
    const uncredited = this.signals.firstUnsetIn(without(assets.leave, leave));
    if (uncredited) {
      const signal = textOfMember(uncredited);
      const message = `${what} needs \`credit(${signal})\`, which the thread does not hold, and \`${signal}\` is not set.`;
      throw stuck("missing-credit", message, at);
    }
    const [lacking] = this.notation.permissions(without(assets.owns, owns));
    if (lacking) throw stuck("missing-permission", `${what} needs \`${lacking}\` beyond what the thread holds.`, at);
  }

  give(assets: Assets, purpose: Purpose): void {
    this.checkHeld(assets, purpose);
    const { credits, owns } = this.holdings;
    this.update({ credits: credits - assets.credits, owns: without(owns, assets.owns) });
  }

  /** Keeps these exit credits and permissions, which must be held, and drops the others. */
  keepOnly(assets: Assets, purpose: Purpose): void {
    this.checkHeld(assets, purpose);
    this.discarded += this.holdings.credits - assets.credits;
    this.update({ credits: assets.credits, owns: assets.owns });
  }

  takeOn(debts: Debts): void {
    const { exits, owes } = this.holdings;
    this.update({ exits: exits + debts.exits, owes: this.signals.together(owes, debts.owes) });
  }

  /** The thread answers for how a step of its own has changed the duties' amounts. */
  followDuties(before: Ledger, at: Place): void {
    const after = this.duties.amounts();
    const ended = without(before, after);
    const unowed = this.signals.firstUnsetIn(without(ended, this.holdings.owes));
    if (unowed) {
      const [count, owed] = [ended, this.holdings.owes].map((ledger) => amountAt(ledger, unowed.name, unowed.point));
      const duty = `\`${textOfMember(unowed)}\``;
      const message = owed
        ? `This step ends ${duty} ${count} times, and the thread owes only ${owed}.`
        : `This step ends ${duty}, which the thread does not owe.`;
      throw stuck("missing-obligation", message, at);
    }
    this.update({ owes: sum(without(this.holdings.owes, ended), without(after, before)) });
  }

  /** Splits obligations off from those that the thread holds. */
  handOver(debts: Debts, purpose: Purpose): void {
    const { exits, owes } = this.holdings;
    if (this.exceeds(debts, this.holdings)) throw this.mismatch("missing-obligation", debts, purpose);
    this.update({ exits: exits - debts.exits, owes: without(owes, debts.owes) });
  }

  checkOwesExactly(debts: Debts, purpose: Purpose): void {
    if (this.exceeds(this.holdings, debts)) throw this.mismatch("leaked-obligation", debts, purpose);
    if (this.exceeds(debts, this.holdings)) throw this.mismatch("missing-obligation", debts, purpose);
  }

  /** Whether the first has an obligation that counts and that the second lacks. */
  exceeds(debts: Debts, others: Debts): boolean {
    return debts.exits > others.exits || this.signals.firstUnsetIn(without(debts.owes, others.owes)) !== undefined;
  }

  /** Duties, mutexes and `rest`, which no outline step makes. */
  withoutSignals(owes: Ledger): Ledger {
    return owes.filter(([name]) => !this.signals.isSignal(name));
  }

  mismatch(code: Purpose["code"], needed: Debts, { what, at }: Purpose): Error {
    const [wanted, held] = [this.notation.obs(needed), this.notation.obs(this.holdings)];
    return stuck(code, `${what} needs \`${wanted}\`, and the thread holds \`${held}\`.`, at);
  }
}
