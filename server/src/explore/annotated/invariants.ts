// What the invariant and the mutexes hold while no thread has it.

import type { Program } from "../../resolve/program";
import type { Expression, Mutex, Part, Place } from "../../syntax/tree";
import { partsOf, visit } from "../../syntax/walk";
import { stuck } from "../machine/halts";
import type { Memory } from "../machine/memory";
import { NOWHERE } from "../machine/places";
import { Scope } from "../machine/scope";
import type { Account } from "./account";
import type { Claim, Purpose, Site } from "./claims";
import { isExact, partition, pointIn } from "./extents";
import type { Member } from "./holdings";
import { amountAt, entry, type Ledger, sum } from "./ledger";
import { textOfMember } from "./notation";

/** The invariant, or that of one mutex. */
export interface Deposit {
  readonly parts: readonly Part[];
  readonly site: Site;
}

const NO_LOCALS: Site = { scope: Scope.EMPTY, locals: [] };

export class Invariants {
  readonly global: Deposit;

  constructor(
    private readonly program: Program,
    private readonly memory: Memory,
    private readonly account: Account,
  ) {
    this.global = { parts: partsOf(...program.invariants.map(({ assertion }) => assertion)), site: NO_LOCALS };
  }

  /** The main thread starts with every variable and token, and gives each invariant its part. */
  establish(): void {
    this.account.update({ owns: this.everything() });
    this.giveBack(this.global, "At the start, the invariant", this.program.invariants[0] ?? NOWHERE);
    for (const mutex of this.memory.mutexes.values()) this.establishMutex(mutex);
  }

  ofMutex({ name, point }: Member): Deposit {
    const mutex = this.memory.mutexes.get(name);
    const scope = (mutex?.indexes ?? []).reduce((outer, index) => outer.with(index.text, "int"), Scope.EMPTY);
    const locals = point.map((index) => this.memory.heap.wordOf(index));
    return { parts: mutex?.invariant?.parts ?? [], site: { scope, locals } };
  }

  /** It held when it was last given back, and nobody else could write what it reads. */
  take(deposit: Deposit): void {
    const [at] = deposit.parts;
    if (at) this.account.gain(this.claimOf(deposit, { what: "The invariant", code: "invariant-broken", at }));
  }

  giveBack(deposit: Deposit, what: string, at: Place): void {
    const purpose: Purpose = { what, code: "invariant-broken", at };
    if (deposit.parts.length > 0) this.account.give(this.claimOf(deposit, purpose), purpose);
  }

  /** Members of a family for which the conditions come out alike own alike, each its own cells. One speaks for all. */
  private establishMutex(mutex: Mutex): void {
    const name = mutex.name.text;
    const conditions: Expression[] = [];
    visit(mutex, (node) => {
      if (node.kind === "guarded") conditions.push(node.condition);
    });
    const boxes = partition(
      mutex.indexes.map(({ text }) => text),
      this.memory,
      (extentOf) => conditions.every((condition) => isExact(extentOf(condition))),
      `what the members of \`${name}\` own`,
    );
    for (const box of boxes) {
      const member = { name, point: pointIn(box) };
      const what = `At the start, the invariant of \`${textOfMember(member)}\``;
      const purpose: Purpose = { what, code: "invariant-broken", at: mutex };
      const claim = this.claimOf(this.ofMutex(member), purpose);
      const stretched = claim.owns.flatMap(([array]) => entry(array, box, amountAt(claim.owns, array, member.point)));
      this.account.give(box.length === 0 ? claim : { ...claim, owns: stretched }, purpose);
    }
  }

  private claimOf({ parts, site }: Deposit, purpose: Purpose): Claim {
    const claim = this.account.claims.claim(parts, site, purpose);
    if (!claim.obs && claim.credits === 0n && claim.restAbove === undefined) return claim;
    const message = `${purpose.what} has \`obs\`, \`rest above\` or an exit credit, which only a thread can hold.`;
    throw stuck("misplaced-resource", message, purpose.at);
  }

  private everything(): Ledger {
    const { claims } = this.account;
    return [...this.program.globals].reduce<Ledger>((owns, [name, declaration]) => {
      if (declaration.kind === "shared") return sum(owns, entry(name, [], claims.whole));
      if (declaration.kind !== "token") return owns;
      const supply = claims.value(declaration.supply, NO_LOCALS, []);
      if (supply >= 0n) return sum(owns, entry(name, [], supply));
      const message = `The supply of \`${name}\` is ${supply}, and must not be negative.`;
      throw stuck("assertion-failed", message, declaration.supply);
    }, []);
  }
}
