// "Write out the full outline": an outline step wherever the resources change, as the paper prints its proofs.

import { Draft } from "../edit/draft";
import { proofViewOf } from "../explain/proof-view";
import type { Verifier } from "../explain/verifier";
import type { LazyState, ProofView } from "../explain/views";
import type { Program } from "../resolve/program";
import type { Report } from "../solver/report";
import { print } from "../syntax/print";
import type { Block, Statement } from "../syntax/tree";
import { childStatements, isGhostStatement, ungrouped } from "../syntax/walk";
import { Attempts } from "./attempt";
import { standingOf } from "./standing";

/** The new text, for a program that verifies; none if the outline is already full, or cannot be written. */
export async function fullOutline(
  report: Report,
  verifier: Verifier,
  signal?: AbortSignal,
): Promise<string | undefined> {
  const { program } = report;
  const attempts = new Attempts(report, verifier, signal);
  const describe = async (state: LazyState): Promise<string | undefined> =>
    (await verifier.refine(state, signal)).outline;
  const write = async (leftAlone: ReadonlySet<string>): Promise<Report | undefined> => {
    const draft = new Draft(program.file, { spread: true });
    for (const [owner, statements, view] of bodiesOf(program)) {
      if (view && !leftAlone.has(owner))
        await new OutlineWriter(draft, view, describe, program.invariants.length > 0).body(statements, owner === "");
    }
    return attempts.check(draft.text());
  };
  // A step forgets the permissions that the user's names cannot say. A procedure that needs those is left as it is.
  const first = await write(new Set());
  const written = first && !first.verified ? await write(new Set(standingOf(first).map(({ owner }) => owner))) : first;
  const text = written?.verified ? written.program.file.text : undefined;
  return text === program.file.text ? undefined : text;
}

function bodiesOf(program: Program): readonly (readonly [string, readonly Statement[], ProofView | undefined])[] {
  return program.units.flatMap((unit) => {
    if (unit.kind === "main") return [["", ungrouped(unit.statements), proofViewOf(unit)] as const];
    const { declaration } = unit;
    if (declaration.kind !== "proc") return [];
    return [[declaration.name.text, ungrouped(declaration.body.statements), proofViewOf(unit)] as const];
  });
}

class OutlineWriter {
  constructor(
    private readonly draft: Draft,
    private readonly view: ProofView,
    private readonly describe: (state: LazyState) => Promise<string | undefined>,
    private readonly hasInvariant: boolean,
  ) {}

  /** A thread that cannot come to its end is shown to end with `obs(0)` all the same, as the rules ask. */
  async body(statements: readonly Statement[], isThread: boolean, test?: Statement): Promise<void> {
    const [first] = statements;
    const start = first && this.view.stepAt(first)?.before;
    if (!start || (start.view().unreachable && first.kind !== "outline")) return;
    let shown = first.kind === "outline" || (test && this.joins(first, test)) ? undefined : await this.describe(start);
    if (shown) this.draft.insertBefore(first, `{ ${shown} }`);
    for (const [index, statement] of statements.entries()) {
      await this.inside(statement);
      const after = this.view.stepAt(statement)?.after;
      const state = after && (await this.describe(after));
      const next = statements[index + 1];
      const isPairStep = makesOrCancelsPair(statement) && state !== undefined && state !== "False";
      if (isPairStep) this.draft.remove(statement);
      const isSaidNext =
        next && (isPairStep ? makesOrCancelsPair(next) : this.says(next, state) || this.joins(next, statement));
      if (isSaidNext) continue;
      const isNews = state !== undefined && state !== shown && statement.kind !== "outline";
      if (isNews && (state !== "False" || !isJump(statement))) this.draft.insertAfter(statement, `{ ${state} }`);
      if (!next && isThread && state === "False") this.draft.insertAfter(statement, "{ obs(0) }");
      shown = state;
    }
  }

  /** An outline step between a step and a ghost statement that joins it would close the invariant too early. */
  private joins(statement: Statement, previous: Statement): boolean {
    const endsInStep = !["fork", "forkCall", "outline", "assert", "acquire", "release", "for"].includes(previous.kind);
    return this.hasInvariant && endsInStep && isGhostStatement(statement) && !makesOrCancelsPair(statement);
  }

  private says(statement: Statement, state: string | undefined): boolean {
    return statement.kind === "outline" && print(statement.assertion) === state;
  }

  private async inside(statement: Statement): Promise<void> {
    if (statement.kind === "fork") await this.body(childStatements(statement), true);
    for (const block of blocksWithSteps(statement)) await this.body(ungrouped(block.statements), false, statement);
  }
}

function makesOrCancelsPair(statement: Statement): boolean {
  return statement.kind === "cancel" || (statement.kind === "intro" && statement.signals.length === 0);
}

function isJump({ kind }: Statement): boolean {
  return kind === "break" || kind === "continue" || kind === "return";
}

/** No outline step may stand inside one atomic step. */
function blocksWithSteps(statement: Statement): readonly Block[] {
  if (statement.kind === "loop" || statement.kind === "for") return [statement.body];
  if (statement.kind !== "if" || statement.ghost) return [];
  return [...statement.arms.map(({ body }) => body), ...(statement.otherwise ? [statement.otherwise] : [])];
}
