import { spawn } from "node:child_process";
import { once } from "node:events";
import { describe, expect, test } from "vitest";
import {
  CancellationTokenSource,
  createMessageConnection,
  ErrorCodes,
  IPCMessageReader,
  IPCMessageWriter,
  LSPErrorCodes,
} from "vscode-languageserver/node";
import { COMMAND } from "../support/cli";
import { Editor, startEditor } from "../support/client";
import { historyOf, ownEditor, sharedEditor } from "../support/editors";

const HOVER = { textDocument: { uri: "file:///a.obl" }, position: { line: 0, character: 0 } };
const INITIALIZE = { processId: null, rootUri: null, capabilities: {} };

test("before initialize, requests are refused and notifications dropped", async () => {
  const editor = new Editor();
  const early = await editor.open("exit;");
  await expect(editor.request("textDocument/hover", HOVER)).rejects.toMatchObject({
    code: ErrorCodes.ServerNotInitialized,
  });
  const { serverInfo } = await editor.request("initialize", INITIALIZE);
  expect(serverInfo.name).toBe("obligo");
  expect(await early.request("textDocument/hover", { position: HOVER.position })).toBeNull();
  expect(editor.messages).toEqual([]);
  expect(await editor.stop()).toBe(0);
});

test("after shutdown, requests are refused and nothing more is said", async () => {
  const editor = await startEditor();
  expect(await editor.connection.sendRequest("shutdown")).toBeNull();
  const late = await editor.open("exit;");
  await expect(editor.request("textDocument/hover", HOVER)).rejects.toMatchObject({ code: ErrorCodes.InvalidRequest });
  await editor.connection.sendNotification("exit");
  expect(await editor.exited).toBe(0);
  expect(historyOf(late)).toEqual([]);
  expect(editor.stderr).toBe("");
});

test("exit without shutdown ends with status 1", async () => {
  const editor = await startEditor();
  await editor.connection.sendNotification("exit");
  expect(await editor.exited).toBe(1);
});

test("the server ends when the client's process does, even if its input stays open", async () => {
  const client = spawn(process.execPath, ["-e", "process.stdin.resume()"]);
  const editor = await startEditor({ processId: client.pid });
  client.stdin.end();
  expect(await editor.exited).toBe(1);
});

test("it talks over Node's IPC as VS Code starts it, and ends when that closes", async () => {
  const server = spawn(process.execPath, [COMMAND, "lsp", "--node-ipc", `--clientProcessId=${process.pid}`], {
    stdio: ["ignore", "ignore", "inherit", "ipc"],
  });
  const connection = createMessageConnection(new IPCMessageReader(server), new IPCMessageWriter(server));
  connection.listen();
  expect(await connection.sendRequest("initialize", INITIALIZE)).toMatchObject({
    capabilities: { hoverProvider: true },
  });
  server.disconnect();
  expect(await once(server, "exit")).toEqual([1, null]);
});

test("a client that announces nothing is sent no request, and nothing that it did not announce", async () => {
  const editor = await ownEditor({ capabilities: {} });
  const document = await editor.open("ghost intro;\nfork { { obs(0) * credit } loop skip; }\nloop skip;\nskip;");
  const { diagnostics, hints } = await document.checked();
  await document.request("obligo/explore");
  await document.request("textDocument/codeLens");
  await editor.configure({ inlayHints: { enabled: false }, codeLens: { enabled: false } });
  expect(await document.request("textDocument/codeLens")).toEqual([]);
  expect(Object.keys(diagnostics[0] ?? {}).sort()).toEqual(["code", "message", "range", "severity", "source"]);
  expect(hints).toEqual([]);
  expect(new Set(editor.messages.map(({ method }) => method))).toEqual(
    new Set(["obligo/status", "textDocument/publishDiagnostics"]),
  );
});

describe("a running server", () => {
  const editor = sharedEditor();

  test("refuses a second initialize", async () => {
    await expect(editor().request("initialize", INITIALIZE)).rejects.toMatchObject({ code: ErrorCodes.InvalidRequest });
  });

  test.each(["obligo/nothing", "$/nothing", "check"])("does not know %s", async (method) => {
    await expect(editor().request(method, HOVER)).rejects.toMatchObject({ code: ErrorCodes.MethodNotFound });
  });

  test("refuses parameters of the wrong shape", async () => {
    const document = await editor().open("exit;");
    const invalid = { code: ErrorCodes.InvalidParams };
    await expect(editor().request("textDocument/hover", {})).rejects.toMatchObject(invalid);
    await expect(document.request("textDocument/hover", {})).rejects.toMatchObject(invalid);
    await expect(document.request("textDocument/inlayHint", {})).rejects.toMatchObject(invalid);
    await expect(document.request("textDocument/hover", { position: { line: "0" } })).rejects.toMatchObject(invalid);
  });

  test("answers a cancelled request with the error for that", async () => {
    const document = await editor().open("shared x: int = 0;\nloop { x = x + 1; }");
    const cancellation = new CancellationTokenSource();
    const answer = document.request("obligo/explore", { maxStates: 100_000_000 }, cancellation.token);
    cancellation.cancel();
    await expect(answer).rejects.toMatchObject({ code: LSPErrorCodes.RequestCancelled });
  });

  test("clears a closed document's diagnostics, forgets it, and checks it afresh when it is opened again", async () => {
    const document = await editor().open("loop skip;");
    await document.checked();
    await document.close();
    await document.change("exit;");
    expect(await document.request("textDocument/hover", { position: HOVER.position })).toBeNull();
    expect(historyOf(document).slice(-2)).toEqual(["1 failed", "1 diagnostics"]);
    const reopened = await editor().open("exit;", document.uri);
    expect((await reopened.checked()).state).toBe("verified");
  });

  test("applies the changes of one notification in order, and clamps a position past a line's end", async () => {
    const document = await editor().open("loop skip;\nskip;");
    const range = (line: number, from: number, to: number) => ({
      start: { line, character: from },
      end: { line, character: to },
    });
    const contentChanges = [
      { range: range(0, 0, 999), text: "skip;\nexit" },
      { range: range(1, 4, 4), text: ";" },
    ];
    await editor().notify("textDocument/didChange", {
      textDocument: { uri: document.uri, version: 7 },
      contentChanges,
    });
    const isVerdict = ({ uri, version, state }) => uri === document.uri && version === 7 && state !== "checking";
    expect((await editor().message("obligo/status", isVerdict)).state).toBe("verified");
  });
});
