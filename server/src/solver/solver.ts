// Asks the solver, within a budget, and remembers what it said.

import { type Assignment, readAssignment } from "./assignment";
import type { Engine } from "./engine";

/** The replies kept, counted in characters of their scripts. Older ones go, so that memory levels off. */
const MEMORY = 8_000_000;

/** After a `push`, and with no fallback, Z3 uses its plain core. Its other tactics stop by the clock. */
const PREAMBLE = "(set-option :dump-models true)(set-option :combined_solver.solver2_unknown 0)(push)";

export type Answer =
  { readonly kind: "proved" | "unknown" } | { readonly kind: "refuted"; readonly assignment: Assignment };

export class Solver {
  private readonly replies = new Map<string, string>();
  private remembered = 0;

  constructor(private readonly engine: Engine) {}

  /** `budget` is a count of the solver's steps and no time, so an answer is the same on every machine. */
  async ask(query: string, budget: number, signal: AbortSignal | undefined): Promise<Answer> {
    signal?.throwIfAborted();
    // To Z3 a limit of 0 means none.
    const limit = Math.min(Math.max(1, Math.ceil(budget)), 2 ** 32 - 1);
    const script = `${PREAMBLE}(set-option :rlimit ${limit})\n${query}\n(check-sat)`;
    const reply = this.replies.get(script) ?? (await this.engine.run(script, signal));
    this.remember(script, reply);
    if (reply.trim() === "unsat") return { kind: "proved" };
    return /^sat\s/.test(reply)
      ? { kind: "refuted", assignment: readAssignment(reply.slice("sat".length)) }
      : { kind: "unknown" };
  }

  private remember(script: string, reply: string): void {
    // An error may be a passing one, such as a lack of memory.
    if (reply.includes("(error")) return;
    if (!this.replies.delete(script)) this.remembered += script.length + reply.length;
    this.replies.set(script, reply);
    for (const [oldScript, oldReply] of this.replies) {
      if (this.remembered <= MEMORY) return;
      this.replies.delete(oldScript);
      this.remembered -= oldScript.length + oldReply.length;
    }
  }
}
