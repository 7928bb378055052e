// From an edit to its final diagnostics, over a real connection.

import type { Document, Editor } from "../test/support/client";
import { type Benchmark, median, ms, type Row, timed } from "./benchmark";
import { verified, withEditor } from "./processes";
import { givenProgram, mainThread, procedures } from "./programs";

const WARM_UP_EDITS = 20;
const TIMED_EDITS = 60;
const FRAME_MS = 16;

interface Timing {
  readonly open: number;
  readonly edit: number;
}

/** Gives a function that writes a new number after `prefix` each time, so that no text comes twice. */
export function editorOfNumber(document: Document, prefix: string, occurrence = 0): () => Promise<Document> {
  const start = document.rangeOf(prefix, occurrence).end;
  let written = "";
  let number = 1000;
  return async () => {
    const end = { line: start.line, character: start.character + written.length };
    written = `${number++} + `;
    await document.change(written, { start, end });
    return verified(document);
  };
}

/** In a new server each time. The edit's figure is a median. */
function timeEdits(text: string, prefix: string, occurrence = 0): Promise<Timing> {
  return withEditor(async (editor: Editor) => {
    const start = performance.now();
    const document = await verified(await editor.open(text));
    const open = performance.now() - start;
    const edit = editorOfNumber(document, prefix, occurrence);
    const times: number[] = [];
    for (let count = 0; count < WARM_UP_EDITS + TIMED_EDITS; count++) {
      // The gutter marks follow the diagnostics, and are done before a typist's next key.
      await document.verdicts();
      times.push(await timed(edit));
    }
    return { open, edit: median(times.slice(WARM_UP_EDITS)) };
  });
}

function shareOfOpening(work: string, { open, edit }: Timing, parts: number): Row {
  const measured = `${ms(edit)} against ${ms(open)}: 1/${(open / edit).toFixed(0)}`;
  return { work, measured, target: `at most 1/${parts}`, met: edit * parts <= open };
}

export const procedureEdit: Benchmark = {
  name: "edit",
  async run(): Promise<Row[]> {
    const small = await timeEdits(procedures(10), "var x = ", 5);
    const large = await timeEdits(procedures(1000), "var x = ", 500);
    const ratio = large.edit / small.edit;
    return [
      {
        work: "an edit in one of 1,000 procedures, against one of 10",
        measured: `${ms(large.edit)} against ${ms(small.edit)}: ${ratio.toFixed(1)} times`,
        target: "at most 3 times",
        met: ratio <= 3,
      },
      shareOfOpening("that edit, against opening the file", large, 50),
      { work: "that edit", measured: ms(large.edit), target: `one frame, ${FRAME_MS} ms`, met: large.edit <= FRAME_MS },
    ];
  },
};

export const mainEdit: Benchmark = {
  name: "main-edit",
  run: async () => [
    shareOfOpening(
      "an edit in a main thread of 10,000 statements, against opening it",
      await timeEdits(mainThread(10_000), "var x1250 = "),
      10,
    ),
  ],
};

export const serverEdit: Benchmark = {
  name: "server-edit",
  async run(): Promise<Row[]> {
    const text = givenProgram("signals/server.obl");
    // Each edit changes a number in the procedure's loop measure, so its goals are new to the solver.
    const edited = { receiver: "request < last ? ", responder: "seen <= goal ? " };
    const rows: Row[] = [];
    for (const [name, prefix] of Object.entries(edited)) {
      rows.push(
        shareOfOpening(`an edit in the server's ${name}, against a cold check`, await timeEdits(text, prefix), 10),
      );
    }
    return rows;
  },
};
