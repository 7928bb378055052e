import { type CodeLens, CodeLensRequest } from "vscode-languageserver";
import type { UnitVerdict } from "../../ide/analysis";
import type { OpenDocument } from "../document";
import { CLIENT_COMMANDS, SERVER_COMMANDS } from "../protocol";
import { knownVerdicts } from "../workers/check-jobs";
import { type Feature, onDocument, type RequestContext } from "./feature";

export const codeLenses: Feature = {
  capabilities: () => ({ codeLensProvider: { resolveProvider: false } }),
  handlers: [onDocument(CodeLensRequest.type, (_, document, context) => lensesOf(document, context))],
};

function lensesOf(document: OpenDocument, context: RequestContext): CodeLens[] {
  if (!context.settings.codeLens.enabled) return [];
  const { run, explore } = context.options.clientCommands ? CLIENT_COMMANDS : SERVER_COMMANDS;
  const show = context.options.clientCommands ? CLIENT_COMMANDS.showProof : SERVER_COMMANDS.showVerdict;
  return knownVerdicts(document, context).flatMap((verdict) => {
    const { start } = document.rangeOf(verdict.at);
    const lens = (title: string, command: string): CodeLens => ({
      range: { start, end: start },
      command: { title, command, arguments: [document.uri] },
    });
    return [lens(titleOf(verdict), show), lens("Run", run), lens("Explore", explore)];
  });
}

function titleOf({ name, verified }: UnitVerdict): string {
  const subject = name === undefined ? "main thread " : "";
  if (verified === undefined) return `${subject}not checked yet`;
  return verified ? `✓ ${subject}verified` : `✗ ${subject}not verified`;
}
