// What the extension does as time passes, with a stand-in for VS Code and for the clock.

import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { Calm } from "../../client/calm";
import { LensReminder } from "../../client/lenses";

const host = vi.hoisted(() => ({ edited: undefined, visibleTextEditors: [] }));
vi.mock("vscode", () => ({
  window: host,
  workspace: {
    onDidChangeTextDocument(listener) {
      host.edited = listener;
      return { dispose() {} };
    },
  },
}));
vi.mock("vscode-languageclient/node", () => ({ CodeLensRequest: { method: "textDocument/codeLens" } }));

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

const document = { uri: "file:///a.obl", languageId: "obligo" };
const onLine = (line) => ({ start: { line }, end: { line }, isSingleLine: true });
const type = (text, line) => host.edited({ document, contentChanges: [{ text, range: onLine(line) }] });
const ERRORS = [
  { code: "missing-credit", range: onLine(0) },
  { code: "unknown-name", range: onLine(3) },
  { code: { value: "syntax-error" }, range: onLine(4) },
  { code: "syntax-error", range: onLine(9) },
];

function linesShownBy(calm) {
  const shown = [];
  calm.present(document.uri, ERRORS, (_, diagnostics) => shown.push(diagnostics.map(({ range }) => range.start.line)));
  return shown;
}

test("the errors of the line that is being typed wait for a pause, and the others do not", () => {
  const calm = new Calm();
  type("s", 3);
  const early = linesShownBy(calm);
  vi.advanceTimersByTime(600);
  type("h", 3);
  const late = linesShownBy(calm);
  vi.advanceTimersByTime(600);
  expect([early, late]).toEqual([[[0, 9]], [[0, 9]]]);
  vi.advanceTimersByTime(600);
  expect([early.length, late.at(-1)]).toEqual([1, [0, 3, 4, 9]]);
});

test.each(["\n", "pasted text"])("after %j every error shows at once", (text) => {
  const calm = new Calm();
  type("s", 3);
  type(text, 3);
  expect(linesShownBy(calm)).toEqual([[0, 3, 4, 9]]);
});

test("VS Code is reminded of new verdicts until it asks for the lenses", () => {
  const fire = vi.fn();
  const client = { getFeature: () => ({ getProvider: () => ({ onDidChangeCodeLensEmitter: { fire } }) }) };
  const results = { onDidChange: vi.fn() };
  const reminder = new LensReminder();
  host.visibleTextEditors = [{ document }];
  reminder.watch(client, results);
  reminder.noteRequest(document);
  results.onDidChange.mock.calls[0][0]();
  vi.advanceTimersByTime(2_000);
  expect(fire).toHaveBeenCalledTimes(2);
  reminder.noteRequest(document);
  vi.advanceTimersByTime(60_000);
  expect(fire).toHaveBeenCalledTimes(2);
});
