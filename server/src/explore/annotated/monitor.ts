// The annotated semantics. The machine tells the monitor what each step does, and the monitor moves the resources
// as the logic says, or throws if a check fails on the values at hand.

import type { Program } from "../../resolve/program";
import type {
  Assert,
  Await,
  For,
  Fork,
  Intro,
  Loop,
  Outline,
  Part,
  Place,
  Procedure,
  Simple,
  Statement,
} from "../../syntax/tree";
import { measureOf, partsOf } from "../../syntax/walk";
import type { Instruction } from "../machine/code";
import { stuck } from "../machine/halts";
import type { Access, Memory } from "../machine/memory";
import { NOWHERE } from "../machine/places";
import { Scope } from "../machine/scope";
import type { Resources } from "../results";
import { Account } from "./account";
import type { Claim, Purpose, Site } from "./claims";
import * as contracts from "./contracts";
import * as ghostSteps from "./ghost-steps";
import { type Complaint, type Holdings, NO_HOLDINGS, totalsOf } from "./holdings";
import { amountAt, entry, keyOf, type Ledger, sum, union } from "./ledger";
import * as loops from "./loops";
import { textOfAccess, textOfMember } from "./notation";
import { complaintAboutExit, complaintAboutLevel, complaintAboutWait, watch } from "./waiting";

/** Holdings as objects take about this many times the length of their key, with the key itself. */
const BYTES_PER_KEY_CHARACTER = 12;

export class Monitor {
  bytes = 0;
  private readonly account: Account;
  private readonly invariant: readonly Part[];
  /** Holdings by their number, and back. */
  private readonly known: Holdings[] = [];
  private readonly numbers = new Map<string, number>();
  private loaded = 0;
  /** While the invariant is open: the thread's own permissions, and how many accesses they have not covered. */
  private opened: { readonly atomic: boolean; readonly own: Ledger; uncovered: number } | undefined;

  /** Starts with the holdings of the main thread. */
  constructor(
    private readonly program: Program,
    memory: Memory,
  ) {
    this.account = new Account(program, memory);
    this.invariant = partsOf(...program.invariants.map(({ assertion }) => assertion));
    this.account.update({ owns: this.everything() });
    this.giveBack(this.invariant, "At the start, the invariant", program.invariants[0] ?? NOWHERE);
    for (const name of memory.mutexes.keys()) {
      const at = program.globals.get(name) ?? NOWHERE;
      this.giveBack(this.invariantOf(name), `At the start, the invariant of \`${name}\``, at);
    }
  }

  // The holdings of the thread that steps

  load(holdings: number): void {
    this.resume(holdings);
    this.account.discarded = 0n;
    this.opened = undefined;
  }

  /** Goes on with other holdings within one step. */
  resume(holdings: number): void {
    this.loaded = holdings;
    this.account.holdings = this.holdingsAt(holdings);
  }

  save(): number {
    const { holdings } = this.account;
    return holdings === this.known[this.loaded] ? this.loaded : this.numberOf(holdings);
  }

  /** The exit credits that the last step threw away. */
  get discarded(): bigint {
    return this.account.discarded;
  }

  exitsOf(holdings: number): bigint {
    return this.holdingsAt(holdings).exits;
  }

  /** As they stand in the store that is loaded. */
  describe(number: number, discarded: bigint): Resources {
    const holdings = this.holdingsAt(number);
    const { exits, credits } = totalsOf(holdings);
    const counts = {
      exitObligations: Number(exits),
      exitCredits: Number(credits),
      discardedCredits: Number(discarded),
    };
    return { ...counts, ...this.account.notation.resources(holdings) };
  }

  // Shared state

  open(how: Instruction["opens"]): void {
    if (how === "never") return;
    this.opened = { atomic: how === "atomically", own: this.account.holdings.owns, uncovered: 0 };
    this.take(this.invariant);
  }

  close(at: Place): void {
    if (this.opened) this.giveBack(this.invariant, "After this step, the invariant", at);
    this.opened = undefined;
  }

  /** Whether the thread's own permissions allow it, without the invariant's. */
  covers({ variable, index }: Access, writes: boolean): boolean {
    const owns = this.opened?.own ?? this.account.holdings.owns;
    return amountAt(owns, variable.declaration.name.text, [index]) >= (writes ? this.account.claims.whole : 1n);
  }

  read(access: Access, ghost: boolean): void {
    this.checkAccess(access, 1n, ghost, "reads", "a share");
  }

  /** Also carries the write out, to compare the signals before and after it. */
  write(access: Access, value: bigint, ghost: boolean): void {
    this.checkAccess(access, this.account.claims.whole, ghost, "writes", "the whole");
    const unset = this.account.signals.writeAndFindUnset(access, value);
    if (!unset) return;
    const message = `This write to \`${textOfAccess(access)}\` unsets \`${textOfMember(unset)}\`, and a signal must stay set.`;
    throw stuck("unstable-signal", message, access.at);
  }

  mayAcquire(name: string, at: Place): void {
    raise(complaintAboutLevel(this.account, { name, point: [] }), at);
  }

  acquire(name: string): void {
    this.take(this.invariantOf(name));
    this.account.update({ owes: union(this.account.holdings.owes, entry(name, [], 1n)) });
  }

  release(name: string, at: Place): void {
    const purpose: Purpose = { what: `\`release ${name}\``, code: "missing-obligation", at };
    this.account.handOver({ exits: 0n, owes: entry(name, [], 1n) }, purpose);
    this.giveBack(this.invariantOf(name), `The invariant of \`${name}\``, at);
  }

  // Statements

  annotation(statement: Outline | Assert | Intro | Simple, site: Site): void {
    if (statement.kind === "outline") ghostSteps.outline(this.account, statement, site);
    else if (statement.kind === "assert") ghostSteps.assert(this.account, statement, site);
    else if (statement.kind === "intro") ghostSteps.intro(this.account, statement, site);
    else ghostSteps.cancel(this.account, statement);
  }

  spin(at: Place): void {
    raise(complaintAboutExit(this.account), at);
  }

  /** A test that fails is a whole iteration, and like any other it keeps none of the credits that it found. */
  awaitFailed(statement: Await, site: Site): void {
    const targets = statement.waits?.targets ?? [];
    raise(complaintAboutWait(this.account, targets, watch(this.account, targets, site)), statement);
    this.resume(this.loaded);
  }

  enterLoop(loop: Loop | For, site: Site, at: Place): void {
    loops.enterLoop(this.account, loop, site, at);
  }

  loopTested(loop: Loop | "for", outcome: boolean, site: Site, at: Place): void {
    if (!outcome) loops.leaveLoop(this.account);
    else if (loop !== "for") loops.startIteration(this.account, loop, site, at);
  }

  endIteration(loop: Loop | For, site: Site, at: Place): void {
    loops.endIteration(this.account, loop, site, at);
  }

  jump(kind: Statement["kind"]): void {
    if (kind === "break") loops.leaveLoop(this.account);
    while (kind === "return" && this.account.holdings.loops.length > 0) loops.leaveLoop(this.account);
  }

  /** Gives the child's holdings. */
  fork(statement: Fork, site: Site): number {
    return this.numberOf(contracts.fork(this.account, statement, site));
  }

  /** Gives the callee's holdings, and keeps the caller's. */
  invoke(kind: "call" | "forkCall", caller: Procedure | undefined, callee: Procedure, site: Site, at: Place): number {
    const { account } = this;
    const holdings = contracts.invoke(account, kind, callee, site, at);
    const isRecursive = this.recursiveCalleesOf(callee).size > 0;
    const measure = isRecursive ? loops.measured(account, measureOf(callee.clauses), site) : [];
    if (caller && this.recursiveCalleesOf(caller).has(callee.name.text)) {
      contracts.checkRecursion(account.holdings.measure, measure, callee, at);
    }
    return this.numberOf({ ...holdings, measure });
  }

  returnTo(kept: number, procedure: Procedure, site: Site, at: Place): void {
    contracts.finish(this.account, procedure, site, at);
    contracts.resume(this.account, this.holdingsAt(kept));
  }

  endThread(procedure: Procedure | undefined, site: Site, at: Place): void {
    const { account } = this;
    if (procedure) contracts.finish(account, procedure, site, at);
    if (!account.exceeds(account.holdings, NO_HOLDINGS)) return;
    throw stuck(
      "leaked-obligation",
      `The thread ends while it holds \`${account.notation.obs(account.holdings)}\`.`,
      at,
    );
  }

  private checkAccess(access: Access, needed: bigint, ghost: boolean, verb: string, amount: string): void {
    const { declaration } = access.variable;
    const covers = (owns: Ledger): boolean => amountAt(owns, declaration.name.text, [access.index]) >= needed;
    if (!covers(this.account.holdings.owns)) {
      const message = `The thread ${verb} \`${textOfAccess(access)}\`, which needs ${amount} of it, held by the thread or the invariant.`;
      throw stuck("missing-permission", message, access.at);
    }
    const { opened } = this;
    if (!opened || opened.atomic || ghost || declaration.ghost || covers(opened.own)) return;
    if (++opened.uncovered > 1) {
      const message = `This step ${verb} \`${textOfAccess(access)}\` as its second access to what the invariant owns; outside \`atomic\` it may make one.`;
      throw stuck("data-race", message, access.at);
    }
  }

  /** Of the invariant or a mutex's. It held when it was last given back, and nobody else could write what it reads. */
  private take(parts: readonly Part[]): void {
    const [at] = parts;
    if (at) this.account.gain(this.claimOfInvariant(parts, { what: "The invariant", code: "invariant-broken", at }));
  }

  private giveBack(parts: readonly Part[], what: string, at: Place): void {
    const purpose: Purpose = { what, code: "invariant-broken", at };
    if (parts.length > 0) this.account.give(this.claimOfInvariant(parts, purpose), purpose);
  }

  private claimOfInvariant(parts: readonly Part[], purpose: Purpose): Claim {
    const claim = this.account.claims.claim(parts, { scope: Scope.EMPTY, locals: [] }, purpose);
    if (!claim.obs && claim.credits === 0n && claim.restAbove === undefined) return claim;
    const message = `${purpose.what} has \`obs\`, \`rest above\` or an exit credit, which only a thread can hold.`;
    throw stuck("misplaced-resource", message, purpose.at);
  }

  private invariantOf(name: string): readonly Part[] {
    const mutex = this.program.globals.get(name);
    return (mutex?.kind === "mutex" ? mutex.invariant?.parts : undefined) ?? [];
  }

  private everything(): Ledger {
    const { claims } = this.account;
    return [...this.program.globals].reduce<Ledger>((owns, [name, declaration]) => {
      if (declaration.kind === "shared") return sum(owns, entry(name, [], claims.whole));
      if (declaration.kind !== "token") return owns;
      const supply = claims.value(declaration.supply, { scope: Scope.EMPTY, locals: [] }, []);
      if (supply >= 0n) return sum(owns, entry(name, [], supply));
      throw stuck(
        "assertion-failed",
        `The supply of \`${name}\` is ${supply}, and must not be negative.`,
        declaration.supply,
      );
    }, []);
  }

  private recursiveCalleesOf(procedure: Procedure): ReadonlySet<string> {
    return this.program.unitOf(procedure).context.recursive;
  }

  private holdingsAt(number: number): Holdings {
    return this.known[number] ?? NO_HOLDINGS;
  }

  private numberOf(holdings: Holdings): number {
    const key = keyOf(holdings);
    let number = this.numbers.get(key);
    if (number === undefined) {
      number = this.known.push(holdings) - 1;
      this.numbers.set(key, number);
      this.bytes += key.length * BYTES_PER_KEY_CHARACTER;
    }
    return number;
  }
}

function raise(complaint: Complaint | undefined, at: Place): void {
  if (complaint) throw stuck(complaint.code, complaint.message, at);
}
