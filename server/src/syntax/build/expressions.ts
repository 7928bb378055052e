// From matches to expressions. Nodes are written out field by field: spreading a place makes them slower and larger.

import type { Match } from "../match";
import { type Phrase, partOf } from "../phrase";
import type { Cell, Expression, Index, Name, SignalRef } from "../tree";
import { groupChain } from "./chain";

export function nameAt(phrase: Phrase, at: number): Name {
  return { kind: "name", item: phrase.item, from: phrase.from(at), to: phrase.to(at + 1), text: phrase.text(at) };
}

export function nameIn(phrase: Phrase, match: Match, index = 0): Name {
  return nameAt(phrase, partOf(match, index).from);
}

export function expressionIn(phrase: Phrase, match: Match, index: number): Expression {
  return expression(phrase, partOf(match, index));
}

export function expressions(phrase: Phrase, matches: readonly Match[]): Expression[] {
  return matches.map((match) => expression(phrase, match));
}

export function optionalExpression(phrase: Phrase, match: Match | undefined): Expression | undefined {
  return match && expression(phrase, match);
}

export function expression(phrase: Phrase, match: Match): Expression {
  const { item, from, to } = phrase.placeOf(match);
  switch (match.rule) {
    case "name":
      return nameAt(phrase, match.from);
    case "number":
      return { kind: "number", item, from, to, value: BigInt(phrase.text(match.from)) };
    case "boolean":
      return { kind: "boolean", item, from, to, value: phrase.terminal(match.from) === "true" };
    case "cell":
      return cell(phrase, match);
    case "parenthesized":
      return { kind: "parenthesized", item, from, to, inner: expressionIn(phrase, match, 0) };
    case "unary":
    case "negativeNumber": {
      const operator = phrase.terminal(match.from) === "!" ? "!" : "-";
      return { kind: "unary", item, from, to, operator, operand: expressionIn(phrase, match, 0) };
    }
    case "quantifier":
      return {
        kind: "quantifier",
        item,
        from,
        to,
        quantifier: phrase.terminal(match.from) === "forall" ? "forall" : "exists",
        variable: nameIn(phrase, match),
        low: expressionIn(phrase, match, 1),
        high: expressionIn(phrase, match, 2),
        body: expressionIn(phrase, match, 3),
      };
    case "chain":
      return groupChain(phrase, match.parts, expressions(phrase, match.parts));
    default:
      return implicationOrConditional(phrase, match);
  }
}

function implicationOrConditional(phrase: Phrase, match: Match): Expression {
  const { item, from, to } = phrase.placeOf(match);
  const condition = expressionIn(phrase, match, 0);
  const tail = partOf(match, 1);
  const whenTrue = expressionIn(phrase, tail, 0);
  if (tail.rule === "implied") return { kind: "implication", item, from, to, premise: condition, conclusion: whenTrue };
  return { kind: "conditional", item, from, to, condition, whenTrue, whenFalse: expressionIn(phrase, tail, 1) };
}

export function cell(phrase: Phrase, match: Match): Cell {
  const { item, from, to } = phrase.placeOf(match);
  return { kind: "cell", item, from, to, array: nameIn(phrase, match), index: expressionIn(phrase, match, 1) };
}

export function index(phrase: Phrase, match: Match): Index {
  if (match.rule !== "range") return expression(phrase, match);
  const { item, from, to } = phrase.placeOf(match);
  const low = match.parts.find((part) => part.from === match.from);
  const high = match.parts.find((part) => part.from > match.from);
  return {
    kind: "range",
    item,
    from,
    to,
    low: optionalExpression(phrase, low),
    high: optionalExpression(phrase, high),
  };
}

export function signalRef(phrase: Phrase, match: Match): SignalRef {
  const { item, from, to } = phrase.placeOf(match);
  const indexes = match.parts.slice(1).map((part) => index(phrase, part));
  return { kind: "signalRef", item, from, to, name: nameAt(phrase, match.from), indexes };
}

/** The signals that a rule lists, if any. */
export function signalsIn(phrase: Phrase, match: Match): SignalRef[] {
  return (match.parts[0]?.parts ?? []).map((part) => signalRef(phrase, part));
}
