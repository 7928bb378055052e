import fc from "fast-check";
import { expect, test } from "vitest";
import type { Position } from "vscode-languageserver";
import type { Document, Json } from "../support/client";
import { damage, inflict } from "../support/damage";
import { codesOf, givenProgram, sharedEditor } from "../support/editors";

const editor = sharedEditor({ settings: { solver: { budget: 200_000 }, backgroundSearch: { maxStates: 500 } } });

/** For a longer round: `FUZZ_RUNS=2000 FUZZ_SEED=2 npx vitest run test/faults/fuzz`. */
const ROUND = { numRuns: Number(process.env.FUZZ_RUNS ?? 60), seed: Number(process.env.FUZZ_SEED ?? 1) };

const PROGRAMS = [
  "core/procedures.obl",
  "core/wait-for-exit.obl",
  "signals/flag-under-mutex.obl",
  "signals/fork-tree.obl",
  "signals/ring-buffer.obl",
  "signals/spin-lock.obl",
  "rejected/lock-order.obl",
];

/** Each request, by the capability that announces it; the last few have none. */
function requestsAt(document: Document, position: Position, diagnostics: unknown): [string, string, object][] {
  const whole = document.rangeOf(document.text);
  return [
    ["hoverProvider", "textDocument/hover", { position }],
    ["completionProvider", "textDocument/completion", { position }],
    ["signatureHelpProvider", "textDocument/signatureHelp", { position }],
    ["definitionProvider", "textDocument/definition", { position }],
    ["referencesProvider", "textDocument/references", { position, context: { includeDeclaration: true } }],
    ["documentHighlightProvider", "textDocument/documentHighlight", { position }],
    ["renameProvider", "textDocument/prepareRename", { position }],
    ["renameProvider", "textDocument/rename", { position, newName: "renamed" }],
    ["documentSymbolProvider", "textDocument/documentSymbol", {}],
    ["workspaceSymbolProvider", "workspace/symbol", { query: "" }],
    ["foldingRangeProvider", "textDocument/foldingRange", {}],
    ["semanticTokensProvider", "textDocument/semanticTokens/full", {}],
    ["semanticTokensProvider", "textDocument/semanticTokens/range", { range: { start: position, end: whole.end } }],
    ["inlayHintProvider", "textDocument/inlayHint", { range: whole }],
    ["codeLensProvider", "textDocument/codeLens", {}],
    ["documentFormattingProvider", "textDocument/formatting", { options: { tabSize: 2, insertSpaces: true } }],
    ["codeActionProvider", "textDocument/codeAction", { range: whole, context: { diagnostics } }],
    [
      "executeCommandProvider",
      "workspace/executeCommand",
      { command: "obligo.server.showVerdict", arguments: [document.uri] },
    ],
    ["", "obligo/run", { steps: 200, ghost: true }],
    ["", "obligo/explore", { maxStates: 200 }],
    ["", "obligo/panel", { position, view: "state" }],
    ["", "obligo/panel", { position, view: "threads" }],
    ["", "obligo/panel", { position, view: "derivation" }],
    ["", "obligo/latex", {}],
  ];
}

/** Every range in an answer runs forward, and within the document. */
function expectSoundRanges(answer: Json, document: Document): void {
  if (typeof answer !== "object" || answer === null) return;
  if (typeof answer.start?.line === "number") {
    const lengths = document.text.split(/\r\n|\r|\n/).map((line) => line.length);
    const { start, end } = answer;
    for (const { line, character } of [start, end]) expect(character).toBeLessThanOrEqual(lengths[line] ?? -1);
    expect(end.line - start.line || end.character - start.character).toBeGreaterThanOrEqual(0);
  } else for (const value of Object.values(answer)) expectSoundRanges(value, document);
}

test("the fuzzer knows every request that the server announces", async () => {
  const document = await editor().open("");
  const fuzzed = requestsAt(document, document.positionAt(0), []).map(([capability]) => capability);
  expect(fuzzed).toEqual(
    expect.arrayContaining(Object.keys(editor().capabilities).filter((key) => key.endsWith("Provider"))),
  );
  await document.close();
});

test("no request fails on a damaged or half-typed program", { timeout: ROUND.numRuns * 10_000 }, async () => {
  const cases = fc.tuple(
    fc.constantFrom(...PROGRAMS),
    fc.array(damage, { minLength: 1, maxLength: 3 }),
    fc.boolean(),
    damage,
  );
  const property = fc.asyncProperty(cases, async ([path, damages, isHalfTyped, elsewhere]) => {
    const document = await editor().open(givenProgram(path));
    for (const each of damages) await inflict(document, each);
    const cursor = Math.floor((damages.at(-1)?.at ?? 0) * document.text.length);
    if (isHalfTyped) await document.change(document.text.slice(0, cursor));
    const { diagnostics } = await document.checked();
    expect(codesOf(diagnostics), document.text).not.toContain("internal-error");
    expectSoundRanges(diagnostics, document);
    for (const offset of [cursor, Math.floor(elsewhere.at * document.text.length)]) {
      for (const [, method, params] of requestsAt(document, document.positionAt(offset), diagnostics)) {
        if (offset !== cursor && !("position" in params)) continue;
        const answer = await document.request(method, params).catch((error) => {
          // Renaming may be refused with a reason.
          if (/rename/i.test(method) && error.code !== -32603) return null;
          throw new Error(`${method} at ${offset}: ${error.message}\n${document.text}\n${editor().stderr}`);
        });
        expectSoundRanges(answer, document);
      }
    }
    await document.close();
  });
  await fc.assert(property, { ...ROUND, endOnFailure: true });
  expect(editor().stderr).toBe("");
});
