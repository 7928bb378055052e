// A derivation as proof trees. One too large for a page is cut into named parts, each set before its use.

import type { Derivation, Inference, Resources } from "./derivation";
import { type CommandTexts, commandTexts, conclusionText, resourcesText } from "./wording";

/** In characters: about what a line holds. The preamble shrinks a tree that still comes out wider. */
const MAX_WIDTH = 125;
/** In rules: a few such trees fill a page. */
const MAX_HEIGHT = 8;
const GAP = 3;
const NAME_WIDTH = 4;

interface Tree {
  readonly latex: string;
  readonly width: number;
  readonly height: number;
}

export function treesOf(derivation: Derivation): readonly string[] {
  const commands = commandTexts(derivation);
  const partNames = new Map<string, string>();
  const trees: Tree[] = [];
  const setApart = (tree: Tree): Tree => {
    const name = partNames.get(tree.latex) ?? `\\mathcal{D}_{${partNames.size + 1}}`;
    partNames.set(tree.latex, name);
    return { latex: name, width: NAME_WIDTH, height: 0 };
  };
  for (const inference of derivation.inferences) {
    const premises = inference.premises
      .flatMap((premise) => (changesNothing(derivation.inferences[premise]) ? [] : (trees[premise] ?? [])))
      .map((tree) => (tree.height >= MAX_HEIGHT ? setApart(tree) : tree));
    while (widthOf(premises) + inference.rule.length > MAX_WIDTH) {
      const widest = premises.reduce((a, b) => (b.width > a.width ? b : a));
      premises[premises.indexOf(widest)] = setApart(widest);
    }
    const above = premises.map((premise) => premise.latex).join("\\quad\n");
    trees.push({
      latex: `\\infer{${inference.rule}}{${above}}\n{${conclusionLatex(inference, commands)}}`,
      width: Math.max(widthOf(premises), conclusionText(inference, commands).length) + inference.rule.length,
      height: 1 + Math.max(0, ...premises.map((premise) => premise.height)),
    });
  }
  const names = commands.definitions.map(({ name, text }) => `\\definition{${code(name)}}{${code(text)}}`);
  const parts = [...partNames].map(([tree, name]) => `\\derivation{${name} =}{${tree}}`);
  return [...names, ...parts, `\\derivation{}{${trees.at(-1)?.latex}}`];
}

function changesNothing(step: Inference | undefined): boolean {
  return step?.rule === "VS-SemImp" && resourcesText(step.pre) === resourcesText(step.post);
}

function widthOf(premises: readonly Tree[]): number {
  return premises.reduce((sum, premise) => sum + premise.width + GAP, 0);
}

function conclusionLatex({ pre, command, post }: Inference, { texts }: CommandTexts): string {
  if (command === null) return `${assertion(pre)} \\Rrightarrow ${assertion(post)}`;
  return `\\triple{${assertion(pre)}}{${code(texts[command] ?? "")}}{${assertion(post)}}`;
}

function assertion(resources: Resources): string {
  return resourcesText(resources).replace(/[A-Za-z]+/g, "\\mathsf{$&}");
}

/** A command holds keywords, brackets and names of commands, and none of the user's text. */
function code(command: string): string {
  return command.replaceAll(" ", "\\ ").replace(/c(\d+)|[a-z]+/g, (word, number?: string) => {
    return number ? `c_{${number}}` : `\\mathbf{${word}}`;
  });
}
