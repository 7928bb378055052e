// The table of steps that `run` and `explore` print.

import type { Snapshot, Step, ThreadState, Variable } from "../../explore/results";
import { counted } from "../../explore/text";
import type { Lines } from "../../syntax/lines";
import { type Colors, visible } from "./streams";

const HEADINGS = ["step", "thread", "rule", "line", "statement", "effect", "pool"] as const;
const RIGHT_ALIGNED: ReadonlySet<string> = new Set(["step", "thread", "line"]);

// These keep a row near the width of a wide terminal. `--format json` has the rest.
const MAX_POOL_SHOWN = 6;
const MAX_CODE_IN_POOL = 22;
/** A longer cell pushes the rest of its own row to the right, and not the whole column. */
const MAX_COLUMN_WIDTH = 44;

/** Where a run only spins, this many steps in a row show that well enough. */
const MAX_IDLE_ROWS = 50;

type Row = { readonly cells: readonly string[]; readonly faint: boolean } | { readonly remark: string };

export class StepTable {
  private rows: Row[] = [{ cells: HEADINGS, faint: true }];
  private readonly widths = HEADINGS.map(() => 0);
  private previous: Snapshot | undefined;
  private count = 0;
  private idle = 0;
  private omitted = 0;

  constructor(
    private readonly lines: Lines,
    private readonly colors: Colors,
    initial: Snapshot,
  ) {
    this.previous = initial;
    if (initial.shared.length > 0)
      this.rows.unshift({ remark: `At the start: ${changes([], initial.shared).join(", ")}` });
    this.addRow(["0", "", "", "", "", ""], initial, false);
  }

  add(step: Step): void {
    const { thread, rule, span, text, after } = step;
    const effect = after && effectOf(step, this.previous, after);
    const isIdle = after && this.previous && JSON.stringify(after) === JSON.stringify(this.previous);
    this.idle = isIdle ? this.idle + 1 : 0;
    this.previous = after;
    this.count++;
    if (!after || this.idle > MAX_IDLE_ROWS) {
      this.omitted++;
      return;
    }
    this.noteOmitted();
    const line = this.lines.positionAt(span.start).line + 1;
    this.addRow([this.count, thread, rule, line, text, effect].map(String), after, step.ghost);
  }

  remark(remark: string): void {
    this.noteOmitted();
    this.rows.push({ remark });
  }

  /** The rows that were added since the last call. Columns only ever widen. */
  flush(): string {
    const { rows, widths, colors } = this;
    this.rows = [];
    for (const row of rows) {
      if (!("cells" in row)) continue;
      row.cells.forEach((cell, column) => {
        widths[column] = Math.max(widths[column] ?? 0, Math.min(cell.length, MAX_COLUMN_WIDTH));
      });
    }
    return rows
      .map((row) => `${"cells" in row ? this.render(row.cells, row.faint) : colors.bold(visible(row.remark))}\n`)
      .join("");
  }

  finish(): string {
    this.noteOmitted();
    return this.flush();
  }

  private noteOmitted(): void {
    if (this.omitted > 0) this.rows.push({ remark: `… ${counted(this.omitted, "more step")} …` });
    this.omitted = 0;
  }

  /** With resources, each thread of the pool takes a line of its own. */
  private addRow(cells: readonly string[], { threads, poolSize }: Snapshot, faint: boolean): void {
    const shown = threads.slice(0, MAX_POOL_SHOWN).map(textOfThread);
    if (poolSize > shown.length) shown.push(`${poolSize - shown.length} more`);
    const [first = "", ...others] = threads[0]?.resources ? shown : [shown.join(" | ") || "empty"];
    this.rows.push({ cells: [...cells, first], faint });
    for (const other of others) this.rows.push({ cells: [...cells.map(() => ""), other], faint });
  }

  private render(cells: readonly string[], faint: boolean): string {
    const padded = cells.map((cell, column) => {
      const width = this.widths[column] ?? 0;
      return RIGHT_ALIGNED.has(HEADINGS[column] ?? "") ? cell.padStart(width) : cell.padEnd(width);
    });
    const text = visible(padded.join("  ").trimEnd());
    return faint ? this.colors.dim(text) : text;
  }
}

function textOfThread({ id, text, blockedAt, midway, resources }: ThreadState): string {
  const characters = [...text];
  const code = characters.length > MAX_CODE_IN_POOL ? `${characters.slice(0, MAX_CODE_IN_POOL - 1).join("")}…` : text;
  return `${id}: ${resources ? `{ ${resources.assertion} } ` : ""}${code}${blockedAt ? " (blocked)" : midway ? " (midway)" : ""}`;
}

function effectOf({ lane, note, forked }: Step, before: Snapshot | undefined, after: Snapshot): string {
  const [was, is] = [before, after].map((state) => state?.threads.find((thread) => thread.lane === lane));
  // The locals that a return brings back into view have not changed.
  const locals =
    was && is && (was.procedure === is.procedure || was.text !== "done") ? changes(was.locals, is.locals) : [];
  const untold = after.shared.filter(({ name }) => ![" ", "["].some((next) => note?.includes(`stored ${name}${next}`)));
  const shared = before ? changes(before.shared, untold) : [];
  return [...(note ? [note] : []), ...(forked ? [`starts ${forked.thread}`] : []), ...shared, ...locals].join(", ");
}

function changes(before: readonly Variable[], after: readonly Variable[]): string[] {
  return after
    .filter(({ name, value }) => !before.some((old) => old.name === name && old.value === value))
    .map(({ name, value }) => `${name} = ${value}`);
}
