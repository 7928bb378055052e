// The programs outside npm that the tests and benchmarks need.

import { existsSync } from "node:fs";
import { findProgram, run } from "./shell";
import { findChromium } from "./vscode/browser";

export interface Tool {
  readonly name: string;
  readonly purpose: string;
  readonly debianPackages: readonly string[];
  isPresent(): boolean;
}

function program(name: string, purpose: string, ...debianPackages: readonly string[]): Tool {
  return { name, purpose, debianPackages, isPresent: () => findProgram(name) !== undefined };
}

const SPIN: readonly Tool[] = [
  program("spin", "gives a second opinion on termination", "spin"),
  program("gcc", "compiles Spin's verifiers", "gcc", "libc6-dev"),
];

export const TEST_TOOLS: readonly Tool[] = [
  {
    name: "chromium",
    purpose: "shows the browser edition of VS Code",
    debianPackages: ["chromium"],
    isPresent: () => findChromium() !== undefined,
  },
  ...SPIN,
  program("nvim", "is a second client of the language server", "neovim"),
  program("ps", "finds the language server, for the tests that stop it", "procps"),
  program("dot", "reads the program order graph", "graphviz"),
  program("python3", "gives the command a terminal", "python3"),
  program("script", "gives the command a terminal", "bsdutils"),
  program("git", "makes the fresh clone that installing is tested in", "git"),
  program("pdflatex", "compiles the printed proofs", "texlive-latex-base"),
  program("pdftotext", "reads the compiled proofs back", "poppler-utils"),
  program("coqc", "checks the theory and the certificates", "coq"),
  program("make", "builds the theory", "make"),
];

export const BENCH_TOOLS: readonly Tool[] = [...SPIN, program("dafny", "is timed on the same proofs", "dafny")];

/** The variable that tells the tests which tools to do without, as names with commas between. */
export const LEFT_OUT = "OBLIGO_TOOLS_LEFT_OUT";

/** Installs the tools that are lacking, as root on Debian. It gives those that are lacking still. */
export function installLacking(tools: readonly Tool[]): Tool[] {
  const lacking = tools.filter((tool) => !tool.isPresent());
  if (lacking.length === 0 || process.getuid?.() !== 0 || !existsSync("/etc/debian_version")) return lacking;
  process.env.DEBIAN_FRONTEND = "noninteractive";
  run("apt-get", ["update", "--quiet"]);
  run("apt-get", ["install", "--quiet", "--yes", "--no-install-recommends", ...packagesOf(lacking)]);
  return lacking.filter((tool) => !tool.isPresent());
}

/** The same, but it throws if any is lacking still, and says what to install. */
export function provide(tools: readonly Tool[]): void {
  const lacking = installLacking(tools);
  if (lacking.length > 0) throw new Error(`Install these, and try again:\n${adviceFor(lacking)}`);
}

export function adviceFor(lacking: readonly Tool[]): string {
  return [
    ...lacking.map((tool) => `  ${tool.name}, which ${tool.purpose}`),
    "On Debian:",
    `  sudo apt-get install ${packagesOf(lacking).join(" ")}`,
  ].join("\n");
}

function packagesOf(tools: readonly Tool[]): string[] {
  return [...new Set(tools.flatMap((tool) => tool.debianPackages))];
}
