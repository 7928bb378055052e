// The least balance (credits less obligations) with which a stretch of code has a proof.
// Code that exits can take on any number of obligations, so it needs -Infinity; what nothing can prove needs Infinity.

import type { Program } from "../../resolve/program";
import type { Procedure, Statement } from "../../syntax/tree";
import { childStatements, partsOf, waitTargetsOf } from "../../syntax/walk";
import { calleeOf, nodesIn } from "../footprint";
import { balanceOf, writtenIn } from "./counts";

/** Code needs the larger of `floor`, and `cost` more than what follows it. */
export interface Need {
  readonly floor: number;
  readonly cost: number;
  /** Nothing after it runs. */
  readonly stops: boolean;
  /** It has a proof only if all that the thread owes is known, so not under `rest`. */
  readonly exact: boolean;
}

export const NO_NEED: Need = { floor: -Infinity, cost: 0, stops: false, exact: false };

export interface Callees {
  needOf(procedure: Procedure, use: "call" | "fork", reading: Reading): Need;
}

/** `least` overrules the user's outline steps. `asWritten` says what it would take to keep them. */
export type Reading = "least" | "asWritten";

export function neededBefore(need: Need, after: number): number {
  return need.stops ? need.floor : Math.max(need.floor, plus(after, need.cost));
}

function plus(a: number, b: number): number {
  return a === Infinity || b === Infinity ? Infinity : a + b;
}

export class Needs {
  constructor(
    private readonly program: Program,
    private readonly callees: Callees,
    private readonly reading: Reading,
  ) {}

  ofAll(statements: readonly Statement[]): Need {
    let { floor, cost, exact } = NO_NEED;
    for (const statement of statements) {
      if (statement.kind === "return") break;
      const next = this.of(statement);
      floor = Math.max(floor, plus(cost, next.floor));
      exact ||= next.exact;
      if (next.stops) return { floor, cost: -Infinity, stops: true, exact };
      cost = plus(cost, next.cost);
    }
    return { floor, cost, stops: false, exact };
  }

  ofThread(statements: readonly Statement[]): number {
    return neededBefore(this.ofAll(statements), 0);
  }

  of(statement: Statement): Need {
    switch (statement.kind) {
      case "exit":
        return { ...NO_NEED, stops: true };
      case "spin":
        return { floor: 1, cost: 0, stops: true, exact: true };
      case "loop":
      case "await": {
        const need = waitsForExit(statement) ? { ...NO_NEED, floor: 1, exact: true } : NO_NEED;
        const isEndless = statement.kind === "loop" && !statement.condition;
        return { ...need, stops: isEndless && nodesIn([statement], "break", "return").length === 0 };
      }
      case "fork":
        return { ...NO_NEED, cost: this.ofThread(childStatements(statement)) };
      case "assert":
      case "outline": {
        const written = writtenIn(this.program, partsOf(statement.assertion));
        const exact = written.hasObs && !written.hasRest;
        if (written.isFalse) return statement.kind === "assert" ? { ...NO_NEED, floor: Infinity } : NO_NEED;
        const binds = written.hasObs && (statement.kind === "assert" || this.reading === "asWritten");
        return { ...NO_NEED, floor: binds ? balanceOf(written) : -Infinity, exact };
      }
      default: {
        const callee = calleeOf(this.program, statement);
        const use = statement.kind === "forkCall" ? "fork" : "call";
        return callee ? this.callees.needOf(callee, use, this.reading) : NO_NEED;
      }
    }
  }
}

export function waitsForExit(statement: Statement): boolean {
  if (statement.kind !== "loop" && statement.kind !== "await") return statement.kind === "spin";
  const targets = statement.kind === "loop" ? waitTargetsOf(statement.clauses) : (statement.waits?.targets ?? []);
  return targets.some((target) => target.kind === "exitTarget");
}
