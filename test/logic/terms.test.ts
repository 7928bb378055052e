// The simplifier, the elimination of quantifiers and the SMT-LIB text, against plain evaluation of random expressions.

import fc from "fast-check";
import { expect, test } from "vitest";
import { Verifier } from "../../server/src/explain/verifier";
import { loadProgram } from "../../server/src/resolve/load";
import { engine } from "../support/check";

// Products under quantifiers can use up any budget, and giving up is no wrong answer.
const verifier = new Verifier(engine, { budget: 60_000 });
const check = (text) => verifier.verify(loadProgram(text));

const VALUES = [-2n, -1n, 0n, 1n, 2n];

const remainder = (a, b) => ((a % b) + (b < 0n ? -b : b)) % (b < 0n ? -b : b);
const INTEGER = { "+": (a, b) => a + b, "-": (a, b) => a - b, "*": (a, b) => a * b };
const DIVIDING = { "/": (a, b) => (a - remainder(a, b)) / b, "%": remainder };
const COMPARING = {
  "<": (a, b) => a < b,
  "<=": (a, b) => a <= b,
  ">": (a, b) => a > b,
  "==": (a, b) => a === b,
  "!=": (a, b) => a !== b,
};
const LOGICAL = { "&&": (a, b) => a && b, "||": (a, b) => a || b, "==>": (a, b) => !a || b, "==": (a, b) => a === b };

const literal = (value) => ({ text: `(${value})`, at: () => BigInt(value) });
const binary = (operations, left, right) =>
  fc.tuple(fc.constantFrom(...Object.keys(operations)), left, right).map(([sign, a, b]) => ({
    text: `(${a.text} ${sign} ${b.text})`,
    at: (values) => operations[sign](a.at(values), b.at(values)),
  }));
const choice = (condition, side) =>
  fc.tuple(condition, side, side).map(([c, a, b]) => ({
    text: `(${c.text} ? ${a.text} : ${b.text})`,
    at: (values) => (c.at(values) ? a : b).at(values),
  }));

function integers(names, depth) {
  const variable = fc.constantFrom(...names).map((name) => ({ text: name, at: (values) => values[name] }));
  const leaf = fc.oneof(variable, variable, fc.integer({ min: -3, max: 3 }).map(literal));
  if (depth === 0) return leaf;
  const inner = integers(names, depth - 1);
  const divisor = fc.constantFrom(-3, -2, 1, 2, 3).map(literal);
  return fc.oneof(
    leaf,
    binary(INTEGER, inner, inner),
    binary(DIVIDING, integers(["x", "y"], depth - 1), divisor),
    choice(binary(COMPARING, inner, inner), inner),
  );
}

function formulas(names, depth) {
  const atom = binary(COMPARING, integers(names, 2), integers(names, 1));
  if (depth === 0) return atom;
  const inner = formulas(names, depth - 1);
  const name = `k${depth}`;
  const quantified = fc
    .tuple(
      fc.constantFrom("forall", "exists"),
      integers(names, 1),
      integers(names, 1),
      formulas([name, name, ...names], depth - 1),
    )
    .map(([word, low, high, body]) => ({
      text: `(${word} ${name} in ${low.text}..${high.text} + 3: ${body.text})`,
      at: (values) => {
        const length = Math.max(0, Number(high.at(values) + 3n - low.at(values)));
        const results = Array.from({ length }, (_, step) =>
          body.at({ ...values, [name]: low.at(values) + BigInt(step) }),
        );
        return word === "forall" ? !results.includes(false) : results.includes(true);
      },
    }));
  return fc.oneof(atom, binary(LOGICAL, inner, inner), choice(inner, inner), quantified, quantified);
}

const DECLARATIONS = "const x: int where -2 <= x && x <= 2; const y: int where -2 <= y && y <= 2;";
const points = VALUES.flatMap((x) => VALUES.map((y) => ({ x, y })));

test("a formula is proved equal to its truth table, and never to one with a wrong row", async () => {
  let proved = 0;
  const property = fc.asyncProperty(formulas(["x", "y"], 2), fc.nat(points.length - 1), async (formula, wrong) => {
    const claim = (isFlipped) => {
      const rows = points
        .filter((point, at) => formula.at(point) !== isFlipped(at))
        .map(({ x, y }) => `x == ${x} && y == ${y}`);
      return check(`${DECLARATIONS} assert ${formula.text} == (${[...rows, "false"].join(" || ")});`);
    };
    const right = await claim(() => false);
    expect(right.problems.filter(({ code }) => code !== "solver-gave-up")).toEqual([]);
    proved += Number(right.verified);
    expect((await claim((at) => at === wrong)).verified).toBe(false);
  });
  await fc.assert(property, { seed: 7, numRuns: 80 });
  expect(proved).toBeGreaterThan(70);
});

test("a claim is proved from facts exactly if it holds wherever they do", async () => {
  const bound = binary(COMPARING, integers(["x", "y"], 1), integers(["x", "y"], 0));
  const property = fc.asyncProperty(fc.array(bound, { maxLength: 3 }), bound, async (facts, claim) => {
    const guard = [...facts.map(({ text }) => text), "true"].join(" && ");
    const holds = points.every((point) => !facts.every((fact) => fact.at(point)) || claim.at(point));
    expect((await check(`${DECLARATIONS} if ${guard} { assert ${claim.text}; }`)).verified).toBe(holds);
  });
  await fc.assert(property, { seed: 7, numRuns: 200 });
});
