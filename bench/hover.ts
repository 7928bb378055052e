import type { Document } from "../test/support/client";
import { type Benchmark, median, ms, type Row, timed } from "./benchmark";
import { verified, withEditor } from "./processes";
import { givenProgram } from "./programs";

const HOVERS = 1_000;

/** True, and beyond the solver, which works on it until its budget is spent. */
const HARD_PROCEDURE =
  "proc hard(a: int, b: int, c: int) requires a > 0 && b > 0 && c > 0 { assert a * a * a + b * b * b != c * c * c; }\n";

async function hoverTime(document: Document): Promise<number> {
  const position = document.at("await tail");
  const times: number[] = [];
  for (let count = 0; count < HOVERS; count++)
    times.push(await timed(() => document.request("textDocument/hover", { position })));
  return median(times);
}

export const hover: Benchmark = {
  name: "hover",
  run: () =>
    withEditor(
      async (editor): Promise<Row[]> => {
        const document = await verified(await editor.open(givenProgram("signals/ring-buffer.obl")));
        await hoverTime(document);
        const idle = await hoverTime(document);
        const since = editor.messages.length;
        await document.change(document.text + HARD_PROCEDURE);
        await editor.message("textDocument/publishDiagnostics", undefined, since);
        const busy = await hoverTime(document);
        const status = editor.messages.findLast(({ method }) => method === "obligo/status");
        if (status?.params.state !== "checking") throw new Error("The proof ended before the hovers did.");
        const measured = `${ms(busy)} against ${ms(idle)}: ${(busy / idle).toFixed(1)} times`;
        return [
          {
            work: "a hover while a proof runs, against an idle one",
            measured,
            target: "at most twice",
            met: busy <= 2 * idle,
          },
        ];
      },
      { settings: { solver: { budget: 1_000_000_000 } } },
    ),
};
