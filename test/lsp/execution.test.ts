// Running and exploring, when asked and in the background.

import { describe, expect, test } from "vitest";
import { CancellationTokenSource, ErrorCodes, LSPErrorCodes } from "vscode-languageserver";
import type { Json } from "../support/client";
import { BROKEN_PROCEDURE, givenProgram, historyOf, hoverAt, ownEditor, sharedEditor } from "../support/editors";

const editor = sharedEditor();

const ENDLESS = "var x = 1; var y = 0;\nwhile x > 0 { x = x + y; y = y + 1; }";
const SPINS_AT_TWO = "const n: int where n >= 0;\nif n == 2 { loop skip; }";

describe("requests", () => {
  test("run gives the verdict and the steps of this version", async () => {
    const document = await editor().open("skip;");
    await document.change("fork exit;\nloop skip;");
    const result = await document.request("obligo/run", { seed: 1 });
    expect(result).toMatchObject({ version: 2, verdict: "terminates" });
    expect(JSON.stringify(result.trace)).toContain("TP-Exit");
    expect((await document.request("obligo/run", { ghost: true, seed: 1, steps: 1 })).verdict).not.toBe("terminates");
  });

  test("explore takes constants, and gives a counterexample", async () => {
    const document = await editor().open(SPINS_AT_TWO);
    expect(await document.request("obligo/explore", { constants: { n: 1 } })).toMatchObject({ verdict: "terminates" });
    expect(await document.request("obligo/explore", { constants: { n: 2 } })).toMatchObject({
      verdict: "diverges",
      trace: {},
    });
  });

  test("at its bound explore says unknown", async () => {
    expect((await (await editor().open(ENDLESS)).request("obligo/explore", { maxStates: 50 })).verdict).toBe("unknown");
  });

  test.each(["obligo/run", "obligo/explore"])(
    "%s refuses a program with a syntax error, and wrong parameters",
    async (method) => {
      expect((await (await editor().open(`${BROKEN_PROCEDURE}exit;`)).request(method)).verdict).toBe("invalid");
      const document = await editor().open(SPINS_AT_TWO);
      for (const params of [{ constants: { n: -1 } }, { constants: { m: 1 } }, { steps: 0, maxStates: "all" }]) {
        await expect(document.request(method, params)).rejects.toMatchObject({ code: ErrorCodes.InvalidParams });
      }
    },
  );

  test("a long exploration shows progress, holds up neither hovers nor diagnostics, and can be cancelled", async () => {
    const document = await editor().open(ENDLESS);
    const cancellation = new CancellationTokenSource();
    const answer = document.request(
      "obligo/explore",
      { maxStates: 100_000_000, workDoneToken: "mine" },
      cancellation.token,
    );
    const progress = (kind: string) =>
      editor().message("$/progress", ({ token, value }) => token === "mine" && value.kind === kind);
    await progress("begin");
    expect((await progress("report")).value.message).toMatch(/\d states/);
    await document.change("exit;");
    expect((await document.checked()).state).toBe("verified");
    expect(await hoverAt(document, "exit")).toContain("PR-Exit");
    cancellation.cancel();
    await expect(answer).rejects.toMatchObject({ code: LSPErrorCodes.RequestCancelled });
    await progress("end");
  });

  test("without a token the server makes its own progress bar, whose button cancels", async () => {
    const since = editor().messages.length;
    const answer = (await editor().open(ENDLESS)).request("obligo/explore", { maxStates: 100_000_000 });
    const { token } = await editor().message(
      "$/progress",
      ({ value }) => value.kind === "begin" && value.cancellable,
      since,
    );
    await editor().notify("window/workDoneProgress/cancel", { token });
    await expect(answer).rejects.toMatchObject({ code: LSPErrorCodes.RequestCancelled });
  });
});

describe("the search after a failed termination proof", () => {
  test("adds the schedule that never ends, after the plain error and before the verdict", async () => {
    const document = await editor().open(givenProgram("rejected/wait-cycle.obl"));
    const [error] = (await document.checked()).diagnostics;
    expect(error?.message).toMatch(/this program can really run for ever/i);
    const published = editor().messages.filter(
      ({ params }) => params?.uri === document.uri && params.diagnostics?.length,
    );
    const [plain] = (published.at(-2) as Json).params.diagnostics;
    expect(error?.message.startsWith(`${plain.message}\n`)).toBe(true);
    const schedule = error?.relatedInformation?.slice(plain.relatedInformation?.length) ?? [];
    expect(schedule.map(({ location }) => document.textAt(location.range)).join()).toMatch(/fork.*await/s);
    expect(historyOf(document).filter((entry) => entry.endsWith("failed"))).toEqual(["1 failed"]);
    expect(historyOf(document).at(-1)).toBe("1 failed");
  });

  test("says for which constants the program terminates", async () => {
    const document = await editor().open("const n: int where n >= 0;\nvar i = 0;\nwhile i < n { i = i + 1; }");
    expect((await document.checked()).diagnostics[0]?.message).toMatch(
      /it terminates for n = 0 to 5, so look at the proof/i,
    );
  });

  test.each([
    ["an error that is not about termination", "assert false;\nexit;"],
    ["a program that cannot run", `${BROKEN_PROCEDURE}loop skip;`],
    ["a program with too many states", ENDLESS],
  ])("adds nothing to %s", async (_, text) => {
    const { diagnostics } = await (await editor().open(text)).checked();
    expect(diagnostics).not.toEqual([]);
    for (const { message } of diagnostics) expect(message).not.toMatch(/really run|terminates for|look at the proof/);
  });

  test("never delays the error, is overtaken by an edit, and is switched off without a restart", async () => {
    const own = await ownEditor({ settings: { backgroundSearch: { maxStates: 100_000_000 } } });
    const document = await own.open(ENDLESS);
    await own.message("textDocument/publishDiagnostics", ({ diagnostics }) => diagnostics.length > 0);
    await document.change("loop skip;");
    expect((await document.checked()).diagnostics[0]?.message).toMatch(/really run for ever/);
    expect(historyOf(document)).not.toContain("1 failed");
    const since = own.messages.length;
    await own.configure({ backgroundSearch: { enabled: false } });
    await own.message("obligo/status", ({ state }) => state === "failed", since);
    expect((await document.checked()).diagnostics[0]?.message).not.toMatch(/really run for ever/);
  });
});
