import { not } from "../../logic/terms/formula";
import { Model } from "../../logic/terms/model";
import type { Term } from "../../logic/terms/term";
import { Search } from "./search";

export type SessionAnswer =
  /** The formulas of `core` are enough for that. */
  | { readonly kind: "proved"; readonly core: readonly Term[] }
  | { readonly kind: "refuted"; readonly model: Model; readonly value: Model["interpret"] }
  | { readonly kind: "unknown" };

/** Questions about one growing formula, whose terms are of one `Terms`. What one question teaches serves the next. */
export class Session {
  private readonly facts: Term[] = [];
  private readonly search: Search;

  constructor(
    private readonly budget: number,
    signal: AbortSignal | undefined,
  ) {
    this.search = new Search(signal);
  }

  /** The work of all questions so far. */
  get steps(): number {
    return this.search.steps;
  }

  assume(fact: Term): void {
    this.facts.push(fact);
  }

  /** Proves that some formulas cannot hold beside what is assumed, or refutes that. One question at a time. */
  async check(formulas: readonly Term[], budget = this.budget): Promise<SessionAnswer> {
    const found = await this.search.satisfy(this.facts, formulas, budget);
    if (!found) return { kind: "unknown" };
    if (found instanceof Model) return { kind: "refuted", model: found, value: found.interpret };
    const denied = new Set(found.cases.map(not));
    return { kind: "proved", core: formulas.filter((formula) => denied.has(formula)) };
  }
}
