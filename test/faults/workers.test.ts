// Workers and solvers that die or hang.

import { once } from "node:events";
import { expect, test } from "vitest";
import { CancellationTokenSource, ErrorCodes, LSPErrorCodes } from "vscode-languageserver";
import type { Editor, Json } from "../support/client";
import {
  askingSolver,
  BEYOND_SOLVER,
  codesOf,
  historyOf,
  hoverAt,
  ownEditor,
  sabotagedEditor,
} from "../support/editors";

const KILLS_SOLVER = askingSolver(666001);
const BLOCKS_SOLVER = askingSolver(666002);
const EASY = askingSolver(100);

async function solverIsStuck(editor: Editor) {
  while (!editor.stderr.includes("the solver is stuck")) await once(editor.server.stderr, "data");
}

test.each([
  ["the worker crashes", `${EASY}// the worker crashes`, /crashed/],
  ["the worker runs out of memory", `${EASY}// the worker runs out of memory`, /ran out of memory/],
  ["the solver dies", KILLS_SOLVER, /solver/],
])("if %s, the file is not verified, and the next edit recovers", async (_, fatal, cause) => {
  const editor = await sabotagedEditor({ initializationOptions: { verdicts: true } });
  const bystander = await editor.open("exit;");
  const document = await editor.open(EASY);
  expect((await document.checked()).state).toBe("verified");
  await document.change(fatal);
  const { state, diagnostics } = await document.checked();
  expect([state, ...new Set(codesOf(diagnostics))]).toEqual(["failed", "internal-error"]);
  expect(diagnostics[0]?.message).toMatch(cause);
  expect((await document.verdicts()).filter(({ state }: Json) => state !== "failed")).toEqual([]);
  await document.change(askingSolver(101));
  expect((await document.checked()).state).toBe("verified");
  expect(await hoverAt(bystander, "exit")).toContain("PR-Exit");
});

test("a request that meets a dying worker gets an error, not silence", async () => {
  const document = await (await sabotagedEditor()).open("exit; // the worker crashes");
  await expect(document.request("obligo/run")).rejects.toMatchObject({ code: ErrorCodes.InternalError });
});

test("while the solver is busy, what is known is published, requests are answered, and an edit gets a new solver", async () => {
  const editor = await sabotagedEditor({ initializationOptions: { verdicts: true } });
  const document = await editor.open(askingSolver(99));
  await document.verdicts();
  await document.checked();
  editor.messages.length = 0;
  await document.change(`proc typo() { nobody(); }\n${BLOCKS_SOLVER}loop skip;`);
  await solverIsStuck(editor);
  const isNews = ({ diagnostics }: Json) => diagnostics.length > 0;
  expect(codesOf((await editor.message("textDocument/publishDiagnostics", isNews)).diagnostics)).toContain(
    "unknown-name",
  );
  expect((await editor.message("obligo/verdicts", ({ version }) => version === 2)).verdicts).toMatchObject([
    { state: "failed" },
    { state: "checking" },
    {},
  ]);
  expect(await hoverAt(document, "assert")).toContain("Before");
  expect(await document.request("textDocument/completion", { position: document.at("loop") })).not.toBeNull();
  expect(JSON.stringify(await document.request("textDocument/codeLens"))).toContain("not checked yet");

  await document.change(EASY);
  expect((await document.checked()).state).toBe("verified");
  expect(historyOf(document)).not.toContain("2 failed");
  await editor.message("workspace/codeLens/refresh");
});

test("lenses are refreshed as each part is proved, and not only at the end", async () => {
  const editor = await sabotagedEditor();
  const document = await editor.open("exit;");
  await document.checked();
  await document.request("textDocument/codeLens");
  editor.messages.length = 0;
  await document.change(`proc quick() { }\n${BLOCKS_SOLVER}`);
  let titles: string[] = [];
  for (let since = 0; !titles[0]?.includes("✓"); ) {
    await editor.message("workspace/codeLens/refresh", undefined, since);
    since = editor.messages.length;
    titles = (await document.request("textDocument/codeLens")).map(({ command }: Json) => command.title);
  }
  expect(titles).toContain("not checked yet");
});

test("a request for lenses that waits for the proof can be cancelled", async () => {
  const editor = await sabotagedEditor({ capabilities: {} });
  const document = await editor.open(BLOCKS_SOLVER);
  const cancellation = new CancellationTokenSource();
  const lenses = document.request("textDocument/codeLens", {}, cancellation.token);
  await solverIsStuck(editor);
  cancellation.cancel();
  await expect(lenses).rejects.toMatchObject({ code: LSPErrorCodes.RequestCancelled });
  expect(historyOf(document)).not.toContain("1 failed");
});

test("a save does not wait for a search that takes long", async () => {
  const document = await (await sabotagedEditor()).open("fork exit;\nloop skip;");
  const context = { diagnostics: [], only: ["source.fixAll"], triggerKind: 2 };
  const params = { range: document.rangeOf("loop"), context, hang: true };
  expect(await document.request("textDocument/codeAction", params)).toEqual([]);
});

test("an edit frees a solver whose very first goal is endless", async () => {
  const editor = await ownEditor({ settings: { solver: { budget: 4_000_000_000 } } });
  const document = await editor.open(BEYOND_SOLVER);
  await editor.message("textDocument/publishDiagnostics");
  await document.change(EASY);
  expect((await document.checked()).state).toBe("verified");
});

test("a worker that ignores a cancellation is replaced, and the requests behind it are still answered", async () => {
  const editor = await sabotagedEditor();
  const document = await editor.open("exit;");
  const cancellation = new CancellationTokenSource();
  const stuck = document.request("obligo/run", { hang: true }, cancellation.token);
  const behind = document.request("obligo/run");
  expect(await hoverAt(document, "exit")).toContain("PR-Exit");
  cancellation.cancel();
  await expect(stuck).rejects.toMatchObject({ code: LSPErrorCodes.RequestCancelled });
  expect((await behind).verdict).toBe("terminates");
});

test("a search for fixes holds up no diagnostics, and an edit ends it", async () => {
  const document = await (await sabotagedEditor()).open("fork exit;\nloop skip;");
  const search = document.request("textDocument/codeAction", {
    range: document.rangeOf("loop"),
    context: { diagnostics: [] },
    hang: true,
  });
  const ended = expect(search).rejects.toMatchObject({ code: LSPErrorCodes.ContentModified });
  expect((await document.checked()).state).toBe("failed");
  await document.change("exit;");
  await ended;
});

test("when the client goes, so does a server whose solver is busy", async () => {
  const editor = await sabotagedEditor();
  await editor.open(BLOCKS_SOLVER);
  await solverIsStuck(editor);
  editor.server.stdin.end();
  expect(await editor.exited).toBe(1);
});
