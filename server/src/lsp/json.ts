// What comes from the client may have any shape.

import { ErrorCodes, Position, Range, ResponseError } from "vscode-languageserver";

export function isObject(json: unknown): json is object {
  return typeof json === "object" && json !== null;
}

/** A property of JSON whose shape is not known. */
export function member(json: unknown, name: string): unknown {
  return isObject(json) ? (json as Record<string, unknown>)[name] : undefined;
}

type Test = (json: unknown) => boolean;

const isString: Test = (json) => typeof json === "string";
const optional =
  (test: Test): Test =>
  (json) =>
    json === undefined || json === null || test(json);
const listOf =
  (test: Test): Test =>
  (json) =>
    Array.isArray(json) && json.every(test);
const withMembers =
  (tests: Readonly<Record<string, Test>>): Test =>
  (json) =>
    isObject(json) && Object.entries(tests).every(([name, test]) => test(member(json, name)));

const isChange = withMembers({ text: isString, range: optional(Range.is) });
const isFolders = listOf(withMembers({ uri: isString }));

/** What is read of each message. Positions and ranges are checked where they are turned into offsets. */
const PARAMETERS: ReadonlyMap<string, Readonly<Record<string, Test>>> = new Map<string, Record<string, Test>>([
  ["initialize", { workspaceFolders: optional(isFolders), rootUri: optional(isString) }],
  ["textDocument/didOpen", { textDocument: withMembers({ uri: isString, text: isString }) }],
  ["textDocument/didChange", { textDocument: withMembers({ uri: isString }), contentChanges: listOf(isChange) }],
  ["textDocument/didClose", { textDocument: withMembers({ uri: isString }) }],
  ["textDocument/references", { position: Position.is, context: isObject }],
  ["textDocument/rename", { position: Position.is, newName: isString }],
  [
    "textDocument/codeAction",
    {
      range: Range.is,
      context: withMembers({ diagnostics: listOf(withMembers({ range: Range.is })), only: optional(listOf(isString)) }),
    },
  ],
  ["workspace/symbol", { query: isString }],
  ["workspace/didChangeWorkspaceFolders", { event: withMembers({ added: isFolders, removed: isFolders }) }],
  ["obligo/run", { constants: optional(isObject) }],
  ["obligo/explore", { constants: optional(isObject) }],
]);

/** Throws the error for invalid parameters. For a notification, the library logs that. */
export function checkParameters(method: string, params: unknown): void {
  for (const [name, test] of Object.entries(PARAMETERS.get(method) ?? {})) {
    if (test(member(params, name))) continue;
    throw new ResponseError(ErrorCodes.InvalidParams, `\`${name}\` is missing from ${method}, or has the wrong shape.`);
  }
}
