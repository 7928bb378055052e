// Duties, inline procedures and the other newer forms in hovers, hints and lenses.

import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { proofViewOf } from "../../server/src/explain/proof-view";
import { deadCode } from "../../server/src/ide/dead-code";
import { loadProgram } from "../../server/src/resolve/load";
import { textOf } from "../../server/src/syntax/walk";
import { ROOT } from "../support/cli";
import { givenProgram, hoverAt, sharedEditor } from "../support/editors";

const editor = sharedEditor();
const hintsOf = (document) => document.request("textDocument/inlayHint", { range: document.rangeOf(document.text) });
const DUTIES = readdirSync(join(ROOT, "test/programs/duties"));

test.each([
  ["spin-lock", "while swap", "unlock"],
  ["spin-lock", "locked = false", ""],
  ["peterson", "turn = other", "leave(me)"],
  ["peterson-exclusion", "fork worker(0)", "finish(1)"],
  ["ticket-lock", "var mine", "serve(mine)"],
  ["ticket-lock", "serving = mine", ""],
  ["semaphore", "await free", "giveBack"],
  ["latch", "fork", "countDown times workers - w - 1"],
  ["task-tree", "fetchAdd(live, 2)", "finish times 3"],
  ["bakery", "number[me] = mine", "leave(me), pick(me)"],
  ["sense-barrier", "var before", "arrive(r + 1..rounds), flip(r) if before == 1"],
])("in %s, after `%s` the thread owes `%s`, with no solver", (name, start, expected) => {
  const { units } = loadProgram(givenProgram(`duties/${name}.obl`));
  const steps = units.flatMap((unit) => proofViewOf(unit)?.steps ?? []);
  const { owes } = steps.find(({ statement }) => textOf(statement).startsWith(start)).after.view();
  expect(owes.map(({ text }) => text).join(", ")).toBe(expected);
});

test("a hover gives a duty's level and the step that took it on", async () => {
  const document = await editor().open(givenProgram("duties/peterson.obl"));
  const owes = "Owes `leave(me)` at level `(1, turn == me ? 0 : 1)`";
  expect(await hoverAt(document, "wants[me] = true")).toContain(`${owes}, from here on.`);
  const waiting = await hoverAt(document, "await");
  expect(waiting).toContain(`${owes}, since line 15.`);
  expect(waiting).toContain("waits for `leave(other)` at level `(1, turn == other ? 0 : 1)`");
});

test.each(DUTIES)("in %s every hover is short, and the hints keep it verified", async (name) => {
  const document = await editor().open(givenProgram(`duties/${name}`));
  const hovers = [];
  for (const [line, text] of document.text.split("\n").entries()) {
    const position = { line, character: Math.max(text.search(/\S/), 0) };
    const hover = (await document.request("textDocument/hover", { position }))?.contents.value ?? "";
    if (hover.includes("**Before")) hovers.push(hover.slice(hover.indexOf("**Before")));
  }
  expect(hovers).not.toEqual([]);
  expect(hovers.filter((hover) => hover.length > 480 || hover.includes("…"))).toEqual([]);

  await document.apply((await hintsOf(document)).flatMap((hint) => hint.textEdits ?? []));
  expect(await document.checked(), document.text).toMatchObject({ state: "verified" });
});

test("a step that a ghost statement joins has one hint, at its end", async () => {
  const document = await editor().open(
    "shared x: int = 0; ghost shared g: int = 0; invariant own(x) * own(g) * x == g && x >= 0; duty d times x;\nfetchAdd(x, 1); ghost g += 1;\nfetchAdd(x, -1); ghost g -= 1;",
  );
  const hints = await hintsOf(document);
  expect(hints.map(({ label, position }) => [label, position])).toEqual([
    ["{ obs(d) }", document.rangeOf("g += 1;").end],
    ["{ obs(0) }", document.rangeOf("g -= 1;").end],
  ]);
  await document.apply(hints.flatMap((hint) => hint.textEdits));
  expect(await document.checked(), document.text).toMatchObject({ state: "verified" });
});

test("two members of a family of mutexes are named by their variables", async () => {
  const document = await editor().open(readFileSync(join(ROOT, "examples/13-philosophers.obl"), "utf8"));
  expect(await hoverAt(document, "acquire", 1)).toMatch(
    /After\*\* `obs\(stick\((high|low)\), stick\((high|low)\)\) \* own\(uses\[\w+\]\) \* own/,
  );
});

test("a family of mutexes shows its member", async () => {
  const document = await editor().open(
    "mutex m(i) level i;\nproc f(k: int) requires obs(0) * k > 0 { acquire m(k); release m(k); }",
  );
  expect(await hoverAt(document, "acquire")).toMatch(/After\*\* `obs\(m\(k\)\).*waits for `m\(k\)` at level `k`/s);
});

test.each([
  ["inline proc stop() { exit; } stop(); skip;", ["skip;"]],
  ["inline proc maybe() { if 1 > 0 { return; } exit; } maybe(); skip;", []],
  ["proc never() returns (b: bool) ensures False { exit; } if never() { var a = 1; } skip;", ["var a = 1;", "skip;"]],
  ["proc f() returns (r: int) { return 1; skip; }", ["skip;"]],
  ["proc f() returns (ghost r: int) { } exit; ghost var t = f();", ["ghost var t = f();"]],
  ["shared x: bool = false; while !cas(x, false, true) { skip; } skip;", []],
])("in `%s` no run reaches %j", (text, dead) => {
  expect(deadCode(loadProgram(text), []).map(({ start, end }) => text.slice(start, end))).toEqual(dead);
});

describe("an inline procedure", () => {
  const PROGRAM = "inline proc make(n: int) {\n  ghost intro;\n  assert n > 0;\n}\nmake(1);\nmake(2);\nexit;\n";

  test("shows the state at each call, and says which", async () => {
    expect(await hoverAt(await editor().open(PROGRAM), "ghost")).toMatch(
      /call on line 5.*`obs\(0\)`.*`obs\(1\) \* credit`.*call on line 6.*`obs\(2\) \* credits\(2\)`/s,
    );
  });

  test("shows the call that fails", async () => {
    const document = await editor().open(PROGRAM.replace("make(2)", "make(0)"));
    await document.checked();
    expect(await hoverAt(document, "assert")).toMatch(/^\*\*At the call on line 6:.*n == 0.*1 more call/s);
  });

  test("has a hint only where all calls agree, and none to insert", async () => {
    const inBody = async (text) =>
      (await hintsOf(await editor().open(text))).filter(({ position }) => position.line < 4);
    expect(await inBody(PROGRAM)).toEqual([]);
    const [hint] = await inBody(PROGRAM.replace("make(2);", ""));
    expect([hint.label, hint.textEdits]).toEqual(["{ obs(1) * credit }", undefined]);
  });

  test("has no verdict of its own", async () => {
    const document = await editor().open(PROGRAM);
    await document.checked();
    const lenses = await document.request("textDocument/codeLens");
    expect(new Set(lenses.map(({ range }) => range.start.line))).toEqual(new Set([4]));
  });
});
