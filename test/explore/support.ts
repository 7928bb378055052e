import { readdirSync, readFileSync } from "node:fs";
import { explore } from "../../server/src/explore/explore";
import type { ExploreOptions, RunOptions } from "../../server/src/explore/results";
import { run } from "../../server/src/explore/run";
import { loadProgram } from "../../server/src/resolve/load";

export const exploreText = (text: string, options?: ExploreOptions) => explore(loadProgram(text), options);
export const runText = (text: string, options?: RunOptions) => run(loadProgram(text), options);

export async function verdictOf(text: string, options?: ExploreOptions) {
  const { verdict, diagnostics } = await exploreText(text, options);
  return diagnostics ? `invalid: ${diagnostics[0].message}` : verdict;
}

export function givenPrograms(folder: string) {
  const url = new URL(`../programs/${folder}/`, import.meta.url);
  return readdirSync(url).map((name) => ({ name, text: readFileSync(new URL(name, url), "utf8") }));
}

export function givenProgram(path: string) {
  return readFileSync(new URL(`../programs/${path}.obl`, import.meta.url), "utf8");
}

/** Counted from 0. */
export function lineAt(text: string, offset: number) {
  return text.slice(0, offset).split("\n").length - 1;
}
