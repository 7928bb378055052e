// Ways in for a newcomer. Each program opens as an untitled copy, which is theirs to break.

import { commands, type ExtensionContext, type QuickPickItem, Uri, window, workspace } from "vscode";
import { LANGUAGE_ID } from "../server/src/lsp/protocol";

const FIRST_PROGRAM = `// One thread exits, and the other waits for that.
// Put the cursor on the error, and take the quick fix.
fork exit;
loop skip;
`;

interface Example extends QuickPickItem {
  readonly text: string;
}

export function registerExamples(context: ExtensionContext): void {
  context.subscriptions.push(
    commands.registerCommand("obligo.tryFirstProof", () => openCopy(FIRST_PROGRAM)),
    commands.registerCommand("obligo.openExample", async () => {
      const example = await window.showQuickPick(examplesIn(Uri.joinPath(context.extensionUri, "examples")), {
        placeHolder: "Open a copy of an example. They are in an order to learn from.",
        matchOnDetail: true,
      });
      if (example !== undefined) await openCopy(example.text);
    }),
    commands.registerCommand("obligo.openWalkthrough", () =>
      commands.executeCommand("workbench.action.openWalkthrough", `${context.extension.id}#start`),
    ),
  );
}

async function examplesIn(folder: Uri): Promise<Example[]> {
  const entries = await workspace.fs.readDirectory(folder);
  const names = entries.map(([name]) => name).filter((name) => name.endsWith(".obl"));
  return Promise.all(
    names.sort().map(async (name) => {
      const text = new TextDecoder().decode(await workspace.fs.readFile(Uri.joinPath(folder, name)));
      return { label: name, detail: /^\/\/ (.*)/.exec(text)?.[1], text };
    }),
  );
}

async function openCopy(content: string): Promise<void> {
  await window.showTextDocument(await workspace.openTextDocument({ language: LANGUAGE_ID, content }));
}
