// The search and its kernel, against working formulas out at every point of a small box.

import { describe, expect, test } from "vitest";
import { add, combine, divide, multiply, remainder, seal } from "../../server/src/logic/terms/arithmetic";
import { all, and, atMost, equal, implies, ite, less, not, or } from "../../server/src/logic/terms/formula";
import { Model } from "../../server/src/logic/terms/model";
import { forAll } from "../../server/src/logic/terms/quantifier";
import { integer, Terms, ZERO } from "../../server/src/logic/terms/term";
import { Theorem, Unjustified } from "../../server/src/solver/kernel";
import { Session } from "../../server/src/solver/search/session";

const number = (value) => integer(BigInt(value));
const ROUNDS = Number(process.env.OBLIGO_SEARCH_ROUNDS ?? 200);

/** Each piece is a term, and the same as a plain function of the unknowns, which shares nothing with the terms. */
function generator(seed) {
  let state = seed * 7919 + 1;
  const below = (count) => {
    state = (state * 48271) % 2147483647;
    return (state >> 8) % count;
  };
  const terms = new Terms();
  const scalars = [0, 1, 2].map(() => terms.fresh("int"));
  const cell = terms.freshFunction("int");
  const rest = (a, b) => ((a % b) + Math.abs(b)) % b;

  // A maker takes the terms of the bound variables, and a meaning takes a world and their values.
  const int = (depth, bound) => {
    const kind = depth <= 0 ? below(3) : below(9);
    const [k, at] = [below(7) - 3, below(3)];
    if (kind === 0) return [() => number(k), () => k];
    if (kind === 1 && bound > 0) return [(v) => v[at % bound], (_, v) => v[at % bound]];
    if (kind <= 2) return [() => scalars[at], (world) => world.scalar(at)];
    const [[a, x], [b, y]] = [int(depth - 1, bound), int(depth - 1, bound)];
    if (kind === 3) return [(v) => add(a(v), combine([[BigInt(k), b(v)]])), (...w) => x(...w) + k * y(...w)];
    if (kind === 4) return [(v) => cell([remainder(a(v), number(2))]), (w, v) => w.cell(rest(x(w, v), 2))];
    if (kind === 5) return [(v) => multiply(a(v), b(v)), (...w) => x(...w) * y(...w)];
    if (kind === 6) {
      const n = k || 2;
      return [(v) => divide(seal(a(v)), number(n)), (...w) => (x(...w) - rest(x(...w), n)) / n];
    }
    if (kind === 7) return [(v) => remainder(a(v), b(v)), (...w) => (y(...w) === 0 ? 0 : rest(x(...w), y(...w)))];
    const [c, z] = bool(depth - 1, bound);
    return [(v) => ite(c(v), a(v), b(v)), (...w) => (z(...w) ? x(...w) : y(...w))];
  };
  const bool = (depth, bound) => {
    const kind = depth <= 0 ? below(2) : below(7);
    if (kind <= 1) {
      const [[a, x], [b, y]] = [int(depth, bound), int(depth - 1, bound)];
      if (kind === 0) return [(v) => less(a(v), b(v)), (...w) => x(...w) < y(...w)];
      return [(v) => equal(a(v), b(v)), (...w) => x(...w) === y(...w)];
    }
    if (kind === 2) {
      const [[body, holds], at] = [bool(depth - 1, bound + 1), below(3)];
      const within = (i) => and(atMost(number(-1), i), atMost(i, scalars[at]));
      const every = (w, v) => [-1, 0, 1, 2].every((i) => i > w.scalar(at) || holds(w, [...v, i]));
      return [(v) => forAll(terms, (i) => implies(within(i), body([...v, i]))), every];
    }
    const [[a, x], [b, y]] = [bool(depth - 1, bound), bool(depth - 1, bound)];
    if (kind === 3) return [(v) => not(a(v)), (...w) => !x(...w)];
    if (kind === 4) return [(v) => or(a(v), b(v)), (...w) => x(...w) || y(...w)];
    if (kind === 5) return [(v) => equal(a(v), b(v)), (...w) => x(...w) === y(...w)];
    return [(v) => and(a(v), b(v)), (...w) => x(...w) && y(...w)];
  };
  const unknowns = [...scalars, cell([ZERO]), cell([number(1)])];
  const box = all(unknowns.flatMap((term) => [atMost(number(-2), term), atMost(term, number(2))]));
  return { box, unknowns, formula: () => bool(3, 0) };
}

const worldOf = (values) => ({ scalar: (at) => values[at], cell: (at) => values[3 + at] });
const WORLDS = Array.from({ length: 5 ** 5 }, (_, code) =>
  worldOf([0, 1, 2, 3, 4].map((place) => (Math.floor(code / 5 ** place) % 5) - 2)),
);

test("on random formulas, each proof and each model is right, and few are left open", async () => {
  const counts = { proved: 0, refuted: 0, unknown: 0 };
  for (let seed = 1; seed <= ROUNDS; seed++) {
    const { box, unknowns, formula } = generator(seed);
    const session = new Session(100_000, undefined);
    const [fact, holds] = formula();
    session.assume(box);
    session.assume(fact([]));
    const worlds = WORLDS.filter((world) => holds(world, []));
    // Later questions meet what earlier ones have left behind.
    for (let question = 0; question < 3; question++) {
      const asked = [formula(), formula()].map(([make, meaning]) => ({ term: make([]), meaning }));
      const answer = await session.check(asked.map(({ term }) => term));
      const meets = (some) => (world) => some.every(({ meaning }) => meaning(world, []));
      counts[answer.kind]++;
      if (answer.kind === "proved") {
        expect(worlds.some(meets(asked.filter(({ term }) => answer.core.includes(term)))), `seed ${seed}`).toBe(false);
      } else if (answer.kind === "refuted") {
        const world = worldOf(unknowns.map((term) => Number(answer.model.value(term))));
        expect(holds(world, []) && meets(asked)(world), `seed ${seed}`).toBe(true);
      }
    }
  }
  expect(Math.min(counts.proved, counts.refuted)).toBeGreaterThan(ROUNDS / 2);
  expect(counts.unknown).toBeLessThan(ROUNDS / 4);
});

describe("the kernel", () => {
  const terms = new Terms();
  const [x, y, n] = [0, 1, 2].map(() => terms.fresh("int"));
  const [p, q] = [0, 1].map(() => terms.fresh("bool"));
  const [f, g] = [0, 1].map(() => terms.freshFunction("int"));
  const [pGivesP] = Theorem.unfolding(and(p, q));

  test.each([
    ["bounds that can hold together", () => [atMost(x, ZERO), atMost(ZERO, x)].map((bound) => [1n, bound])],
    ["bounds whose unknowns do not cancel", () => [less(x, ZERO), less(ZERO, y)].map((bound) => [1n, bound])],
    [
      "a negative weight",
      () => [
        [1n, less(x, ZERO)],
        [-1n, less(x, number(5))],
      ],
    ],
    [
      "what is no bound",
      () => [
        [1n, equal(x, number(-1))],
        [1n, less(ZERO, x)],
      ],
    ],
  ])("refuses to add up %s", (_, bounds) => expect(() => Theorem.sumOfBounds(bounds())).toThrow(Unjustified));

  test.each([
    ["a clause from nothing", () => Theorem.resolution([p], [])],
    ["a case of a premise", () => Theorem.resolution([p], [pGivesP])],
    ["a step with two cases left", () => Theorem.resolution([], [pGivesP, pGivesP])],
    ["the congruence of two functions", () => Theorem.congruence(f([x]), g([y]))],
    ["the congruence of two sums", () => Theorem.congruence(add(x, y), add(x, y, y))],
    ["an instance of what is no quantifier", () => Theorem.instance(not(p), x)],
    ["the side of what is no choice", () => Theorem.chosenSide(less(x, y), x)],
    ["a side in what is no comparison", () => Theorem.chosenSide(and(p, q), ite(p, x, y))],
    ["tangents of what is no product", () => Theorem.tangents(f([x, y]), 0n, 0n)],
    ["multiples of two divisors", () => Theorem.multiple(remainder(x, n), remainder(x, y), 0n)],
  ])("refuses %s", (_, derive) => expect(derive).toThrow(Unjustified));

  test("says only what is true of arithmetic", () => {
    const defined = [n, number(3), number(-2)].flatMap((by) => [divide(x, by), remainder(x, by)]);
    const choice = ite(less(x, y), x, n);
    const theorems = [
      ...[less, equal, (a, b) => not(equal(a, b))].flatMap((compare) =>
        Theorem.chosenSide(compare(add(choice, choice, number(1)), y), choice),
      ),
      ...[...defined, seal(add(x, y, number(1))), choice].flatMap(Theorem.definition),
      ...[multiply(x, y), multiply(x, multiply(x, n)), terms.vastProduct([x, y])].flatMap((product) =>
        Theorem.tangents(product, 1n, -2n),
      ),
      ...[-1n, 0n, 1n].flatMap((k) =>
        [undefined, remainder(y, n)].map((other) => Theorem.multiple(remainder(x, n), other, k)),
      ),
    ];
    for (let code = 0; code < 9 ** 3; code++) {
      const model = new Model((unknown) => BigInt((Math.floor(code / 9 ** Number(unknown)) % 9) - 4));
      expect(theorems.findIndex(({ cases }) => !cases.some((term) => model.holds(term)))).toBe(-1);
    }
  });
});
