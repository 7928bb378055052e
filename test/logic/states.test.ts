import { expect, test } from "vitest";
import { proofViewOf } from "../../server/src/explain/proof-view";
import { loadProgram } from "../../server/src/resolve/load";
import { applyEdits } from "../../server/src/syntax/source-file";
import { KEYWORDS } from "../../server/src/syntax/tokens";
import { textOf } from "../../server/src/syntax/walk";
import { check, programsIn, verifier } from "../support/check";

const examples = programsIn("test/programs/release/examples");
const example = (name) => examples.find((program) => program.name.includes(name)).text;
const stepsOf = (program) => program.units.flatMap((unit) => proofViewOf(unit)?.steps ?? []);
const stepAt = (text, start) =>
  stepsOf(loadProgram(text)).findLast(({ statement }) => textOf(statement).startsWith(start));

test("the paper's example, state by state", () => {
  const steps = stepsOf(loadProgram("ghost intro; fork { { obs(1) } exit; } loop skip;"));
  expect(
    steps.map(({ before, rule, after }) => `{ ${before.view().assertion} } ${rule} { ${after.view().assertion} }`),
  ).toEqual([
    "{ obs(0) } VS-ObCredIntro { obs(1) * credit }",
    "{ obs(1) * credit } PR-Fork { obs(0) * credit }",
    "{ obs(1) } PR-Fork { obs(1) }",
    "{ obs(1) } PR-Exit { False }",
    "{ obs(0) * credit } PR-Loop { False }",
  ]);
});

test("ranges are split into what is still owed and what is met, with their levels", () => {
  const view = stepAt(example("14-ring-buffer"), "tail = i + 1").after.view();
  expect(view.owes.map(({ text, level, met }) => [text, level, met])).toEqual([
    ["pushed(i + 1..n)", "2 * k", false],
    ["pushed(0..i + 1)", "2 * k", true],
  ]);
  expect(view.credits).toEqual(["credit(popped(0..n))"]);
  expect(view.permissions).toEqual(["own(tail, 1/2)"]);
  expect(view.facts).toEqual(expect.arrayContaining(["i < n", "tail == i + 1"]));
});

test("what is left of an array and of a token", () => {
  expect(stepAt(example("barrier"), "fork party").after.view().permissions).toEqual(["own(phase[t + 1..], 1/2)"]);
  expect(stepAt(example("spin-lock"), "fork worker").after.view().permissions).toEqual(["own(entry, n - i - 1)"]);
});

test("a condition that the facts decide is not shown", () => {
  const view = stepAt(example("ticket-lock"), "await serving").after.view();
  expect(view.assertion).toMatch(
    /^obs\(rest, served\(t\)\) \* own\(counter\) \* own\(serving, 1\/2\) \* .*serving == t$/,
  );
});

test("a wait has its level", () => {
  expect(stepAt(example("ticket-lock"), "await serving").waits).toMatchObject([
    { kind: "signal", name: "served", text: "served(0..t)", level: "(1, k)", levelFor: "k in 0..t" },
  ]);
});

test("the solver finds an obligation met where a glance does not", async () => {
  const { after } = stepAt("const n: int; signal s when n * n >= 0; ghost intro s;", "ghost intro");
  expect(after.view().owes[0].met).toBe(false);
  expect((await verifier.refine(after)).owes[0].met).toBe(true);
});

test("a state stays small however large its terms are", () => {
  const doubling = `const n: int; var x = n; ${"if x > 7 { x = x + x; } else { x = x * x; } ".repeat(40)}`;
  const locals = Array.from({ length: 500 }, (_, i) => `var v${i} = x + ${i};`).join(" ");
  expect(stepAt(`${doubling} ${locals} skip;`, "skip").after.view().assertion.length).toBeLessThan(1000);
});

test.each(examples)("every state of $name has the user's names alone", ({ text }) => {
  const known = new Set([...text.match(/[A-Za-z_]\w*/g), ...KEYWORDS]);
  for (const step of stepsOf(loadProgram(text))) {
    const { assertion } = step.after.view();
    const bound = [...assertion.matchAll(/(?:forall|exists) (\w+)/g)].map(([, name]) => name);
    expect(assertion.match(/[A-Za-z_]\w*/g).filter((word) => !known.has(word) && !bound.includes(word))).toEqual([]);
  }
});

test.each(["two-waiters", "procedures", "worker-pool", "07-flag", "barrier", "14-ring-buffer"])(
  "%s still verifies with its states written in as outline steps",
  async (name) => {
    const program = loadProgram(example(name));
    const edits = stepsOf(program).flatMap(({ statement, before }) => {
      const { start } = program.span(statement);
      const { outline } = before.view();
      const isFirstInFork = /fork\s*[{(]?\s*$/.test(program.file.text.slice(0, start));
      return outline && !isFirstInFork ? { span: { start, end: start }, text: `{ ${outline} } ` } : [];
    });
    expect(edits.length).toBeGreaterThan(2);
    expect((await check(applyEdits(program.file.text, edits))).problems.map(({ message }) => message)).toEqual([]);
  },
);
