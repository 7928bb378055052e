import { describe, expect, test } from "vitest";
import { Verifier } from "../../server/src/explain/verifier";
import { loadProgram } from "../../server/src/resolve/load";
import { engine, programsIn } from "../support/check";

const example = (name) => programsIn("signals").find((program) => program.name === name).text;
/** Its numbers are too large for the search. */
const NEEDS_SOLVER = "const a: int; const b: int; if a < b && b < 9000000000000 { assert a < 8999999999999; }";

function counting() {
  const scripts = [];
  const run = (script) => {
    scripts.push(script);
    return engine.run(script);
  };
  return { scripts, verifier: new Verifier({ run }) };
}

describe("only the exact reply unsat proves a goal", () => {
  test.each(["unknown\n", "", '(error "line 1: bad")\nunsat\n', "unsat\nunsat\n", "unsatisfiable", "timeout"])(
    "%j",
    async (reply) => {
      const report = await new Verifier({ run: async () => reply }).verify(loadProgram(NEEDS_SOLVER));
      expect(report.verified).toBe(false);
      expect(report.problems.map(({ code }) => code)).toEqual(["solver-gave-up"]);
      expect(report.problems[0].message).toContain("neither prove nor refute");
    },
  );
});

test("a small budget gives up, and does so every time", async () => {
  const verdict = async () =>
    (await new Verifier(engine, { budget: 300 }).verify(loadProgram(example("spin-lock.obl")))).problems;
  const [first, second] = [await verdict(), await verdict()];
  expect(new Set(first.map(({ code }) => code))).toEqual(new Set(["solver-gave-up"]));
  expect(second.map(({ message }) => message)).toEqual(first.map(({ message }) => message));
});

test("a solver that dies is an error, and is asked again next time", async () => {
  let isDead = true;
  const verifier = new Verifier({
    run: (script) => (isDead ? Promise.reject(new Error("out of memory")) : engine.run(script)),
  });
  const program = loadProgram(NEEDS_SOLVER);
  expect(await verifier.verify(program)).toMatchObject({
    verified: false,
    problems: [{ code: "internal-error", message: expect.stringContaining("out of memory") }],
  });
  isDead = false;
  expect((await verifier.verify(program)).verified).toBe(true);
});

test("a cancelled check rejects, and leaves no result behind", async () => {
  const controller = new AbortController();
  const run = (script) => {
    controller.abort();
    return engine.run(script, controller.signal);
  };
  const verifier = new Verifier({ run });
  const program = loadProgram(NEEDS_SOLVER);
  await expect(verifier.verify(program, controller.signal)).rejects.toThrow();
  expect(verifier.known(program.main)).toBeUndefined();
});

test("an edit in one procedure checks that procedure alone", async () => {
  const { verifier } = counting();
  const text = example("server.obl");
  const first = loadProgram(text);
  await verifier.verify(first);
  const edited = loadProgram(text.replace("var request = -1;\n  loop", "var request = -2;\n  loop"), first);
  expect(edited.units.filter((unit) => !verifier.known(unit))).toHaveLength(1);
  expect((await verifier.verify(edited)).verified).toBe(true);
});

test("unused and moved declarations change no query, and no name reaches Z3", async () => {
  const scriptsOf = async (text) => {
    const { scripts, verifier } = counting();
    await verifier.verify(loadProgram(text));
    return scripts;
  };
  const [first, second] = ["const fewest: int where fewest < most;", "const most: int where most < 9000000000000;"];
  const claim = "assert fewest < 8999999999999;";
  const original = await scriptsOf(first + second + claim);
  expect(original).toHaveLength(1);
  expect(await scriptsOf(`shared spare: int = 0; proc idle() { } ${second} ${first} ${claim}`)).toEqual(original);
  expect(original.join()).not.toMatch(/fewest|most/);
});

test.each(["n", "3"])("a loop that counts in steps of %s needs no solver", async (step) => {
  const { scripts, verifier } = counting();
  const text = `proc f(n: int) returns (s: int) requires n >= 0 ensures s == n * ${step} {
    var k = 0;
    while k < n invariant 0 <= k && k <= n && s == k * ${step} decreases n - k { s = s + ${step}; k = k + 1; }
  }`;
  expect((await verifier.verify(loadProgram(text))).verified).toBe(true);
  expect(scripts).toEqual([]);
});

test.each(["examples", "test/programs/release/examples"])("no program in %s needs Z3", async (folder) => {
  const { scripts, verifier } = counting();
  for (const { name, text } of programsIn(folder)) {
    expect([name, (await verifier.verify(loadProgram(text))).verified, scripts]).toEqual([name, true, []]);
  }
});

describe("a thread with very many goals", () => {
  const steps = (count) =>
    Array.from({ length: count }, (_, i) => `var v${i} = choose 0..n; assert v${i} <= n + ${i};\n`).join("");
  const text = `const n: int where n > 0;\n${steps(300)}`;

  test("gives Z3 the facts near a goal first, and then all", async () => {
    const { scripts, verifier } = counting();
    const large = "var a = choose 0..9000000000000;";
    const claim = "assert a < 9000000000001 + n;";
    const [near, far] = [`${text}${large}${claim}`, `${text}${large}${steps(50).replaceAll(/v(?=\d)/g, "w")}${claim}`];
    expect((await verifier.verify(loadProgram(near))).verified).toBe(true);
    expect(scripts.splice(0).map(({ length }) => length < 5000)).toEqual([true]);
    expect((await verifier.verify(loadProgram(far))).verified).toBe(true);
    expect(scripts.map(({ length }) => length < 5000)).toEqual([true, false]);
  });

  test("may still use a fact from far back, and fails where it should", async () => {
    const report = await counting().verifier.verify(loadProgram(`${text}assert v150 < n + 2;\nassert v150 < v151;`));
    expect(report.problems.map(({ code, at }) => [code, at.item.text.slice(at.from, at.to)])).toEqual([
      ["assertion-failed", "v150 < v151"],
    ]);
  });
});
