// The last step of `prepare`, which makes `npm install --global GIT-URL` work.
// To build a package from git, npm runs a second `npm install` in a temporary clone. That one inherits `--global`, and so
// puts a link to the clone where the package is to be unpacked. The clone is then deleted, and the package with it.

import { execSync } from "node:child_process";
import { existsSync, mkdirSync, realpathSync, unlinkSync } from "node:fs";
import { join, sep } from "node:path";

const { npm_config_global: isGlobal, npm_config_cache: cache, npm_package_name: name } = process.env;
const here = realpathSync(".");

// A checkout of the user's own is not in npm's cache, and `npm link` must keep its link to that.
if (isGlobal === "true" && cache && existsSync(cache) && here.startsWith(realpathSync(cache) + sep)) {
  const installed = join(execSync("npm root --global", { encoding: "utf8" }).trim(), name);
  if (existsSync(installed) && realpathSync(installed) === here) {
    unlinkSync(installed);
    mkdirSync(installed);
  }
}
