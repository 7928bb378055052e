// The parts of the language that the programs which verify must cover between them.

import { assignedIn, updateOf } from "../../server/src/resolve/meaning";
import type { Program } from "../../server/src/resolve/program";
import type { Node, Statement } from "../../server/src/syntax/tree";
import { childrenOf, isGhostStatement, visit } from "../../server/src/syntax/walk";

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

const update =
  (operation: string): Test =>
  (node, { globals }) =>
    node.kind === "call" && updateOf(node, globals)?.operation === operation;

const names =
  (wanted: Node["kind"]): Test =>
  (node, { globals }) =>
    node.kind === "name" && globals.get(node.text)?.kind === wanted;

const readsShared = (node: Node, program: Program): boolean =>
  contains(node, (inner) => names("shared")(inner, program));

/** A loop with no measure around such a node, which writes a variable that settles. */
const retryAround =
  (...kinds: Node["kind"][]): Test =>
  (node, { globals, settling }) => {
    const writes = (root: Node): boolean =>
      [...assignedIn(root, globals)].some((name) => settling.has(name)) ||
      contains(root, (inner) => {
        const callee = inner.kind === "call" ? globals.get(inner.callee.text) : undefined;
        return !!callee && [...assignedIn(callee, globals)].some((name) => settling.has(name));
      });
    if (node.kind !== "loop" || node.clauses.some(kind("decreases"))) return false;
    return contains(node.body, (inner) => kinds.includes(inner.kind) && writes(inner));
  };

type Test = (node: Node, program: Program) => boolean;

const TESTS: Readonly<Record<string, Test>> = {
  procedures: kind("proc"),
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
  "split loads": (node, program) =>
    node.kind === "comparison" && [node.left, node.right].every((side) => names("shared")(side, program)),
  "assert of shared state": (node, program) => node.kind === "assert" && readsShared(node, program),
  "joined ghost code": (node) => node.kind === "block" && node.statements.slice(1).some(isGhostStatement),
  cas: update("cas"),
  swap: update("swap"),
  fetchAdd: update("fetchAdd"),
  "+= and -=": (node) => node.kind === "assign" && node.operator !== "=",
  "return with a value": (node) => node.kind === "return" && node.value !== undefined,
  "calls as tests": (node, { globals }) => node.kind === "callTest" && !updateOf(node.call, globals),
  "inline procedures": (node) => node.kind === "proc" && node.inline,
  "ghost results": (node) => node.kind === "var" && node.ghost && node.source.kind === "call",
  "families of mutexes": (node) => node.kind === "acquire" && node.index !== undefined,
  "resources under forall": kind("each"),
  duties: kind("duty"),
  "families of duties": (node) => node.kind === "duty" && node.indexes.length > 0,
  "counted duties": (node) => node.kind === "owed" && node.times !== undefined,
  "levels on state": (node, program) => node.kind === "level" && readsShared(node, program),
  "orders of settling": (node) => node.kind === "settles" && node.variables.length > 1,
  "retries that write": retryAround("assign", "callTest"),
  "retries that write in a call": retryAround("callStatement"),
  "retries that write in a fork": retryAround("fork", "forkCall"),
  "retries that write in an inner loop": retryAround("loop", "for"),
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
