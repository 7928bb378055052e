// Which statements may stand where.

import type { Problem } from "../syntax/problem";
import type { Call, Place, Procedure, Statement } from "../syntax/tree";
import { callOf, isGhostStatement } from "../syntax/walk";

/** What stands around a statement. */
export interface Surroundings {
  readonly home: "procedure" | "inline" | "main";
  /** The procedure that a `return` would leave. */
  readonly procedure?: Procedure;
  /** The `atomic` or `await` whose single step this is part of. */
  readonly atomic?: Statement;
  readonly ghostIf?: Statement;
  /** The innermost fork. */
  readonly fork?: Statement;
  /** Whether there is a loop, and if so whether it is the same thread's. */
  readonly loop?: "here" | "beyond a fork";
}

type Objection = Pick<Problem, "message" | "related"> & { readonly code: "ghost-leak" | "misplaced-statement" };

/** Tells the call of a procedure from an update. */
type IsCall = (call: Call) => boolean;

export function objectionTo(statement: Statement, around: Surroundings, isCall: IsCall): Objection | undefined {
  if (statement.kind === "broken") return undefined;
  if (around.ghostIf && !isGhostStatement(statement) && statement.kind !== "assert") {
    return {
      code: "ghost-leak",
      message: `${nameOf(statement, isCall)} cannot stand in a \`ghost if\`, which is erased before the program runs. It holds only ghost statements and \`assert\`.`,
      related: [{ at: keywordOf(around.ghostIf), message: "The ghost code starts here." }],
    };
  }
  if (around.atomic && !fitsInOneStep(statement, isCall)) {
    const block = around.atomic.kind === "await" ? "the `then` block of an `await`" : "an `atomic` block";
    return {
      code: "misplaced-statement",
      message: `${statement.kind === "if" ? "An `if` that tests a call" : nameOf(statement, isCall)} cannot stand in ${block}, which is a single step. ${wayOut(statement)}`,
      related: [{ at: keywordOf(around.atomic), message: "The atomic step starts here." }],
    };
  }
  return objectionToJump(statement, around);
}

function objectionToJump({ kind }: Statement, around: Surroundings): Objection | undefined {
  if (kind !== "break" && kind !== "continue" && kind !== "return") return undefined;
  const code = "misplaced-statement";
  if (kind === "return" && around.home === "main") {
    return { code, message: "`return` is for procedures. A thread ends at its last statement, or by `exit`." };
  }
  if (kind !== "return" && !around.loop) return { code, message: `\`${kind}\` stands outside any loop.` };
  if (!around.fork || (kind !== "return" && around.loop === "here")) return undefined;
  return {
    code,
    message: `\`${kind}\` cannot leave a \`fork\`: the ${kind === "return" ? "procedure" : "loop"} around it runs in another thread.`,
    related: [{ at: keywordOf(around.fork), message: "The new thread starts here." }],
  };
}

function fitsInOneStep(statement: Statement, isCall: IsCall): boolean {
  const { kind } = statement;
  if (isGhostStatement(statement)) return true;
  const call = callOf(statement);
  if (kind === "var" || kind === "assign" || kind === "callStatement") return !(call && isCall(call));
  if (kind === "if")
    return !statement.arms.some(({ condition }) => condition.kind === "callTest" && isCall(condition.call));
  return kind === "assert" || kind === "skip" || kind === "exit";
}

function wayOut({ kind }: Statement): string {
  switch (kind) {
    case "outline":
      return "Use `assert` to check something here.";
    case "atomic":
    case "group":
      return "Write its statements directly in the block.";
    case "break":
    case "continue":
    case "return":
      return "Set a local in the block, and jump after it.";
    default:
      return "Move it before or after the block.";
  }
}

function nameOf(statement: Statement, isCall: IsCall): string {
  switch (statement.kind) {
    case "var":
    case "assign":
    case "callStatement": {
      const call = callOf(statement);
      return !call ? "An assignment" : isCall(call) ? "A call" : `\`${call.callee.text}\``;
    }
    case "spin":
    case "loop":
    case "for":
      return "A loop";
    case "forkCall":
      return "`fork`";
    case "group":
      return "A group in parentheses";
    case "outline":
      return "An outline step";
    default:
      return `\`${statement.kind}\``;
  }
}

export function keywordOf({ item, from, to }: Place): Place {
  const length = item.text.slice(from, to).search(/[^a-z]|$/);
  return { item, from, to: from + length };
}
