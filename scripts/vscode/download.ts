// Fetches the browser edition of VS Code, which the npm package code-server carries, into the user's cache.

import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join } from "node:path";
import { run } from "../shell";

/** It carries VS Code 1.100, and runs on Node 20. */
const CODE_SERVER_VERSION = "4.100.3";

/** From this version on, the program comes in a package of the registry, with no download by an install script. */
const RIPGREP_VERSION = "1.18.0";

// The install scripts would compile native modules, which only the terminal needs.
const NPM_INSTALL = ["install", "--prefix=.", "--omit=dev", "--ignore-scripts", "--no-audit", "--loglevel=error"];

const VSCODE_FOLDER = "node_modules/code-server/lib/vscode";

/** The script that starts the browser edition's server. The first call on a machine installs it. */
export function browserEdition(): string {
  const cache = join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "obligo");
  const folder = join(cache, `code-server-${CODE_SERVER_VERSION}`);
  if (!existsSync(folder)) install(cache, folder);
  return join(folder, VSCODE_FOLDER, "out/server-main.js");
}

/** Gives the browser edition ripgrep, without which Search and Go to File fail. */
export function addSearch(): void {
  const home = join(dirname(browserEdition()), "../node_modules/@vscode/ripgrep");
  const program = join(home, "bin", process.platform === "win32" ? "rg.exe" : "rg");
  if (existsSync(program)) return;
  const partial = mkdtempSync(`${home}-partial-`);
  try {
    const name = `@vscode/ripgrep-${process.platform}-${process.arch}`;
    run("npm", [...NPM_INSTALL, `${name}@${RIPGREP_VERSION}`], partial);
    renameSync(join(partial, "node_modules", name, "bin"), dirname(program));
  } finally {
    rmSync(partial, { recursive: true, force: true });
  }
}

/** Installs beside the folder and then renames, so that an interrupted install is never taken for a whole one. */
function install(cache: string, folder: string): void {
  console.error(`Installing the browser edition of VS Code in ${folder}…`);
  mkdirSync(cache, { recursive: true });
  const partial = mkdtempSync(`${folder}-partial-`);
  try {
    writeFileSync(
      join(partial, "package.json"),
      JSON.stringify({ dependencies: { "code-server": CODE_SERVER_VERSION } }),
    );
    run("npm", NPM_INSTALL, partial);
    run("npm", NPM_INSTALL, join(partial, VSCODE_FOLDER));
    if (!existsSync(folder)) renameSync(partial, folder);
  } finally {
    rmSync(partial, { recursive: true, force: true });
  }
}
