import { describe, expect, it } from "vitest";
import { Verifier } from "../../server/src/explain/verifier";
import { completeProof } from "../../server/src/infer/complete";
import { erasedText } from "../../server/src/resolve/erase";
import { loadProgram } from "../../server/src/resolve/load";
import { textOf } from "../../server/src/syntax/walk";
import { engine, programsIn, verifier } from "../support/check";
import { RESPELLINGS } from "./respellings";

const SLOW = 600_000;

const bare = (name) => programsIn("bare").find((program) => program.name === `${name}.obl`).text;
const asserts = (text) => text.match(/\bassert [^;]*/g) ?? [];

async function proofOf(text) {
  const program = loadProgram(text);
  const completion = await completeProof(program, verifier);
  if (completion.kind === "stuck") expect.fail(completion.reason);
  const written = loadProgram(completion.report.program.file.text);
  expect((await new Verifier(engine).verify(written)).verified).toBe(true);
  expect(erasedText(written)).toBe(erasedText(program));
  expect(asserts(written.file.text)).toEqual(asserts(text));
  return written.file.text;
}

/** A line that goes on with an assertion counts too. */
function annotationLines(text) {
  const words =
    /^\s*(&&|\*|==>)|\b(ghost|invariant|duty|signal|settles|inline|requires|ensures|decreases|waits|obs|own)\b/;
  return text.split("\n").filter((line) => words.test(line.replace(/\/\/.*/, ""))).length;
}

function respelled(name, ...changes) {
  return changes.reduce((text, [from, to]) => {
    expect(text.replace(from, to)).not.toBe(text);
    return text.replace(from, to);
  }, bare(name));
}

describe("classic algorithms with no annotations", () => {
  it.each([
    ["tas", "duties", "spin-lock"],
    ["semaphore", "duties", "semaphore"],
    ["cas-counter", "duties", "lock-free-counter"],
    ["rwlock", "duties", "readers-writer"],
    ["seqlock", "duties", "seqlock"],
    ["termination-detect", "duties", "task-tree"],
    ["ticket", "duties", "ticket-lock"],
    ["peterson", "duties", "peterson"],
    ["bakery", "duties", "bakery"],
    ["dekker", "duties", "dekker"],
    ["sense-barrier", "duties", "sense-barrier"],
    ["clh", "bare-proved", "clh"],
    ["spsc", "bare-proved", "spsc"],
    ["pipeline", "bare-proved", "pipeline"],
    ["token-ring", "bare-proved", "token-ring"],
    ["two-phase-commit", "bare-proved", "two-phase-commit"],
  ])(
    "proves %s in at most twice the lines of its written proof",
    async (name, folder, written) => {
      const model = programsIn(folder).find((program) => program.name === `${written}.obl`).text;
      expect(annotationLines(await proofOf(bare(name)))).toBeLessThanOrEqual(2 * annotationLines(model));
    },
    SLOW,
  );

  it(
    "shows that an update under a lock is no race",
    async () => {
      const { problems } = await verifier.verify(loadProgram(await proofOf(bare("tas"))));
      expect(problems).toEqual([]);
    },
    SLOW,
  );

  it("proves asserting-ticket", () => proofOf(bare("asserting-ticket")), SLOW);

  it.each(programsIn("bare").filter(({ name }) => name.startsWith("bug-")))(
    "does not prove $name",
    async ({ text }) => {
      expect((await completeProof(loadProgram(text), verifier, undefined, { patience: 0 })).kind).toBe("stuck");
    },
    SLOW,
  );
});

describe("other spellings", () => {
  const proved = programsIn("bare").filter(({ name }) => !/^(bug-|lamport-fast)/.test(name));
  const { renamed, flipped, awaitForWhile, loopAndBreak, updates, procedures, reordered } = RESPELLINGS;

  describe.each([
    ["other names, flipped flags, updates, and await for while", [flipped, awaitForWhile, updates, renamed]],
    ["reordered threads, procedures, and loop and break", [reordered, procedures, loopAndBreak]],
  ])("%s", (_, changes) => {
    it.each(proved)(
      "do not matter to $name",
      ({ text }) => proofOf(changes.reduce((old, change) => change(old), text)),
      SLOW,
    );
  });

  it.each(Object.entries(RESPELLINGS))("%s changes some of the programs", (_, change) => {
    const code = (text) => text.replace(/\/\/.*/g, "");
    expect(proved.filter(({ text }) => code(change(text)) !== code(text)).length).toBeGreaterThan(4);
  });

  it(
    "a call for the last fork does not matter",
    () => proofOf(respelled("peterson", ["fork worker(0);\nfork worker(1);", "fork worker(1);\nworker(0);"])),
    SLOW,
  );

  it(
    "inline code for procedures does not matter",
    () =>
      proofOf(
        respelled(
          "semaphore",
          ["  down();\n  up();", "  await free > 0 then { free -= 1; }\n  fetchAdd(free, 1);"],
          [/proc (down|up).*\n/g, ""],
        ),
      ),
    SLOW,
  );
});

describe("what the user has written", () => {
  it(
    "uses a duty of theirs, and fits its level",
    async () => {
      const proof = await proofOf(
        respelled("peterson", ["proc worker", "duty leave(t) while wants[t];\n\nproc worker"]),
      );
      expect(proof.match(/\bduty\b/g)).toHaveLength(1);
      expect(proof).toMatch(/waits leave\(/);
    },
    SLOW,
  );

  it(
    "keeps their invariant, and adds the permissions that it lacks",
    async () => {
      const proof = await proofOf(
        respelled("semaphore", ["proc down", "invariant own(free) * free + 1 > 0;\n\nproc down"]),
      );
      expect(proof).toContain("free + 1 > 0");
    },
    SLOW,
  );
});

describe("with no proof", () => {
  // It holds because the total is always a multiple of 3, which no fact of the table says.
  const HARD = `const n: int where n >= 1;
shared locked: bool = false;
shared total: int = 0;
for i in 0..n {
  fork {
    while swap(locked, true) { }
    total += 3;
    assert total != 50;
    locked = false;
  }
}
`;

  it(
    "gives the part that it has, and names what is missing without blaming the program",
    async () => {
      const program = loadProgram(HARD);
      const completion = await completeProof(program, verifier, undefined, { patience: 0 });
      if (completion.kind === "proved") expect.fail(completion.report.program.file.text);
      expect(textOf(completion.at)).toMatch(/^assert total/);
      expect(completion.reason).toMatch(/^No proof was found for this assertion/);
      expect(erasedText(completion.partial.program)).toBe(erasedText(program));
      expect(completion.partial.program.file.text).toMatch(/duty \w+ while locked/);
      expect(completion.partial.problems.filter(({ code }) => code !== "data-race")).toHaveLength(1);
    },
    SLOW,
  );

  it("can be cancelled, and reports progress until then", async () => {
    const controller = new AbortController();
    const searching = completeProof(loadProgram(bare("dekker")), verifier, controller.signal, {
      onProgress: () => controller.abort(),
    });
    await expect(searching).rejects.toThrow(/abort/i);
  });
});
