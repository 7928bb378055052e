import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { createRegistry } from "vscode-tmgrammar-test/dist/common/index.js";
import { ROOT } from "../../scripts/shell";
import { pathAt } from "../../server/src/syntax/locate";
import { parse } from "../../server/src/syntax/parse";
import { KEYWORDS } from "../../server/src/syntax/tokens";
import { CONTEXTUAL_WORDS } from "../../server/src/syntax/vocabulary";

const GRAMMAR = join(ROOT, "syntaxes/obligo.tmLanguage.json");
const IN_MARKDOWN = join(ROOT, "syntaxes/obligo-in-markdown.tmLanguage.json");
const registry = createRegistry([{ path: GRAMMAR }, { path: IN_MARKDOWN }]);

/** Each word of the text that is not in a comment, with the scopes that the grammar gives it. */
async function wordsOf(text, scopeName = "source.obligo") {
  const grammar = await registry.loadGrammar(scopeName);
  const words = [];
  let stack = null;
  let lineStart = 0;
  for (const line of text.split("\n")) {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, stack);
    for (const { 0: word, index } of line.matchAll(/\w+/g)) {
      const scopes = tokens.find((token) => index < token.endIndex).scopes.join(" ");
      if (!scopes.includes("comment")) words.push({ word, scopes, offset: lineStart + index });
    }
    stack = ruleStack;
    lineStart += line.length + 1;
  }
  return words;
}

function filesIn(folder, ending) {
  return readdirSync(join(ROOT, folder), { recursive: true })
    .filter((name) => name.endsWith(ending))
    .map((name) => join(folder, name));
}

test.each(filesIn("test/grammar", ".scopes"))("%s gets its marked scopes", (path) => {
  const runner = join(ROOT, "node_modules/vscode-tmgrammar-test/dist/unit.js");
  const { status, stdout } = spawnSync(process.execPath, [runner, "-g", GRAMMAR, path], { cwd: ROOT });
  expect(status, String(stdout)).toBe(0);
});

const ERASED = new Set([
  ...["outline", "assert", "intro", "cancel", "invariant", "signal", "duty", "settles", "token", "level", "assertion"],
  ...["requires", "ensures", "loopInvariant", "decreases", "waits"],
]);

const PROGRAMS = [...filesIn("examples", ".obl"), ...filesIn("test/programs", ".obl")];

test("the grammar and the parser agree on which words of every program are annotations", async () => {
  const disagreements = [];
  let annotations = 0;
  for (const path of PROGRAMS) {
    const text = readFileSync(join(ROOT, path), "utf8");
    const file = parse(text);
    for (const { word, scopes, offset } of await wordsOf(text)) {
      const nodes = pathAt(file, offset);
      const isMutexClause = word === "invariant" || word === "level";
      const isInline = word === "inline" && nodes.at(-1)?.kind === "proc";
      // A call that gives a ghost result runs.
      const code = nodes.filter((_, depth) => nodes[depth + 1]?.kind !== "call");
      const erased = isMutexClause || isInline || code.some((node) => node.ghost || ERASED.has(node.kind));
      if (erased) annotations++;
      if (erased !== scopes.includes("meta.annotation")) disagreements.push(`${path}: ${word} at ${offset}`);
    }
  }
  expect(disagreements).toEqual([]);
  expect(annotations).toBeGreaterThan(1000);
});

test("a word that is not reserved is a keyword exactly where the parser takes it for one", async () => {
  const uses = [];
  for (const path of PROGRAMS) {
    const text = readFileSync(join(ROOT, path), "utf8");
    const file = parse(text);
    for (const { word, scopes, offset } of await wordsOf(text)) {
      const isKeyword = CONTEXTUAL_WORDS.has(word) && pathAt(file, offset + 1).at(-1)?.kind !== "name";
      if (CONTEXTUAL_WORDS.has(word)) uses.push(`${word} ${isKeyword}`);
      if (CONTEXTUAL_WORDS.has(word)) expect(scopes.includes("keyword"), `${path} at ${offset}`).toBe(isKeyword);
    }
  }
  expect(new Set(uses).size).toBe(2 * CONTEXTUAL_WORDS.size);
});

test("no reserved word is coloured as a name, in any program", async () => {
  const reserved = new Set(KEYWORDS);
  const paths = [...PROGRAMS, ...filesIn("test/grammar", ".scopes")];
  const words = await Promise.all(paths.map((path) => wordsOf(readFileSync(join(ROOT, path), "utf8"))));
  const uses = [
    ...words.flat(),
    ...(await wordsOf("assume new predicate struct; assert exists k in 0..1: true;")),
  ].filter(({ word }) => reserved.has(word));
  expect(uses.filter(({ scopes }) => /variable|entity/.test(scopes))).toEqual([]);
  expect(new Set(uses.map(({ word }) => word))).toEqual(reserved);
});

test("a fence in Markdown is coloured, and an unclosed brace in it ends with the fence", async () => {
  const words = await wordsOf("exit\n```obligo\nfork { exit\n```\nexit", "markdown.obligo.codeblock");
  const exits = words.filter(({ word }) => word === "exit");
  expect(exits.map(({ scopes }) => scopes.includes("keyword.control.obligo"))).toEqual([false, true, false]);
});
