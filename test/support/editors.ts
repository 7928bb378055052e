// Servers for tests, which stop when the tests do, and programs that several of them use.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, onTestFinished } from "vitest";
import type { Diagnostic } from "vscode-languageserver";
import { COMMAND, ROOT } from "./cli";
import { type Document, type Editor, type EditorOptions, type Json, startEditor } from "./client";

/** One server for all the tests of a file. */
export function sharedEditor(options?: EditorOptions): () => Editor {
  let editor: Editor;
  beforeAll(async () => {
    editor = await startEditor(options);
  });
  afterAll(() => editor.stop());
  return () => editor;
}

/** A server for one test. */
export async function ownEditor(options?: EditorOptions): Promise<Editor> {
  const editor = await startEditor(options);
  onTestFinished(async () => void (await editor.stop()));
  return editor;
}

/** A server whose workers misbehave when they meet the triggers in `saboteur.cjs`. */
export function sabotagedEditor(options?: EditorOptions): Promise<Editor> {
  const nodeArguments = ["--max-old-space-size=200", "--require", join(ROOT, "test/support/saboteur.cjs"), COMMAND];
  return ownEditor({ ...options, nodeArguments });
}

export function givenProgram(path: string): string {
  return readFileSync(join(ROOT, "test/programs", path), "utf8");
}

/** Put before a program, it must cost the rest of the file nothing. */
export const BROKEN_PROCEDURE = "proc halfTyped() {\n  var x = ;\n}\n";

/** True, and the solver works on it until its budget is spent. */
export const BEYOND_SOLVER =
  "proc f(a: int, b: int, c: int) requires a > 0 && b > 0 && c > 0 { assert a * a * a + b * b * b != c * c * c; }";

/** A procedure that verifies, and whose one query to Z3 holds `number`, in a factor too large for the search. */
export function askingSolver(number: number): string {
  return `proc hard${number}(a: int, b: int) requires a + ${number}000000000 * b < 0 && b > 0 { assert a + b < 0; }\n`;
}

export function codesOf(diagnostics: readonly Diagnostic[]): unknown[] {
  return diagnostics.map((diagnostic) => diagnostic.code);
}

export async function hoverAt(document: Document, piece: string, occurrence = 0): Promise<string | undefined> {
  return (await document.request("textDocument/hover", { position: document.at(piece, occurrence) }))?.contents.value;
}

/** What the server has said of a document, in order, such as `1 checking` and `1 diagnostics missing-credit`. */
export function historyOf({ editor, uri }: Document): string[] {
  return editor.messages.flatMap(({ method, params }) => {
    if (params?.uri !== uri) return [];
    if (method === "obligo/status") return `${params.version} ${params.state}`;
    const codes = params.diagnostics?.map((diagnostic: Json) => diagnostic.code);
    return codes ? [`${params.version} diagnostics`, ...codes].join(" ") : [];
  });
}

/** Collatz's problem: each small case ends, and no search will prove them all. */
export const UNDECIDED = `const n: int where n >= 1;
var x = n;
while x != 1 { x = x % 2 == 0 ? x / 2 : 3 * x + 1; }
`;
