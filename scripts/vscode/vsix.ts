import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import { ROOT } from "../shell";

const FLAGS = [
  // Everything that runs is bundled.
  "--no-dependencies",
  // With no public repository, the README's links have nowhere to be rewritten to.
  "--allow-missing-repository",
  "--no-rewrite-relative-links",
];

/** Packs the last build, and the other `files` of package.json, as a VS Code extension. Gives the packer's report. */
export async function writeVsix(path: string): Promise<string> {
  const vsce = [join(ROOT, "node_modules/@vscode/vsce/vsce"), "package", ...FLAGS, "--out", path];
  const { stdout } = await promisify(execFile)(process.execPath, vsce, { cwd: ROOT });
  return stdout;
}
