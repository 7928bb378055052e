import { expect } from "vitest";
import { scratch } from "../support/cli";
import { promelaOf } from "../support/promela";
import { askVerifier, buildVerifier } from "../support/spin";
import { testWith } from "../support/tools";
import { finitePrograms } from "./finite-programs";
import { givenProgram, verdictOf } from "./support";

// One model has room for 255 kinds of process, and a program takes up to three.
const PROGRAMS_PER_MODEL = 60;

/** A program that can both fail and diverge may get either verdict. */
async function agreedVerdicts(programs: string[], constants = {}) {
  const folder = scratch();
  buildVerifier(folder, promelaOf(programs, { constants }), "-O0");
  const verdicts = [];
  for (const [program, text] of programs.entries()) {
    const own = Object.entries(constants).filter(([name]) => text.includes(`const ${name}:`));
    const verdict = await verdictOf(text, { constants: Object.fromEntries(own) });
    const finds = (about) => askVerifier(folder, { program, about }).found;
    if (verdict === "terminates") expect([finds("cycles"), finds("failures")], text).toEqual([false, false]);
    else
      expect([verdict, finds(verdict === "fails" ? "failures" : "cycles")], text).toEqual([
        expect.stringMatching(/^(fails|diverges)$/),
        true,
      ]);
    verdicts.push(verdict);
  }
  return verdicts;
}

testWith("spin", "gcc").each([
  [1, { assertions: true }],
  [2, { assertions: true, mutexes: true }],
])("Spin agrees on random programs (seed %i, %j)", async (seed, features) => {
  const verdicts = await agreedVerdicts(finitePrograms(PROGRAMS_PER_MODEL, seed, features));
  for (const verdict of ["terminates", "diverges", "fails"]) {
    expect(verdicts.filter((other) => other === verdict).length, verdict).toBeGreaterThan(4);
  }
});

testWith("spin", "gcc")(
  "Spin agrees on the order of accesses, on fair mutexes, and on classic algorithms",
  async () => {
    const corners = [
      ["fork { x = x + 1; } x += 1; await x == 2;", "diverges"],
      ["fork { atomic { x = 1; y = 1; } } if x > y { loop skip; }", "terminates"],
      ["fork { atomic { x = 1; y = 1; } } if y < x { loop skip; }", "diverges"],
      ["fork { atomic { x = 1; y = 1; } } a[x] = y; assert a[0] == 0;", "terminates"],
      ["fork { atomic { x = 1; y = 1; } } a[x] += y; assert a[0] == 0;", "fails"],
      ["fork { x = 5; } var ok = cas(x, x, 1); assert ok;", "fails"],
      ["fork { x = 5; } await cas(x, x, 1) then { assert x == 1; }", "terminates"],
      ["mutex m(i); fork { acquire m(1); exit; } loop { acquire m(1); release m(1); }", "terminates"],
      ["mutex m(i); acquire m(1); fork { acquire m(1); exit; } loop { acquire m(0); release m(0); }", "diverges"],
    ].map(([code, verdict]) => [`shared x: int = 0; shared y: int = 0; shared a: int[] = 0; ${code}`, verdict]);
    const classics = [
      ["bakery", "terminates"],
      ["lamport-fast", "terminates"],
      ["asserting-ticket", "terminates"],
      ["bug-barrier-no-sense", "diverges"],
      ["bug-lock-order", "diverges"],
      ["bug-test-then-set", "fails"],
    ].map(([name, verdict]) => [givenProgram(`bare/${name}`), verdict]);
    const cases = [...corners, ...classics];
    const verdicts = await agreedVerdicts(
      cases.map(([text]) => text),
      { n: 2, rounds: 2 },
    );
    expect(verdicts).toEqual(cases.map(([, verdict]) => verdict));
  },
);

testWith("spin", "gcc").each([
  ["bug-barrier-no-sense", true],
  ["bakery", false],
])("a model that is tuned for the benchmark keeps its verdict: %s", (name, diverges) => {
  const folder = scratch();
  const options = { constants: { n: 2, rounds: 2 }, tuned: true };
  buildVerifier(folder, promelaOf([givenProgram(`bare/${name}`)], options), "-O0");
  expect(askVerifier(folder, { about: "cycles" }).found).toBe(diverges);
});
