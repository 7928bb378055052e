import { describe, expect, test } from "vitest";
import { BROKEN_PROCEDURE, given, texts, useServer, viewAt } from "./support";

const open = useServer();
const TOP = { line: 0, character: 0 };

/** What goes along each edge of the tree, indented by depth. */
function edges({ tree }) {
  return tree.rows
    .filter((row) => row.kind === "keep" || (row.kind === "start" && row.ancestors.length > 0))
    .map(({ kind, thread, ancestors, holds }) => {
      const resources = [...texts(holds.owes), ...texts(holds.credits)].join(", ");
      return `${"  ".repeat(ancestors.length)}${thread.text} ${kind === "keep" ? "keeps" : "gets"} [${resources}]`;
    });
}

function dependencies({ waits }) {
  return waits.map(({ waiter, target, owers, breaksOrder }) => {
    return `${waiter.text} ${breaksOrder ? "wrongly " : ""}waits for ${target.text} at ${target.level} from ${texts(owers)}`;
  });
}

describe.each([
  ["a whole file", ""],
  ["a file with a syntax error in another procedure", BROKEN_PROCEDURE],
])("the threads of %s", (_, damage) => {
  test("obligations and credits go along the edges of the tree", async () => {
    const model = await viewAt(await open(given("core/two-waiters") + damage), "threads", TOP);
    expect(edges(model)).toEqual([
      "  child at line 3 gets [1]",
      "    child at line 6 gets [credit]",
      "  child at line 3 keeps [2]",
      "main thread keeps [credit]",
    ]);
    expect(model.waits.map((wait) => texts(wait.owers))).toEqual([["child at line 3"], ["child at line 3"]]);
  });

  test("a wait that breaks the order is marked, and no other", async () => {
    const model = await viewAt(await open(given("rejected/wait-cycle") + damage), "threads", TOP);
    expect(dependencies(model)).toEqual([
      "child at line 10 wrongly waits for second at 2 from main thread",
      "main thread waits for first at 1 from child at line 10",
    ]);
    expect(model.tree.rows.flatMap((row) => row.problems)).toMatchObject([{ code: "waits-with-obligation" }]);
  });
});

test("forks and waits inside procedures belong to the thread that calls them", async () => {
  const model = await viewAt(await open(given("core/procedures")), "threads", TOP);
  expect(texts(model.tree.rows.filter((row) => row.kind === "start").map((row) => row.thread))).toEqual([
    "main thread",
    "watchdog",
    "idle",
    "watchdog",
  ]);
  expect(model.tree.rows.filter((row) => row.kind === "wait").map((row) => row.procedure)).toEqual([undefined, "idle"]);
  expect(model.waits.map((wait) => texts(wait.owers))).toEqual([
    ["watchdog", "watchdog"],
    ["watchdog", "watchdog"],
  ]);
});

test("a thread that only hands an obligation on is not waited for", async () => {
  const model = await viewAt(await open(given("signals/ring-buffer")), "threads", TOP);
  expect(Object.fromEntries(model.waits.map((wait) => [wait.waiter.text, texts(wait.owers)]))).toEqual({
    producer: ["main thread"],
    "main thread": ["producer"],
  });
});

test("a mutex is waited for from the other threads that take it", async () => {
  expect(dependencies(await viewAt(await open(given("rejected/lock-order")), "threads", TOP))).toEqual([
    "child at line 5 waits for outer at 1 from main thread",
    "main thread wrongly waits for outer at 1 from child at line 5",
    "child at line 5 waits for inner at 0 from main thread",
    "main thread waits for inner at 0 from child at line 5",
  ]);
});

test("a call that breaks the order has its error in the tree", async () => {
  const model = await viewAt(await open(given("rejected/level-hidden-by-a-call")), "threads", TOP);
  expect(model.tree.rows.flatMap((row) => row.problems)).toMatchObject([{ code: "waits-with-obligation" }]);
});

test("a wait that nobody owes says so", async () => {
  const model = await viewAt(await open("fork exit;\nloop skip;\n"), "threads", TOP);
  expect(model.waits).toMatchObject([{ target: { kind: "exit" }, owers: [], owerCount: 0 }]);
});

test("forks in loops, recursion, dead code and broken procedures are noted", async () => {
  const notes = async (text) => (await viewAt(await open(text), "threads", TOP)).tree.rows.flatMap((row) => row.notes);
  expect(await notes(given("signals/worker-pool"))).toEqual(["many"]);
  expect(await notes(given("signals/fork-tree"))).toEqual(["recursive"]);
  expect(await notes("exit;\nloop skip;\n")).toEqual(["unreachable"]);
  expect(await notes("fork f();\nproc f() requires own(nothing) { }\n")).toEqual(["unchecked"]);
});

test("a procedure that nothing calls has a tree of its own", async () => {
  const document = await open("proc alone() {\n  fork skip;\n}\nexit;\n");
  const { tree } = await viewAt(document, "threads", "fork");
  expect(tree.rows[0].thread.text).toBe("alone");
  expect(tree.rows[tree.current].statement.range).toEqual(document.rangeOf("fork skip"));
});

test("of several things that a loop waits for, only the one at fault breaks the order", async () => {
  const text = given("release/examples/17-server").replace("arrived(last), queued,", "arrived(last),");
  const { waits } = await viewAt(await open(text), "threads", TOP);
  expect(new Set(waits.filter((wait) => wait.breaksOrder).map((wait) => wait.target.text))).toEqual(
    new Set(["answered"]),
  );
});

test("the index of a range has another name than a variable in sight", async () => {
  const { waits } = await viewAt(await open(given("release/examples/16-ticket-lock")), "threads", TOP);
  expect(waits).toMatchObject([
    { target: { text: "served(0..t)", level: "(1, k)", levelFor: "k in 0..t" }, owing: [{}, { level: "(1, t)" }] },
  ]);
});

test("a duty has a row where it is taken on or ended, and its level is shown as it depends on the state", async () => {
  const model = await viewAt(await open(given("duties/peterson")), "threads", TOP);
  const rows = model.tree.rows.filter((row) => row.kind === "duty").slice(0, 2);
  expect(rows.map((row) => [row.statement.text, texts(row.holds.owes)])).toEqual([
    ["wants[me] = true", ["leave(me)"]],
    ["wants[me] = false", []],
  ]);
  expect(dependencies(model)).toEqual([
    "worker waits for leave(other) at (1, turn == other ? 0 : 1) from main thread",
    "main thread waits for leave(other) at (1, turn == other ? 0 : 1) from worker",
  ]);
  expect(model.waits[0].target.levelReads).toEqual(["turn"]);
});

test.each([
  ["spin-lock", ["child at line 12"]],
  ["latch", ["child at line 10"]],
  ["sense-barrier", ["party"]],
])("in %s the duty is owed by %j, and not by a thread that hands it out", async (name, owers) => {
  const { waits, tree } = await viewAt(await open(given(`duties/${name}`)), "threads", TOP);
  expect(texts(waits[0].owers)).toEqual(owers);
  expect(tree.rows.flatMap((row) => row.notes)).toEqual(["many"]);
});

test("the waits in an inline procedure belong to its caller, also if the call is a test", async () => {
  const text =
    "inline proc idle() returns (b: bool) { loop skip; }\nghost intro;\nfork { { obs(1) } exit; }\nif idle() { }\n";
  const { tree } = await viewAt(await open(text), "threads", TOP);
  expect(tree.rows.filter((row) => row.kind === "wait")).toMatchObject([
    { procedure: "idle", thread: { text: "main thread" } },
  ]);
});

test("a duty that a loop's test takes on stands after the waits in its body", async () => {
  const { tree } = await viewAt(await open(given("duties/spin-lock")), "threads", TOP);
  const kinds = tree.rows.map((row) => row.kind).filter((kind) => kind === "wait" || kind === "duty");
  expect(kinds).toEqual(["wait", "duty", "duty"]);
});
