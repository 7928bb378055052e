import { describe, expect, test } from "vitest";
import type { Document, Json } from "../support/client";
import {
  codesOf,
  givenProgram,
  historyOf,
  hoverAt,
  ownEditor,
  sabotagedEditor,
  sharedEditor,
  UNDECIDED,
} from "../support/editors";

const BARE = "fork exit;\nloop skip;\n";
const LOST_WAKE_UP = givenProgram("bare/bug-lost-wakeup.obl");
const ENDLESS = "shared x: int = 0;\nloop { x = x + 1; }";
const ON = { answer: { enabled: true } };
const LEADING = { settings: ON, initializationOptions: { headlines: true, clientCommands: true } };
const [ERROR, WARNING, INFORMATION, HINT] = [1, 2, 3, 4];

const isAbout = (document: Document) => (params: Json) =>
  params.uri === document.uri && params.version === document.version;
const answerFor = (document: Document) => document.editor.message("obligo/answer", isAbout(document));
const said = (document: Document, method: string) =>
  document.editor.messages.filter((it) => it.method === method && isAbout(document)(it.params)).map((it) => it.params);
const diagnosticsOf = (document: Document) => said(document, "textDocument/publishDiagnostics").at(-1).diagnostics;
const lensesOf = async (document: Document) =>
  (await document.request("textDocument/codeLens")).map((it) => it.command);

describe("for any client", () => {
  const editor = sharedEditor({ settings: ON });

  test.each([
    ["exit;", "proved", false, "verified"],
    [BARE, "proved", true, "failed"],
    [LOST_WAKE_UP, "diverges", false, "failed"],
    ["var x = 0;\nx = 1 / x;", "fails", false, "failed"],
    [UNDECIDED, "bounded", false, "failed"],
    ["nobody();", "invalid", false, "failed"],
    [`loop skip; // ${"long ".repeat(20_000)}`, "unknown", false, "failed"],
  ])("case %#: the answer follows the verdict, and no diagnostics do", async (text, answer, inferred, state) => {
    const document = await editor().open(text);
    expect(await answerFor(document)).toEqual({ uri: document.uri, version: 1, answer, inferred });
    expect(historyOf(document).at(-1)).toBe(`1 ${state}`);
    expect(diagnosticsOf(document).some(({ severity }) => severity === ERROR)).toBe(state === "failed");
    expect(said(document, "obligo/headline")).toEqual([]);
  });

  test("the first error of a bare program that hangs says so", async () => {
    const [first] = (await (await editor().open(LOST_WAKE_UP)).checked()).diagnostics;
    expect(first?.message).toMatch(/run for ever/);
  });

  test("the lens has the button, and the server writes the proof", async () => {
    const document = await editor().open(BARE);
    await answerFor(document);
    const [headline, button] = await lensesOf(document);
    expect([headline.title, button.title]).toEqual(["Terminates: a proof was found", "Write the proof"]);
    await editor().request("workspace/executeCommand", button);
    await document.apply((await editor().message("workspace/applyEdit")).edit.documentChanges[0].edits);
    expect((await document.checked()).state).toBe("verified");
  });

  test("the server shows the schedule as a message", async () => {
    const document = await editor().open(LOST_WAKE_UP);
    await answerFor(document);
    await editor().request("workspace/executeCommand", (await lensesOf(document))[1]);
    expect((await editor().message("window/showMessage")).message).toMatch(/\nLine 11: For ever/);
  });

  test("a save takes a proof that is known", async () => {
    const document = await editor().open(BARE);
    await answerFor(document);
    const context = { diagnostics: [], only: ["source.fixAll"], triggerKind: 2 };
    const [action] = await document.request("textDocument/codeAction", { range: document.rangeOf("fork"), context });
    await document.apply(action.edit.documentChanges[0].edits);
    expect((await document.checked()).state).toBe("verified");
  });
});

describe("for a client that asks for headlines", () => {
  const editor = sharedEditor(LEADING);

  test("a hang is the one error, on its loop, and its button gives the run", async () => {
    const document = await editor().open(LOST_WAKE_UP);
    await answerFor(document);
    const [first, ...others] = diagnosticsOf(document);
    expect(first).toMatchObject({ code: "diverges", severity: ERROR, range: document.rangeOf("while asleep") });
    expect(new Set(others.map(({ severity }) => severity))).toEqual(new Set([HINT]));
    expect(codesOf(others)).toContain("missing-permission");
    expect(said(document, "obligo/headline").at(-1)).toMatchObject({ answer: "diverges", button: "Show the schedule" });
    expect((await lensesOf(document))[1]).toMatchObject({ title: "Show the schedule", command: "obligo.followAnswer" });
    expect((await document.request("obligo/followAnswer")).execution).toMatchObject({ verdict: "diverges", trace: {} });
  });

  test("a proof that is found leaves the text failed, never without a mark, and is the first quick fix", async () => {
    const document = await editor().open(BARE);
    await answerFor(document);
    expect(historyOf(document).filter((entry) => !entry.includes("diagnostics"))).toEqual(["1 checking", "1 failed"]);
    for (const { diagnostics } of said(document, "textDocument/publishDiagnostics"))
      if (diagnostics.length > 0) expect(diagnostics.map(({ severity }) => severity)).toEqual([INFORMATION, HINT]);
    const diagnostics = diagnosticsOf(document);
    const params = { range: diagnostics[0].range, context: { diagnostics, only: ["quickfix"] } };
    const [action] = await document.request("textDocument/codeAction", params);
    expect(action.title).toBe("Write the proof");
    await document.apply(action.edit.documentChanges[0].edits);
    expect(await answerFor(document)).toMatchObject({ answer: "proved", inferred: false });
    expect(await document.request("obligo/followAnswer")).toBeNull();
    expect((await lensesOf(document))[0].title).toBe("Terminates: verified");
  });

  test("bounded is a warning that says what is missing", async () => {
    const document = await editor().open(UNDECIDED);
    await answerFor(document);
    expect(diagnosticsOf(document)[0]).toMatchObject({ code: "bounded", severity: WARNING });
    expect((await lensesOf(document)).slice(0, 2)).toMatchObject([
      { title: expect.stringMatching(/no proof for all n yet$/) },
      { title: "Start the proof" },
    ]);
    const { edit, stuck } = await document.request("obligo/followAnswer");
    expect(edit?.documentChanges[0].edits.length ?? stuck.message.length).toBeGreaterThan(0);
  });

  test("Start the proof writes the part that was found, whose errors then stand", async () => {
    const document = await editor().open(
      `shared done: bool = false;\nfork { done = true; }\nawait done;\n${UNDECIDED}`,
    );
    expect((await answerFor(document)).answer).toBe("bounded");
    await document.apply((await document.request("obligo/followAnswer")).edit.documentChanges[0].edits);
    expect(document.text).toContain("await done waits");
    const { diagnostics } = await document.checked();
    expect(diagnostics.map(({ range }) => document.textAt(range))).toContain("while x != 1");
    await document.close();
  });

  test("the errors of a proof that is begun stay errors, and so do those of the text", async () => {
    const document = await editor().open("proc f() { loop skip; }\nghost intro;\nskip;");
    const { diagnostics, hints } = await document.checked();
    expect([codesOf(diagnostics), codesOf(hints)]).toEqual([["leaked-obligation"], ["waits-with-obligation"]]);
    await document.change("nobody();");
    expect((await document.checked()).diagnostics).toMatchObject([{ code: "unknown-name", severity: ERROR }]);
  });

  test.each([{ answer: { enabled: false } }, { ...ON, backgroundSearch: { enabled: false } }])(
    "with %j there is no answer, and errors are errors",
    async (settings) => {
      const own = await ownEditor({ ...LEADING, settings });
      const document = await own.open("exit;");
      await document.checked();
      await document.change(BARE);
      expect((await document.checked()).diagnostics).toMatchObject([{ code: "missing-credit", severity: ERROR }]);
      expect(own.messages.filter(({ method }) => /answer|headline/.test(method))).toEqual([]);
      await own.configure(ON);
      expect((await answerFor(document)).answer).toBe("proved");
    },
  );
});

test("a long search holds up no verdict, hover or other file, and an edit ends it", async () => {
  const editor = await ownEditor({ ...LEADING, settings: { ...ON, backgroundSearch: { maxStates: 1e9 } } });
  const slow = await editor.open(ENDLESS);
  expect((await slow.checked()).state).toBe("failed");
  const first = await editor.open(BARE);
  await answerFor(first);
  // The slow one's turn has come by now.
  expect(await hoverAt(slow, "x + 1")).toBeDefined();
  expect((await answerFor(await editor.open(LOST_WAKE_UP))).answer).toBe("diverges");
  await slow.change("loop skip;");
  expect((await answerFor(slow)).answer).toBe("diverges");
  const answers = editor.messages.filter(({ method, params }) => method === "obligo/answer" && params.uri === slow.uri);
  expect(answers.map(({ params }) => params.version)).toEqual([2]);
});

test("a search that dies gives `unknown`, with the cause", async () => {
  const document = await (await sabotagedEditor(LEADING)).open(`${BARE}// the search crashes`);
  expect((await answerFor(document)).answer).toBe("unknown");
  expect(diagnosticsOf(document)[0]).toMatchObject({ severity: WARNING, message: expect.stringContaining("crashed") });
});
