// Ways in for a newcomer. Each program opens as an untitled copy, which is theirs to break.

import {
  commands,
  type ExtensionContext,
  type QuickPickItem,
  type TextDocument,
  Uri,
  ViewColumn,
  window,
  workspace,
} from "vscode";
import { CLIENT_COMMANDS, LANGUAGE_ID } from "../server/src/lsp/protocol";
import { type CurrentProgram, hasTab, isProgram } from "./current-program";

/** `npm start` puts this file in the folder that it opens. */
const PLAYGROUND_MARK = ".obligo-playground";

/** What the walkthrough's buttons do. Each brings its own program, so that the steps work in any order. */
const STEPS: ReadonlyMap<unknown, { readonly program: string; readonly command?: string }> = new Map([
  ["first", { program: "first-proof.obl" }],
  ["panel", { program: "first-proof.obl", command: CLIENT_COMMANDS.showProof }],
  ["lock", { program: "bare-lock.obl" }],
  ["proof", { program: "bare-lock.obl", command: "obligo.completeProof" }],
  ["broken", { program: "broken-lock.obl" }],
  ["schedule", { program: "broken-lock.obl", command: CLIENT_COMMANDS.explore }],
]);

interface Example extends QuickPickItem {
  readonly text: string;
}

export function registerExamples(context: ExtensionContext, current: CurrentProgram): void {
  const copies = new Map<string, TextDocument>();

  async function takeStep(name: unknown): Promise<void> {
    const { program, command } = STEPS.get(name) ?? {};
    if (program === undefined) return;
    const kept = (name === "panel" && current.document) || copies.get(program);
    const isOpen = kept !== undefined && hasTab(kept) && isProgram(kept);
    const document = isOpen ? kept : await copyOf(await textOf(context.extensionUri, "media", "walkthrough", program));
    if (!isOpen) copies.set(program, document);
    await showProgram(document);
    if (command) await commands.executeCommand(command, document.uri);
    // This ticks the step. The command's id would tick all the steps that share it.
    await commands.executeCommand("setContext", `obligo.took.${name}`, true);
  }

  context.subscriptions.push(
    commands.registerCommand("obligo.takeWalkthroughStep", takeStep),
    commands.registerCommand("obligo.tryFirstProof", () => takeStep("first")),
    commands.registerCommand("obligo.openExample", async () => {
      const example = await window.showQuickPick(examplesIn(Uri.joinPath(context.extensionUri, "examples")), {
        placeHolder: "Open a copy of an example. They are in an order to learn from.",
        matchOnDetail: true,
      });
      if (example !== undefined) await showProgram(await copyOf(example.text));
    }),
    commands.registerCommand("obligo.openWalkthrough", () =>
      commands.executeCommand("workbench.action.openWalkthrough", `${context.extension.id}#start`),
    ),
  );

  const [folder] = workspace.workspaceFolders ?? [];
  if (!folder) return;
  workspace.fs.stat(Uri.joinPath(folder.uri, PLAYGROUND_MARK)).then(
    async () => {
      if (current.document) return;
      await commands.executeCommand("obligo.openWalkthrough");
      // As a preview, it would give way to the first example that is opened.
      await commands.executeCommand("workbench.action.keepEditor");
    },
    () => undefined,
  );
}

async function examplesIn(folder: Uri): Promise<Example[]> {
  const entries = await workspace.fs.readDirectory(folder);
  const names = entries.map(([name]) => name).filter((name) => name.endsWith(".obl"));
  return Promise.all(
    names.sort().map(async (name) => {
      const text = await textOf(folder, name);
      return { label: name, detail: /^\/\/ (.*)/.exec(text)?.[1], text };
    }),
  );
}

async function textOf(folder: Uri, ...path: string[]): Promise<string> {
  return new TextDecoder().decode(await workspace.fs.readFile(Uri.joinPath(folder, ...path)));
}

async function copyOf(content: string): Promise<TextDocument> {
  return workspace.openTextDocument({ language: LANGUAGE_ID, content });
}

/** Where programs are already, and never over a page that is being read, such as the walkthrough. */
async function showProgram(document: TextDocument): Promise<void> {
  const isReading = !window.activeTextEditor && window.tabGroups.activeTabGroup.activeTab !== undefined;
  const viewColumn =
    window.visibleTextEditors.find((editor) => isProgram(editor.document))?.viewColumn ??
    (isReading ? ViewColumn.Beside : ViewColumn.Active);
  await window.showTextDocument(document, { viewColumn, preview: false });
}
