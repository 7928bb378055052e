// From matches to assertions, and to the clauses that hold them.

import type { Match } from "../match";
import { type Phrase, partOf, syntaxFault } from "../phrase";
import type { Assertion, Clause, Each, ExitTarget, Expression, Owed, Part, Rest, SignalRef, Waits } from "../tree";
import {
  expression,
  expressionIn,
  expressions,
  index,
  nameIn,
  optionalExpression,
  signalRef,
  signalsIn,
} from "./expressions";

const CLAUSE_RULES: ReadonlySet<string> = new Set(["requires", "ensures", "loopInvariant", "decreases", "waits"]);

export function assertionIn(phrase: Phrase, match: Match, at = 0): Assertion {
  return assertion(phrase, partOf(match, at));
}

export function assertion(phrase: Phrase, match: Match): Assertion {
  refuseAndNextToResource(phrase, match);
  const { item, from, to } = phrase.placeOf(match);
  return { kind: "assertion", item, from, to, parts: match.parts.map((each) => part(phrase, each)) };
}

/** The replacement mends every such slip in the assertion, since the first hides the others. */
function refuseAndNextToResource(phrase: Phrase, match: Match): void {
  const slips = match.parts.slice(1).filter((each) => phrase.terminal(each.from - 1) === "&&");
  const places = slips.map((each) => phrase.token(each.from - 1));
  const [first] = places;
  if (!first) return;
  const { item } = phrase;
  const text = places.map((place, at) => `*${item.text.slice(place.to, places[at + 1]?.from ?? place.to)}`).join("");
  const at = { item, from: first.from, to: places.at(-1)?.to ?? first.to };
  throw syntaxFault(first, "Expected `*` next to a resource. `&&` joins only facts.", { at, text });
}

function part(phrase: Phrase, match: Match): Part {
  const { item, from, to } = phrase.placeOf(match);
  switch (match.rule) {
    case "truth":
      return { kind: "truth", item, from, to, value: phrase.terminal(match.from) === "True" };
    case "obs":
      return { kind: "obs", item, from, to, items: match.parts.map((each) => obsItem(phrase, each)) };
    case "exitCredits_one":
    case "exitCredits_counted":
      return { kind: "exitCredits", item, from, to, count: optionalExpression(phrase, match.parts[0]) };
    case "signalCredit":
    case "holds":
      return { kind: match.rule, item, from, to, signals: signalsIn(phrase, match) };
    case "own": {
      const cells = match.parts.find((each) => phrase.terminal(each.from - 1) === "[");
      const share = match.parts.find((each) => phrase.terminal(each.from - 1) === ",");
      const name = nameIn(phrase, match);
      const amount = optionalExpression(phrase, share);
      return { kind: "own", item, from, to, name, index: cells && index(phrase, cells), amount };
    }
    case "restAbove":
      return { kind: "restAbove", item, from, to, bound: expressionIn(phrase, match, 0) };
    case "guarded_implies":
    case "guarded_either": {
      const condition = expressionIn(phrase, match, 0);
      const whenTrue = assertionIn(phrase, match, 1);
      const whenFalse = match.parts[2] && assertion(phrase, match.parts[2]);
      return { kind: "guarded", item, from, to, condition, whenTrue, whenFalse };
    }
    case "each": {
      const variable = nameIn(phrase, match);
      const [low, high] = [expressionIn(phrase, match, 1), expressionIn(phrase, match, 2)];
      return {
        kind: "each",
        item,
        from,
        to,
        variable,
        low,
        high,
        body: part(phrase, partOf(match, 3)) as Each["body"],
      };
    }
    case "nested":
      refuseResourceInCondition(phrase, partOf(match, 0));
      return { kind: "nested", item, from, to, inner: assertionIn(phrase, match) };
    default:
      return { kind: "fact", item, from, to, expression: expression(phrase, match) };
  }
}

/** In parentheses that hold a resource, all before the first `==>` or `?` is the condition. */
function refuseResourceInCondition(phrase: Phrase, inner: Match): void {
  const conditional = inner.parts.find((each) => each.rule === "expression");
  if (!conditional) return;
  const at = partOf(conditional, 1).from;
  throw syntaxFault(
    phrase.token(at),
    `Expected only a condition before this \`${phrase.terminal(at)}\`, but there is a resource. ` +
      "If the operator belongs to a fact, put that fact in parentheses of its own.",
  );
}

function obsItem(phrase: Phrase, match: Match): Owed | Rest {
  const { item, from, to } = phrase.placeOf(match);
  if (match.rule === "rest") return { kind: "rest", item, from, to };
  const owed = partOf(match, 0);
  const subject = owed.rule === "indexedSignal" ? signalRef(phrase, owed) : expression(phrase, owed);
  const after = (word: string): Expression | undefined =>
    optionalExpression(
      phrase,
      match.parts.slice(1).find((each) => phrase.terminal(each.from - 1) === word),
    );
  return { kind: "owed", item, from, to, subject, times: after("times"), condition: after("if") };
}

export function clausesIn(phrase: Phrase, match: Match): Clause[] {
  return match.parts.filter((each) => CLAUSE_RULES.has(each.rule)).map((each) => clause(phrase, each));
}

function clause(phrase: Phrase, match: Match): Clause {
  const { item, from, to } = phrase.placeOf(match);
  switch (match.rule) {
    case "requires":
    case "ensures":
    case "loopInvariant":
      return { kind: match.rule, item, from, to, assertion: assertionIn(phrase, match) };
    case "decreases":
      return { kind: "decreases", item, from, to, measure: expressions(phrase, match.parts) };
    default:
      return waits(phrase, match);
  }
}

export function waits(phrase: Phrase, match: Match): Waits {
  const { item, from, to } = phrase.placeOf(match);
  const target = (each: Match): SignalRef | ExitTarget =>
    each.rule === "exitTarget" ? { kind: "exitTarget", ...phrase.placeOf(each) } : signalRef(phrase, each);
  return { kind: "waits", item, from, to, targets: match.parts.map(target) };
}
