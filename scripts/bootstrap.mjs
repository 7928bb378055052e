// Usage: node scripts/bootstrap.mjs SCRIPT.ts [ARGUMENT…]
// Installs the project's packages if any is lacking, and then runs the script.
// It is plain JavaScript with no dependencies, as it is the first thing to run in a fresh clone.

import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";

const root = new URL("..", import.meta.url);

function manifestIn(folder) {
  const file = new URL(`${folder}/package.json`, root);
  return existsSync(file) ? JSON.parse(readFileSync(file, "utf8")) : undefined;
}

function isInstalled([name, version]) {
  return manifestIn(`node_modules/${name}`)?.version === version;
}

function install() {
  console.error("Installing the project's packages…");
  // The flags undo what an outer `npm install --global` or NODE_ENV=production hands down.
  const command = "npm install --no-save --include=dev --ignore-scripts --global=false --prefix=. --no-audit --no-fund";
  const { status } = spawnSync(command, { cwd: root, shell: true, stdio: ["ignore", process.stderr, process.stderr] });
  if (status !== 0) {
    console.error(`\`${command}\` failed.`);
    process.exit(1);
  }
}

if (!Object.entries(manifestIn(".").devDependencies).every(isInstalled)) install();

// tsx takes the script and its arguments from process.argv.
await import("tsx/cli");
