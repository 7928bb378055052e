// From matches to declarations.

import type { Match } from "../match";
import { type Phrase, partNamed, partOf, syntaxFault } from "../phrase";
import type { Declaration, Level, Name, Parameter, Procedure } from "../tree";
import { assertion, assertionIn, clausesIn } from "./assertions";
import { expressionIn, expressions, nameAt, nameIn } from "./expressions";
import { blockIn, optionalType, type Setting, typeName } from "./statements";

/** Nothing if the match is a statement. */
export function declaration(setting: Setting, match: Match): Declaration | undefined {
  const { phrase } = setting;
  const { item, from, to } = phrase.placeOf(match);
  switch (match.rule) {
    case "constant_fixed":
    case "constant_open": {
      const [value, where] = ["value", "where"].map((rule) => {
        const part = partNamed(match, rule);
        return part && expressionIn(phrase, part, 0);
      });
      const name = nameIn(phrase, match);
      return { kind: "const", item, from, to, name, type: optionalType(phrase, match), value, where };
    }
    case "shared": {
      const ghost = phrase.terminal(match.from) === "ghost";
      const name = nameIn(phrase, match);
      const type = typeName(phrase, partOf(match, 1));
      return { kind: "shared", item, from, to, ghost, name, type, initial: expressionIn(phrase, match, 2) };
    }
    case "token":
      return { kind: "token", item, from, to, name: nameIn(phrase, match), supply: expressionIn(phrase, match, 1) };
    case "invariant":
      return { kind: "invariant", item, from, to, assertion: assertionIn(phrase, match) };
    case "mutex": {
      const name = nameIn(phrase, match);
      const level = levelIn(phrase, match);
      const guarded = partNamed(match, "assertion");
      const indexes = indexesIn(phrase, match);
      if (indexes[1]) {
        throw syntaxFault(
          indexes[1],
          "Expected only one index for a mutex. Number the members, as in `m(row * width + column)`.",
        );
      }
      return { kind: "mutex", item, from, to, name, indexes, level, invariant: guarded && assertion(phrase, guarded) };
    }
    case "signal": {
      const name = nameIn(phrase, match);
      const indexes = indexesIn(phrase, match);
      const level = levelIn(phrase, match);
      return { kind: "signal", item, from, to, name, indexes, level, when: expressionIn(phrase, match, -1) };
    }
    case "duty": {
      const name = nameIn(phrase, match);
      const indexes = indexesIn(phrase, match);
      const level = levelIn(phrase, match);
      const form = phrase.terminal(partOf(match, -1).from - 1) === "while" ? "while" : "times";
      return { kind: "duty", item, from, to, name, indexes, level, form, amount: expressionIn(phrase, match, -1) };
    }
    case "settles":
      return { kind: "settles", item, from, to, variables: match.parts.map((part) => nameAt(phrase, part.from)) };
    case "procedure":
      return procedure(setting, match);
    default:
      return undefined;
  }
}

function indexesIn(phrase: Phrase, owner: Match): Name[] {
  return (partNamed(owner, "indexes")?.parts ?? []).map((part) => nameAt(phrase, part.from));
}

function levelIn(phrase: Phrase, owner: Match): Level | undefined {
  const match = partNamed(owner, "level");
  if (!match) return undefined;
  const { item, from, to } = phrase.placeOf(match);
  const { parts } = partNamed(match, "level_tuple") ?? match;
  return { kind: "level", item, from, to, parts: expressions(phrase, parts) };
}

function procedure(setting: Setting, match: Match): Procedure {
  const { phrase } = setting;
  const { item, from, to } = phrase.placeOf(match);
  const name = nameIn(phrase, match);
  const parameters = match.parts.filter((part) => part.rule === "parameter").map((part) => parameter(phrase, part));
  const returns = partNamed(match, "result");
  const result = returns && parameter(phrase, partOf(returns, 0));
  const clauses = clausesIn(phrase, match);
  const inline = phrase.terminal(match.from) === "inline";
  return { kind: "proc", item, from, to, inline, name, parameters, result, clauses, body: blockIn(setting, match) };
}

function parameter(phrase: Phrase, match: Match): Parameter {
  const { item, from, to } = phrase.placeOf(match);
  const ghost = phrase.terminal(match.from) === "ghost";
  const type = typeName(phrase, partOf(match, 1));
  return { kind: "parameter", item, from, to, ghost, name: nameIn(phrase, match), type };
}
