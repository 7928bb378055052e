// The extension only shows and asks. All that it knows of a program comes from the language server.

import { commands, type ExtensionContext, type TextDocument, type Uri, workspace } from "vscode";
import { LanguageClient, TransportKind } from "vscode-languageclient/node";
import { CLIENT_COMMANDS, type InitializationOptions, LANGUAGE_ID } from "../server/src/lsp/protocol";
import { followAnswer, leadWithAnswer } from "./answer";
import { Calm } from "./calm";
import { completeProof } from "./complete-proof";
import { CurrentProgram, isProgram } from "./current-program";
import { registerExamples } from "./examples";
import { Execution } from "./execution";
import { registerGutter } from "./gutter";
import { LensReminder } from "./lenses";
import { linkToManual, registerManual } from "./manual";
import { registerPanel } from "./panel/panel";
import { Results } from "./results";
import { registerStatusBar } from "./status-bar";
import { tell } from "./tell";

let runningClient: LanguageClient | undefined;

export function activate(context: ExtensionContext): void {
  const calm = new Calm();
  const lenses = new LensReminder();
  const client = createClient(context, calm, lenses);
  const current = new CurrentProgram();
  const results = new Results(client);
  lenses.watch(client, results);
  context.subscriptions.push(current, results, calm, lenses);

  registerStatusBar(context, current, results);
  registerGutter(context, results);
  registerManual(context);
  registerExamples(context, current);
  registerCommands(context, client, current, results);

  runningClient = client;
  // The client reports a failure itself. The extension stays active, so that the server can be started again.
  client.start().catch(() => undefined);
}

export async function deactivate(): Promise<void> {
  if (runningClient?.isRunning()) await runningClient.stop();
}

async function restart(client: LanguageClient): Promise<void> {
  const server = client.serverProcess;
  if (server !== undefined && client.isRunning()) {
    const closed = new Promise((resolve) => server.once("close", resolve));
    // A server that hangs must be gone before the next starts, or the client takes its end for a crash of the new one.
    await client.stop().catch(() => {
      server.kill("SIGKILL");
      return closed;
    });
  }
  await client.start();
}

function createClient(context: ExtensionContext, calm: Calm, lenses: LensReminder): LanguageClient {
  const server = { module: context.asAbsolutePath("dist/obligo.js"), args: ["lsp"], transport: TransportKind.ipc };
  return new LanguageClient("obligo", "Obligo", server, {
    // With no scheme, so that untitled and remote documents are checked too.
    documentSelector: [{ language: LANGUAGE_ID }],
    initializationOptions: { verdicts: true, clientCommands: true, headlines: true } satisfies InitializationOptions,
    middleware: {
      handleDiagnostics(uri, diagnostics, next): void {
        diagnostics.forEach(linkToManual);
        calm.present(uri, leadWithAnswer(uri, diagnostics), next);
      },
      provideCodeLenses(document, token, next) {
        lenses.noteRequest(document);
        return next(document, token);
      },
    },
  });
}

function registerCommands(
  context: ExtensionContext,
  client: LanguageClient,
  current: CurrentProgram,
  results: Results,
): void {
  const panel = registerPanel(context, client, current, results);
  const execution = new Execution(client, panel);

  function register(id: string, work: (target?: string | Uri) => unknown): void {
    context.subscriptions.push(commands.registerCommand(id, work));
  }

  /** A code lens names its document by a string and a menu by a URI. The palette names none. */
  function registerForProgram(id: string, work: (document: TextDocument) => unknown): void {
    register(id, (target) => {
      const named = workspace.textDocuments.find((document) => document.uri.toString() === String(target));
      const document = named !== undefined && isProgram(named) ? named : current.document;
      return document === undefined ? tell("Open an Obligo program first.") : work(document);
    });
  }

  register(CLIENT_COMMANDS.showProof, () => panel.show());
  // A client that is stopping refuses to start, so a second request joins the first.
  let restarting: Promise<void> | undefined;
  register("obligo.restart", () => {
    restarting ??= restart(client).finally(() => {
      restarting = undefined;
    });
    return restarting;
  });
  registerForProgram(CLIENT_COMMANDS.run, (document) => execution.run(document, false));
  registerForProgram("obligo.runAnnotated", (document) => execution.run(document, true));
  registerForProgram(CLIENT_COMMANDS.explore, (document) => execution.explore(document));
  registerForProgram(CLIENT_COMMANDS.followAnswer, (document) => followAnswer(client, panel, document));
  registerForProgram("obligo.setConstants", (document) => execution.askForConstants(document));
  registerForProgram("obligo.completeProof", (document) =>
    results.stateOf(document) === "verified" ? tell("The proof is already complete.") : completeProof(client, document),
  );
}
