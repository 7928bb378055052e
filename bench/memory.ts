import { once } from "node:events";
import type { Document } from "../test/support/client";
import type { Benchmark, Row } from "./benchmark";
import { editorOfNumber } from "./edits";
import { COMMAND, PROBE, verified, withEditor } from "./processes";
import { procedures } from "./programs";

const EDITS = 10_000;
/** How much more the second half of the edits may leave behind, and still count as level. */
const LEVEL = 1.1;

/** Each edit gives the solver a goal that it has not seen. */
const EDITED = "proc edited(a: int, b: int) requires a * 2 < b && 0 < a { assert a < b * 3; }\n";

interface Memory {
  readonly live: number;
  readonly resident: number;
}

async function memoryOf(document: Document): Promise<Memory> {
  const { editor } = document;
  editor.stderr = "";
  await document.request("textDocument/hover", { position: document.at("assert"), probe: true });
  while (!editor.stderr.endsWith("\n")) await once(editor.server.stderr, "data");
  return JSON.parse(editor.stderr);
}

export const memory: Benchmark = {
  name: "memory",
  run: () =>
    withEditor(
      async (editor): Promise<Row[]> => {
        const document = await verified(await editor.open(procedures(100) + EDITED));
        const edit = editorOfNumber(document, "assert a < ");
        const afterHalfTheEdits = async (): Promise<Memory> => {
          for (let count = 0; count < EDITS / 2; count++) {
            editor.messages.length = 0;
            await edit();
          }
          return memoryOf(document);
        };
        const [half, whole] = [await afterHalfTheEdits(), await afterHalfTheEdits()];
        const row = (work: string, kind: keyof Memory): Row => ({
          work: `${work} after 10,000 edits, against 5,000`,
          measured: [whole, half].map((figures) => `${(figures[kind] / 1024 ** 2).toFixed(1)} MB`).join(" against "),
          target: `levels off: at most ${LEVEL} times`,
          met: whole[kind] <= LEVEL * half[kind],
        });
        return [row("the analysis's live heap", "live"), row("the server's resident memory", "resident")];
      },
      { nodeArguments: ["--expose-gc", "--require", PROBE, COMMAND] },
    ),
};
