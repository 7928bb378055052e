// Makes dist/, which needs nothing from node_modules at run time.

import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { mkdir, readFile, stat } from "node:fs/promises";
import { basename, join } from "node:path";
import { type BuildOptions, build as esbuild, type Metafile, type OutputFile, type Plugin } from "esbuild";
import writeFileAtomic from "write-file-atomic";
import { type Bundle, STAMP_LENGTH } from "../server/src/cli/code-cache";
import { buildGrammar, ohmWithoutUnicode } from "./build-grammar";
import { LICENCES_FILE, licencesOf } from "./licences";
import { ROOT, runScript } from "./shell";

const DIST = join(ROOT, "dist");

/** Z3's loader finds its WebAssembly beside itself, so the two are copied and not bundled. */
const SOLVER_FILES = ["z3-built.js", "z3-built.wasm"];

/** Neither Z3 nor the language server is part of the bundles that load them. */
const filesBeside: Plugin = {
  name: "files-beside",
  setup(bundler): void {
    bundler.onResolve({ filter: /\/(z3-built(\.js)?|lsp\/server)$/ }, ({ path }) => ({
      path: `./${basename(path, ".js")}.js`,
      external: true,
    }));
  },
};

/** Commander loads `child_process`, which is slow to load, for subcommands in other executables. There are none. */
const commanderWithoutSubprocesses: Plugin = {
  name: "commander-without-subprocesses",
  setup(bundler): void {
    const namespace = "unused-by-commander";
    bundler.onResolve({ filter: /^node:child_process$/ }, ({ path, importer }) =>
      importer.includes(join("node_modules", "commander")) ? { path, namespace } : undefined,
    );
    bundler.onLoad({ filter: /./, namespace }, () => ({ contents: "" }));
  },
};

/** Leaves out the work of each command and task but `check`. All that they declare, as for `--help`, stays. */
const onlyCheck: Plugin = {
  name: "only-check",
  setup(bundler): void {
    bundler.onResolve({ filter: /^\./ }, ({ path, kind, importer }) => {
      const loadsWork = kind === "dynamic-import" && /cli.(commands.\w+.command|tasks.all)\.ts$/.test(importer);
      return loadsWork && path !== "./check" ? { path, external: true } : undefined;
    });
  },
};

const FOR_NODE: BuildOptions = {
  platform: "node",
  format: "cjs",
  target: "node20",
  // `require` is quicker than the module loader that `import()` would start.
  supported: { "dynamic-import": false },
  external: ["vscode"],
  plugins: [filesBeside, ohmWithoutUnicode, commanderWithoutSubprocesses],
};

/** With no template left, no `String.raw` can take the escapes that `stamped` writes literally. */
const FOR_CACHE: BuildOptions = {
  ...FOR_NODE,
  minify: true,
  supported: { ...FOR_NODE.supported, "template-literal": false },
};

const BUNDLES: readonly (readonly [name: string, entry: string, options: BuildOptions])[] = [
  ["obligo", "server/src/cli/entry.ts", { ...FOR_NODE, banner: { js: "#!/usr/bin/env node" } }],
  ["cli", "server/src/cli/main.ts", { ...FOR_CACHE, plugins: [onlyCheck, ...(FOR_CACHE.plugins ?? [])] }],
  ["commands", "server/src/cli/main.ts", FOR_CACHE],
  ["server", "server/src/lsp/server.ts", FOR_NODE],
  ["worker", "server/src/lsp/workers/worker.ts", FOR_NODE],
  ["solver", "server/src/lsp/workers/solver.ts", FOR_NODE],
  ["extension", "client/extension.ts", FOR_NODE],
  ["panel", "client/panel/page/main.ts", { platform: "browser", format: "iife", target: "es2022", minify: true }],
];

/** What checking this compiles goes into the cache. It needs no solver, as the programs for which start-up matters. */
const WARM_UP_PROGRAM = `// A comment.
proc stop() requires obs(1) ensures False { exit; }
{ obs(0) }
{ obs(1) * credit }
fork ( { obs(1) } exit; { False } { obs(0) } );
ghost intro;
fork { { obs(1) * credit } ghost cancel; skip; }
ghost intro;
fork stop();
loop skip
{ False }
loop skip;
{ obs(0) }
loop skip;
`;

/** For the other commands: it has a schedule that never ends. */
const WARM_UP_RUN = `const n: int where n >= 1;
shared turn: int = 0;
shared done: bool[] = false;
proc worker(me: int) { await turn == me; turn = turn + 1; if me < 1 { done[me] = true; } }
for i in 0..n { fork worker(i); }
while !done[n - 1] { }
`;

const WARM_UPS: Readonly<Record<Bundle, readonly [command: string, program: string]>> = {
  cli: ["check", WARM_UP_PROGRAM],
  commands: ["explore", WARM_UP_RUN],
};

export async function build(): Promise<void> {
  await mkdir(DIST, { recursive: true });
  await buildGrammar();
  await Promise.all(SOLVER_FILES.map(copySolverFile));
  // One broken bundle does not keep the others from being written.
  const bundles = BUNDLES.map((parts) => writeBundle(...parts));
  await Promise.allSettled(bundles);
  await replace(LICENCES_FILE, licencesOf(await Promise.all(bundles)));
}

async function writeBundle(name: string, entry: string, options: BuildOptions): Promise<Metafile> {
  const { outputFiles, metafile } = await bundle({ ...options, entryPoints: { [name]: entry } });
  const isCached = name === "cli" || name === "commands";
  for (const { path, text } of outputFiles) await replace(basename(path), isCached ? stamped(text) : text);
  if (isCached) await writeCodeCache(name);
  return metafile;
}

function bundle(options: BuildOptions): Promise<{ outputFiles: OutputFile[]; metafile: Metafile }> {
  return esbuild({
    ...options,
    absWorkingDir: ROOT,
    outdir: DIST,
    bundle: true,
    write: false,
    metafile: true,
    logLevel: "silent",
  });
}

/** In the form that `runCommand` takes. It is ASCII, which is quickest to read; esbuild leaves regular expressions as they are. */
function stamped(bundled: string): string {
  const source = bundled.replace(/[\x80-\uffff]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
  const stamp = `//${createHash("sha256").update(source).digest("hex")}`.slice(0, STAMP_LENGTH);
  return `${stamp}\n(function (require, __dirname, __filename) {${source}\n})`;
}

/** In a process of its own, since V8 refuses a cache that was made under other flags. */
async function writeCodeCache(name: Bundle): Promise<void> {
  const [command, input] = WARM_UPS[name];
  const contents = `
    import { writeFileSync } from "node:fs";
    import { runCommand } from "./server/src/cli/code-cache";
    const cache = runCommand(process.cwd(), "${name}");
    process.on("exit", () => writeFileSync(3, cache()));`;
  const { outputFiles } = await bundle({ ...FOR_NODE, stdin: { contents, resolveDir: ROOT } });
  const { output, stderr } = spawnSync(process.execPath, ["--eval", outputFiles[0]?.text ?? "", command, "-"], {
    cwd: DIST,
    env: { ...process.env, NODE_OPTIONS: "" },
    input,
    stdio: ["pipe", "ignore", "pipe", "pipe"],
    maxBuffer: Number.POSITIVE_INFINITY,
  });
  if (stderr.length > 0 || !output[3]?.length) throw new Error(`The built command does not run. ${stderr}`);
  await replace(`${name}.cache`, output[3]);
}

async function copySolverFile(name: string): Promise<void> {
  const source = join(ROOT, "node_modules/z3-solver/build", name);
  const [original, copy] = await Promise.all([stat(source), stat(join(DIST, name)).catch(() => undefined)]);
  if (copy?.size !== original.size || copy.mtimeMs < original.mtimeMs) await replace(name, await readFile(source));
}

/** Atomically, so that a server or a test that starts during a build finds whole files. */
async function replace(name: string, contents: Buffer | string): Promise<void> {
  await writeFileAtomic(join(DIST, name), contents, { mode: name === "obligo.js" ? 0o755 : 0o644, fsync: false });
}

if (process.argv[1] === __filename) runScript(build);
