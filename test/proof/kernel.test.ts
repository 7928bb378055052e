import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { derive } from "../../server/src/proof/derive";
import * as kernel from "../../server/src/proof/kernel";
import { recheck } from "../../server/src/proof/recheck";
import { termOf } from "../../server/src/proof/term";
import { loadProgram } from "../../server/src/resolve/load";
import { check } from "../support/check";

const { Refusal, resources } = kernel;
const [obs0, obs1, credit, pair] = [resources(0n, 0n), resources(1n, 0n), resources(0n, 1n), resources(1n, 1n)];

const RULES = ["Exit", "Loop", "Fork", "Seq", "Frame", "ViewShift"]
  .map((name) => `PR-${name}`)
  .concat("VS-ObCredIntro", "VS-SemImp", "VS-Trans");

async function derived(text: string) {
  const { program, problems } = await check(text);
  expect(problems).toEqual([]);
  return { ...derive(program), term: termOf(program) };
}

describe("the kernel", () => {
  const same = (assertion) => kernel.implication(assertion, assertion);
  const ending = (theorem) => kernel.viewShift(same(theorem.pre), theorem, kernel.implication("False", obs0));

  test("proves the paper's example", () => {
    const forked = kernel.frame(kernel.fork(ending(kernel.exit(1n)), 0n), resources(undefined, 1n));
    const whole = kernel.sequence(forked, ending(kernel.loop()));
    expect(kernel.viewShift(kernel.pair("make", 0n, 0n), whole, same(obs0))).toMatchObject({
      pre: obs0,
      command: { kind: "seq", first: { kind: "fork", body: { kind: "exit" } }, second: { kind: "loop" } },
      post: obs0,
    });
  });

  test.each([
    ["a credit from nothing", () => kernel.implication(obs0, credit)],
    ["a forgotten obligation", () => kernel.implication(obs1, obs0)],
    ["a forgotten chunk", () => kernel.implication(obs1, resources(undefined, 0n))],
    ["False from something", () => kernel.implication(obs0, "False")],
    ["a negative count", () => kernel.pair("cancel", -1n, 0n)],
    ["a negative frame", () => kernel.frame(kernel.loop(), { obligations: undefined, credits: -1n })],
    ["a parent that keeps less than nothing", () => kernel.fork(ending(kernel.exit(1n)), -1n)],
    ["a child that does not end with obs(0)", () => kernel.fork(kernel.exit(0n), 0n)],
    ["commands that do not meet", () => kernel.sequence(kernel.fork(ending(kernel.exit(0n)), 0n), kernel.loop())],
    ["view shifts that do not meet", () => kernel.transitivity(same(obs0), same(pair))],
    ["a shift to another precondition", () => kernel.viewShift(same(obs0), kernel.loop(), same("False"))],
    ["a shift from another postcondition", () => kernel.viewShift(same(credit), kernel.loop(), same(obs0))],
    ["a triple as a view shift", () => kernel.transitivity(kernel.loop(), same("False"))],
    ["a view shift as a triple", () => kernel.frame(same(obs0), "False")],
    ["a theorem that it did not make", () => kernel.frame({ ...kernel.loop(), pre: obs0 }, "False")],
    ["an heir of a theorem", () => kernel.frame(Object.create(kernel.loop()), "False")],
    ["a call of the constructor", () => new (kernel.loop().constructor)(Symbol("the kernel"), obs0, undefined, credit)],
  ])("refuses %s", (_, attempt) => expect(attempt).toThrow(Refusal));

  test("makes theorems that cannot be changed", () => {
    const theorem = kernel.loop();
    expect(() => Object.assign(theorem, { pre: obs0 })).toThrow(TypeError);
    expect(() => Object.assign(theorem.pre, { credits: 0n })).toThrow(TypeError);
  });

  test("takes two chunks of obligations to be False", () =>
    expect(kernel.frame(kernel.loop(), obs1).pre).toBe("False"));

  test("imports nothing", () => {
    expect(readFileSync(new URL("../../server/src/proof/kernel.ts", import.meta.url), "utf8")).not.toMatch(/^import /m);
  });
});

describe("derivations", () => {
  const everyRule = `ghost intro; ghost intro; ghost intro; ghost cancel;
    fork { { obs(2) } exit; loop skip; } fork { { obs(0) * credit } loop skip; } loop skip`;

  test("every change to one field of one step is refused", async () => {
    const { derivation, term } = await derived(everyRule);
    const { inferences, commands } = derivation;
    expect(new Set(inferences.map(({ rule }) => rule))).toEqual(new Set(RULES));
    const others = (it) =>
      it === "False"
        ? [{ obligations: 0, credits: 0 }]
        : [
            "False",
            ...[1, -1, 0.5].flatMap((by) => ["obligations", "credits"].map((key) => ({ ...it, [key]: it[key] + by }))),
          ];
    const damages = (step, at) => [
      ...RULES.filter((rule) => rule !== step.rule).map((rule) => ({ rule })),
      ...others(step.pre).map((pre) => ({ pre })),
      ...others(step.post).map((post) => ({ post })),
      ...[null, ...commands.keys()].filter((command) => command !== step.command).map((command) => ({ command })),
      ...step.premises
        .flatMap((_, place) => [step.premises.toSpliced(place, 1), step.premises.with(place, at)])
        .map((premises) => ({ premises })),
      { premises: [...step.premises, 0] },
    ];
    const accepted = inferences.flatMap((step, at) =>
      damages(step, at).filter((damage) => {
        try {
          return recheck({ commands, inferences: inferences.with(at, { ...step, ...damage }) }, term);
        } catch (error) {
          if (error instanceof Refusal) return false;
          throw error;
        }
      }),
    );
    expect(accepted).toEqual([]);
  });

  test("a refusal names the step", async () => {
    const { derivation, term } = await derived("exit");
    const inferences = derivation.inferences.with(0, { ...derivation.inferences[0], rule: "PR-Loop" });
    expect(() => recheck({ ...derivation, inferences }, term)).toThrow("Step 1 (PR-Loop) is wrong");
  });

  test("a sound derivation is refused for another program, or if it stops short", async () => {
    const { derivation, term } = await derived("exit; loop skip");
    expect(() => recheck(derivation, termOf(loadProgram("loop skip; exit")))).toThrow("not about this program");
    const short = (await derived("exit")).derivation;
    const stopped = { ...short, inferences: short.inferences.slice(0, 1) };
    expect(() => recheck(stopped, { kind: "exit" })).toThrow("obs(0) to obs(0)");
    expect(() => recheck({ commands: [], inferences: [] }, term)).toThrow(Refusal);
  });

  test.each(["loop skip", "ghost intro; loop skip", "ghost intro; fork exit", "{ obs(0) * credit } loop skip"])(
    "the walk through %j, which does not verify, gives no theorem",
    (text) => expect(() => derive(loadProgram(text))).toThrow(Refusal),
  );

  test.each([
    "exit; { obs(3) * credit } fork { { obs(1) } exit; } exit",
    "exit; fork { { obs(0) * credits(2) } loop skip; } fork fork exit; ghost cancel; assert obs(7)",
    "{ obs(1 + 1) * credit } (fork { obs(2) } exit; { credit } assert credit * True); loop skip",
    "exit; { obs(1) * credit } ghost cancel",
  ])("%j has one", async (text) => expect((await derived(text)).derivation).toBeDefined());

  test.each(["", "skip", "fork { }", "proc f() { } exit", "var x = 1; exit"])(
    "%j is beyond the paper's language",
    async (text) => {
      expect(await derived(text)).toMatchObject({ derivation: undefined, note: undefined });
    },
  );

  test("one that would be huge is left out, with a note", async () => {
    expect(await derived("{ obs(1000000000) } exit")).toMatchObject({
      note: expect.stringContaining("too many pairs"),
    });
  });
});
