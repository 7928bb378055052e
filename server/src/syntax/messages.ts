// Says why a piece did not match. Each message names what was expected, and most go on to the likely cause.

import { describeExpected, expectsStatement } from "./expected";
import { habitFault } from "./habits/habits";
import { type Mismatch, matchShape, type StartRule } from "./match";
import { type Phrase, SyntaxFault, syntaxFault } from "./phrase";
import { describeStray, lookalikeOf } from "./stray";
import {
  BINARY_OPERATORS,
  codeOf,
  DECLARATION_WORDS,
  END,
  FUTURE_KEYWORDS,
  KEYWORDS,
  NAME,
  RESOURCE_WORDS,
  STATEMENT_WORDS,
  STRAY,
  terminalOf,
  UNCLOSED_COMMENT,
} from "./vocabulary";

interface Failure extends Mismatch {
  readonly phrase: Phrase;
  /** The terminals at the failure and before it. */
  readonly found: string;
  readonly before: string;
  /** What was expected, in words. */
  readonly wanted: string;
}

/** A name or number may be megabytes long. */
const MAX_QUOTED = 40;

const CALLS_STAND_ALONE =
  "A call is never part of an expression: store its result in a variable first. With or without `!`, it may be the whole test of an `if` or a `while`.";

/** The first that has something to say is heard. */
const CAUSES = [strayText, reservedTarget, endTooSoon, notAStatement, resourceInExpression, reservedName, wrongSymbol];

/** A longer phrase is not worth matching twice. */
const MAX_RETRIED = 500;

const DECLARERS = new Set([...DECLARATION_WORDS, "var", "for", "int", "bool"]);

export function mismatchFault(phrase: Phrase, mismatch: Mismatch, rule: StartRule): SyntaxFault {
  const { problem } = habitFault(phrase, mismatch) ?? causeOf(phrase, mismatch);
  const at = [mismatch.at, mismatch.at - 1].find((each) => wouldFitAsName(phrase, each, mismatch, rule));
  if (at === undefined) return new SyntaxFault(problem);
  const isParameter = phrase.terminal(at + 1) === ":" && ["int", "bool"].includes(phrase.terminal(at + 2));
  const isDeclared = isParameter || (DECLARERS.has(phrase.terminal(at - 1)) && phrase.terminal(at - 1) !== "invariant");
  return new SyntaxFault({ ...problem, reserved: { word: phrase.terminal(at), isDeclared } });
}

function wouldFitAsName({ shape }: Phrase, at: number, mismatch: Mismatch, rule: StartRule): boolean {
  if (at < 0 || shape.length > MAX_RETRIED || !KEYWORDS.has(terminalOf(shape.charCodeAt(at)))) return false;
  const outcome = matchShape(shape.slice(0, at) + String.fromCharCode(codeOf(NAME)) + shape.slice(at + 1), rule);
  return !("expected" in outcome) || outcome.at > Math.max(mismatch.at, at + 1);
}

function causeOf(phrase: Phrase, { at, expected }: Mismatch): SyntaxFault {
  const [found, before] = [phrase.terminal(at), phrase.terminal(at - 1)];
  const failure = { phrase, at, expected, found, before, wanted: describeExpected(expected) };
  for (const cause of CAUSES) {
    const fault = cause(failure);
    if (fault) return fault;
  }
  return butFound(failure);
}

function butFound(failure: Failure, advice = "", cure?: string): SyntaxFault {
  const { phrase, at, wanted } = failure;
  return faultAt(failure, `Expected ${wanted}, but found ${quoted(phrase.text(at))}. ${advice}`.trimEnd(), cure);
}

function faultAt({ phrase, at }: Pick<Failure, "phrase" | "at">, message: string, cure?: string): SyntaxFault {
  const place = phrase.token(at);
  return syntaxFault(place, message, cure === undefined ? undefined : { at: place, text: cure });
}

function quoted(text: string): string {
  const characters = [...text.slice(0, 2 * MAX_QUOTED + 2)];
  return `\`${characters.slice(0, MAX_QUOTED).join("")}${characters.length > MAX_QUOTED ? "…" : ""}\``;
}

function strayText(failure: Failure): SyntaxFault | undefined {
  const { phrase, at, found, wanted } = failure;
  if (found === UNCLOSED_COMMENT) {
    const { item, from } = phrase.token(at);
    return syntaxFault({ item, from, to: from + "/*".length }, "Expected a `*/` to close this comment.");
  }
  if (found !== STRAY) return undefined;
  const text = phrase.text(at);
  if (/^\d/.test(text)) return butFound(failure, "A number has only digits, and a name cannot start with one.");
  const meant = lookalikeOf(text);
  const advice = meant ? ` Write \`${meant.trim()}\` instead.` : text === "#" ? " A comment starts with `//`." : "";
  return faultAt(failure, `Expected ${wanted}, but found ${describeStray(text)}.${advice}`, meant);
}

/** As in `exit = 1`, where the word was read as a keyword and the match failed only after it. */
function reservedTarget({ phrase, at, found, before }: Failure): SyntaxFault | undefined {
  const needsNameFirst = before === "var" || before === "const";
  if (found !== "=" || at !== 1 || !KEYWORDS.has(before) || needsNameFirst) return undefined;
  return faultAt({ phrase, at: 0 }, `Expected a name before \`=\`, but ${isReserved(before)}`);
}

function isReserved(word: string): string {
  return `\`${word}\` is a reserved word and cannot be used as a name.`;
}

function endTooSoon({ phrase, at, found, expected, wanted }: Failure): SyntaxFault | undefined {
  if (found !== END) return undefined;
  const last = phrase.text(at - 1);
  if (!expected.has(";") || expectsStatement(expected)) {
    return faultAt({ phrase, at: at - 1 }, `Expected ${wanted} after ${quoted(last)}.`);
  }
  return faultAt({ phrase, at: at - 1 }, `Expected \`;\` after ${quoted(last)}.`, `${last};`);
}

function notAStatement(failure: Failure): SyntaxFault | undefined {
  const { phrase, at, found, before, expected } = failure;
  if (phrase.bodyAt(at - 1)?.pieces.length && before === "{") {
    const advice = "Braces on their own make an outline step. To group statements, use parentheses.";
    return faultAt({ phrase, at: at - 1 }, `Expected an assertion in these braces, but found statements. ${advice}`);
  }
  const isGhostShared = found === "shared" && before === "ghost";
  if (!expectsStatement(expected) && !isGhostShared) return undefined;
  if (phrase.terminal(at + 1) === "=" || FUTURE_KEYWORDS.has(found)) return undefined;
  const asStatement = { ...failure, wanted: "a statement" };
  if (DECLARATION_WORDS.has(found))
    return butFound(asStatement, "A declaration stands only at the top level of a file.");
  if (RESOURCE_WORDS.has(found)) return butFound(asStatement, "An assertion stands in braces, or after `assert`.");
  if (at === 0 && (found === "}" || found === ")")) return butFound(asStatement, "It closes nothing.");
  return butFound(asStatement, found === "else" ? "It must come right after the block of an `if`." : "");
}

function resourceInExpression(failure: Failure): SyntaxFault | undefined {
  const { phrase, at, found, before, expected } = failure;
  if (!RESOURCE_WORDS.has(found) || !expected.has("!")) return undefined;
  const isQuantified =
    before === ":" &&
    /^[^?]*\bforall\b[^?]*$/.test(phrase.item.text.slice(phrase.from(0), phrase.from(at)).slice(-200));
  if (isQuantified) return butFound(failure, "Resources under `forall` go in parentheses: `forall i in lo..hi: (A)`.");
  if (before === "==>" || before === "?" || before === ":") {
    return butFound(failure, "A condition and the resource under it go in parentheses: `(c ==> A)` or `(c ? A : B)`.");
  }
  if (found === "True" || found === "False") {
    const value = found.toLowerCase();
    return butFound(failure, `That is an assertion, and the value is written \`${value}\`.`, value);
  }
  const isApplied = phrase.terminal(at + 1) === "(" || phrase.terminal(at + 1) === "above";
  return isApplied
    ? butFound(failure, "A resource is a part of an assertion, joined to the others by `*`.")
    : undefined;
}

function reservedName(failure: Failure): SyntaxFault | undefined {
  const { found, expected, wanted } = failure;
  if (!KEYWORDS.has(found) || !expected.has(NAME)) return undefined;
  return faultAt(failure, `Expected ${wanted}, but ${isReserved(found)}`);
}

function wrongSymbol(failure: Failure): SyntaxFault | undefined {
  const { phrase, at, found, before, expected } = failure;
  if (found === "=" && expected.has("==")) {
    if (phrase.terminal(at + 1) === ">") return butFound(failure, "Implication is written `==>`.");
    return butFound(failure, "To compare, write `==`.", "==");
  }
  if (found === ";" && expected.has("decreases")) return butFound(failure, "No `;` ends a heading or a clause.", "");
  if (expected.has("{") && !expected.has(";") && before === ")" && (found === NAME || STATEMENT_WORDS.has(found))) {
    return butFound(failure, "A body always stands in braces, also if it is one statement.");
  }
  if (found === "==" && expected.has("=")) return butFound(failure, "To give a value, write `=`.", "=");
  if (found === "(" && before === NAME && expected.has("+")) {
    return butFound(
      failure,
      `${CALLS_STAND_ALONE} A signal or duty is named only in \`obs\`, \`credit\`, \`holds\`, \`waits\` and \`intro\`.`,
    );
  }
  const afterCall = before === ")" && !expected.has("*") && [";", "{", ")"].some((end) => expected.has(end));
  return afterCall && BINARY_OPERATORS.has(found) ? butFound(failure, CALLS_STAND_ALONE) : undefined;
}
