// Starting what is measured.

import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { ROOT } from "../scripts/shell";
import { type Document, type Editor, type EditorOptions, startEditor } from "../test/support/client";

export const COMMAND = join(ROOT, "dist/obligo.js");
export const PROBE = join(ROOT, "bench/probe.cjs");

export interface Finished {
  readonly milliseconds: number;
  readonly stdout: string;
  readonly stderr: string;
}

/** From start to exit. It throws if the status is above `worstStatus`, so that no failure is timed as a result. */
export function timeProcess(program: string, args: readonly string[], worstStatus = 0): Finished {
  const start = performance.now();
  const { status, stdout, stderr, error } = spawnSync(program, args, { encoding: "utf8" });
  const milliseconds = performance.now() - start;
  if (status === null || status > worstStatus)
    throw new Error(`${program} failed: ${error?.message ?? (stdout + stderr).slice(0, 300)}`);
  return { milliseconds, stdout, stderr };
}

const STATUS_FILE = "/proc/self/stat";
const MS_PER_TICK = 10;

/** A clock of the processor time that ended child processes took, which other work hardly sways. Off Linux, the time of day. */
export function childrenClock(): number {
  if (!existsSync(STATUS_FILE)) return performance.now();
  const fieldsAfterName = readFileSync(STATUS_FILE, "utf8").replace(/^.*\) /s, "");
  const [user, system] = fieldsAfterName.split(" ").slice(13);
  return (Number(user) + Number(system)) * MS_PER_TICK;
}

export function withFile<Result>(name: string, text: string, use: (path: string) => Result): Result {
  const folder = mkdtempSync(join(tmpdir(), "obligo-bench-"));
  try {
    writeFileSync(join(folder, name), text);
    return use(join(folder, name));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** A new server, which is asked for all that the extension asks for. */
export async function withEditor<Result>(
  use: (editor: Editor) => Promise<Result>,
  options?: EditorOptions,
): Promise<Result> {
  const editor = await startEditor({ initializationOptions: { verdicts: true }, ...options });
  try {
    return await use(editor);
  } finally {
    await editor.stop();
  }
}

export async function verified(document: Document): Promise<Document> {
  const { state, diagnostics } = await document.checked();
  if (state !== "verified") throw new Error(`A benchmark's program does not verify: ${diagnostics[0]?.message}`);
  return document;
}
