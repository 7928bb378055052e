// The table of what facts are made of: the terms that a place can read, and the comparisons between them.

import type { Expression } from "../../syntax/tree";
import { compare, distinct, ONE, plus, textOf, ZERO } from "../formula";
import type { Locals, Values } from "../run/store";
import { isNumeric } from "../watch/progress";
import type { Sort } from "../watch/sorts";
import type { Watch } from "../watch/watch";

export interface Term {
  readonly formula: Expression;
  readonly sort: Sort | undefined;
  /** The code never names that cell. */
  readonly isStrange?: boolean;
}

export interface Sample {
  readonly values: Values;
  readonly locals: Locals;
}

/** `left == right + offset` or `left < right + offset`. A truth value is compared with 1, and so is a position with each of its numbers. */
export interface Atom {
  readonly left: Expression;
  readonly operator: "==" | "<";
  readonly right: Expression;
  readonly offset: number;
  readonly kind: "truth" | "position" | "number";
  /** Of two facts, the one with the cheaper atoms is preferred. */
  readonly cost: number;
  /** It only bounds a name, which is worth saying as a fact of its own and in no other. */
  readonly isBound?: boolean;
  /** It says that some thread is at a place of a census. */
  readonly isTaken?: boolean;
}

export function formulaOf({ left, operator, right, offset, kind }: Atom): Expression {
  if (kind === "truth") return left;
  return left.kind === "number" && operator === "<"
    ? compare(plus(right, offset), ">", left)
    : compare(left, operator, plus(right, offset));
}

function variableOf(formula: Expression): string | undefined {
  return formula.kind === "cell" ? formula.array.text : formula.kind === "name" ? formula.text : undefined;
}

export function positionsIn(watch: Watch, formula: Expression): readonly number[] | undefined {
  return watch.positionsOf(variableOf(formula) ?? "");
}

function ordering(left: Expression, right: Expression, cost: number): Atom[] {
  const atom = { left, right, offset: 0, kind: "number", cost } as const;
  return [
    { ...atom, operator: "==" },
    { ...atom, operator: "<" },
    { ...atom, operator: "<", left: right, right: left },
  ];
}

/** `conditions` are taken as they are, and a comparison among them also with the other operators. */
export function atomsOver(watch: Watch, terms: readonly Term[], conditions: readonly Expression[]): Atom[] {
  const { program, sorts, domains } = watch;
  const strange = new Set(terms.flatMap(({ formula, isStrange }) => (isStrange ? formula : [])));
  const weight = (formula: Expression): number =>
    strange.has(formula) ? 0.8 : formula.kind === "cell" && formula.index.kind !== "name" ? 0.3 : 0;
  const truth = (left: Expression, cost: number): Atom => ({
    left,
    operator: "==",
    right: ONE,
    offset: 0,
    kind: "truth",
    cost,
  });
  const atoms = terms.flatMap(({ formula: left, sort }, at): Atom[] => {
    const positions = positionsIn(watch, left);
    if (positions)
      return positions.map((offset) => ({ left, operator: "==", right: ZERO, offset, kind: "position", cost: 0.6 }));
    if (watch.ghosts.places.has(textOf(left)))
      return [ZERO, ONE].map((it, at) => ({
        left: it,
        operator: "<",
        right: left,
        offset: 0,
        kind: "number",
        cost: 0.8 + at / 5,
        isTaken: at === 0,
      }));
    const peers = terms
      .slice(0, at)
      .filter((it) => sort && !sort.isCargo && it.sort === sort && !positionsIn(watch, it.formula));
    const cost = (other: Expression): number => 1 + weight(left) + weight(other);
    if (!isNumeric(program, left)) {
      return [
        truth(left, cost(ZERO) - 0.1),
        ...peers.map(({ formula }) => truth(compare(left, "==", formula), cost(formula) + 0.1)),
      ];
    }
    const bounds = domains.flatMap((domain) => (domain.sort === sort ? [domain.low, domain.high] : []));
    const landmarks = distinct([...sorts.landmarksOf(sort), ...bounds]);
    const isName = sort !== undefined && !sort.counts && !sort.isOrdered;
    const isNamed = (landmark: Expression): boolean =>
      sort?.landmarks.some((it) => textOf(it) === textOf(landmark)) ?? true;
    const neighbours = (sort?.counts ? peers : []).flatMap(({ formula }) =>
      [
        [left, formula],
        [formula, left],
      ].flatMap(([a = left, b = left]): Atom[] => {
        const atom = { left: a, right: b, offset: 1, kind: "number", cost: cost(formula) + 0.3 } as const;
        return [
          { ...atom, operator: "==" },
          { ...atom, operator: "<", left: b, right: a, offset: -1 },
        ];
      }),
    );
    return [
      ...peers.flatMap(({ formula }) => ordering(left, formula, cost(formula)).slice(0, isName ? 1 : undefined)),
      ...landmarks
        .flatMap((landmark) => ordering(left, landmark, cost(landmark) + (landmark === ZERO ? 0 : 0.1)))
        .map((atom) => ({ ...atom, isBound: isName && (atom.operator === "<" || !isNamed(atom.right)) })),
      ...neighbours,
    ];
  });
  const tested = conditions.flatMap((it) =>
    it.kind === "comparison" && isNumeric(program, it.left) ? ordering(it.left, it.right, 1.2) : truth(it, 1.2),
  );
  const unique = new Map<string, Atom>();
  for (const atom of [...atoms, ...tested]) {
    const formula = formulaOf(atom);
    const sides = [textOf(atom.left), textOf(plus(atom.right, atom.offset))];
    const key = atom.kind === "number" && atom.operator === "==" ? sides.sort().join("==") : textOf(formula);
    if (formula.kind !== "boolean" && !unique.has(key)) unique.set(key, atom);
  }
  return [...unique.values()];
}
