import { readFileSync } from "node:fs";
import { afterAll, beforeAll } from "vitest";
import { type Document, type Editor, startEditor } from "../support/client";

export function given(name: string) {
  return readFileSync(new URL(`../programs/${name}.obl`, import.meta.url), "utf8");
}

export const BROKEN_PROCEDURE = "\nproc halfTyped() {\n  var x = ;\n}\n";

/** One server for the tests of a file. The function that it gives opens a program and waits for its verdict. */
export function useServer() {
  let editor: Editor;
  beforeAll(async () => {
    editor = await startEditor({ settings: { backgroundSearch: { enabled: false } } });
  });
  afterAll(() => editor.stop());
  return async (text: string) => {
    const document = await editor.open(text);
    await document.checked();
    return document;
  };
}

/** The view with the cursor at a piece of the text, or at a position. */
export async function viewAt(document: Document, view: string, where, page?: number) {
  const position = typeof where === "string" ? document.at(where) : where;
  return (await document.request("obligo/panel", { view, position, page })).model;
}

export function texts(quotes) {
  return quotes.map((quote) => quote.text);
}

/** Each calls no other, and the main thread forks them all. */
export function manyProcedures(count: number) {
  const names = Array.from({ length: count }, (_, index) => `worker${index}`);
  const procedures = names.map(
    (name) => `proc ${name}()\n  requires obs(0) * credit\n  ensures False\n{\n  loop skip;\n}\n`,
  );
  return `${procedures.join("")}${names.map((name) => `ghost intro;\nfork ${name}();\n`).join("")}exit;\n`;
}
