import { execFile } from "node:child_process";
import { cpSync, existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { promisify } from "node:util";
import { ROOT } from "../../scripts/shell";

/** A user's environment: this checkout's tools are not on the PATH, and npm takes what it can from its cache. */
export const USER_ENV = {
  ...process.env,
  PATH: process.env.PATH.split(delimiter)
    .filter((folder) => !folder.includes("node_modules"))
    .join(delimiter),
  NODE_PATH: "",
  npm_config_prefer_offline: "true",
};

export async function sh(cwd, program, args, env = {}) {
  const { stdout } = await promisify(execFile)(program, args, { cwd, env: { ...USER_ENV, ...env } });
  return stdout;
}

/** Makes `folder` a git repository of the working tree as it is, with nothing installed or built. */
export async function cloneInto(folder) {
  const listing = await sh(ROOT, "git", ["ls-files", "-z", "--cached", "--others", "--exclude-standard"]);
  for (const path of listing.split("\0").filter((path) => path !== "" && existsSync(join(ROOT, path)))) {
    cpSync(join(ROOT, path), join(folder, path));
  }
  const identity = ["-c", "user.name=Test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgSign=false"];
  await sh(folder, "git", ["init", "--quiet"]);
  await sh(folder, "git", ["add", "."]);
  await sh(folder, "git", [...identity, "commit", "--quiet", "--no-verify", "--message", "Snapshot"]);
}
