// Compiles the Ohm grammar into code that builds its rules directly. Ohm's own entry point first loads and checks three
// grammars of its own, and then checks ours again, which together take longer than checking a small program.

import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join, relative, sep } from "node:path";
import { fileURLToPath } from "node:url";
import type { Plugin } from "esbuild";
import { grammar } from "ohm-js";
import writeFileAtomic from "write-file-atomic";
import { codeOf } from "../server/src/syntax/vocabulary";

const SCRIPT = fileURLToPath(import.meta.url);
const SYNTAX = join(dirname(SCRIPT), "../server/src/syntax");
const OHM_SOURCES = join(dirname(createRequire(SCRIPT).resolve("ohm-js")), "../src");

/** Ohm's portable form of a grammar. */
type Recipe = readonly [kind: "grammar", meta: unknown, name: string, base: unknown, start: string, rules: Rules];
type Rules = Record<string, readonly [kind: string, meta: unknown, description: unknown, formals: unknown, body: Term]>;
type Term = readonly [kind: string, meta: unknown, ...operands: unknown[]];

const CLASSES: Record<string, string> = {
  alt: "Alt",
  seq: "Seq",
  star: "Star",
  plus: "Plus",
  opt: "Opt",
  lookahead: "Lookahead",
};

/** Each terminal becomes the one character that stands for its token. */
function codeFor([kind, , ...operands]: Term): string {
  switch (kind) {
    case "terminal":
      return `new Terminal(${JSON.stringify(String.fromCharCode(codeOf(String(operands[0]))))})`;
    case "app":
      return `apply(${JSON.stringify(operands[0])})`;
    default: {
      if (!(kind in CLASSES)) throw new Error(`The grammar uses \`${kind}\`, which this script cannot compile.`);
      const inner = (operands as Term[]).map(codeFor).join(", ");
      return `new ${CLASSES[kind]}(${kind === "alt" || kind === "seq" ? `[${inner}]` : inner})`;
    }
  }
}

export function buildGrammar(): void {
  const compiled = grammar(readFileSync(join(SYNTAX, "obligo.ohm"), "utf8")) as unknown as { toRecipe(): string };
  const [, , name, , start, rules] = JSON.parse(compiled.toRecipe()) as Recipe;
  const ohm = relative(SYNTAX, OHM_SOURCES).replaceAll(sep, "/");
  const definitions = Object.entries(rules).map(([rule, [, , , , body]]) => `  define("${rule}", ${codeFor(body)});`);
  const module = `// @ts-nocheck
// Made from obligo.ohm by scripts/build-grammar.ts.
import type * as ohm from "ohm-js";
import { Grammar } from "${ohm}/Grammar.js";
import { Apply, Terminal, ${Object.values(CLASSES).join(", ")} } from "${ohm}/pexprs.js";

export function loadGrammar(): ohm.Grammar {
  const rules = Object.create(Grammar.ProtoBuiltInRules.rules);
  const define = (name, body) => { rules[name] = { body, formals: [] }; };
  const applications = new Map();
  const apply = (name) => applications.get(name) ?? applications.set(name, new Apply(name)).get(name);
${definitions.join("\n")}
  return new Grammar("${name}", Grammar.ProtoBuiltInRules, rules, "${start}");
}
`;
  const target = join(SYNTAX, "grammar.generated.ts");
  // Another build or test run may be reading the file.
  if (!existsSync(target) || readFileSync(target, "utf8") !== module) writeFileAtomic.sync(target, module);
}

/** Ohm compiles some thirty Unicode classes as it loads. A grammar over tokens uses none, so bundles leave them out. */
export const ohmWithoutUnicode: Plugin = {
  name: "ohm-without-unicode",
  setup(bundler): void {
    bundler.onLoad({ filter: /ohm-js[\\/]src[\\/]unicode\.js$/ }, () => ({
      contents: "export const UnicodeCategories = { Ll: null, Lu: null, Ltmo: null }, UnicodeBinaryProperties = {};",
    }));
  },
};

if (process.argv[1] === SCRIPT) buildGrammar();
