import type { SingleBar } from "cli-progress";
import { isTerminal, visible } from "./streams";

/** Work that ends sooner than this shows no bar. */
const QUIET_MS = 300;
const FRAMES_PER_SECOND = 10;

export interface Progress {
  /** With a `unit`, a later stage of the work counts something else. */
  update(done: number, total: number, unit?: string): void;
  /** Clears the bar. Call it before printing. */
  stop(): void;
}

/** A bar on a terminal's standard error, such as `a.obl ███░░░ 12/40 procedures`. It is drawn even if the work never yields. */
export async function startProgress(label: string, unit: string): Promise<Progress> {
  if (!isTerminal("stderr") || process.env.TERM === "dumb") return { update(): void {}, stop(): void {} };
  const { SingleBar, Presets } = await import("cli-progress");
  let nextFrame = performance.now() + QUIET_MS;
  let bar: SingleBar | undefined;
  return {
    update(done, total, counts = unit): void {
      if (performance.now() < nextFrame) return;
      nextFrame = performance.now() + 1000 / FRAMES_PER_SECOND;
      if (!bar) {
        const format = "{bar} {value}/{total} {counts}  {label}";
        // With `linewrap`, a long line is cut and the terminal's modes are left alone, which an interrupt would not restore.
        bar = new SingleBar({ format, barsize: 24, clearOnComplete: true, linewrap: true }, Presets.shades_classic);
        bar.start(total, done, { label: visible(label), counts });
      }
      bar.setTotal(total);
      bar.update(done, { counts });
      bar.render();
    },
    stop(): void {
      bar?.stop();
      bar = undefined;
    },
  };
}
