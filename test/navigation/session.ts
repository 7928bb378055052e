import { afterAll, beforeAll } from "vitest";
import { type Document, type Editor, type EditorOptions, type Json, startEditor } from "../support/client";

/** Every feature must work beside this. */
export const BROKEN_ELSEWHERE = "\nproc unfinished() {\n  var y = (1 + ;\n}\n";

export interface Session {
  editor: Editor;
  /** Opens a text, and asks at the place of its `¦`. */
  ask(method: string, marked: string, params?: object): Promise<{ answer: Json; document: Document }>;
}

/** One server for all the tests of a file. */
export function useSession(options?: EditorOptions): Session {
  const session = {
    async ask(method, marked, params) {
      const document = await session.editor.open(marked.replace("¦", ""));
      const position = document.positionAt(marked.indexOf("¦"));
      try {
        return { answer: await document.request(`textDocument/${method}`, { position, ...params }), document };
      } finally {
        await document.close();
      }
    },
  } as Session;
  beforeAll(async () => {
    session.editor = await startEditor(options);
  });
  afterAll(() => session.editor.stop());
  return session;
}
