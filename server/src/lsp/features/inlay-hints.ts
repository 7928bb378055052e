import { setImmediate } from "node:timers/promises";
import { type InlayHint, InlayHintRequest } from "vscode-languageserver";
import { stateHints } from "../../ide/state-hints";
import { type Feature, onDocument } from "./feature";

export const inlayHints: Feature = {
  capabilities: () => ({ inlayHintProvider: true }),
  handlers: [
    onDocument(InlayHintRequest.type, async ({ range }, document, { settings, signal }) => {
      if (!settings.inlayHints.enabled) return [];
      // Edits and hovers get their turn.
      const pause = (): Promise<void> => setImmediate().then(() => signal.throwIfAborted());
      return (await stateHints(document.program, document.spanOf(range), pause)).map(
        ({ offset, label, assertion, insertion }): InlayHint => ({
          position: document.positionAt(offset),
          label,
          tooltip:
            assertion === "False" ? "No run gets here, so anything may be assumed." : `The state here: ${assertion}`,
          paddingLeft: true,
          textEdits: insertion && document.editsOf([insertion]),
        }),
      );
    }),
  ],
};
