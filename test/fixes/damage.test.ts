import fc from "fast-check";
import { expect, test } from "vitest";
import { Draft } from "../../server/src/edit/draft";
import { nodesIn } from "../../server/src/fixes/footprint";
import { codeActions } from "../../server/src/ide/code-actions/actions";
import { erasedText } from "../../server/src/resolve/erase";
import { loadProgram } from "../../server/src/resolve/load";
import { applyEdits } from "../../server/src/syntax/source-file";
import { letTheRunnerIn } from "../support/breathe";
import { check, programsIn, verifier } from "../support/check";
import { damagedText } from "../support/texts";

const kinds = new Set(["quickFix", "wholeProof", "fullOutline"] as const);
const small = ["core", "signals", "rejected", "duties", "duties-rejected"]
  .flatMap(programsIn)
  .filter(({ text }) => text.length < 900);

/** Well-formed, but with a statement, a clause or a part of an assertion gone. */
const thinnedText = fc.tuple(fc.constantFrom(...small), fc.nat()).map(([{ text }, pick]) => {
  const { file } = loadProgram(text);
  const draft = new Draft(file);
  const cuts = [
    ...nodesIn(file.nodes, "intro", "outline", "release", "acquire", "assign", "exit").map(
      (it) => () => draft.remove(it),
    ),
    ...nodesIn(file.nodes, "requires", "ensures", "loopInvariant", "waits").map((it) => () => draft.removeClause(it)),
    ...nodesIn(file.nodes, "assertion").flatMap(({ parts }) => parts.map((it) => () => draft.replace(it, "True"))),
  ];
  cuts[pick % cuts.length]?.();
  return draft.text();
});

test.each([
  ["damaged", damagedText.filter((text) => text.length < 900)],
  ["thinned", thinnedText],
])("on %s programs no action crashes, and each keeps its promise", async (_, texts) => {
  let offered = 0;
  const property = fc.asyncProperty(texts, async (text) => {
    await letTheRunnerIn();
    const program = loadProgram(text);
    const request = { span: { start: 0, end: text.length }, kinds, isIdle: false };
    for (const { kind, title, outcome } of await codeActions(program, request, verifier)) {
      if (!("edits" in outcome)) continue;
      offered++;
      const after = await check(applyEdits(text, outcome.edits));
      expect(after.program.file.text).not.toBe(text);
      if (kind !== "quickFix") expect(after.verified, title).toBe(true);
      const mayChangeCode = program.problems.length > 0 || /^(Wrap|Release) |to `fetchAdd/.test(title);
      if (!mayChangeCode) expect(erasedText(after.program), title).toBe(erasedText(program));
    }
  });
  await fc.assert(property, { seed: 3, numRuns: 20, endOnFailure: true });
  expect(offered).toBeGreaterThan(0);
});
