// What the scripts share: where the project is, finding and running programs, and reporting a failure.

import { spawnSync } from "node:child_process";
import { accessSync, constants } from "node:fs";
import { delimiter, join, resolve } from "node:path";

export const ROOT: string = resolve(__dirname, "..");

/** The full path of the first of these programs that is on the PATH. */
export function findProgram(...names: readonly string[]): string | undefined {
  const folders = (process.env.PATH ?? "").split(delimiter).filter((folder) => folder !== "");
  const endings = process.platform === "win32" ? [".exe", ".cmd"] : [""];
  return names
    .flatMap((name) => folders.flatMap((folder) => endings.map((ending) => join(folder, name + ending))))
    .find(isExecutable);
}

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

/** Runs a program to its end, with its output shown, and throws if it fails. */
export function run(program: string, args: readonly string[], cwd: string = ROOT): void {
  // On Windows, npm and code are batch files, which only a shell can start.
  const shell = process.platform === "win32";
  const quote = (word: string): string => (shell && word.includes(" ") ? `"${word}"` : word);
  const { status, error } = spawnSync(quote(program), args.map(quote), { cwd, shell, stdio: "inherit" });
  if (status !== 0) throw new Error(`\`${[program, ...args].join(" ")}\` failed${error ? `: ${error.message}` : "."}`);
}

/** Hands over to a Node program, which gets the script's own arguments, has the last word and sets the exit status. */
export function runLast(args: readonly string[]): void {
  const { status } = spawnSync(process.execPath, [...args, ...process.argv.slice(2)], { cwd: ROOT, stdio: "inherit" });
  process.exitCode = status ?? 1;
}

/** Runs a script's work, and reports a failure as a message and an exit status. */
export function runScript(work: () => Promise<void> | void): void {
  Promise.resolve()
    .then(work)
    .catch((error: unknown) => {
      console.error(error instanceof Error ? error.message : error);
      process.exitCode = 1;
    });
}
