import assert from "node:assert/strict";
import { commands, extensions, languages, Position, Range, Uri, WorkspaceEdit, window, workspace } from "vscode";

/** It only bounds a failure, so it suits the slowest machine. */
const PATIENCE_MS = 120_000;

const UNPROVED = "fork exit;\nloop skip;\n";

const extension = () => extensions.getExtension("obligo.obligo");
const codesOf = (document) => languages.getDiagnostics(document.uri).map((diagnostic) => diagnostic.code.value);

/** Resolves when `holds` is true, now or after an event. */
function until(event, holds, describe) {
  return new Promise((resolve, reject) => {
    const finish = (settle) => {
      clearTimeout(timer);
      listener.dispose();
      settle();
    };
    const look = () => holds() && finish(resolve);
    const timer = setTimeout(() => finish(() => reject(new Error(describe()))), PATIENCE_MS);
    const listener = event(look);
    look();
  });
}

function untilCodes(document, codes) {
  return until(
    languages.onDidChangeDiagnostics,
    () => String(codesOf(document)) === String(codes),
    () => `Expected the codes [${codes}], but they are [${codesOf(document)}].`,
  );
}

/** Opens a program that has errors: once they are there, the server is known to be running. */
async function open(content, codes) {
  const document = await workspace.openTextDocument({ language: "obligo", content });
  await window.showTextDocument(document);
  await untilCodes(document, codes);
  return document;
}

export const CASES = {
  async "an error comes under the loop, and goes with the edit that cures it"() {
    const document = await open(UNPROVED, ["missing-credit"]);
    assert.deepEqual(languages.getDiagnostics(document.uri)[0].range, new Range(1, 0, 1, 9));
    const edit = new WorkspaceEdit();
    edit.replace(document.uri, new Range(1, 0, 1, 9), "skip");
    await workspace.applyEdit(edit);
    await untilCodes(document, []);
  },

  async "every command of the manifest is registered"() {
    await extension().activate();
    const registered = await commands.getCommands();
    const declared = extension().packageJSON.contributes.commands.map(({ command }) => command);
    assert.deepEqual(
      declared.filter((command) => !registered.includes(command)),
      [],
    );
  },

  // The manifest's default replaces VS Code's whole default, so it has to repeat that.
  "the panel's group is locked against other files, beside those that VS Code locks itself"() {
    const locked = workspace.getConfiguration("workbench.editor").get("autoLockGroups");
    assert.deepEqual([locked["mainThreadWebview-obligo.proof"], locked.terminalEditor], [true, true]);
  },

  async "a file that ends in .obl is Obligo"() {
    const document = await workspace.openTextDocument(Uri.joinPath(extension().extensionUri, "examples/07-flag.obl"));
    assert.equal(document.languageId, "obligo");
  },

  async "a document of another extension's scheme is checked"() {
    const provider = workspace.registerTextDocumentContentProvider("course", {
      provideTextDocumentContent: () => UNPROVED,
    });
    const document = await workspace.openTextDocument(Uri.parse("course:/week 1/übung.obl"));
    await window.showTextDocument(document);
    await untilCodes(document, ["missing-credit"]);
    provider.dispose();
  },

  async "a hover shows the state"() {
    const document = await open("ghost intro;\nskip;\n", ["leaked-obligation"]);
    const hovers = await commands.executeCommand("vscode.executeHoverProvider", document.uri, new Position(0, 1));
    assert.match(hovers.flatMap((hover) => hover.contents.map((part) => part.value)).join("\n"), /obs\(1\) \* credit/);
  },

  async "a quick fix proves the program"() {
    const document = await open(UNPROVED, ["missing-credit"]);
    const loop = new Range(1, 0, 1, 9);
    const [fix] = await commands.executeCommand("vscode.executeCodeActionProvider", document.uri, loop, "quickfix", 1);
    await workspace.applyEdit(fix.edit);
    await untilCodes(document, []);
    assert.match(document.getText(), /ghost intro/);
  },

  async "Complete the Proof proves bare code, in one step of undo"() {
    const bare = "shared flag: bool = false;\nfork { flag = true; }\nwhile !flag { }\n";
    const document = await workspace.openTextDocument({ language: "obligo", content: bare });
    await window.showTextDocument(document);
    await until(
      languages.onDidChangeDiagnostics,
      () => codesOf(document).length > 0,
      () => `No error came for ${document.uri}, closed: ${document.isClosed}, text: ${document.getText()}`,
    );
    await commands.executeCommand("obligo.completeProof");
    await untilCodes(document, []);
    assert.match(document.getText(), /signal \w+ when flag/);
    await commands.executeCommand("undo");
    await until(
      workspace.onDidChangeTextDocument,
      () => document.getText() === bare,
      () => document.getText(),
    );
  },

  async "a name can be renamed and the file formatted"() {
    const document = await open("proc idle(){loop skip}\nidle()", ["waits-with-obligation"]);
    const call = new Position(1, 0);
    await workspace.applyEdit(
      await commands.executeCommand("vscode.executeDocumentRenameProvider", document.uri, call, "nap"),
    );
    const format = new WorkspaceEdit();
    format.set(
      document.uri,
      await commands.executeCommand("vscode.executeFormatDocumentProvider", document.uri, {
        tabSize: 2,
        insertSpaces: true,
      }),
    );
    await workspace.applyEdit(format);
    assert.equal(document.getText(), "proc nap() { loop skip }\nnap()\n");
  },

  async "a restarted server checks the open documents again"() {
    const document = await open(UNPROVED, ["missing-credit"]);
    await commands.executeCommand("obligo.restart");
    const edit = new WorkspaceEdit();
    edit.replace(document.uri, new Range(1, 0, 1, 9), "ghost intro");
    await workspace.applyEdit(edit);
    await untilCodes(document, ["leaked-obligation"]);
  },
};
