import { type InlayHint, InlayHintRequest } from "vscode-languageserver";
import { stateHints } from "../../ide/state-hints";
import { type Feature, onDocument } from "./feature";

export const inlayHints: Feature = {
  capabilities: () => ({ inlayHintProvider: true }),
  handlers: [
    onDocument(InlayHintRequest.type, ({ range }, document, { settings }) => {
      if (!settings.inlayHints.enabled) return [];
      return stateHints(document.program, document.spanOf(range)).map(
        ({ offset, label, assertion, insertion }): InlayHint => ({
          position: document.positionAt(offset),
          label,
          tooltip: `The state here: ${assertion}`,
          paddingLeft: true,
          textEdits: insertion && document.editsOf([insertion]),
        }),
      );
    }),
  ],
};
