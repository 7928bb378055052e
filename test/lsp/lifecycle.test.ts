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
import { COMMAND, obligo } from "../support/cli";
import { Editor, startEditor } from "../support/client";
import { historyOf, hoverAt, ownEditor, sharedEditor } from "../support/editors";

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
  expect(editor.stderr).toContain(`process ${client.pid} is gone or cannot be seen`);
});

describe("messages in one write, and then the end of the input", () => {
  const request = (id: number, method: string, params?: object) =>
    JSON.stringify({ jsonrpc: "2.0", id, method, params });
  const [START, SHUTDOWN] = [request(1, "initialize", INITIALIZE), request(2, "shutdown")];
  const EXIT = '{"jsonrpc":"2.0","method":"exit"}';

  test.each([
    ["a whole session", [START, SHUTDOWN, EXIT], ["1 ok", "2 ok"], 0],
    ["no exit", [START, SHUTDOWN], ["1 ok", "2 ok"], 0],
    ["no shutdown", [START], ["1 ok"], 1],
    ["a shutdown that is refused", [SHUTDOWN, EXIT], ["2 -32002"], 1],
    ["malformed JSON", ["{oops", START, SHUTDOWN], ["null -32700", "1 ok", "2 ok"], 0],
    ["JSON that is no message", ["null", "[]", '{"id":5}'], ["null -32600", "null -32600", "5 -32600"], 1],
    ["an initialize with no capabilities", [request(3, "initialize", {}), START], ["3 -32602", "1 ok"], 1],
  ])("%s", async (_, bodies, replies, expected) => {
    const stdin = bodies.map((body) => `Content-Length: ${body.length}\r\n\r\n${body}`).join("");
    const { status, stdout } = await obligo(["lsp"], { stdin });
    const got = stdout
      .split(/Content-Length: \d+\r\n\r\n/)
      .slice(1)
      .map((body) => JSON.parse(body));
    expect([got.map(({ id, error }) => `${id} ${error?.code ?? "ok"}`), status]).toEqual([replies, expected]);
  });

  test("half a message", async () => {
    expect((await obligo(["lsp"], { stdin: "Content-Length: 500\r\n\r\n{" })).status).toBe(1);
  });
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
  expect(new Set(editor.messages.flatMap(({ method }) => (method === "obligo/answer" ? [] : method)))).toEqual(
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

  test.each([
    ["textDocument/codeAction", { range: { start: HOVER.position, end: HOVER.position } }],
    ["textDocument/codeAction", { range: { start: HOVER.position, end: HOVER.position }, context: {} }],
    ["textDocument/references", { position: HOVER.position }],
    ["textDocument/rename", { position: HOVER.position }],
    ["textDocument/semanticTokens/range", {}],
    ["workspace/symbol", {}],
    ["workspace/executeCommand", { command: "obligo.server.applyEdit" }],
    ["obligo/explore", { constants: 3 }],
  ])("refuses %s with %j", async (method, params) => {
    const document = await editor().open("var a = 1;");
    await expect(document.request(method, params)).rejects.toMatchObject({ code: ErrorCodes.InvalidParams });
  });

  test("drops a change of the wrong shape as a whole, and says so", async () => {
    const document = await editor().open("exit;");
    const textDocument = { uri: document.uri, version: 2 };
    await editor().notify("textDocument/didChange", { textDocument, contentChanges: [{ text: "skip;" }, {}] });
    await editor().message("window/logMessage", ({ message }) => message.includes("`contentChanges` is missing"));
    expect(await hoverAt(document, "exit")).toContain("PR-Exit");
  });

  test("leaves the old side of a diff out of the errors and the symbols", async () => {
    const text = "proc twin() { loop skip; }";
    const [old, current] = [await editor().open(text, "git:/work/twin.obl?HEAD"), await editor().open(text)];
    expect([(await old.checked()).diagnostics.length, (await current.checked()).diagnostics.length]).toEqual([0, 1]);
    expect(await editor().request("workspace/symbol", { query: "twin" })).toMatchObject([
      { location: { uri: current.uri } },
    ]);
  });

  test("caps the diagnostics of a file, with a note", async () => {
    const text = Array.from({ length: 1500 }, (_, index) => `proc p${index}() { nobody(); }`).join("\n");
    const { diagnostics } = await (await editor().open(text)).checked();
    expect([diagnostics.length, diagnostics.at(-1)?.message]).toEqual([1000, expect.stringMatching(/^501 more/)]);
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
