// Compiles the Ohm grammar, which takes too long to do each time the program starts.

import { existsSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { grammar } from "ohm-js";
import { codeOf } from "../server/src/syntax/vocabulary";

const SOURCE = fileURLToPath(new URL("../server/src/syntax/obligo.ohm", import.meta.url));
const TARGET = fileURLToPath(new URL("../server/src/syntax/grammar.generated.ts", import.meta.url));

/** Puts each token's one character in place of its terminal, and drops the positions in the grammar's source. */
function overTokens(key: string, value: unknown): unknown {
  if ((key === "source" && typeof value === "string") || key === "sourceInterval") return undefined;
  if (!Array.isArray(value) || value[0] !== "terminal") return value;
  return ["terminal", {}, String.fromCharCode(codeOf(value[2]))];
}

export function buildGrammar(): void {
  const compiled = grammar(readFileSync(SOURCE, "utf8")) as unknown as { toRecipe(): string };
  const recipe = JSON.stringify(JSON.parse(compiled.toRecipe(), overTokens));
  const module = `// Made from obligo.ohm by scripts/build-grammar.ts.
import { type Grammar, makeRecipe } from "ohm-js";

export function loadGrammar(): Grammar {
  return (makeRecipe as unknown as (recipe: string) => Grammar)(${JSON.stringify(recipe)});
}
`;
  if (existsSync(TARGET) && readFileSync(TARGET, "utf8") === module) return;
  // Another build or test run may be reading the file.
  const draft = `${TARGET}.${process.pid}`;
  writeFileSync(draft, module);
  renameSync(draft, TARGET);
}

if (process.argv[1] === fileURLToPath(import.meta.url)) buildGrammar();
