import fc from "fast-check";
import { expect, test } from "vitest";
import { damage, inflict } from "../support/damage";
import { givenProgram, historyOf, sharedEditor } from "../support/editors";

const edited = sharedEditor();
const fresh = sharedEditor();

const PROGRAMS = [
  "core/procedures.obl",
  "core/two-waiters.obl",
  "signals/flag.obl",
  "signals/ring-buffer.obl",
  "rejected/wait-cycle.obl",
];

const step = fc.record({ damage, undone: fc.boolean(), awaited: fc.boolean() });

test("after any edits, in a burst or one by one, the last diagnostics are those of a fresh check", async () => {
  const verdicts = new Set<string>();
  const property = fc.asyncProperty(
    fc.constantFrom(...PROGRAMS),
    fc.array(step, { minLength: 1, maxLength: 8, size: "small" }),
    async (path, steps) => {
      const document = await edited().open(givenProgram(path));
      for (const { damage, undone, awaited } of steps) {
        const before = document.text;
        await inflict(document, damage);
        if (awaited) await document.checked();
        if (undone) await document.change(before);
      }
      const reference = await fresh().open(document.text, document.uri);
      const outcome = await document.checked();
      expect(outcome).toEqual(await reference.checked());
      verdicts.add(outcome.state);

      // Nothing is said of a version after its verdict, or after a later version has begun.
      const history = historyOf(document);
      const versions = history.map((entry) => Number.parseInt(entry, 10));
      expect(versions).toEqual(versions.toSorted((a, b) => a - b));
      history.forEach((entry, index) => {
        if (/^\d+ (verified|failed)$/.test(entry)) expect(versions[index + 1]).not.toBe(versions[index]);
      });
      await Promise.all([document.close(), reference.close()]);
    },
  );
  await fc.assert(property, { seed: 7, numRuns: 80 });
  expect(verdicts).toEqual(new Set(["verified", "failed"]));
});
