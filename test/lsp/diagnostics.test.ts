import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { describe, expect, test } from "vitest";
import { obligo, ROOT } from "../support/cli";
import type { Json } from "../support/client";
import { BROKEN_PROCEDURE, codesOf, givenProgram, historyOf, ownEditor, sharedEditor } from "../support/editors";

const editor = sharedEditor({
  initializationOptions: { verdicts: true },
  settings: { backgroundSearch: { enabled: false } },
});

test("a version is checking, gets its diagnostics, and then gets one verdict", async () => {
  const document = await editor().open("fork exit;\nloop skip;");
  const { diagnostics } = await document.checked();
  expect(diagnostics).toMatchObject([
    { code: "missing-credit", severity: 1, source: "obligo", range: document.rangeOf("loop skip") },
  ]);
  await document.change("ghost intro;\nfork { { obs(1) } exit; }\nloop skip;");
  await document.checked();
  const history = historyOf(document);
  expect(history.filter((entry) => !entry.includes("diagnostics"))).toEqual([
    "1 checking",
    "1 failed",
    "2 checking",
    "2 verified",
  ]);
  expect(history[history.indexOf("1 failed") - 1]).toBe("1 diagnostics missing-credit");
  expect(history.slice(-2)).toEqual(["2 diagnostics", "2 verified"]);
});

test("a diagnostic links to its section of the manual, and to the related place", async () => {
  const document = await editor().open("ghost intro;\nskip;", "untitled:Untitled-1");
  const [diagnostic] = (await document.checked()).diagnostics;
  const link = new URL(diagnostic?.codeDescription?.href ?? "");
  expect([fileURLToPath(link), link.hash]).toEqual([join(ROOT, "docs/diagnostics.md"), "#leaked-obligation"]);
  const places = [diagnostic?.range, ...(diagnostic?.relatedInformation ?? []).map(({ location }) => location.range)];
  expect(places).toContainEqual(document.rangeOf("ghost intro"));
  for (const { location } of diagnostic?.relatedInformation ?? []) expect(location.uri).toBe("untitled:Untitled-1");
});

test("the server and the command agree on every given program", async () => {
  const { files } = JSON.parse((await obligo(["check", "--format", "json", "test/programs"])).stdout);
  expect(files.length).toBe(
    readdirSync(join(ROOT, "test/programs"), { recursive: true }).filter((name) => String(name).endsWith(".obl"))
      .length,
  );
  const essence = ({ code, message, range }: Json) => ({ code, message, range });
  for (const { path, verified, diagnostics } of files) {
    const checked = await (await editor().open(readFileSync(join(ROOT, path), "utf8"))).checked();
    expect([path, checked.state, checked.diagnostics.map(essence)]).toEqual([
      path,
      verified ? "verified" : "failed",
      diagnostics.map(essence),
    ]);
  }
});

test("a warning leaves a file verified", async () => {
  const document = await editor().open("proc never(n: int) requires n > 0 && n < 0 { }");
  expect(await document.checked()).toMatchObject({
    state: "verified",
    diagnostics: [{ code: "unsatisfiable-assumption", severity: 2 }],
  });
});

test("a syntax error in one procedure leaves the others their errors and verdicts", async () => {
  const document = await editor().open(`${BROKEN_PROCEDURE}proc good() { skip; }\nproc bad() { loop skip; }\nexit;`);
  expect(codesOf((await document.checked()).diagnostics)).toEqual(["syntax-error", "waits-with-obligation"]);
  expect(await document.verdicts()).toEqual([
    { name: "halfTyped", range: document.rangeOf("halfTyped"), state: "failed" },
    { name: "good", range: document.rangeOf("good"), state: "verified" },
    { name: "bad", range: document.rangeOf("bad"), state: "failed" },
    { range: document.rangeOf("exit"), state: "verified" },
  ]);
});

test("a text over the size limit is refused, and an edit that shrinks it recovers", async () => {
  const document = await editor().open(`exit; // ${"é".repeat(4.5 * 1024 * 1024)}`);
  expect(await document.checked()).toMatchObject({ state: "failed", diagnostics: [{ code: "limit-exceeded" }] });
  expect(await document.request("textDocument/hover", { position: document.at("exit") })).toBeNull();
  await document.change("exit;");
  expect((await document.checked()).state).toBe("verified");
});

describe("dead code", () => {
  test.each([
    ["exit; «skip; skip;»"],
    ["exit; { False } «skip;» ghost intro; assert true; ghost var g = 0; «skip;»"],
    ["fork { exit; «fork skip;» } skip;"],
    ["fork exit; skip;"],
    ["loop skip; «exit;»"],
    ["exit; «skip;» proc f() { skip; } «f();»"],
    ["proc f(b: bool) { if b { return; «skip;» } skip; if b { exit; } else { return; } «skip;» }"],
    ["proc stop() ensures False { exit; } stop(); «skip;»"],
    ["for i in 0..3 { continue; «skip;» } skip;"],
    ["loop { break; «skip;» } while true { loop { break; } exit; } «skip;»"],
    ["if false { «skip;» } else if true { skip; } else { «exit;» } while false { «exit;» } skip;"],
    ["atomic { exit; } «skip;»"],
    ["proc never(n: int) requires n > 0 && n < 0 { «skip;» }"],
    ["{ False } skip; assert false; skip;"],
    [`${BROKEN_PROCEDURE}exit; «skip;»`],
  ])("%s", async (marked) => {
    const document = await editor().open(marked.replace(/[«»]/g, ""));
    const { hints } = await document.checked();
    expect(hints.map(({ range }) => document.textAt(range))).toEqual(
      [...marked.matchAll(/«(.*?)»/g)].map((match) => match[1]),
    );
    for (const hint of hints) expect(hint.tags).toEqual([1]);
  });
});

describe("settings", () => {
  const program = givenProgram("signals/ring-buffer.obl");

  test("a new budget takes effect at once, in both directions", async () => {
    const own = await ownEditor({ settings: { solver: { budget: 1 } } });
    const document = await own.open(program);
    expect(codesOf((await document.checked()).diagnostics)).toContain("solver-gave-up");
    expect(historyOf(document).filter((entry) => entry === "1 checking")).toHaveLength(1);
    for (const [budget, state] of [
      [null, "verified"],
      [1, "failed"],
    ]) {
      const since = own.messages.length;
      await own.configure({ solver: { budget } });
      expect((await own.message("obligo/status", (status) => status.state !== "checking", since)).state).toBe(state);
    }
  });

  test("a client that sends no settings along is asked for them", async () => {
    const own = await ownEditor();
    const document = await own.open("exit;");
    await document.checked();
    own.settings = { codeLens: { enabled: false } };
    await own.notify("workspace/didChangeConfiguration", { settings: null });
    await own.message("workspace/codeLens/refresh");
    expect(await document.request("textDocument/codeLens")).toEqual([]);
  });

  test.each([
    ["is pulled", { settings: null }],
    ["is sent", { settings: { obligo: null } }],
  ])("a configuration that turns null, and %s, brings the defaults back", async (_, change) => {
    const own = await ownEditor({ settings: { codeLens: { enabled: false } } });
    const document = await own.open("exit;");
    await document.checked();
    expect(await document.request("textDocument/codeLens")).toEqual([]);
    own.settings = null;
    await own.notify("workspace/didChangeConfiguration", change);
    await own.message("obligo/answer");
    expect(await document.request("textDocument/codeLens")).not.toEqual([]);
  });

  test("they can be given at the start, and those that make no sense take their defaults", async () => {
    const settings = {
      codeLens: { enabled: false },
      solver: { budget: -5 },
      inlayHints: 7,
      backgroundSearch: { maxStates: "many" },
    };
    const own = await ownEditor({ capabilities: {}, initializationOptions: { settings } });
    const document = await own.open(program);
    expect((await document.checked()).state).toBe("verified");
    expect(await document.request("textDocument/codeLens")).toEqual([]);
  });
});
