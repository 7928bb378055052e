// Choosing each procedure's counts. Until its contract is settled, a procedure grants each caller whatever its body
// allows and notes the wish; the contract is then the nearest to the user's that grants them all.

import type { Program } from "../../resolve/program";
import type { Procedure } from "../../syntax/tree";
import { clauseParts, ungrouped, visit } from "../../syntax/walk";
import { nodesIn } from "../footprint";
import { balanceOf, type Counts, countsFor, Unroutable, type Written, writtenIn } from "./counts";
import { type Callees, type Need, Needs, NO_NEED, neededBefore, type Reading } from "./needs";

/** Bodies are summed up by recursion over calls, and this is far from the stack's limit. */
const MAX_CALL_DEPTH = 200;

export interface Contract {
  readonly rest: boolean;
  readonly requires: Counts;
  /** None for `ensures False`. */
  readonly ensures: Counts | undefined;
}

export class Contracts implements Callees {
  /** Callees before their callers. */
  readonly plans = new Map<Procedure, Plan>();
  private readonly uses = new Map<string, Set<"call" | "fork">>();
  private readonly open = new Set<Procedure>();

  constructor(private readonly program: Program) {
    const note = (name: string, use: "call" | "fork"): false => {
      this.uses.set(name, (this.uses.get(name) ?? new Set()).add(use));
      return false;
    };
    for (const root of program.file.nodes) {
      visit(root, (node) => {
        if (node.kind === "forkCall") return note(node.call.callee.text, "fork");
        return node.kind !== "call" || note(node.callee.text, "call");
      });
    }
    for (const node of program.file.nodes) if (node.kind === "proc") this.planOf(node);
  }

  planOf(procedure: Procedure): Plan {
    const known = this.plans.get(procedure);
    if (known) return known;
    if (this.open.has(procedure) || this.open.size > MAX_CALL_DEPTH) throw new Unroutable();
    this.open.add(procedure);
    const body = new Needs(this.program, this, "least").ofAll(ungrouped(procedure.body.statements));
    this.open.delete(procedure);
    const plan = new Plan(this.program, procedure, body, this.uses.get(procedure.name.text) ?? new Set());
    this.plans.set(procedure, plan);
    return plan;
  }

  needOf(procedure: Procedure, use: "call" | "fork", reading: Reading): Need {
    return this.planOf(procedure).needOf(use, reading);
  }
}

export class Plan {
  readonly requires: Written;
  readonly ensures: Written;
  settled: Contract | undefined;

  private readonly rest: boolean;
  /** The least balance that `requires` may have, and the most that every caller can spare. */
  private readonly least: number;
  private most = Infinity;
  /** The largest rise in its balance that a caller counts on. */
  private gain = -Infinity;

  constructor(
    program: Program,
    private readonly procedure: Procedure,
    private readonly body: Need,
    private readonly uses: ReadonlySet<"call" | "fork">,
  ) {
    this.requires = writtenIn(program, clauseParts(procedure.clauses, "requires"));
    this.ensures = writtenIn(program, clauseParts(procedure.clauses, "ensures"));
    this.rest = !body.exact && (this.requires.hasRest || !this.requires.hasObs);
    this.least = neededBefore(body, this.ensures.isFalse ? Infinity : uses.has("fork") ? 0 : -Infinity);
  }

  needOf(use: "call" | "fork", reading: Reading): Need {
    const { body, settled } = this;
    const wished = reading === "asWritten" && this.isWritten() ? this.choose(Infinity, -Infinity) : undefined;
    const contract = settled ?? wished;
    const least = contract ? balanceOf(contract.requires) : this.least;
    if (use === "fork") return { ...NO_NEED, cost: least };
    const rest = contract?.rest ?? this.rest;
    const need = { floor: rest && least < Infinity ? -Infinity : least, stops: body.stops, exact: !rest };
    if (contract?.ensures) return { ...need, cost: least - balanceOf(contract.ensures) };
    // Each call that starts a thread that exits pays for the waiters up to the next such call.
    const paysItsWay = reading === "asWritten" && body.cost === -Infinity && !body.stops;
    return { ...need, floor: paysItsWay ? Math.max(need.floor, 0) : need.floor, cost: body.cost };
  }

  /** For a fork that can spare a balance of `most`. */
  forked(most: number): Contract {
    this.most = Math.min(this.most, most);
    return this.settled ?? this.choose(most, -Infinity);
  }

  /** For a caller that has the balance `held`, and afterwards needs `needed` and would like `wished`. */
  called(held: number, needed: number, wished: number): Contract {
    if (this.settled) return this.settled;
    const most = this.rest ? Infinity : held;
    const gain = Math.min(Math.max(needed, this.isWritten() ? needed : wished) - held, -this.body.cost);
    const contract = this.choose(most, gain);
    this.most = Math.min(this.most, most);
    if (contract.ensures) this.gain = Math.max(this.gain, balanceOf(contract.ensures) - balanceOf(contract.requires));
    return contract;
  }

  settle(): Contract {
    this.settled = this.choose(this.most, this.gain);
    return this.settled;
  }

  private isWritten(): boolean {
    return [this.requires, this.ensures].some((side) => side.hasObs || side.credits > 0);
  }

  private choose(most: number, gain: number): Contract {
    const { body, uses } = this;
    const promised = balanceOf(this.ensures);
    const before = Math.min(most, Math.max(this.least, neededBefore(body, promised), balanceOf(this.requires)));
    const requires = before === balanceOf(this.requires) ? this.requires : countsFor(before);
    const mentionsRest = nodesIn([this.procedure], "rest", "restAbove").length > 0;
    const startsThreadOnly = !uses.has("call") && requires.obligations > 0 && !mentionsRest;
    const rest = this.rest && !startsThreadOnly;
    if (this.ensures.isFalse || (body.stops && uses.has("call"))) return { rest, requires, ensures: undefined };

    const after = Math.min(before - body.cost, Math.max(promised, before + gain, uses.has("fork") ? 0 : -Infinity));
    const asWritten = after === promised && !(uses.has("fork") && this.ensures.obligations > 0);
    return { rest, requires, ensures: asWritten ? this.ensures : countsFor(after) };
  }
}
