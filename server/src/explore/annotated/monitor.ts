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
  Place,
  Procedure,
  Simple,
  Statement,
} from "../../syntax/tree";
import { measureOf } from "../../syntax/walk";
import { stuck } from "../machine/halts";
import type { Access, Memory } from "../machine/memory";
import type { Resources } from "../results";
import { Account } from "./account";
import type { Site } from "./claims";
import * as contracts from "./contracts";
import * as ghostSteps from "./ghost-steps";
import { type Complaint, type Debts, type Holdings, type Member, NO_HOLDINGS, totalsOf } from "./holdings";
import { Invariants } from "./invariants";
import * as iterations from "./iterations";
import { amountAt, boxAround, entry, keyOf, type Ledger } from "./ledger";
import * as loops from "./loops";
import { textOfAccess, textOfMember } from "./notation";
import { complaintAboutExit, complaintAboutLevel, complaintAboutWait, watch } from "./waiting";

/** Holdings as objects take about this many times the length of their key, with the key itself. */
const BYTES_PER_KEY_CHARACTER = 12;

export class Monitor {
  bytes = 0;
  private readonly account: Account;
  private readonly invariants: Invariants;
  /** Holdings by their number, and back. */
  private readonly known: Holdings[] = [];
  private readonly numbers = new Map<string, number>();
  private loaded = 0;
  /** While the invariant is open: what the thread held before, and the duties' amounts before its first write. */
  private opened: { readonly before: Holdings; amounts: Ledger | undefined } | undefined;

  /** Starts with the holdings of the main thread. */
  constructor(
    private readonly program: Program,
    private readonly memory: Memory,
  ) {
    this.account = new Account(program, memory);
    this.invariants = new Invariants(program, memory, this.account);
    this.invariants.establish();
    this.account.update({ owes: this.account.duties.amounts() });
  }

  // The holdings of the thread that steps

  load(holdings: number): void {
    this.resume(holdings);
    this.account.discarded = 0n;
    this.opened = undefined;
    iterations.observe(this.account);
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

  /** From a step's first use of shared state to its end. */
  get isOpen(): boolean {
    return this.opened !== undefined;
  }

  open(): void {
    if (this.opened) return;
    this.opened = { before: this.account.holdings, amounts: undefined };
    this.invariants.take(this.invariants.global);
  }

  close(at: Place): void {
    const { opened } = this;
    if (!opened) return;
    this.opened = undefined;
    this.invariants.giveBack(this.invariants.global, "After this step, the invariant", at);
    if (opened.amounts) this.account.followDuties(opened.amounts, at);
  }

  /** Whether the thread's own permissions allow it, without the invariant's. */
  covers({ variable, index }: Access, writes: boolean): boolean {
    const owns = (this.opened?.before ?? this.account.holdings).owns;
    return amountAt(owns, variable.declaration.name.text, [index]) >= (writes ? this.account.claims.whole : 1n);
  }

  read(access: Access): void {
    this.checkAccess(access, 1n, "reads", "a share");
  }

  /** Also carries the write out, to compare the signals before and after it. */
  write(access: Access, value: bigint): void {
    const { account, opened } = this;
    if (!opened) throw new Error("A step writes shared state that it has not opened.");
    this.checkAccess(access, account.claims.whole, "writes", "the whole");
    opened.amounts ??= account.duties.amounts();
    iterations.noteWrite(account, access, this.memory.read(access.variable, access.index), value);
    const unset = this.account.signals.writeAndFindUnset(access, value);
    if (!unset) return;
    const message = `This write to \`${textOfAccess(access)}\` unsets \`${textOfMember(unset)}\`, and a signal must stay set.`;
    throw stuck("unstable-signal", message, access.at);
  }

  /** It is asked again in each state in which the thread waits. */
  mayAcquire(mutex: Member, at: Place): void {
    raise(complaintAboutLevel(this.account, mutex), at);
  }

  acquire(mutex: Member): void {
    this.invariants.take(this.invariants.ofMutex(mutex));
    this.account.takeOn(debtOf(mutex));
  }

  release(mutex: Member, at: Place): void {
    const text = textOfMember(mutex);
    this.account.handOver(debtOf(mutex), { what: `\`release ${text}\``, code: "missing-obligation", at });
    this.invariants.giveBack(this.invariants.ofMutex(mutex), `The invariant of \`${text}\``, at);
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
    iterations.observe(this.account);
  }

  enterLoop(loop: Loop | For, site: Site, at: Place): void {
    loops.enterLoop(this.account, loop, site, at);
  }

  loopTested(outcome: boolean, at: Place): void {
    if (outcome) loops.passTest(this.account, at);
    else loops.leaveLoop(this.account);
  }

  endIteration(loop: Loop | For, site: Site, at: Place): void {
    loops.endIteration(this.account, loop, site, at);
  }

  jump(kind: Statement["kind"]): void {
    const { account } = this;
    if (kind === "break") loops.leaveLoop(account);
    while (kind === "return" && account.holdings.loops.length > account.holdings.outerLoops) loops.leaveLoop(account);
  }

  /** Gives the child's holdings. */
  fork(statement: Fork, site: Site): number {
    iterations.noteCode(this.account, statement, "a fork");
    return this.numberOf(contracts.fork(this.account, statement, site));
  }

  /** Gives the callee's holdings, and keeps the caller's. */
  invoke(kind: "call" | "forkCall", callee: Procedure, site: Site, at: Place): number {
    const { account } = this;
    if (callee.inline && kind === "call") {
      const { holdings } = account;
      account.holdings = { ...NO_HOLDINGS, outerLoops: holdings.outerLoops };
      return this.numberOf({ ...holdings, outerLoops: holdings.loops.length });
    }
    iterations.noteCode(account, callee, kind === "call" ? "a call" : "a fork");
    if (callee.inline) return this.numberOf(contracts.heirOf(account));
    const holdings = contracts.invoke(account, kind, callee, site, at);
    const procedure = callee.name.text;
    if (this.recursiveCalleesOf(procedure).size === 0) return this.numberOf(holdings);
    const measure = iterations.measured(account, measureOf(callee.clauses), site);
    const caller = account.holdings.recursion;
    if (caller && this.recursiveCalleesOf(caller.procedure).has(procedure)) {
      contracts.checkRecursion(caller.measure, measure, callee, at);
    }
    return this.numberOf({ ...holdings, recursion: { procedure, measure } });
  }

  returnTo(caller: number, procedure: Procedure, site: Site, at: Place): void {
    const { account } = this;
    const kept = this.holdingsAt(caller);
    if (procedure.inline) {
      account.update({ outerLoops: kept.outerLoops });
    } else {
      contracts.finish(account, procedure, site, at);
      contracts.resume(account, kept);
      iterations.observe(account);
    }
  }

  endThread(procedure: Procedure | undefined, site: Site, at: Place): void {
    const { account } = this;
    if (procedure && !procedure.inline) contracts.finish(account, procedure, site, at);
    if (!account.exceeds(account.holdings, NO_HOLDINGS)) return;
    throw stuck(
      "leaked-obligation",
      `The thread ends while it holds \`${account.notation.obs(account.holdings)}\`.`,
      at,
    );
  }

  private checkAccess(access: Access, needed: bigint, verb: string, amount: string): void {
    if (amountAt(this.account.holdings.owns, access.variable.declaration.name.text, [access.index]) >= needed) return;
    const message = `The thread ${verb} \`${textOfAccess(access)}\`, which needs ${amount} of it, held by the thread or the invariant.`;
    throw stuck("missing-permission", message, access.at);
  }

  private recursiveCalleesOf(name: string): ReadonlySet<string> {
    const procedure = this.program.globals.get(name);
    if (!procedure) throw new Error(`${name} is no procedure.`);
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

function debtOf({ name, point }: Member): Debts {
  return { exits: 0n, owes: entry(name, boxAround(point), 1n) };
}

function raise(complaint: Complaint | undefined, at: Place): void {
  if (complaint) throw stuck(complaint.code, complaint.message, at);
}
