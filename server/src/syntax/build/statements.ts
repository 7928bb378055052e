// From matches to statements.

import type { Body, Piece } from "../cutter";
import type { Match } from "../match";
import { type Phrase, partNamed, partOf, syntaxFault } from "../phrase";
import type {
  Arm,
  Assign,
  Await,
  Block,
  Call,
  Fork,
  If,
  Outline,
  Simple,
  Source,
  Statement,
  Test,
  Type,
  TypeName,
} from "../tree";
import { assertionIn, clausesIn, waits } from "./assertions";
import {
  cell,
  expression,
  expressionIn,
  expressions,
  nameAt,
  nameIn,
  optionalExpression,
  signalsIn,
} from "./expressions";

/** Reads what the cutter took out of a phrase. */
export interface Reader {
  statementsOf(body: Body, inGhostIf: boolean): Statement[];
  matchArm(arm: Piece): { readonly phrase: Phrase; readonly match: Match };
}

export interface Setting {
  readonly phrase: Phrase;
  readonly reader: Reader;
  readonly inGhostIf: boolean;
}

export function statement(setting: Setting, match: Match): Statement {
  const { phrase } = setting;
  const { item, from, to } = phrase.placeOf(match);
  const first = phrase.terminal(match.from);
  const ghost = setting.inGhostIf || first === "ghost";
  switch (match.rule) {
    case "word":
      return { kind: first as Simple["kind"], item, from, to };
    case "return":
      return { kind: "return", item, from, to, value: match.parts[0] && sourceIn(phrase, match) };
    case "spin":
      return { kind: "spin", item, from, to };
    case "cancel":
    case "intro":
      if (!ghost) {
        const at = phrase.token(match.from);
        throw syntaxFault(at, `Expected \`ghost\` before \`${first}\`.`, { at, text: `ghost ${first}` });
      }
      if (match.rule === "cancel") return { kind: "cancel", item, from, to };
      return { kind: "intro", item, from, to, signals: signalsIn(phrase, match) };
    case "var": {
      const name = nameIn(phrase, match);
      return {
        kind: "var",
        item,
        from,
        to,
        ghost,
        name,
        type: optionalType(phrase, match),
        source: sourceIn(phrase, match),
      };
    }
    case "assign": {
      const written = partOf(match, 0);
      const target = written.rule === "cell" ? cell(phrase, written) : nameAt(phrase, written.from);
      const operator = phrase.terminal(written.to) as Assign["operator"];
      return { kind: "assign", item, from, to, ghost, target, operator, source: sourceIn(phrase, match) };
    }
    case "call":
      return { kind: "callStatement", item, from, to, call: call(phrase, match) };
    case "mutexStatement": {
      const kind = first === "acquire" ? "acquire" : "release";
      return { kind, item, from, to, mutex: nameIn(phrase, match), index: optionalExpression(phrase, match.parts[1]) };
    }
    case "assert":
      return { kind: "assert", item, from, to, assertion: assertionIn(phrase, match) };
    case "outline":
      return outline(phrase, match);
    case "fork_call": {
      const forked = call(phrase, partOf(match, 0));
      return { kind: "forkCall", item, from, to: forked.to, call: forked };
    }
    case "fork_body":
      return fork(setting, match);
    case "await":
      return awaitStatement(phrase, match, undefined);
    case "awaitThen":
      return awaitStatement(phrase, partOf(match, 0), blockIn(setting, match));
    case "if":
      return ifStatement({ ...setting, inGhostIf: ghost }, match);
    case "group":
      return { kind: "group", item, from, to, statements: statementsAt(setting, match) };
    case "atomic":
      return { kind: "atomic", item, from, to, body: blockIn(setting, match) };
    default:
      return loop(setting, match);
  }
}

function loop(setting: Setting, match: Match): Statement {
  const { phrase } = setting;
  const { item, from, to } = phrase.placeOf(match);
  if (match.rule === "for") {
    const variable = nameIn(phrase, match);
    const low = expressionIn(phrase, match, 1);
    const high = expressionIn(phrase, match, 2);
    const clauses = clausesIn(phrase, match);
    return { kind: "for", item, from, to, variable, low, high, clauses, body: blockIn(setting, match) };
  }
  const condition = match.rule === "loop_while" ? testIn(phrase, match) : undefined;
  return { kind: "loop", item, from, to, condition, clauses: clausesIn(phrase, match), body: blockIn(setting, match) };
}

function fork(setting: Setting, match: Match): Fork {
  const { phrase } = setting;
  const handover = match.parts.length > 1 ? outline(phrase, partOf(match, 0)) : undefined;
  const child = partOf(match, -1);
  const body = child.rule === "block" ? block(setting, child) : statement(setting, child);
  return { kind: "fork", item: phrase.item, from: phrase.from(match.from), to: body.to, handover, body };
}

function ifStatement(setting: Setting, match: Match): If {
  const { phrase, reader, inGhostIf } = setting;
  const first = arm(setting, partOf(match, 0));
  const arms = [first];
  let last = { setting, match };
  for (const piece of phrase.piece.laterArms) {
    const later = reader.matchArm(piece);
    last = { setting: { ...setting, phrase: later.phrase }, match: later.match };
    arms.push(arm(last.setting, partOf(later.match, 0)));
  }
  const elseBlock = partNamed(last.match, "block");
  const otherwise = elseBlock && block(last.setting, elseBlock);
  const { to } = otherwise ?? arms.at(-1) ?? first;
  return { kind: "if", item: phrase.item, from: phrase.from(match.from), to, ghost: inGhostIf, arms, otherwise };
}

function arm(setting: Setting, match: Match): Arm {
  const { item, from, to } = setting.phrase.placeOf(match);
  const condition = testIn(setting.phrase, match);
  return { kind: "arm", item, from, to, condition, body: blockIn(setting, match) };
}

function awaitStatement(phrase: Phrase, match: Match, body: Block | undefined): Await {
  const { item, from, to } = phrase.placeOf(match);
  const condition = testIn(phrase, match);
  const clause = match.parts[1] && waits(phrase, match.parts[1]);
  return { kind: "await", item, from, to: body?.to ?? to, condition, waits: clause, body };
}

function testIn(phrase: Phrase, owner: Match): Test {
  let match = partOf(owner, 0);
  if (match.rule !== "callTest") return expression(phrase, match);
  const { item, from, to } = phrase.placeOf(match);
  let negated = false;
  for (; match.rule !== "call"; match = partOf(match, 0)) {
    if (match.rule === "callTest_negated") negated = !negated;
  }
  return { kind: "callTest", item, from, to, negated, call: call(phrase, match) };
}

function outline(phrase: Phrase, match: Match): Outline {
  const { item, from, to } = phrase.placeOf(match);
  return { kind: "outline", item, from, to, assertion: assertionIn(phrase, match) };
}

/** The block that a rule ends with. */
export function blockIn(setting: Setting, match: Match): Block {
  return block(setting, partOf(match, -1));
}

function block(setting: Setting, match: Match): Block {
  const { item, from, to } = setting.phrase.placeOf(match);
  return { kind: "block", item, from, to, statements: statementsAt(setting, match) };
}

function statementsAt({ phrase, reader, inGhostIf }: Setting, match: Match): Statement[] {
  const body = phrase.bodyAt(match.from);
  if (!body) throw syntaxFault(phrase.token(match.from), "Expected a statement here, rather than a bracket.");
  return reader.statementsOf(body, inGhostIf);
}

function sourceIn(phrase: Phrase, owner: Match): Source {
  const match = partOf(owner, -1);
  if (match.rule === "call") return call(phrase, match);
  if (match.rule !== "choose") return expression(phrase, match);
  const { item, from, to } = phrase.placeOf(match);
  return { kind: "choose", item, from, to, low: expressionIn(phrase, match, 0), high: expressionIn(phrase, match, 1) };
}

function call(phrase: Phrase, match: Match): Call {
  const { item, from, to } = phrase.placeOf(match);
  const args = expressions(phrase, match.parts.slice(1));
  return { kind: "call", item, from, to, callee: nameIn(phrase, match), args };
}

export function optionalType(phrase: Phrase, owner: Match): TypeName | undefined {
  const match = partNamed(owner, "type");
  return match && typeName(phrase, match);
}

export function typeName(phrase: Phrase, match: Match): TypeName {
  const { item, from, to } = phrase.placeOf(match);
  const element = phrase.terminal(match.from) === "int" ? "int" : "bool";
  const type: Type = match.to - match.from > 1 ? `${element}[]` : element;
  return { kind: "typeName", item, from, to, type };
}
