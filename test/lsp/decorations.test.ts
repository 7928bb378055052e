// Inlay hints, code lenses and formatting.

import { readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import type { CodeLens, InlayHint } from "vscode-languageserver";
import { obligo, ROOT } from "../support/cli";
import type { Document } from "../support/client";
import { BROKEN_PROCEDURE, givenProgram, ownEditor, sharedEditor } from "../support/editors";

const editor = sharedEditor();

function hintsOf(document: Document, range = document.rangeOf(document.text)): Promise<InlayHint[]> {
  return document.request("textDocument/inlayHint", { range });
}

describe("inlay hints", () => {
  const WAITER = "ghost intro; // a pair\r\nskip;\r\nfork { { obs(1) } exit }\r\nloop skip";

  test.each(["", BROKEN_PROCEDURE])("stand where the state changes, after %j", async (prefix) => {
    const document = await editor().open(prefix + WAITER);
    expect((await hintsOf(document)).map(({ label, position }) => [label, position])).toEqual([
      ["{ obs(1) * credit }", document.rangeOf("intro;").end],
      ["{ False }", document.rangeOf("exit").end],
      ["{ obs(0) * credit }", document.rangeOf("exit }").end],
      ["{ False }", document.rangeOf("loop skip").end],
    ]);
  });

  test("do not say `False` to someone who has written no proof", async () => {
    expect(await hintsOf(await editor().open("fork { exit; }\nloop skip;"))).toEqual([]);
  });

  test("that are long show what is owed and what is new, and are inserted whole", async () => {
    const document = await editor().open(
      `shared first: int[] = 0; shared second: int = 0; shared third: int = 0;
      proc f(i: int) requires obs(0) * own(first[i * i]) * own(second) * own(third) { ghost intro; exit; }`,
    );
    const [{ label, textEdits }] = await hintsOf(document);
    expect(label).toBe("{ obs(1) * credit * … }");
    expect(textEdits[0].newText).toBe(" { obs(1) * credit * own(first[i * i]) * own(second) * own(third) }");
  });

  test("are only those in the range", async () => {
    const document = await editor().open(WAITER);
    expect((await hintsOf(document, document.rangeOf("loop skip"))).map(({ label }) => label)).toEqual(["{ False }"]);
  });

  test("are inserted in the file's own layout, and then are gone", async () => {
    const document = await editor().open(WAITER);
    await document.apply((await hintsOf(document)).flatMap((hint) => hint.textEdits ?? []));
    expect(document.text).toBe(
      "ghost intro; // a pair\r\n{ obs(1) * credit }\r\nskip;\r\nfork { { obs(1) } exit; { False } }\r\n{ obs(0) * credit }\r\nloop skip;\r\n{ False }",
    );
    expect(await hintsOf(document)).toEqual([]);
  });

  const programs = ["core", "signals"].flatMap((folder) =>
    readdirSync(join(ROOT, "test/programs", folder)).map((name) => `${folder}/${name}`),
  );

  test.each(programs)("keep %s verified when all are inserted", async (path) => {
    const document = await editor().open(givenProgram(path));
    await document.apply((await hintsOf(document)).flatMap((hint) => hint.textEdits ?? []));
    expect(await document.checked(), document.text).toMatchObject({ state: "verified", diagnostics: [] });
  });

  test("are switched off without a restart", async () => {
    const own = await ownEditor();
    const document = await own.open(WAITER);
    await own.configure({ inlayHints: { enabled: false } });
    await own.message("workspace/inlayHint/refresh");
    expect(await hintsOf(document)).toEqual([]);
  });
});

describe("code lenses", () => {
  const PROGRAM = `${BROKEN_PROCEDURE}const n = 1;\nproc good() { skip; }\ngood();\n`;
  const summaryOf = (lenses: CodeLens[]) => lenses.map(({ range, command }) => `${range.start.line} ${command?.title}`);
  const EXPECTED = [
    [0, "✗ not verified"],
    [4, "✓ verified"],
    [5, "✓ main thread verified"],
  ].flatMap(([line, verdict]) => [verdict, "Run", "Explore"].map((title) => `${line} ${title}`));

  test("give each procedure and the main thread a verdict, Run and Explore", async () => {
    const document = await editor().open(PROGRAM);
    await document.checked();
    expect(summaryOf(await document.request("textDocument/codeLens"))).toEqual(EXPECTED);
  });

  test("wait for the verdicts if the client cannot be told to ask again", async () => {
    const document = await (await ownEditor({ capabilities: {} })).open(givenProgram("signals/ring-buffer.obl"));
    const lenses = summaryOf(await document.request("textDocument/codeLens"));
    expect(lenses.filter((lens) => lens.includes("✓"))).toHaveLength(3);
  });

  test("run on the server for an editor that has no commands of ours", async () => {
    const document = await editor().open("fork exit;\nloop skip;");
    await document.checked();
    const said: string[] = [];
    for (const { command } of await document.request("textDocument/codeLens")) {
      expect(editor().capabilities.executeCommandProvider?.commands).toContain(command.command);
      const since = editor().messages.length;
      await editor().request("workspace/executeCommand", command);
      said.push((await editor().message("window/showMessage", undefined, since)).message);
    }
    expect(said).toEqual([
      expect.stringMatching(/not verified/),
      expect.stringMatching(/terminate/i),
      expect.stringMatching(/terminate/i),
    ]);
  });

  test("name the client's own commands if it has them", async () => {
    const document = await (await ownEditor({ initializationOptions: { clientCommands: true } })).open("exit;");
    const lenses: CodeLens[] = await document.request("textDocument/codeLens");
    expect(lenses.map(({ command }) => command)).toMatchObject(
      ["obligo.showProof", "obligo.run", "obligo.explore"].map((command) => ({ command, arguments: [document.uri] })),
    );
  });
});

describe("formatting", () => {
  const formatting = (document: Document) =>
    document.request("textDocument/formatting", { options: { tabSize: 2, insertSpaces: true } });

  test.each(["\n", "\r\n", "\r"])(
    "gives what the command gives, with line ends %j, and touches only lines that change",
    async (lineEnd) => {
      const text = ["// 😀 first", "skip;", "fork   {exit}", "skip;", ""].join(lineEnd);
      const document = await editor().open(text);
      const edits = await formatting(document);
      expect(edits).toMatchObject([{ range: { start: { line: 2, character: 0 }, end: { line: 3, character: 0 } } }]);
      await document.apply(edits);
      expect(document.text).toBe((await obligo(["fmt", "-"], { stdin: text })).stdout);
      expect(await formatting(document)).toEqual([]);
    },
  );

  test("leaves a file with a syntax error alone", async () => {
    expect(await formatting(await editor().open(`${BROKEN_PROCEDURE}exit   ;`))).toBeNull();
  });
});
