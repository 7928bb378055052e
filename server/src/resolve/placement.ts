// Which statements may stand where.

import type { Problem } from "../syntax/problem";
import type { Place, Statement } from "../syntax/tree";

/** What stands around a statement. */
export interface Surroundings {
  readonly home: "procedure" | "main";
  /** The `atomic` or `await` whose single step this is part of. */
  readonly atomic?: Statement;
  readonly ghostIf?: Statement;
  /** The innermost fork. */
  readonly fork?: Statement;
  /** Whether there is a loop, and if so whether it is the same thread's. */
  readonly loop?: "here" | "beyond a fork";
}

type Objection = Pick<Problem, "message" | "related"> & { readonly code: "ghost-leak" | "misplaced-statement" };

export function objectionTo(statement: Statement, around: Surroundings): Objection | undefined {
  if (statement.kind === "broken") return undefined;
  if (around.ghostIf && !isGhostStatement(statement)) {
    return {
      code: "ghost-leak",
      message: `${nameOf(statement)} cannot stand in a \`ghost if\`, which is erased before the program runs. It holds only ghost statements and \`assert\`.`,
      related: [{ at: keywordOf(around.ghostIf), message: "The ghost code starts here." }],
    };
  }
  if (around.atomic && !fitsInOneStep(statement)) {
    const block = around.atomic.kind === "await" ? "the `then` block of an `await`" : "an `atomic` block";
    return {
      code: "misplaced-statement",
      message: `${nameOf(statement)} cannot stand in ${block}, which is a single step. ${wayOut(statement)}`,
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

function isGhostStatement(statement: Statement): boolean {
  const { kind } = statement;
  return kind === "intro" || kind === "cancel" || kind === "assert" || ("ghost" in statement && statement.ghost);
}

function fitsInOneStep(statement: Statement): boolean {
  const { kind } = statement;
  if (isGhostStatement(statement)) return true;
  if (kind === "var" || kind === "assign") return statement.source.kind !== "call";
  return kind === "if" || kind === "skip" || kind === "exit";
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

function nameOf(statement: Statement): string {
  switch (statement.kind) {
    case "var":
    case "assign":
      return statement.source.kind === "call" ? "A call" : "An assignment";
    case "callStatement":
      return "A call";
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
