// Running and exploring a program, and handing the outcome to the panel.

import { randomInt } from "node:crypto";
import { type TextDocument, window } from "vscode";
import type { LanguageClient } from "vscode-languageclient/node";
import { EXPLORE_REQUEST, type ExecutionResult, RUN_REQUEST, type RunParams } from "../server/src/lsp/protocol";
import { type Constants, parseConstants, printConstants } from "./constants";
import type { ProofPanel } from "./panel/panel";
import { withServerProgress } from "./progress";
import { tell } from "./tell";

/** Each run takes a new schedule, with a seed short enough to retype after `obligo run --seed`. */
const SEED_LIMIT = 10_000;

export class Execution {
  private readonly constants = new WeakMap<TextDocument, Constants>();

  constructor(
    private readonly client: LanguageClient,
    private readonly panel: ProofPanel,
  ) {}

  run(document: TextDocument, ghost: boolean): Promise<void> {
    return this.execute(document, "Running", RUN_REQUEST, { ghost, seed: randomInt(SEED_LIMIT) });
  }

  explore(document: TextDocument): Promise<void> {
    return this.execute(document, "Exploring", EXPLORE_REQUEST, {});
  }

  async askForConstants(document: TextDocument): Promise<void> {
    const text = await window.showInputBox({
      prompt: "Values of this program's open constants, for Run and Explore. Those left out get small values.",
      placeHolder: "n = 3, capacity = 2",
      value: printConstants(this.constants.get(document) ?? {}),
      validateInput: (typed) => (parseConstants(typed) ? undefined : "Write values as in: n = 3, capacity = 2"),
    });
    const constants = text === undefined ? undefined : parseConstants(text);
    if (constants !== undefined) this.constants.set(document, constants);
  }

  private async execute(
    document: TextDocument,
    activity: string,
    method: string,
    options: Pick<RunParams, "ghost" | "seed">,
  ): Promise<void> {
    const textDocument = this.client.code2ProtocolConverter.asTextDocumentIdentifier(document);
    const params: RunParams = { ...options, textDocument, constants: this.constants.get(document) };
    const result = await withServerProgress(this.client, activity, (workDoneToken, cancellation) =>
      this.client.sendRequest<ExecutionResult | null>(method, { ...params, workDoneToken }, cancellation),
    );
    if (!result) return;
    if (result.verdict === "invalid") tell(result.summary, "warning");
    else this.panel.showTrace(document.uri, result);
  }
}
