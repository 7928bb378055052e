// Faults that users have met in other verifiers' editors. Each test is one kind of fault.

import { describe, expect, test } from "vitest";
import type { CodeAction } from "vscode-languageserver";
import { obligo } from "../support/cli";
import type { Document, Json } from "../support/client";
import {
  BEYOND_SOLVER,
  BROKEN_PROCEDURE,
  codesOf,
  givenProgram,
  historyOf,
  hoverAt,
  ownEditor,
  sharedEditor,
} from "../support/editors";

const editor = sharedEditor({ settings: { backgroundSearch: { enabled: false } } });

const UNPROVED = "fork exit;\nloop skip;\n";
const PROVED = "ghost intro;\nfork { { obs(1) } exit; }\nloop skip;\n";

const check = async (text: string) => (await editor().open(text)).checked();
const repeated = (count: number, line: (index: number) => string) =>
  Array.from({ length: count }, (_, index) => line(index)).join("\n");

/** The quick fixes for the first error, each with its edits. */
async function fixesOf(document: Document) {
  const { diagnostics } = await document.checked();
  const context = { diagnostics: diagnostics.slice(0, 1), only: ["quickfix"] };
  const offered: CodeAction[] = await document.request("textDocument/codeAction", {
    range: diagnostics[0]?.range,
    context,
  });
  const fixes: Json[] = [];
  for (const action of offered.filter(({ disabled }) => !disabled)) {
    const { edit } = action.edit ? action : await editor().request("codeAction/resolve", action);
    fixes.push({ title: action.title, edits: edit.documentChanges?.[0].edits ?? edit.changes[document.uri] });
  }
  return fixes;
}

test("a typo takes the verdict away", async () => {
  for (const [piece, typo] of [
    ["loop", "lopo"],
    ["exit; }", "exit;"],
    ["skip;", "skip; /*"],
    ["ghost", "@ghost"],
  ] as const) {
    const document = await editor().open(PROVED);
    expect((await document.checked()).state).toBe("verified");
    await document.replace(piece, typo);
    const { state, diagnostics } = await document.checked();
    expect([state, diagnostics[0]?.code]).toEqual(["failed", "syntax-error"]);
    expect(historyOf(document)).not.toContain("2 verified");
  }
});

test("after fast edits, the result is that of the last text", async () => {
  const good = givenProgram("signals/ring-buffer.obl");
  const bad = good.replace("waits pushed(i)", "waits pushed(i + 1)");
  for (const last of [good, bad]) {
    const document = await editor().open(good);
    for (let edit = 0; edit < 30; edit++) void document.change([good, bad, UNPROVED][edit % 3] + " ".repeat(edit));
    await document.change(last);
    const outcome = await document.checked();
    expect(outcome.state).toBe(last === good ? "verified" : "failed");
    expect(outcome).toEqual(
      await (await (await ownEditor({ settings: editor().settings })).open(last, document.uri)).checked(),
    );
  }
});

test("an error follows its own statement when text moves or repeats", async () => {
  const document = await editor().open("ghost intro;\nghost cancel;\nghost cancel;\n");
  const errorLines = async () => (await document.checked()).diagnostics.map(({ range }) => range.start.line);
  expect(await errorLines()).toEqual([2]);
  await document.change(`ghost intro;\nghost cancel;\n\n${document.text}`);
  expect(await errorLines()).toEqual([5]);
  await document.change(`proc a() { ghost cancel; }\nproc b() { ghost cancel; }\n${document.text}`);
  expect(await errorLines()).toEqual([0, 1, 7]);
  await document.replace("proc a() { ghost cancel; }\n", "");
  expect(await errorLines()).toEqual([0, 6]);
});

test.each([
  "untitled:Untitled-7",
  "vscode-vfs://host/a%20b.obl",
  "vscode-remote://ssh/a.obl?ref",
  "file:///nowhere/%C3%A9.txt",
])("%s is checked", async (uri) => {
  const document = await editor().open(UNPROVED, uri);
  expect(codesOf((await document.checked()).diagnostics)).toEqual(["missing-credit"]);
  expect(await hoverAt(document, "loop")).toContain("obs(0)");
});

test("many branches in a row are checked without walking each path", async () => {
  const parameters = repeated(60, (index) => `b${index}: bool`).replaceAll("\n", ", ");
  const branches = repeated(60, (index) => `if b${index} { x = x + 1; } else { skip; }`);
  const program = (claim: string) => `proc f(${parameters}) {\nvar x = 0;\n${branches}\nassert ${claim};\n}`;
  expect((await check(program("x >= 0"))).state).toBe("verified");
  expect(codesOf((await check(program("x > 0"))).diagnostics)).toEqual(["assertion-failed"]);
});

test("the solver, in the middle of a hard goal, does not outlive the client", async () => {
  const own = await ownEditor({ settings: { solver: { budget: 4_000_000_000 } } });
  await (await own.open(givenProgram("signals/ring-buffer.obl"))).checked();
  const since = own.messages.length;
  await own.open(BEYOND_SOLVER);
  await own.message("textDocument/publishDiagnostics", undefined, since);
  own.server.stdin.end();
  expect(await own.exited).toBe(1);
});

test("doubling a variable 40 times leaves the hover small", async () => {
  const document = await editor().open(
    `proc f(n: int, m: int) {\nvar x = n * m;\n${repeated(40, () => "x = x + x * x;")}\nexit;\n}`,
  );
  expect((await document.checked()).state).toBe("verified");
  expect((await hoverAt(document, "exit"))?.length).toBeLessThan(3000);
});

test("adding or moving an unused definition changes no verdict", async () => {
  const unused =
    "const z: int where z > 0 && z < 0;\nproc unused(a: int) requires a * a == z ensures False { exit; }\n";
  for (const [claim, verdict] of [
    ["a + 1 > a * 1", []],
    ["a > 0", ["assertion-failed"]],
  ] as const) {
    const subject = `proc f(a: int) { assert ${claim}; }\n`;
    for (const text of [subject, unused + subject, subject + unused]) {
      const { diagnostics } = await check(text);
      expect(codesOf(diagnostics.filter(({ severity }) => severity === 1))).toEqual(verdict);
    }
  }
});

test("an assumption that nothing can meet gets a warning, and the code under it is greyed out", async () => {
  const document = await editor().open("proc f(n: int) requires n > 1 && n < 1 { loop skip; }");
  const { diagnostics, hints } = await document.checked();
  expect(codesOf(diagnostics)).toEqual(["unsatisfiable-assumption"]);
  expect(hints.map(({ range }) => document.textAt(range))).toEqual(["loop skip;"]);
  expect(codesOf((await check("const n: int where n * 2 == 1;")).diagnostics)).toEqual(["unsatisfiable-assumption"]);
});

test.each([
  "loop skip;",
  "loop { }",
  "while true { }",
  "await false;",
  "var i = 0; while i < 1 decreases 1 - i { continue; i = i + 1; }",
  "var i = 0; while i < 1 decreases 1 - i { if i == 0 { continue; } i = i + 1; }",
  "var i = 0; loop decreases 1 - i { loop { break; } }",
  "for i in 0..1 { loop { continue; } }",
  "proc f() { f(); } f();",
  "proc f() { fork f(); } f();",
])("no way to go round for ever escapes: %s", async (text) => {
  const { state, diagnostics } = await check(text);
  expect(state).toBe("failed");
  expect(["no-progress", "missing-credit"]).toContain(diagnostics[0]?.code);
});

test("a missing resource is told in the user's terms: needed, held, and where it went", async () => {
  const document = await editor().open("ghost intro;\nfork { { obs(1) * credit } exit; }\nloop skip;");
  const [error] = (await document.checked()).diagnostics;
  expect(error?.message).toMatch(/needs a credit.*obs\(0\)/s);
  expect(error?.relatedInformation?.map(({ location }) => location.range.start.line)).toContain(1);
  const owned = "shared größe: int = 0;\nfork { { own(größe) } größe = 1; }\ngröße = 2;";
  expect((await check(owned)).diagnostics).toMatchObject([
    { code: "missing-permission", message: expect.stringContaining("größe") },
  ]);
});

test.each([
  UNPROVED,
  "shared flag: bool = false;\nfork { flag = true; }\nwhile !flag { }\n",
  "const n: int;\nvar i = 0;\nwhile i < n { i = i + 1; }\n",
])("each fix that is offered removes its error, and writes only names that exist: %j", async (text) => {
  const original = await editor().open(text);
  const before = (await original.checked()).diagnostics;
  const fixes = await fixesOf(original);
  expect(fixes).not.toEqual([]);
  for (const { title, edits } of fixes) {
    const copy = await editor().open(text);
    await copy.apply(edits);
    const { diagnostics } = await copy.checked();
    expect(
      diagnostics.map(({ message }) => message),
      title,
    ).not.toContain(before[0]?.message);
    expect(
      diagnostics.filter(({ code }) => code === "unknown-name" || code === "syntax-error"),
      title,
    ).toEqual([]);
  }
});

test.each(["\r\n", "\r", "\n"])(
  "with emoji and line ends %j, ranges are exact and edits keep the line ends",
  async (lineEnd) => {
    const document = await editor().open(["// 👩‍🔬", "fork exit;", "/* 😀😀 */ loop skip;", ""].join(lineEnd));
    expect((await document.checked()).diagnostics[0]?.range).toEqual({
      start: { line: 2, character: 11 },
      end: { line: 2, character: 20 },
    });
    await document.apply((await fixesOf(document))[0].edits);
    expect((await document.checked()).state).toBe("verified");
    expect(new Set(document.text.match(/\r\n|\r|\n/g))).toEqual(new Set([lineEnd]));
    expect(document.text).toMatch(/👩‍🔬.*\/\* 😀😀 \*\//s);
  },
);

test("a pasted curly quote is named", async () => {
  const document = await editor().open("var x = “1”;");
  const [error] = (await document.checked()).diagnostics;
  expect(error).toMatchObject({ code: "syntax-error", range: document.rangeOf("“") });
  expect(error?.message).toMatch(/“|U\+201C/);
});

test("a counterexample is a real and fair run", async () => {
  const explore = async (text: string) =>
    JSON.parse((await obligo(["explore", "--format", "json", "-"], { stdin: text })).stdout).files[0];
  // The spinning thread alone goes round for ever, but that is unfair to the other.
  expect((await explore("shared go: bool = false; fork go = true; while !go { }")).verdict).toBe("terminates");
  const { verdict, trace } = await explore("shared go: bool = false;\nfork { while !go { } }\nwhile !go { }");
  expect(verdict).toBe("diverges");
  expect(trace.stem[0]).toMatchObject({ thread: 0, range: { start: { line: 1, character: 0 } } });
  expect(new Set(trace.cycle.map(({ thread, range }: Json) => `${thread} at ${range.start.line}`))).toEqual(
    new Set(["1 at 1", "0 at 2"]),
  );
});

test("features work around a syntax error, and each message says what was expected", async () => {
  const document = await editor().open(BROKEN_PROCEDURE + PROVED);
  expect(await hoverAt(document, "loop")).toContain("obs(0) * credit");
  for (const text of ["var x = ;", "fork", "proc f(", "while { }", "{ obs(1) * }", "shared x int;", "if true exit;"]) {
    expect((await check(text)).diagnostics[0]?.message, text).toMatch(/[Ee]xpected +\S|needs +\S|missing|never closed/);
  }
});

describe("size", () => {
  test("20,000 lines are checked", async () => {
    const procedures = repeated(
      2000,
      (index) => `proc p${index}() {\n${repeated(3, () => "  ghost intro;\n  ghost cancel;")}\n}`,
    );
    const { state, diagnostics } = await check(`${procedures}\n${repeated(4000, () => "skip;")}\nloop skip;`);
    expect([state, ...diagnostics.map(({ range }) => range.start.line)]).toEqual(["failed", 20_000]);
  });

  test.each([
    ["terms in a sum", `var x = 0${" + 1".repeat(5000)}; assert x == 5000;`],
    ["arms", `var x = 0; if x == 1 { }${" else if x == 2 { }".repeat(2000)}`],
  ])("there is no limit on %s", async (_, text) => {
    const document = await editor().open(text);
    expect((await document.checked()).state).toBe("verified");
    expect(await hoverAt(document, "x =", 1)).toContain("Before");
  });

  test.each(["(", "fork ", "fork { ", "assert !", "var x = -"])("deep nesting of %j is refused", async (opening) => {
    const unit = /^(assert |var x = )/.test(opening) ? opening.slice(-1) : opening;
    expect(codesOf((await check(opening + unit.repeat(50_000))).diagnostics)).toContain("limit-exceeded");
  });
});
