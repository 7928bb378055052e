// Declarations as other languages write them.

import { SyntaxFault } from "../phrase";
import { NAME } from "../vocabulary";
import { LOCAL_WORDS, PROCEDURE_WORDS, TYPE_WORDS } from "./foreign";
import { afterGroup, anyOf, type Found, type Habit, START, WORD } from "./pattern";

const TYPE = `(?:${anyOf(TYPE_WORDS)} )+`;
const MODIFIERS = "(?:(?:static|volatile|public|private|pub) )*";

const PROCEDURE = `(?<inline>inline )?(?<at>${anyOf(PROCEDURE_WORDS)} |${TYPE}|proc |inline )(?<name>${WORD})`;
const RESULT = `(?:- > |: )?(?<result>${TYPE}|void )`;
const VARIABLE = `(?<ghost>ghost )?(?:(?<keyword>shared|const|var) )?(?:volatile )?(?<at>${TYPE})`;

export const DECLARATION_HABITS: readonly Habit[] = [
  [String.raw`(?<=^(?:inline )?proc [^{]*\) returns )(?<type>${TYPE})`, namelessResult],
  [String.raw`^${MODIFIERS}${PROCEDURE} \( (?<parameters>[^()]*)\) (?:${RESULT})?`, heading],
  [
    String.raw`^${MODIFIERS}${VARIABLE}(?<array>\[ \] )?(?<name>${WORD}) (?<size>\[ [^\]]*\] )?(?<value>=|;|$)?`,
    typeFirst,
  ],
  [`${START}(?<at>${anyOf(LOCAL_WORDS)})(?: mut)? (?=${WORD} )`, otherKeyword],
  [
    "^duty (?=while |level )",
    (found) => found.fault("Expected a name for the duty, as in `duty unlock while locked;`."),
  ],
];

function namelessResult(found: Found): SyntaxFault {
  const cure = `(result: ${typeOf(found.text("type"))})`;
  return found.fault("Expected a name for the result, as in `returns (r: int)`.", cure);
}

function otherKeyword(found: Found): SyntaxFault {
  return found.fault(
    `Expected \`var\`, but found \`${found.text("at")}\`. A local is declared with \`var x = 0;\`.`,
    "var",
  );
}

function typeOf(words: string): string {
  return /bool/.test(words) ? "bool" : "int";
}

function heading(found: Found): SyntaxFault | undefined {
  const word = found.text("at");
  const typeThenName = new RegExp(`^(ghost )?(${TYPE})(${WORD})$`);
  const written = found
    .text("parameters")
    .split(",")
    .map((parameter) => parameter.trim().replace(/\s+/g, " "));
  const parameters = written
    .filter((parameter) => parameter !== "" && parameter !== "void")
    .map((parameter) =>
      parameter.replace(typeThenName, (_, ghost = "", type, name) => `${ghost}${name}: ${typeOf(type)}`),
    );
  const type = PROCEDURE_WORDS.has(word) || word === "proc" || word === "inline" ? found.text("result") : word;
  const isOwnForm = word === "proc" && !type && !written.some((parameter) => typeThenName.test(parameter));
  if (isOwnForm) return undefined;
  const returns = type && type !== "void" ? ` returns (result: ${typeOf(type)})` : "";
  const cure = `${found.text("inline") || word === "inline" ? "inline " : ""}proc ${found.text("name")}(${parameters.join(", ")})${returns}`;
  const isCertain = parameters.every((parameter) => /: ?(?:int|bool)$/.test(parameter));
  const form =
    "A procedure is declared as `proc f(a: int) { … }`, or with a result as `proc f(a: int) returns (r: int) { … }`.";
  const expected =
    word === "proc"
      ? "Expected each type after its name."
      : word === "inline"
        ? "Expected `proc` after `inline`."
        : `Expected \`proc\`, but found \`${word}\`.`;
  return found.fault(`${expected} ${form}`, isCertain ? cure : undefined);
}

function typeFirst(found: Found): SyntaxFault {
  const isTopLevel = found.phrase.piece.depth === 0;
  const isArray = found.text("array") !== "" || found.text("size") !== "";
  const scalar = typeOf(found.text("at"));
  const [name, type, zero] = [found.text("name"), scalar + (isArray ? "[]" : ""), scalar === "int" ? "0" : "false"];
  const keyword = found.text("keyword") || (isArray ? "shared" : isTopLevel ? undefined : "var");
  const [local, shared] = [`var ${name} = ${zero};`, `shared ${name}: ${type} = ${zero};`];
  const advice = !keyword
    ? `Write \`${shared}\` for a variable that all threads see, or \`${local}\` for one of the main thread alone.`
    : isArray
      ? `An array is shared, and has a cell for every integer: \`${shared}\`.`
      : `Write \`${keyword} ${name}: ${type} = …;\`.`;
  const message = `Expected the name before its type. ${advice}`;
  const value = found.text("value");
  const { phrase } = found;
  const others: string[] = [];
  for (let at = 1; at < phrase.length; at = phrase.terminal(at) === "(" ? afterGroup(phrase, at) : at + 1) {
    if (phrase.terminal(at - 1) === "," && phrase.terminal(at) === NAME) others.push(phrase.text(at));
  }
  if (others.length > 0) {
    const { problem } = found.fault(`${message} Each variable has a declaration of its own.`);
    return new SyntaxFault({ ...problem, alsoDeclares: others });
  }
  if (!keyword || !value || (keyword === "shared" && !isTopLevel) || (isArray && value === "="))
    return found.fault(message);
  const rest = value === "=" ? " =" : keyword === "const" ? ";" : ` = ${zero};`;
  return found.fault(message, `${found.text("ghost") && "ghost "}${keyword} ${name}: ${type}${rest}`);
}
