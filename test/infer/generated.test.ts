import { expect, test } from "vitest";
import { trial } from "../../bench/synthesis";
import { generateProof } from "../../bench/synthesis/generate";
import { stripped } from "../../bench/synthesis/strip";
import { explore } from "../../server/src/explore/explore";
import { loadProgram } from "../../server/src/resolve/load";
import { check, engine } from "../support/check";
import { stuckAt } from "./support";

const seeds = (count) => Array.from({ length: count }, (_, seed) => seed);

test("generated programs are proved again from bare code", async () => {
  for (const seed of seeds(40)) expect(await trial(seed, engine)).toMatchObject({ seed, proved: true, faithful: true });
});

test("stripping leaves no annotation, and nearly always breaks the proof", async () => {
  const annotation = /\b(invariant|signal|level|ghost|obs|credits?|own|holds|requires|ensures|decreases|waits)\b/;
  let verified = 0;
  for (const seed of seeds(40)) {
    const bare = stripped(generateProof(seed));
    expect(bare).not.toMatch(annotation);
    if ((await check(bare)).verified) verified++;
  }
  expect(verified).toBeLessThanOrEqual(1);
});

test("a generated program that diverges once a flag is no longer raised is left alone", async () => {
  let diverging = 0;
  for (const seed of seeds(40)) {
    const text = stripped(generateProof(seed)).replace(/^( *)(?!seen)\S+ = (true|false);$/m, "$1skip;");
    if ((await explore(loadProgram(text), { maxStates: 3_000 })).verdict !== "diverges") continue;
    diverging++;
    await stuckAt(text);
  }
  expect(diverging).toBeGreaterThanOrEqual(10);
});
