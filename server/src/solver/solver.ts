// Asks Z3, within a budget, and remembers what it said.

import { Model } from "../logic/terms/model";
import { FALSE, type Term, TRUE, VAST_PRODUCT } from "../logic/terms/term";
import { readAssignment } from "./assignment";
import { attemptsAt } from "./attempts";
import { type Engine, OUT_OF_TIME } from "./engine";
import { queryFor } from "./query";

/** How many replies are kept, and characters in all. Older ones go, so that memory levels off. */
const MOST_REPLIES = 2000;
const MOST_CHARACTERS = 8_000_000;

/** Z3 does not count all its work, so the clock is a backstop. It is far more than the counted work takes. */
const FEWEST_SECONDS = 10;
const BUDGET_FOR_A_SECOND = 300_000;
const MOST_SECONDS = 86_400;

/** A proof, a refutation, or neither. */
export type Outcome = "proved" | Model | { readonly stoppedAfter?: number };

export class Solver {
  private readonly replies = new Map<string, string>();
  private remembered = 0;

  constructor(private readonly engine: Engine) {}

  /** Whether formulas cannot all hold. Tries each way in turn, until one gives an answer. */
  async decide(formulas: readonly Term[], budget: number, signal: AbortSignal | undefined): Promise<Outcome> {
    const { text, unknowns } = queryFor(formulas);
    const seconds = Math.min(MOST_SECONDS, Math.max(FEWEST_SECONDS, Math.ceil(budget / BUDGET_FOR_A_SECOND)));
    for (const { script, isExact } of attemptsAt(text, budget)) {
      signal?.throwIfAborted();
      const reply = this.replies.get(script) ?? (await this.engine.run(script, signal, seconds));
      if (reply === OUT_OF_TIME) return { stoppedAfter: seconds };
      this.remember(script, reply);
      if (reply.trim() === "unsat") return "proved";
      if (!isExact || !/^sat\s/.test(reply)) continue;
      const assignment = readAssignment(reply.slice("sat".length));
      const model = new Model((unknown, args) => {
        const name = unknowns.get(unknown);
        return name === undefined ? 0n : assignment(name, args);
      });
      // Z3 is free to choose what a vast product is, and a division by zero. So its values are put to the test.
      const isMet = (formula: Term): boolean =>
        unknowns.has(VAST_PRODUCT) ? model.reduce(formula) === TRUE : model.reduce(formula) !== FALSE;
      if (formulas.every(isMet)) return model;
    }
    return {};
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
