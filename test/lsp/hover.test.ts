import { describe, expect, test } from "vitest";
import { markupOf } from "../../server/src/lsp/features/markup";
import { askingSolver, BROKEN_PROCEDURE, givenProgram, hoverAt, ownEditor, sharedEditor } from "../support/editors";

const editor = sharedEditor();

const WAITER = "ghost intro;\nfork {\n  { obs(1) }\n  // a comment\n  exit;\n}\nloop skip;\n";

/** The code under each label. */
function statesIn(hover = "") {
  return Object.fromEntries([...hover.matchAll(/^\*\*([^*]+)\*\* `(.*?)`/gm)].map(([, label, code]) => [label, code]));
}

describe.each([
  ["alone", ""],
  ["beside a syntax error", BROKEN_PROCEDURE],
])("%s", (_, prefix) => {
  test.each([
    ["intro", { Before: "obs(0)", After: "obs(1) * credit" }, "VS-ObCredIntro"],
    ["fork", { Before: "obs(1) * credit", "The child starts with": "obs(1)", After: "obs(0) * credit" }, "PR-Fork"],
    ["exit", { Before: "obs(1)", After: "False" }, "PR-Exit"],
    ["loop", { Before: "obs(0) * credit", After: "False" }, "PR-Loop"],
    ["obs", { "Before and after": "obs(1)" }, ""],
  ])("at %s it shows the states and the rule", async (piece, states, rule) => {
    const hover = await hoverAt(await editor().open(prefix + WAITER), piece);
    expect(statesIn(hover)).toMatchObject(states);
    expect(hover).toContain(rule);
  });

  test("on a contract it shows the start or the end of the procedure", async () => {
    const document = await editor().open(`${prefix}proc f() requires obs(0) ensures obs(1) * credit { ghost intro; }`);
    expect(statesIn(await hoverAt(document, "requires"))).toEqual({ "At the start": "obs(0)" });
    expect(statesIn(await hoverAt(document, "ensures"))).toEqual({ "At the end": "obs(1) * credit" });
  });
});

test("a half-typed line leaves the rest of its own procedure its hovers", async () => {
  const document = await editor().open("ghost intro;\nvar x = ;\nexit;");
  expect(statesIn(await hoverAt(document, "intro")).After).toBe("obs(1) * credit");
});

test("there is none on a comment or past the end", async () => {
  const document = await editor().open(WAITER);
  expect(await hoverAt(document, "comment")).toBeUndefined();
  expect(await document.request("textDocument/hover", { position: { line: 99, character: 0 } })).toBeNull();
});

test("on a name it shows the declaration too", async () => {
  const document = await editor().open(givenProgram("signals/flag.obl"));
  const hover = await hoverAt(document, "flag = true");
  expect(hover).toContain("shared flag: bool");
  expect(statesIn(hover).Before).toContain("obs(raised)");
});

test("it shows levels and what is waited for", async () => {
  const ring = await editor().open(givenProgram("signals/ring-buffer.obl"));
  await ring.checked();
  const waiting = await hoverAt(ring, "await");
  expect(waiting).toMatch(/Owes `pushed\(.*\)` at level `2 \* k` for `k in i..n`/);
  expect(waiting).toMatch(/waits for `popped\(i - capacity\)` at level/);
});

test("beside an error it is two short lines, so that the quick fix stays in sight", async () => {
  const document = await editor().open("fork exit;\nloop skip;");
  await document.checked();
  expect(await hoverAt(document, "loop")).toBe("**Before** `obs(0)`\n\n**PR-Loop:** It waits for `exit`.");
});

test("of a long state it shows what is owed and what changed", async () => {
  const document = await editor().open(givenProgram("release/examples/10-peterson.obl"));
  expect(statesIn(await hoverAt(document, "lock(me);")).After).toMatch(/^obs\(left\(.*own\(counter\)/);
  expect(await hoverAt(document, "ghost stage[me] = 3")).toMatch(/`left\(t\)` at level `\(1, t\)`, since line 44/);
});

const LONG_PROOFS = ["release/examples/10-peterson.obl", "release/examples/12-readers-writer.obl"];

test.each(LONG_PROOFS)("every hover in %s is short, and explains its dots", async (path) => {
  const document = await editor().open(givenProgram(path));
  let seen = 0;
  for (const [line, text] of document.text.split("\n").entries()) {
    const position = { line, character: Math.max(text.search(/\S/), 0) };
    const hover = (await document.request("textDocument/hover", { position }))?.contents.value ?? "";
    if (!hover.includes("**Before")) continue;
    seen++;
    const shown = hover.slice(hover.indexOf("**Before"));
    expect(shown.length, shown).toBeLessThan(560);
    expect(shown.includes("…"), shown).toBe(shown.includes("`…` stands for"));
  }
  expect(seen).toBeGreaterThan(3);
});

test("facts that contradict each other are shown as `False`", async () => {
  const document = await editor().open("shared flag: bool = false;\nwhile !flag invariant own(flag) { }\nskip;");
  expect(statesIn(await hoverAt(document, "skip"))["Before and after"]).toBe("False");
  expect(await document.request("textDocument/inlayHint", { range: document.rangeOf(document.text) })).toEqual([]);
});

test("once the solver is loaded and idle, it also shows what is already met", async () => {
  const own = await ownEditor();
  const text =
    "shared x: int = 0;\nsignal big when x > 5;\nproc f(n: int) requires obs(big) * own(x) * x == 2 * n && n > 3 { skip; }";
  const document = await own.open(text);
  // On a busy machine a hover may go without the solver's answer, and then the next one has it.
  for (let round = 1; !(await hoverAt(document, "skip"))?.includes("Already met: `big`"); round++) {
    expect(round).toBeLessThan(50);
    await (await own.open(askingSolver(100 + round))).checked();
  }
});

test("a client without Markdown gets plain text", async () => {
  const document = await (await ownEditor({ capabilities: {} })).open(WAITER);
  const { contents } = await document.request("textDocument/hover", { position: document.at("loop") });
  expect(contents.kind).toBe("plaintext");
  expect(contents.value).toContain("Before `obs(0) * credit`");
  expect(contents.value).not.toMatch(/```|\*\*/);
});

describe("users' text stays text", () => {
  const markdown = (paragraph) => markupOf([paragraph], ["markdown"]).value;

  test("in a comment that documents a name", async () => {
    const document = await editor().open(
      "// <img src=x> [run](command:evil) **loud**\nshared __x__: int = 0;\n__x__ = 1;",
    );
    const outsideCode = (await hoverAt(document, "__x__", 1))?.replace(/```.*?```|`[^`]*`|\\./gs, "");
    expect(outsideCode).not.toMatch(/<img|\[run\]|\*\*loud|__x__/);
  });

  test.each([
    ["a * b <i> `a * b <i>`", "a \\* b \\<i\\> `a * b <i>`"],
    ["one ` and [a](b)", "one \\` and \\[a\\](b)"],
    ["# title\n    - item\n1. first", "\\# title\n\\- item\n1\\. first"],
    ["``a`<b>`", "\\`\\`a`<b>`"],
    ["\\`<b>`", "\\\\`<b>`"],
  ])("in prose: %j", (text, expected) => expect(markdown({ kind: "prose", text })).toBe(expected));

  test("in code that holds a fence", () => {
    expect(markdown({ kind: "code", text: "/*\n```\n*/" })).toBe("````obligo\n/*\n```\n*/\n````");
  });
});
