import { expect, test } from "vitest";
import { finitePrograms } from "./finite-programs";
import { exploreText, givenProgram, givenPrograms } from "./support";

async function bothWays(text: string, options = {}) {
  const reduced = await exploreText(text, options);
  const full = await exploreText(text, { ...options, reduce: false });
  return { reduced, full };
}

// Every trace that a search gives has been replayed without any reduction, so a false alarm would throw.
test.each([{}, { mutexes: true }, { assertions: true }, { assertions: true, mutexes: true }])(
  "the reduced search agrees with the full one on random programs: %j",
  async (features) => {
    const count = Number(process.env.PROGRAMS ?? 120);
    const states = { reduced: 0, full: 0 };
    for (const text of finitePrograms(count, Number(process.env.SEED ?? 3), features)) {
      const { reduced, full } = await bothWays(text);
      if (reduced.verdict === full.verdict) {
        expect(["terminates", "diverges", "fails"], text).toContain(full.verdict);
      } else {
        // A search stops at the first fault or cycle, so a program that has both may get either verdict.
        expect([reduced.verdict, full.verdict].sort(), text).toEqual(["diverges", "fails"]);
        expect(full.verdict === "fails" ? reduced.states : full.states, text).toBeGreaterThan(4096);
      }
      if (full.verdict !== "terminates") continue;
      states.reduced += reduced.states;
      states.full += full.states;
    }
    expect(states.full).toBeGreaterThan(5 * states.reduced);
  },
);

test.each(givenPrograms("bare"))("and on $name", async ({ text }) => {
  const constants = Object.fromEntries([...text.matchAll(/const (\w+): int/g)].map(([, name]) => [name, 2]));
  const { reduced, full } = await bothWays(text, { constants });
  expect(reduced.verdict).toBe(full.verdict);
});

test.each([
  ["a thread that spins by itself hides no other", "fork loop { skip; } x = 1; assert x == 0;", "fails"],
  [
    "nor does one that counts for ever",
    "fork { var k = 0; loop { k += 1; assert k > 0; } } x = 1; assert x == 0;",
    "fails",
  ],
  ["`exit` does not cut a failure off", "fork { assert x == 1; } skip; exit;", "fails"],
  [
    "a child that is yet to be started is a rival",
    "fork { await y == 1; fork { x = 1; } } y = 1; var t = x; assert t == 0;",
    "fails",
  ],
  ["and so is one just started", "skip; fork { x = 1; } var t = x; assert t == 0;", "fails"],
  [
    "and what a caller does later",
    "proc f() { await y == 1; } fork { f(); x = 1; } y = 1; var t = x; assert t == 0;",
    "fails",
  ],
  [
    "an index may change",
    "fork { var i = 0; await y == 1; i = 1; a[i] = 1; } y = 1; var t = a[1]; assert t == 0;",
    "fails",
  ],
  [
    "also inside a block",
    "fork { var i = 0; await y == 1 then { i = 1; } a[i] = 1; } y = 1; var t = a[1]; assert t == 0;",
    "fails",
  ],
  [
    "or in another local's slot",
    "fork { if true { var i = 0; await y == 1 + i; } var j = 1; a[j] = 1; } y = 1; var t = a[1]; assert t == 0;",
    "fails",
  ],
  [
    "or down a recursion",
    "proc f(i: int) { await y == 1; a[i] = 1; if i < 2 { f(i + 1); } } fork f(0); y = 1; var t = a[2]; assert t == 0;",
    "fails",
  ],
  ["a store waits for a reader", "fork { await y == 1; assert x == 1; } y = 1; x = 1;", "fails"],
  [
    "a mutex that comes free between two steps is seen",
    "mutex m; acquire m; fork { acquire m; exit; } loop { release m; acquire m; }",
    "terminates",
  ],
  [
    "a local that a block may leave alone lives on",
    "var t = 1; fork x = 1; y = 1; atomic { if x == 2 { t = 0; } } assert t == 1;",
    "terminates",
  ],
  [
    "a result lives until the return",
    "proc f() returns (r: int) { r = 1; x = 1; } var t = f(); assert t == 1;",
    "terminates",
  ],
  [
    "a cycle closes though dead locals lag behind",
    "for i in 0..2 { fork { var t = i; loop { t = swap(x, 1 - x); } } }",
    "diverges",
  ],
])("%s", async (_, code, verdict) => {
  const text = `shared x: int = 0; shared y: int = 0; shared a: int[] = 0; ${code}`;
  const { reduced, full } = await bothWays(text, { maxStates: 5000 });
  expect([reduced.verdict, full.verdict]).toEqual([verdict, verdict]);
});

test("threads that differ only in dead locals count as alike", async () => {
  const statesWith = async (argument) =>
    (
      await exploreText(
        `shared x: int = 0; proc work(me: int) { var t = me; x = 0; x = 1; x = 0; } for i in 0..6 { fork work(${argument}); }`,
      )
    ).states;
  expect(await statesWith("i")).toBe(await statesWith("0"));
});

test.each(["bakery", "lamport-fast"])("%s at 3 threads and 2 rounds fits in a fifth of the bound", async (name) => {
  const options = { constants: { n: 3, rounds: 2 }, maxStates: 200_000 };
  expect((await exploreText(givenProgram(`bare/${name}`), options)).verdict).toBe("terminates");
});
