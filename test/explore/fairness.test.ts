import { describe, expect, test } from "vitest";
import { Machine, NO_THREAD } from "../../server/src/explore/machine/machine";
import { Choices } from "../../server/src/explore/search/choices";
import { replay } from "../../server/src/explore/search/replay";
import { perform } from "../../server/src/explore/search/task";
import type { Schedule } from "../../server/src/explore/search/turns";
import { loadProgram } from "../../server/src/resolve/load";
import { finitePrograms } from "./finite-programs";
import { exploreText, givenProgram, verdictOf } from "./support";

const machineFor = (text: string) => new Machine(loadProgram(text), new Map(), false);

describe("verdicts", () => {
  test.each([
    ["a thread is not starved by one that spins", "shared f: bool = false; fork f = true; while !f { }", "terminates"],
    [
      "a mutex that is free again and again is had in the end",
      "mutex m; fork { acquire m; exit; } loop { acquire m; release m; }",
      "terminates",
    ],
    [
      "`await` has no such favour",
      "shared b: bool = false; fork { await !b; exit; } loop { b = true; b = false; }",
      "diverges",
    ],
    [
      "a mutex that is never free excuses its waiter",
      "mutex m; acquire m; fork { acquire m; exit; } loop skip;",
      "diverges",
    ],
    [
      "a run may choose never to free the mutex again",
      `mutex m; acquire m; fork { acquire m; exit; }
       loop { var free = choose 0..2; if free == 1 { release m; acquire m; } }`,
      "diverges",
    ],
    [
      "keeping one waiter out may let another in",
      `mutex m; mutex n; acquire m; acquire n; fork { acquire m; exit; } fork { acquire n; exit; }
       loop { var c = choose 0..2; if c == 0 { release m; acquire m; } else { release n; acquire n; } }`,
      "terminates",
    ],
    ["`choose` is not fair", "loop { var c = choose 0..2; if c == 0 { exit; } }", "diverges"],
    ["threads that are made in a cycle", "loop { fork skip; }", "diverges"],
    ["a chain of threads is no cycle while an old one starves", "proc p() { fork p(); } fork p(); exit;", "terminates"],
    ["nor is a loop that forks while its children starve", "loop { fork exit; }", "unknown"],
    [
      "each of two equal threads has its turn",
      "shared n: int = 0; for i in 0..2 { fork { fetchAdd(n, 1); loop skip; } } await n == 2; exit;",
      "terminates",
    ],
    ["a thread that ends with a mutex keeps it", "mutex m; fork acquire m; acquire m; release m;", "diverges"],
  ])("%s", async (_, text, verdict) => {
    expect(await verdictOf(text, { maxStates: 5000 })).toBe(verdict);
  });

  test("a new thread does not inherit the mutex of one that had its id", async () => {
    const text = "mutex m; shared t: bool = false; fork { acquire m; t = true; } await t; fork release m;";
    const { fault } = await exploreText(text);
    expect(fault?.message).toBe("The thread releases `m`, which it does not hold.");
  });
});

describe("traces", () => {
  test("a deadlock has the shortest stem and no cycle", async () => {
    const { trace } = await exploreText(givenProgram("rejected/lock-order"));
    expect(trace).toMatchObject({ kind: "deadlock", cycle: [] });
    expect(trace.stem.map(({ rule }) => rule)).toEqual(["ST-Fork", "ST-Acquire", "ST-Acquire"]);
    expect(trace.stem.at(-1).after.threads.map(({ blockedAt }) => blockedAt)).toEqual(["outer", "inner"]);
  });

  test("equal threads that spin each take one step of the cycle", async () => {
    const { trace } = await exploreText("for i in 0..4 { fork loop skip; } loop skip;");
    expect(trace.cycle.map(({ thread }) => thread).sort()).toEqual([0, 1, 2, 3, 4]);
  });

  test("a cycle may come back with other ids", async () => {
    const { trace } = await exploreText(givenProgram("rejected/recursion-spins"));
    const [before, after] = [trace.stem, trace.cycle].map((steps) => steps.at(-1).after.threads);
    expect(after.map(({ text }) => text)).toEqual(before.map(({ text }) => text));
    expect(after.map(({ id }) => id)).toEqual([0, 3]);
    expect(trace.cycle).toHaveLength(5);
  });

  test("a failure shows what was chosen", async () => {
    const { trace, fault } = await exploreText("var a = choose 0..5; var b = choose 0..5; var c = 1 / (a * b - 12);");
    expect(trace.stem.map(({ note }) => note)).toEqual(["chose 3", "chose 4", "fails"]);
    expect(fault).toMatchObject({ kind: "failure", code: "division-by-zero" });
  });

  test("a long trace keeps its steps, and snapshots at both ends", async () => {
    const { trace } = await exploreText("for i in 0..15000 { } loop skip;");
    expect(trace.stem).toHaveLength(15_002);
    expect([0, 7500, 15_001].map((step) => trace.stem[step].after !== undefined)).toEqual([true, false, true]);
  });
});

describe("the replay refuses", () => {
  const turns = (...threads: number[]) => threads.map((thread) => ({ thread, chosen: [] }));
  test.each<[string, string, Schedule["kind"], number[], number[], string]>([
    ["a cycle that starves a thread", "fork exit; loop skip;", "cycle", [0], [0], "unfair to thread 1"],
    ["or one of two equal threads", "fork loop skip; fork loop skip; loop skip;", "cycle", [0, 0], [0, 1], "thread 2"],
    [
      "or a waiter whose mutex comes free",
      "mutex m; acquire m; fork acquire m; loop { release m; acquire m; }",
      "cycle",
      [0, 0],
      [0, 0, 0],
      "unfair to thread 1",
    ],
    ["a cycle that is none", "shared n: int = 0; loop { n = n + 1; }", "cycle", [], [0, 0], "does not come back"],
    ["a deadlock that is none", "skip; skip;", "deadlock", [0], [], "unfair to thread 0"],
    ["a run that ends", "exit;", "deadlock", [0], [], "terminates"],
    ["a failure that is none", "skip;", "fault", [0], [], "no fault"],
    ["a step that is blocked", "mutex m; acquire m; acquire m;", "cycle", [0], [0], "blocked"],
    ["a thread that is not there", "loop skip;", "cycle", [], [1], "no thread 1"],
    ["a choice that was not made", "var c = choose 0..2; loop skip;", "cycle", [0], [0], "out of its range"],
  ])("%s", async (_, text, kind, stem, cycle, why) => {
    const schedule = { kind, stem: turns(...stem), cycle: turns(...cycle) };
    await expect(perform(replay(machineFor(text), schedule))).rejects.toThrow(why);
  });
});

/** By the definition, with each thread in a place of its own, and nothing of the search but the single step. */
function divergesByDefinition(text: string) {
  const machine = machineFor(text);
  const nodes = new Map();
  const nodeOf = (store: number, pool: number[]) => {
    const key = `${store} ${pool}`;
    if (!nodes.has(key)) nodes.set(key, { store, pool, edges: [], enabled: new Set() });
    return nodes.get(key);
  };
  nodeOf(machine.initial.store, [machine.initial.thread]);
  for (const node of nodes.values()) {
    for (const [place, state] of node.pool.entries()) {
      if (state === NO_THREAD) continue;
      const choices = new Choices();
      do {
        const { kind, store, thread, child } = machine.step(state, node.store, choices.choose);
        if (kind !== "blocked") node.enabled.add(place);
        if (kind === "blocked" || kind === "exited") continue;
        const pool = [...node.pool.with(place, thread), ...(child === NO_THREAD ? [] : [child])];
        node.edges.push({ place, to: nodeOf(store, pool) });
      } while (choices.advance());
    }
    if (node.enabled.size === 0 && node.pool.some((state) => state !== NO_THREAD)) return true;
  }
  // Drops each node that enables a thread which can never step again, until none is left to drop.
  let alive = new Set(nodes.values());
  for (let size = -1; size !== alive.size; ) {
    size = alive.size;
    for (const place of [0, 1, 2]) {
      const leadsToStep = new Set();
      for (let found = -1; found !== leadsToStep.size; ) {
        found = leadsToStep.size;
        for (const node of [...alive].reverse()) {
          if (node.edges.some((e) => alive.has(e.to) && (e.place === place || leadsToStep.has(e.to))))
            leadsToStep.add(node);
        }
      }
      alive = new Set([...alive].filter((node) => !node.enabled.has(place) || leadsToStep.has(node)));
    }
    alive = new Set([...alive].filter((node) => node.edges.some(({ to }) => alive.has(to))));
  }
  return alive.size > 0;
}

test("on programs with mutexes, the search agrees with the definition of a fair run", async () => {
  const seen = { terminates: 0, cycle: 0, deadlock: 0 };
  for (const text of finitePrograms(400, 1, { mutexes: true })) {
    if ((await exploreText(text, { maxStates: 2000, reduce: false })).states >= 2000) continue;
    const { verdict, trace } = await exploreText(text);
    expect(verdict, text).toBe(divergesByDefinition(text) ? "diverges" : "terminates");
    seen[trace?.kind ?? verdict]++;
  }
  expect(Math.min(...Object.values(seen))).toBeGreaterThan(20);
});
