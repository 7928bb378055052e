import { DocumentFormattingRequest } from "vscode-languageserver";
import { formattingEdits } from "../../ide/formatting";
import { type Feature, onDocument } from "./feature";

/** There is one style, as with `obligo fmt`, so the client's options are not consulted. */
export const formatting: Feature = {
  capabilities: () => ({ documentFormattingProvider: true }),
  handlers: [
    onDocument(DocumentFormattingRequest.type, (_, document) => {
      const edits = formattingEdits(document.program.file);
      return edits ? document.editsOf(edits) : null;
    }),
  ],
};
