// Runs the built command as a user would.

import { spawn } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const COMMAND = join(ROOT, "dist/obligo.js");

export interface Outcome {
  status: number | null;
  stdout: string;
  stderr: string;
}

export interface CallOptions {
  cwd?: string;
  stdin?: string | Buffer;
  env?: Record<string, string | undefined>;
}

/** Paths are relative to the project's root unless `cwd` is given. */
export function obligo(args: string[], options: CallOptions = {}): Promise<Outcome> {
  return execute(process.execPath, [COMMAND, ...args], options);
}

export function execute(program: string, args: string[], { cwd = ROOT, stdin, env }: CallOptions = {}) {
  return new Promise<Outcome>((resolve, reject) => {
    const child = spawn(program, args, { cwd, env: { ...process.env, ...env } });
    const outcome = { stdout: "", stderr: "" };
    for (const stream of ["stdout", "stderr"] as const) {
      child[stream].setEncoding("utf8").on("data", (text) => {
        outcome[stream] += text;
      });
    }
    // The command may rightly end before it has read all its input.
    child.stdin.on("error", () => {}).end(stdin);
    child.on("error", reject).on("close", (status) => resolve({ status, ...outcome }));
  });
}

/** A new folder that holds these files, and is removed when the test ends. */
export function scratch(files: Record<string, string | Buffer> = {}): string {
  const folder = mkdtempSync(join(tmpdir(), "obligo-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, contents] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), contents);
  }
  return folder;
}
