// The check that every candidate passes before anyone sees it. The search proposes; the verifier decides.

import { erasedText } from "../resolve/erase";
import { loadProgram } from "../resolve/load";
import type { Program } from "../resolve/program";
import type { Report } from "../solver/report";
import type { Verifier } from "../solver/verifier";
import { isError, type Problem } from "../syntax/problem";
import { keepsClaims } from "./claims";

/** Judges new texts for one program. */
export class Attempts {
  /** How many different texts have been judged, for a search to bound itself by. */
  count = 0;

  private readonly reports = new Map<string, Report | undefined>();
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
  async check(text: string, near: Program = this.original.program): Promise<Report | undefined> {
    this.signal?.throwIfAborted();
    if (this.reports.has(text)) return this.reports.get(text);
    this.count++;
    const program = loadProgram(text, near);
    const report = erasedText(program) === this.erased ? await this.judge(program) : undefined;
    this.reports.set(text, report);
    return report;
  }

  /** Like `check`, for an action that says that it changes what runs. */
  checkChangedCode(text: string, near: Program = this.original.program): Promise<Report | undefined> {
    this.signal?.throwIfAborted();
    this.count++;
    return this.judge(loadProgram(text, near));
  }

  private async judge(program: Program): Promise<Report | undefined> {
    const before = this.original.program;
    if (errorsOf(program).length > errorsOf(before).length || !keepsClaims(before, program)) return undefined;
    const report = await this.verifier.verify(program, this.signal);
    return unmeetable(report) > unmeetable(this.original) ? undefined : report;
  }
}

export function errorsOf({ problems }: { readonly problems: readonly Problem[] }): readonly Problem[] {
  return problems.filter(isError);
}

function unmeetable(report: Report): number {
  return report.problems.filter((problem) => problem.code === "unsatisfiable-assumption").length;
}
