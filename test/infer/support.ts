import { expect } from "vitest";
import { Verifier } from "../../server/src/explain/verifier";
import { synthesizeProof } from "../../server/src/infer/signals/synthesize";
import { erasedText } from "../../server/src/resolve/erase";
import { loadProgram } from "../../server/src/resolve/load";
import { textOf } from "../../server/src/syntax/walk";
import { engine, programsIn, verifier } from "../support/check";

export function given(name: string) {
  return programsIn("signals").find((program) => program.name === `${name}.obl`).text;
}

/** The text with its proof, which is checked afresh and runs as the old one does. */
export async function proofOf(text: string) {
  const program = loadProgram(text);
  const synthesis = await synthesizeProof(program, verifier);
  if (synthesis.kind === "stuck") expect.fail(synthesis.reason);
  const written = loadProgram(synthesis.program.file.text);
  expect((await new Verifier(engine).verify(written)).verified).toBe(true);
  expect(erasedText(written)).toBe(erasedText(program));
  return written.file.text;
}

export async function stuckAt(text: string) {
  const program = loadProgram(text);
  const synthesis = await synthesizeProof(program, verifier);
  if (synthesis.kind === "proved") expect.fail(`It was proved:\n${synthesis.program.file.text}`);
  const span = synthesis.at && program.span(synthesis.at);
  if (span) expect(text.slice(span.start, span.end)).toBe(textOf(synthesis.at));
  return { reason: synthesis.reason, at: span && text.slice(span.start, span.end) };
}
