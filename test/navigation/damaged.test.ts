import fc from "fast-check";
import { expect, test } from "vitest";
import { completionsAt } from "../../server/src/ide/navigation/completion";
import { foldsOf } from "../../server/src/ide/navigation/folding";
import { wordHover } from "../../server/src/ide/navigation/hover";
import { rename } from "../../server/src/ide/navigation/rename";
import { classifiedTokens } from "../../server/src/ide/navigation/semantic-tokens";
import { signatureAt } from "../../server/src/ide/navigation/signature-help";
import { outlineOf } from "../../server/src/ide/navigation/symbols";
import { loadProgram } from "../../server/src/resolve/load";
import { namesIn } from "../../server/src/resolve/meaning";
import { Lines } from "../../server/src/syntax/lines";
import { applyEdits } from "../../server/src/syntax/source-file";
import { tokensOf } from "../../server/src/syntax/tokens";
import { GIVEN_PROGRAMS } from "../support/texts";

const TEXTS = GIVEN_PROGRAMS.filter(({ name }) => /^(core|signals)/.test(name)).map(({ text }) => text);

test("each word of the given programs is offered at the moment it is about to be typed", () => {
  const missing = [];
  for (const text of TEXTS) {
    let program = loadProgram(text);
    const declared = program.file.nodes.flatMap(namesIn).filter((name) => {
      const binding = program.bindingOf(name);
      return (binding.declaration ?? binding).name === name;
    });
    const isNew = new Set(declared.map((name) => program.span(name).start));
    const whole = program;
    for (const token of tokensOf(text)) {
      if ((token.kind !== "name" && token.kind !== "keyword") || isNew.has(token.start)) continue;
      const unfinished = text.slice(0, token.start) + text.slice(text.indexOf("\n", token.start));
      program = loadProgram(unfinished, program);
      // What is declared further on the line, or by the line itself, is not known yet.
      const known = token.kind === "keyword" || !whole.globals.has(token.text) || program.globals.has(token.text);
      for (const version of known ? [whole, program] : [whole]) {
        const offered = completionsAt(version, token.start).proposals.flatMap(({ label }) => label.match(/\w+/));
        if (!offered.includes(token.text)) missing.push(`${text.slice(token.start - 30, token.start)}¦${token.text}`);
      }
    }
  }
  expect(missing).toEqual([]);
});

test("every feature gives a well-formed answer on damaged text", () => {
  const damage = fc.tuple(
    fc.nat(),
    fc.nat(30),
    fc.constantFrom("", "{", "}", "(", ")", "/*", "\r", "fork ", "ghost ", "😀", ";", "var "),
  );
  const property = fc.property(
    fc.constantFrom(...TEXTS),
    fc.array(damage, { minLength: 1, maxLength: 4 }),
    (original, damages) => {
      let program = loadProgram(original);
      for (const [place, length, inserted] of damages) {
        const before = program.file.text;
        const offset = place % (before.length + 1);
        const text = before.slice(0, offset) + inserted + before.slice(offset + length);
        program = loadProgram(text, program);
        for (const span of [completionsAt(program, offset)?.span, wordHover(program, offset)?.span]) {
          if (span) expect(span.start <= offset && offset <= span.end).toBe(true);
        }
        const signature = signatureAt(program, offset);
        expect(signature?.parameters.filter(({ span }) => span.end > signature.label.length) ?? []).toEqual([]);

        const tokens = classifiedTokens(program, { start: 0, end: text.length });
        expect(tokens.filter(({ start, end }, index) => start >= end || start < (tokens[index - 1]?.end ?? 0))).toEqual(
          [],
        );
        expect(tokens).toEqual(classifiedTokens(loadProgram(text), { start: 0, end: text.length }));
        const within = (inner, outer) => outer.start <= inner.start && inner.end <= outer.end;
        const isSound = ({ span, selection, children }) =>
          within(selection, span) && children.every((child) => within(child.span, span) && isSound(child));
        expect(outlineOf(program.file).filter((symbol) => !isSound(symbol))).toEqual([]);
        const lines = new Lines(text);
        expect(foldsOf(program.file, lines).filter((fold) => fold.lastLine >= lines.count)).toEqual([]);

        const edits = rename(program, offset, "fresh_name");
        const codes = (version) => version.problems.map(({ code }) => code).filter((code) => code !== "duplicate-name");
        if (Array.isArray(edits) && !program.problems.some(({ code }) => code === "duplicate-name")) {
          expect(codes(loadProgram(applyEdits(text, edits), program))).toEqual(codes(program));
        }
      }
    },
  );
  fc.assert(property, { seed: 6, numRuns: Number(process.env.OBLIGO_NAVIGATION_RUNS ?? 200) });
});
