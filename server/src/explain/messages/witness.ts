// Narrows a quantified fact that fails down to the values, and the conjunct, for which it does.

import { evaluate } from "../../logic/evaluate";
import type { State } from "../../logic/state";
import type { Index } from "../../logic/terms/family";
import { all, atMost, less, not } from "../../logic/terms/formula";
import { nth } from "../../logic/terms/nth";
import type { Term } from "../../logic/terms/term";
import type { Expression, Quantifier } from "../../syntax/tree";
import { unwrapped } from "../../syntax/walk";
import type { Incident } from "./incident";

type View = Pick<State, "locals" | "values">;

export interface Witness {
  readonly quantifiers: readonly Quantifier[];
  readonly conjunct: Expression;
  /** With the quantified variables among its locals. */
  readonly state: View;
}

export function witnessAgainst({ proof, model }: Incident, fact: Expression, outer: View): Witness | undefined {
  const quantifiers: Quantifier[] = [];
  let body = unwrapped(fact);
  for (; body.kind === "quantifier" && body.quantifier === "forall"; body = unwrapped(body.body))
    quantifiers.push(body);
  if (quantifiers.length === 0) return undefined;

  const stateAt = (index: Index): View => ({
    values: outer.values,
    locals: quantifiers.reduce((locals, { variable }, at) => locals.with(variable.text, nth(index, at)), outer.locals),
  });
  const index = model.find(proof.terms, quantifiers.length, (at) => {
    const value = (node: Expression): Term => evaluate(node, proof.environment(stateAt(at)));
    const inRange = quantifiers.flatMap(({ variable, low, high }) => [
      atMost(value(low), value(variable)),
      less(value(variable), value(high)),
    ]);
    return all([...inRange, not(value(body))]);
  });
  if (!index) return undefined;

  const state = stateAt(index);
  const conjuncts = body.kind === "logical" && body.operator === "&&" ? body.operands : [];
  const conjunct = conjuncts.find((each) => model.holds(not(evaluate(each, proof.environment(state))))) ?? body;
  return { quantifiers, conjunct: unwrapped(conjunct), state };
}
