// Makes dist/, which needs nothing from node_modules at run time.

import { existsSync } from "node:fs";
import { mkdir, readFile, stat } from "node:fs/promises";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import { type BuildOptions, build as esbuild, type Plugin } from "esbuild";
import writeFileAtomic from "write-file-atomic";
import { buildGrammar } from "./build-grammar";

const ROOT = fileURLToPath(new URL("..", import.meta.url));
const DIST = join(ROOT, "dist");

/** Z3's loader finds its WebAssembly beside itself, so the two are copied and not bundled. */
const SOLVER_FILES = ["z3-built.js", "z3-built.wasm"];

const solverBesideBundle: Plugin = {
  name: "solver-beside-bundle",
  setup(bundler): void {
    bundler.onResolve({ filter: /\/z3-built(\.js)?$/ }, () => ({ path: "./z3-built.js", external: true }));
  },
};

const FOR_NODE: BuildOptions = {
  platform: "node",
  format: "cjs",
  target: "node20",
  // `require` is quicker than the module loader that `import()` would start.
  supported: { "dynamic-import": false },
  external: ["vscode"],
  plugins: [solverBesideBundle],
};

const FOR_BROWSER: BuildOptions = { platform: "browser", format: "iife", target: "es2022", minify: true };

const BUNDLES: readonly (readonly [name: string, entry: string, options: BuildOptions])[] = [
  ["obligo", "server/src/cli/main.ts", { ...FOR_NODE, banner: { js: "#!/usr/bin/env node" } }],
  ["worker", "server/src/lsp/worker.ts", FOR_NODE],
  ["solver", "server/src/lsp/solver-worker.ts", FOR_NODE],
  ["extension", "client/extension.ts", FOR_NODE],
  ["panel", "client/panel/page/main.ts", FOR_BROWSER],
];

export async function build(): Promise<void> {
  await mkdir(DIST, { recursive: true });
  await buildGrammar();
  const outcomes = await Promise.allSettled([
    ...BUNDLES.filter(([, entry]) => existsSync(join(ROOT, entry))).map((parts) => bundle(...parts)),
    ...SOLVER_FILES.map(copySolverFile),
  ]);
  const failures = outcomes.flatMap((outcome) => (outcome.status === "rejected" ? [String(outcome.reason)] : []));
  if (failures.length > 0) throw new Error(failures.join("\n"));
}

async function bundle(name: string, entry: string, options: BuildOptions): Promise<void> {
  const { outputFiles } = await esbuild({
    ...options,
    absWorkingDir: ROOT,
    entryPoints: { [name]: entry },
    outdir: DIST,
    bundle: true,
    write: false,
    logLevel: "silent",
  });
  for (const file of outputFiles) await replace(basename(file.path), Buffer.from(file.contents));
}

async function copySolverFile(name: string): Promise<void> {
  const source = join(ROOT, "node_modules/z3-solver/build", name);
  const [original, copy] = await Promise.all([stat(source), stat(join(DIST, name)).catch(() => undefined)]);
  if (copy?.size !== original.size || copy.mtimeMs < original.mtimeMs) await replace(name, await readFile(source));
}

/** Atomically, so that a server or a test that starts during a build finds whole files. */
async function replace(name: string, contents: Buffer): Promise<void> {
  await writeFileAtomic(join(DIST, name), contents, { mode: name === "obligo.js" ? 0o755 : 0o644, fsync: false });
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  build().catch((error: Error) => {
    console.error(error.message);
    process.exitCode = 1;
  });
}
