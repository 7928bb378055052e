// `obligo proof`.

import { Verifier } from "../../../explain/verifier";
import { rangeIn } from "../../../ide/diagnostics";
import { proofOf } from "../../../proof/build";
import { certificateOf } from "../../../proof/coq";
import { latexOf } from "../../../proof/latex";
import type { Proof } from "../../../proof/proof";
import { textOfProof } from "../../../proof/text";
import { loadProgram } from "../../../resolve/load";
import { Lines } from "../../../syntax/lines";
import { commandEngine } from "../../engine";
import { onlyInputOf } from "../../files";
import { renderDiagnostics } from "../../output/render";
import { type FileResult, jsonOf, resultOf, resultOfRefusal } from "../../output/results";
import { colorsFor, print, printError, printJson, visible } from "../../output/streams";
import { noteStatus, STATUS } from "../../status";

export interface ProofOptions {
  readonly format: "text" | "latex" | "json" | "coq";
  readonly budget?: number;
}

export async function proof(path: string, { format, budget }: ProofOptions): Promise<void> {
  const input = onlyInputOf([path], "");
  const verifier = new Verifier(commandEngine(), { budget });
  const report = input.kind === "source" ? await verifier.verify(loadProgram(input.text)) : input;
  const result = "program" in report ? resultOf(input.path, report) : resultOfRefusal(report);
  const found = "program" in report ? await proofOf(report, verifier) : undefined;
  if (!found) noteStatus(STATUS.negativeVerdict);
  if (format === "json") {
    printJson({ files: jsonOf([result]).files.map((file) => ({ ...file, ...(found && proofJson(found, result)) })) });
    return;
  }
  printError(renderDiagnostics(result, colorsFor("stderr")));
  if (found && format === "coq") printCertificate(found, input.path);
  else if (found) print(format === "latex" ? latexOf(found) : textOfProof(found));
  else if (input.kind === "source") printError(`${visible(input.path)}: not verified, so there is no proof to print\n`);
}

function printCertificate({ derivation, note }: Proof, path: string): void {
  if (derivation) {
    print(certificateOf(derivation));
    return;
  }
  const reason =
    note ?? "Only a program of exit, loop skip and fork, with no declarations and no empty thread, has one.";
  printError(`${visible(path)}: verified, but there is no certificate. ${reason}\n`);
  noteStatus(STATUS.noVerdict);
}

function proofJson({ outlines, derivation, sources, note }: Proof, { text = "" }: FileResult): object {
  const lines = new Lines(text);
  return {
    outlines: outlines.map(({ procedure, lines: steps }) => ({
      procedure: procedure ?? null,
      lines: steps.map(({ span, ...step }) => ({ ...step, range: span && rangeIn(lines, span) })),
    })),
    derivation: derivation && {
      commands: derivation.commands,
      inferences: derivation.inferences.map((inference, index) => {
        const span = sources[index];
        return { ...inference, range: span && rangeIn(lines, span) };
      }),
    },
    note,
  };
}
