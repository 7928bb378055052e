// What can be done at a place: quick fixes, the whole proof and the full outline. All are checked before they are
// offered, and remembered for as long as the version lives.

import type { Verifier } from "../../explain/verifier";
import { diagnose } from "../../explore/diagnose";
import { errorsOf } from "../../fixes/attempt";
import { fullOutline } from "../../fixes/full-outline";
import { type Fix, quickFixes } from "../../fixes/quick-fixes";
import type { Search } from "../../fixes/search";
import { type Completion, completeProof, obstacleTo } from "../../infer/complete";
import { loadProgram } from "../../resolve/load";
import type { Program } from "../../resolve/program";
import type { Report } from "../../solver/report";
import { isError, type Problem } from "../../syntax/problem";
import type { Span, TextEdit } from "../../syntax/source-file";
import { editsBetween } from "./edits";

/** A selection may cover a whole file of errors, and each takes a search. */
const MAX_ERRORS_SERVED = 5;
/** A menu waits for the search, so it gives up sooner than when the whole proof is what the user asks for. */
const PATIENCE_FOR_A_MENU = 25;

export type ActionKind = "quickFix" | "wholeProof" | "fullOutline";

export interface Action {
  readonly kind: ActionKind;
  readonly title: string;
  /** The errors that it is offered for. */
  readonly problems: readonly Problem[];
  readonly preferred: boolean;
  /** Its edits, or why it cannot be taken. */
  readonly outcome: { readonly edits: readonly TextEdit[] } | { readonly refusal: string };
}

export interface ActionRequest {
  readonly span: Span;
  readonly kinds: ReadonlySet<ActionKind>;
  /** The editor asks on its own, as when the cursor moves, so only what lights the bulb is worth a search. */
  readonly isIdle: boolean;
  readonly onProgress?: Search["onProgress"];
}

/** Rejects only if aborted. */
export async function codeActions(
  program: Program,
  { span, kinds, isIdle, onProgress }: ActionRequest,
  verifier: Verifier,
  signal?: AbortSignal,
): Promise<Action[]> {
  const work = new Work(await verifier.verify(program, signal), verifier, signal);
  const { report } = work;
  const action = (kind: ActionKind, title: string, text: string, problems: readonly Problem[] = []): Action => {
    return { kind, title, problems, preferred: false, outcome: { edits: editsBetween(program.file.text, text) } };
  };
  const isHere = ({ at }: Problem): boolean => program.span(at).start <= span.end && span.start <= program.span(at).end;
  const served = kinds.has("quickFix") ? report.problems.filter(isHere).slice(0, MAX_ERRORS_SERVED) : [];

  const here = served.filter(isError);

  const fixes = new Map<string, Action>();
  let whole: string | undefined;
  for (const problem of served) {
    for (const [rank, fix] of (await work.fixesFor(problem)).entries()) {
      const twin = fixes.get(fix.text);
      const preferred = twin?.preferred || (rank === 0 && !fix.changesCode);
      fixes.set(fix.text, {
        ...action("quickFix", fix.title, fix.text, [...(twin?.problems ?? []), problem]),
        preferred,
      });
      if (fix.completesProof) whole ??= fix.text;
    }
  }
  const actions = [...fixes.values()];

  const wantsWhole = isIdle ? here.length > 0 && actions.length === 0 : kinds.size > 0;
  const isAskedFor = kinds.has("wholeProof") && !kinds.has("quickFix");
  if (!report.verified && whole === undefined && (wantsWhole || isAskedFor)) {
    const completion = await work.completion(isAskedFor ? undefined : PATIENCE_FOR_A_MENU, onProgress);
    if (completion.kind === "proved") {
      whole = completion.report.program.file.text;
      if (here.length > 0) actions.push(action("quickFix", "Complete the whole proof", whole, here));
    } else if (isAskedFor || (here.length > 0 && actions.length === 0)) {
      const outcome = { refusal: await work.refusal(completion.reason) };
      const kind = isAskedFor ? "wholeProof" : "quickFix";
      actions.push({ kind, title: "Complete the proof", problems: here, preferred: false, outcome });
    }
  }
  if (whole !== undefined && kinds.has("wholeProof")) actions.push(action("wholeProof", "Complete the proof", whole));

  const proved = report.verified ? program.file.text : whole;
  const outline = proved !== undefined && kinds.has("fullOutline") && !isIdle ? await work.outline(proved) : undefined;
  if (outline !== undefined) actions.push(action("fullOutline", "Write out the full outline", outline));
  return actions;
}

/** Only finished work is kept, so a request that is cancelled spoils nothing. */
const results = new WeakMap<Verifier, WeakMap<Program, Map<unknown, unknown>>>();

class Work {
  private readonly known: Map<unknown, unknown>;

  constructor(
    readonly report: Report,
    private readonly verifier: Verifier,
    private readonly signal: AbortSignal | undefined,
  ) {
    const byProgram = results.get(verifier) ?? new WeakMap<Program, Map<unknown, unknown>>();
    this.known = byProgram.get(report.program) ?? new Map();
    results.set(verifier, byProgram.set(report.program, this.known));
  }

  /** In a program that has no proof, a fix that uncovers the next error would only lead the user on. */
  fixesFor(problem: Problem): Promise<readonly Fix[]> {
    return this.once(problem, async () => {
      const fixes = await quickFixes(this.report, problem, this.verifier, this.signal);
      const leadsOn = (fix: Fix): boolean => fix.uncovers && !fix.changesCode;
      return fixes.some(leadsOn) && (await this.counterexample()) ? fixes.filter((fix) => !leadsOn(fix)) : fixes;
    });
  }

  completion(patience: number | undefined, onProgress: Search["onProgress"]): Promise<Completion> {
    const { report, verifier, signal } = this;
    return this.once(`completion ${patience}`, () =>
      completeProof(report.program, verifier, signal, { patience, onProgress }),
    );
  }

  /** What a small exploration finds says more than where the search got stuck. */
  async refusal(reason: string): Promise<string> {
    const counterexample = obstacleTo(this.report.program) ? undefined : await this.counterexample();
    return counterexample ? `No proof exists. ${counterexample}` : reason;
  }

  private counterexample(): Promise<string | undefined> {
    return this.once("counterexample", async () => {
      const { program } = this.report;
      const found = errorsOf(program).length === 0 ? await diagnose(program, { signal: this.signal }) : undefined;
      return found?.verdict === "diverges" || found?.verdict === "fails" ? found.message : undefined;
    });
  }

  outline(proved: string): Promise<string | undefined> {
    return this.once("outline", async () => {
      const report = await this.verifier.verify(loadProgram(proved, this.report.program), this.signal);
      return fullOutline(report, this.verifier, this.signal);
    });
  }

  private async once<Result>(key: unknown, work: () => Promise<Result>): Promise<Result> {
    if (!this.known.has(key)) this.known.set(key, await work());
    return this.known.get(key) as Result;
  }
}
