import { execFileSync } from "node:child_process";
import fc from "fast-check";
import { expect, test } from "vitest";
import { dotOf, orderGraphOf } from "../../server/src/explore/graph";
import type { OrderGraph, RunOptions } from "../../server/src/explore/results";
import { testWith } from "../support/tools";
import { givenPrograms, runText } from "./support";

function graphOf(text: string, options?: RunOptions) {
  const { initial, steps, diagnostics } = runText(text, options);
  expect(diagnostics).toBeUndefined();
  return orderGraphOf(initial, steps);
}

test("edges lead to the thread's next step and to the child's first, also when an id is used again", () => {
  const { nodes, edges } = graphOf("shared b: bool = false; fork b = true; await b; for i in 0..99 { } fork skip;");
  expect(edges).toHaveLength(nodes.length - 1);
  for (const { from, to, thread, rule, forks } of edges) {
    expect({ thread, rule }).toEqual({ thread: nodes[to].thread, rule: nodes[to].rule });
    if (!forks) expect(from).toBe(nodes.findLastIndex(({ lane }, index) => index < to && lane === nodes[to].lane));
  }
  expect(
    edges.filter(({ forks }) => forks).map(({ from, to, thread }) => [nodes[from].text, nodes[to].text, thread]),
  ).toEqual([
    ["fork b = true", "b = true", 1],
    ["fork skip", "skip", 1],
  ]);
});

/** Grows a prefix from the root. A node is given all its successors or none. */
function leavesOfPrefix({ nodes, edges }: OrderGraph, grows: () => boolean, node = 0): number[] {
  const successors = edges.filter(({ from }) => from === node).map(({ to }) => to);
  const isWhole = successors.length === (nodes[node].rule === "RA-ST-Fork" ? 2 : 1);
  return isWhole && grows() ? successors.flatMap((next) => leavesOfPrefix({ nodes, edges }, grows, next)) : [node];
}

/** Threads that make, cancel, drop and hand on resources at random, also through calls and loops. */
const { thread: annotatedThread } = fc.letrec((tie) => ({
  thread: fc.array(tie("move"), { minLength: 2, maxLength: 6 }),
  move: fc.oneof(
    { maxDepth: 3 },
    fc.record({
      kind: fc.constantFrom("intro", "intro", "cancel", "outline", "call", "loop"),
      a: fc.nat(3),
      b: fc.nat(3),
    }),
    fc.record({ kind: fc.constant("fork"), a: fc.nat(3), b: fc.nat(3), body: tie("thread") }),
  ),
}));

function write(moves, owed = 0, credits = 0): string {
  const lines = moves.map(({ kind, a, b, body }) => {
    if (kind === "fork") {
      const [given, lent] = [Math.min(a, owed), Math.min(b, credits)];
      [owed, credits] = [owed - given, credits - lent];
      return `fork { { obs(${given}) * credits(${lent}) } ${write(body, given, lent)} }`;
    }
    if (kind === "cancel" && owed > 0 && credits > 0) {
      [owed, credits] = [owed - 1, credits - 1];
      return "ghost cancel;";
    }
    if (kind === "outline") {
      [owed, credits] = [owed + a, Math.min(b, credits + a)];
      return `{ obs(${owed}) * credits(${credits}) }`;
    }
    if (kind === "loop") {
      owed += a;
      return `for i in 0..${a} invariant obs(${owed - a} + i) { ghost intro; }`;
    }
    [owed, credits] = kind === "call" ? [owed + 2, credits + 1] : [owed + 1, credits + 1];
    return kind === "call" ? "two();" : "ghost intro;";
  });
  return `${lines.join(" ")} for j in 0..20 { } exit;`;
}

test("over the leaves of a sibling-closed prefix, obligations add up to credits", () => {
  const procedure = "proc two() ensures obs(rest, 2) * credit { ghost intro; ghost intro; }";
  const programs = fc.oneof(
    { weight: 3, arbitrary: annotatedThread.map((moves) => `${procedure} ${write(moves)}`) },
    { weight: 1, arbitrary: fc.constantFrom(...givenPrograms("core").map(({ text }) => text)) },
  );
  const seen = { branching: 0, discarding: 0 };
  const property = fc.property(programs, fc.nat(), fc.infiniteStream(fc.noBias(fc.nat(15))), (text, seed, dice) => {
    const graph = graphOf(text, { ghost: true, seed });
    const leaves = leavesOfPrefix(graph, () => dice.next().value > 0).map((leaf) => graph.nodes[leaf].resources);
    const total = (key: string) => leaves.reduce((count, resources) => count + resources[key], 0);
    expect(total("exitObligations")).toBe(total("exitCredits") + total("discardedCredits"));
    if (leaves.length > 1 && total("exitObligations") > 0) seen.branching++;
    if (total("discardedCredits") > 0) seen.discarding++;
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
  expect(Math.min(seen.branching, seen.discarding)).toBeGreaterThan(20);
});

testWith("dot")("Graphviz reads users' text as text", () => {
  const text = String.raw`a && "b" \N \" &lt; <i>`;
  const graph = graphOf("skip;");
  const dot = dotOf({ ...graph, nodes: graph.nodes.map((node) => ({ ...node, text })) });
  const { objects, edges } = JSON.parse(execFileSync("dot", ["-Tjson"], { input: dot, encoding: "utf8" }));
  const drawn = ({ _ldraw_ }) => _ldraw_.find(({ op }) => op === "T").text;
  expect(objects.map(drawn)).toEqual([`1: ${text}`, `2: ${text}`]);
  expect(edges.map(drawn)).toEqual([" 0, TP-ThreadTerm"]);
});
