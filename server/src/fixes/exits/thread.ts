// Walks forward through one thread, and writes the ghost steps that give each statement what it needs.

import type { Body, Draft } from "../../edit/draft";
import type { Program } from "../../resolve/program";
import type { Fork, Outline, Statement } from "../../syntax/tree";
import { childStatements, handoverOf, partsOf } from "../../syntax/walk";
import { calleeOf } from "../footprint";
import type { Contracts } from "./contracts";
import { balanceOf, type Counts, countsFor, NONE, sameCounts, Unroutable, withCounts, writtenIn } from "./counts";
import { Needs, neededBefore, waitsForExit } from "./needs";

/** More pairs than this are made by one outline step, where that drops no permission. */
const MAX_GHOST_STEPS_IN_A_ROW = 2;
/** Where it would, nobody wants more ghost steps in a row than this. */
const MAX_GHOST_STEPS_WITH_STATE = 20;

export interface Routing {
  readonly program: Program;
  readonly contracts: Contracts;
  readonly draft: Draft;
  /** What was done, each as a phrase such as ``hand `obs(1)` to the child``. */
  readonly changes: Set<string>;
  readonly hasState: boolean;
}

/** The balance that the code after a statement needs, and the one that would keep its outline steps as they are. */
interface Later {
  readonly needed: number;
  readonly wished: number;
}

export class ThreadRouter {
  private readonly least: Needs;
  private readonly asWritten: Needs;
  /** An outline step written first in this thread would be taken for what it is given. */
  private needsHandover = false;

  /** A `state` that is missing is `False`. */
  constructor(
    private readonly routing: Routing,
    private readonly body: Body,
    private state: Counts | undefined,
    private readonly rest: boolean,
  ) {
    this.least = new Needs(routing.program, routing.contracts, "least");
    this.asWritten = new Needs(routing.program, routing.contracts, "asWritten");
  }

  route(statements: readonly Statement[], goal: Counts | undefined): void {
    const atEnd = goal ? balanceOf(goal) : Infinity;
    let next: Later = { needed: atEnd, wished: atEnd };
    const steps = statements.toReversed().map((statement) => {
      const later = next;
      const before = (needs: Needs, after: number): number =>
        statement.kind === "return" ? atEnd : neededBefore(needs.of(statement), after);
      next = { needed: before(this.least, later.needed), wished: before(this.asWritten, later.wished) };
      return { statement, later };
    });
    if (this.state && balanceOf(this.state) < next.needed) throw new Unroutable();
    for (const { statement, later } of steps.reverse()) {
      if (!this.state) this.unreached(statement, later);
      else if (statement.kind !== "return") this.state = this.reached(statement, this.state, later);
      else {
        this.shift(this.state, goal ?? NONE, "exactly", statement);
        this.state = undefined;
      }
    }
    if (this.state) this.shift(this.state, goal ?? NONE, "exactly", undefined);
  }

  private reached(statement: Statement, state: Counts, later: Later): Counts | undefined {
    const { program, contracts, draft, changes } = this.routing;
    if (statement.kind === "intro") return statement.signals.length === 0 ? paired(state, 1) : state;
    if (statement.kind === "outline") return this.outline(statement, state, later);
    if (statement.kind === "fork") return this.fork(statement, state, later);
    if (statement.kind === "cancel") {
      if (state.obligations > 0 && state.credits > 0) return paired(state, -1);
      draft.remove(statement);
      changes.add("remove `ghost cancel`");
      return state;
    }
    if (statement.kind === "assert") {
      const written = writtenIn(program, partsOf(statement.assertion));
      return this.shift(state, written, written.hasObs ? "exactly" : "at least", statement);
    }
    const callee = calleeOf(program, statement);
    if (callee && statement.kind === "forkCall") {
      const most = balanceOf(state) - later.needed;
      const { requires } = contracts.planOf(callee).forked(most);
      return less(this.shift(state, requires, "at least", statement), requires);
    }
    if (callee) {
      const { rest, requires, ensures } = contracts.planOf(callee).called(balanceOf(state), later.needed, later.wished);
      const kept = less(this.shift(state, requires, rest ? "at least" : "exactly", statement), requires);
      return (
        ensures && { obligations: kept.obligations + ensures.obligations, credits: kept.credits + ensures.credits }
      );
    }
    const after = waitsForExit(statement) ? this.shift(state, countsFor(1), "exactly", statement) : state;
    return this.least.of(statement).stops ? undefined : after;
  }

  /** Everything passes here, until an outline step that names `obs` resumes checking. */
  private unreached(statement: Statement, later: Later): void {
    if (statement.kind === "fork") {
      new ThreadRouter(this.routing, statement, undefined, false).route(childStatements(statement), NONE);
    }
    if (statement.kind !== "outline") return;
    const written = writtenIn(this.routing.program, partsOf(statement.assertion));
    if (!written.hasObs || written.isFalse) return;
    if (later.needed === Infinity) {
      this.correct(statement, "False");
      return;
    }
    const isEnough = balanceOf(written) >= later.needed;
    this.state = isEnough ? written : countsFor(later.needed);
    if (!isEnough || written.hasRest !== this.rest) this.correct(statement, this.assertion(statement, this.state));
  }

  private outline(statement: Outline, state: Counts, later: Later): Counts {
    const written = writtenIn(this.routing.program, partsOf(statement.assertion));
    const obligations = written.hasObs ? written.obligations : state.obligations;
    const claimed = { obligations, credits: written.credits };
    const fits = later.needed <= balanceOf(claimed) && balanceOf(claimed) <= balanceOf(state);
    if (fits && !written.isFalse && (!written.hasObs || written.hasRest === this.rest)) return claimed;
    const credits = balanceOf(state) + obligations;
    const corrected = credits >= 0 ? { obligations, credits } : state;
    this.correct(statement, this.assertion(statement, corrected));
    return corrected;
  }

  private fork(fork: Fork, state: Counts, later: Later): Counts {
    const { program, draft, changes } = this.routing;
    const handover = handoverOf(fork);
    const statements = childStatements(fork).slice(handover ? 1 : 0);
    const written = handover && writtenIn(program, partsOf(handover.assertion));
    const held = balanceOf(state);
    const [least, wished] = [this.least.ofThread(statements), this.asWritten.ofThread(statements)];
    const pleasesBoth = later.wished < Infinity && wished <= held - later.wished;
    const nearest = pleasesBoth ? clamp(0, wished, held - later.wished) : 0;
    const balance = clamp(written && !written.isFalse ? balanceOf(written) : nearest, least, held - later.needed);
    const keeps = written && !written.isFalse && balanceOf(written) === balance;
    const given = keeps ? written : countsFor(balance, leadingCancels(statements));
    if (!sameCounts(given, written ?? NONE) || written?.isFalse || written?.hasRest) {
      const assertion = withCounts(program, handover?.assertion, given, false);
      draft.setHandover(fork, assertion);
      changes.add(`hand \`${assertion}\` to the child`);
    }
    const parent = less(this.shift(state, given, "at least", fork), given);
    const child = new ThreadRouter(this.routing, fork, given, false);
    child.needsHandover = !handover && sameCounts(given, NONE);
    child.route(statements, NONE);
    return parent;
  }

  /** Makes or cancels pairs until the thread owes what `wanted` says, and has its credits. */
  private shift(state: Counts, wanted: Counts, owes: "exactly" | "at least", before: Statement | undefined): Counts {
    const { program, draft, changes, hasState } = this.routing;
    const missing = wanted.obligations - state.obligations;
    const pairs = owes === "exactly" ? missing : Math.max(0, missing, wanted.credits - state.credits);
    if (pairs === 0) return state;
    const after = paired(state, pairs);
    const inOneStep = Math.abs(pairs) > MAX_GHOST_STEPS_IN_A_ROW && !hasState;
    if (!inOneStep && Math.abs(pairs) > MAX_GHOST_STEPS_WITH_STATE) throw new Unroutable();
    const single = pairs > 0 ? "ghost intro" : "ghost cancel";
    const step = inOneStep ? `{ ${withCounts(program, undefined, after, this.rest)} }` : single;
    for (let count = inOneStep ? 1 : Math.abs(pairs); count > 0; count--) {
      if (before) draft.insertBefore(before, step);
      else draft.append(this.body, step);
    }
    changes.add(`add \`${step}\``);
    if (inOneStep && this.needsHandover && this.body !== "main" && this.body.kind === "fork") {
      if (before === childStatements(this.body)[0]) draft.setHandover(this.body, "obs(0)");
    }
    return after;
  }

  private assertion(old: Outline, counts: Counts): string {
    return withCounts(this.routing.program, old.assertion, counts, this.rest);
  }

  private correct(statement: Outline, assertion: string): void {
    this.routing.draft.replace(statement.assertion, assertion);
    this.routing.changes.add(`correct the outline step to \`{ ${assertion} }\``);
  }
}

function paired({ obligations, credits }: Counts, pairs: number): Counts {
  return { obligations: obligations + pairs, credits: credits + pairs };
}

function less(whole: Counts, part: Counts): Counts {
  return { obligations: whole.obligations - part.obligations, credits: whole.credits - part.credits };
}

function clamp(value: number, least: number, most: number): number {
  return Math.max(least, Math.min(value, most));
}

/** A child that begins by cancelling pairs expects to be given them. */
function leadingCancels(statements: readonly Statement[]): number {
  const other = statements.findIndex((statement) => statement.kind !== "cancel");
  return other < 0 ? statements.length : other;
}
