import { expect } from "vitest";
import { completeProof } from "../../server/src/infer/complete";
import { erasedText } from "../../server/src/resolve/erase";
import { loadProgram } from "../../server/src/resolve/load";
import { check, verifier } from "../support/check";

/** A program written in a template, without the template's own indentation. */
export function obl(strings: TemplateStringsArray, ...values: string[]) {
  const text = String.raw(strings, ...values).replace(/^\n/, "");
  const indent = /^ */.exec(text)?.[0].length;
  return `${text.replace(new RegExp(`^ {0,${indent}}`, "gm"), "").trimEnd()}\n`;
}

/** The completed text, having checked it afresh: it verifies, runs the same, and needs no second fix. */
export async function completed(text: string) {
  const program = loadProgram(text);
  const completion = await completeProof(program, verifier);
  if (completion.kind === "stuck") throw new Error(`${completion.reason}\n${text}`);
  const proved = completion.report.program.file.text;
  const report = await check(proved);
  expect(report.problems, proved).toEqual([]);
  expect(erasedText(report.program)).toBe(erasedText(program));
  const again = await completeProof(report.program, verifier);
  expect(again.kind === "proved" && again.report.program.file.text).toBe(proved);
  return proved;
}

export async function stuckOn(text: string) {
  const completion = await completeProof(loadProgram(text), verifier);
  if (completion.kind === "proved") throw new Error(`It was proved:\n${completion.report.program.file.text}`);
  return completion;
}
