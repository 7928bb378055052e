// The check that every candidate passes before anyone sees it. The search proposes; the verifier decides.

import type { Verifier } from "../explain/verifier";
import { erasedText } from "../resolve/erase";
import { loadProgram } from "../resolve/load";
import type { Program } from "../resolve/program";
import type { Report } from "../solver/report";
import { isError, type Problem } from "../syntax/problem";
import { keepsClaims } from "./claims";

export interface Options {
  /** For an action whose title says that it changes what runs. */
  readonly mayChangeCode?: boolean;
  /** A quicker look that can refuse a text before all of it is verified. */
  readonly isWorthVerifying?: (program: Program) => Promise<boolean>;
}

/** Judges new texts for one program. */
export class Attempts {
  /** How many texts have been judged, for a search to bound itself by. */
  count = 0;

  private readonly erased: string;

  constructor(
    readonly original: Report,
    readonly verifier: Verifier,
    readonly signal?: AbortSignal,
  ) {
    this.erased = erasedText(original.program);
  }

  /**
   * The report on a text, which need not verify; `undefined` if no fix may write that text, because it is ill-formed,
   * changes what runs, weakens a claim or assumes what nothing can meet. Rejects if aborted.
   * `near` is the version that the text was made from: what the two share is not checked again.
   */
  async check(text: string, near: Program = this.original.program, options: Options = {}): Promise<Report | undefined> {
    this.signal?.throwIfAborted();
    const program = this.load(text, near);
    if (!program || (!options.mayChangeCode && erasedText(program) !== this.erased)) return undefined;
    if (options.isWorthVerifying && !(await options.isWorthVerifying(program))) return undefined;
    const report = await this.verifier.verify(program, this.signal);
    return unmeetable(report) > unmeetable(this.original) ? undefined : report;
  }

  private load(text: string, near: Program): Program | undefined {
    this.count++;
    const [before, program] = [this.original.program, loadProgram(text, near)];
    return errorsOf(program).length <= errorsOf(before).length && keepsClaims(before, program) ? program : undefined;
  }
}

export function errorsOf({ problems }: { readonly problems: readonly Problem[] }): readonly Problem[] {
  return problems.filter(isError);
}

function unmeetable(report: Report): number {
  return report.problems.filter((problem) => problem.code === "unsatisfiable-assumption").length;
}
