// The parts of the language that the programs which verify must cover between them.

import type { Program } from "../../server/src/resolve/program";
import type { Node, Statement } from "../../server/src/syntax/tree";
import { childrenOf, visit } from "../../server/src/syntax/walk";

const LOOPS: readonly Node["kind"][] = ["loop", "for", "await", "spin"];

function contains(root: Node, isWanted: (node: Node) => boolean): boolean {
  let found = false;
  for (const child of childrenOf(root)) {
    visit(child, (node) => {
      found ||= isWanted(node);
      return !found;
    });
  }
  return found;
}

function resumes(statements: readonly Statement[]): boolean {
  return statements.some(({ kind }, at) => kind === "exit" && statements[at + 1]?.kind === "outline");
}

const kind =
  (wanted: Node["kind"]) =>
  (node: Node): boolean =>
    node.kind === wanted;

const TESTS: Readonly<Record<string, (node: Node, program: Program) => boolean>> = {
  procedures: kind("call"),
  rest: kind("rest"),
  "rest above": kind("restAbove"),
  recursion: (node, program) => node.kind === "proc" && program.unitOf(node).context.recursive.size > 0,
  "indexed signals": (node) => node.kind === "signalRef" && node.indexes.length > 0,
  fractions: (node, program) =>
    node.kind === "own" && !!node.amount && program.globals.get(node.name.text)?.kind === "shared",
  tokens: (node, program) => node.kind === "own" && program.globals.get(node.name.text)?.kind === "token",
  mutexes: kind("acquire"),
  "nested loops": (node) => LOOPS.includes(node.kind) && contains(node, (inner) => LOOPS.includes(inner.kind)),
  break: kind("break"),
  continue: kind("continue"),
  return: kind("return"),
  exit: kind("exit"),
  "exit credits": kind("exitCredits"),
  "ghost code": (node) => (node.kind === "assign" || node.kind === "if") && node.ghost,
  "outline steps": kind("outline"),
  resumption: (node) => node.kind === "block" && resumes(node.statements),
  arrays: kind("cell"),
  atomic: kind("atomic"),
  "await then": (node) => node.kind === "await" && node.body !== undefined,
  division: (node) => node.kind === "var" && contains(node, divides),
  choose: kind("choose"),
  quantifiers: kind("quantifier"),
  "open constants": (node) => node.kind === "const" && !node.value,
};

function divides(node: Node): boolean {
  return node.kind === "arithmetic" && node.rest.some(({ operator }) => operator === "/" || operator === "%");
}

export const FEATURES = Object.keys(TESTS);

export function featuresOf(program: Program): Set<string> {
  const tests = Object.entries(TESTS);
  const features = new Set<string>();
  for (const root of program.file.nodes) {
    visit(root, (node) => {
      for (const [feature, test] of tests) if (!features.has(feature) && test(node, program)) features.add(feature);
    });
  }
  return features;
}
