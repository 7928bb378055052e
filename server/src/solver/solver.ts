// Asks the solver, within a budget, and remembers what it said.

import { type Assignment, readAssignment } from "./assignment";
import { attemptsAt } from "./attempts";
import type { Engine } from "./engine";

/** How many replies are kept, and characters in all. Older ones go, so that memory levels off. */
const MOST_REPLIES = 2000;
const MOST_CHARACTERS = 8_000_000;

export type Answer =
  { readonly kind: "proved" | "unknown" } | { readonly kind: "refuted"; readonly assignment: Assignment };

const UNKNOWN: Answer = { kind: "unknown" };

export class Solver {
  private readonly replies = new Map<string, string>();
  private remembered = 0;

  constructor(private readonly engine: Engine) {}

  /** Tries each way in turn, until one gives an answer. */
  async decide(query: string, budget: number, signal: AbortSignal | undefined): Promise<Answer> {
    for (const { script, isExact } of attemptsAt(query, budget)) {
      const answer = await this.run(script, signal);
      if (answer.kind === "proved" || (answer.kind === "refuted" && isExact)) return answer;
    }
    return UNKNOWN;
  }

  /** Tries the quickest way alone. Its proofs count, but its models are mere hints. */
  async sketch(query: string, budget: number, signal: AbortSignal | undefined): Promise<Answer> {
    const [quickest] = attemptsAt(query, budget);
    return quickest ? this.run(quickest.script, signal) : UNKNOWN;
  }

  private async run(script: string, signal: AbortSignal | undefined): Promise<Answer> {
    signal?.throwIfAborted();
    const reply = this.replies.get(script) ?? (await this.engine.run(script, signal));
    this.remember(script, reply);
    if (reply.trim() === "unsat") return { kind: "proved" };
    return /^sat\s/.test(reply) ? { kind: "refuted", assignment: readAssignment(reply.slice("sat".length)) } : UNKNOWN;
  }

  private remember(script: string, reply: string): void {
    // An error may be a passing one, such as a lack of memory.
    if (reply.includes("(error")) return;
    if (!this.replies.delete(script)) this.remembered += script.length + reply.length;
    this.replies.set(script, reply);
    for (const [oldScript, oldReply] of this.replies) {
      if (this.replies.size <= MOST_REPLIES && this.remembered <= MOST_CHARACTERS) return;
      this.replies.delete(oldScript);
      this.remembered -= oldScript.length + oldReply.length;
    }
  }
}
