// Assignments, tests, jumps and synchronisation as other languages write them.

import type { SyntaxFault } from "../phrase";
import { NAME } from "../vocabulary";
import { afterOperand, END, type Found, type Habit, START, TARGET, WORD } from "./pattern";

export const NO_JOIN =
  "Obligo has no `join`, and a `fork` gives no handle. Let the child set a shared variable as its last step, and `await` that.";
const NO_GOTO =
  "Obligo has no labels and no `goto`. To go back, use `loop { … }` with `continue`, and leave it with `break`.";
const NO_METHODS =
  "A shared variable is read as `x` and written by `x = v;`, each in one step. The updates are `cas(x, old, new)`, `swap(x, v)` and `fetchAdd(x, d)`.";

const VERB = "(?<verb>lock|unlock|acquire|release)";
const MUTEX = String.raw`(?<mutex>${WORD})(?: [[(] (?<index>[^;]*)[\])])?`;
const CALL = String.raw`(?<call>${WORD} \( [^;{]*\))`;

function saying(message: string, cure?: string): Habit[1] {
  return (found) => found.fault(message, cure);
}

export const STATEMENT_HABITS: readonly Habit[] = [
  [String.raw`${START}(?<target>${TARGET}) (?<sign>[+-]) \k<sign> ${END}`, increment],
  [String.raw`${START}(?<sign>[+-]) \k<sign> (?<target>${TARGET}) ${END}`, increment],
  [`${START}(?<target>${TARGET}) (?<at>(?<operator>[*/%]) =) (?<value>[^;]+)${END}`, compoundAssignment],
  [
    String.raw`(?<=^(?:fork )*(?:ghost )?(?:(?:var|const|shared) )?${TARGET} (?:: ${WORD} (?:\[ \] )?)?): = `,
    colonEquals,
  ],
  [`^(?:elif|elsif|elseif) (?=${WORD} |! )`, saying("Expected `else if`.", "else if")],
  [
    String.raw`(?<=(?:^| )(?:if|while|await) (?:\( )?)${CALL} (?<at>(?<operator>[=!]=) (?<value>true|false)) (?!&&|\|\|)`,
    comparedCall,
  ],
  [`(?<=^| )(?<at>goto) ${WORD} ${END}`, saying(`Expected a statement, but found \`goto\`. ${NO_GOTO}`)],
  [`^${WORD} : (?:; )?$`, label],
  [
    String.raw`${START}(?:(?<at>join) (?![=[(])|${TARGET} \. join \( \) )`,
    saying(`Expected a statement, but found \`join\`. ${NO_JOIN}`),
  ],
  [String.raw`(?<=^[^;{]* = )fork (?=${WORD} |\{|\()`, saying(`Expected a value, but found \`fork\`. ${NO_JOIN}`)],
  [String.raw`${START}${VERB} \( ${MUTEX} \) ${END}`, locking],
  [`${START}${VERB} ${MUTEX} ${END}`, locking],
  [String.raw`${START}${MUTEX} \. ${VERB} \( \) ${END}`, locking],
  [
    String.raw`(?<=^| )(?<at>\. (?:load|store|get|set|compare\w*|exchange|fetch\w*|getAnd\w*)) \( `,
    saying(`Expected no method. ${NO_METHODS}`),
  ],
  [
    String.raw`(?<=(?:^| )(?:cas|swap|fetchAdd) \( )& `,
    saying("Expected a shared variable, but found `&`. An update takes the variable itself.", ""),
  ],
];

function increment(found: Found): SyntaxFault {
  const sign = found.text("sign");
  return found.fault(
    `Expected \`${sign}= 1\`, since Obligo has no \`${sign}${sign}\`.`,
    `${found.text("target")} ${sign}= 1`,
  );
}

function compoundAssignment(found: Found): SyntaxFault {
  const [target, operator, value] = [found.text("target"), found.text("operator"), found.text("value")];
  const { from, to } = found.stretch("value");
  const cure = `${target} = ${target} ${operator} ${to - from > 1 ? `(${value})` : value}`;
  // An index that is written twice is read twice.
  return found.fault(
    `Expected \`x = x ${operator} e\`, since Obligo has only \`+=\` and \`-=\`.`,
    target.endsWith("]") ? undefined : cure,
  );
}

/** With a space between them, it is a type that is missing. */
function colonEquals(found: Found): SyntaxFault | undefined {
  const message = "Expected `=`, but found `:=`. Assign with `x = 1;`, and declare a local with `var x = 1;`.";
  return found.source(found.stretch(0)) === ":=" ? found.fault(message, "=") : undefined;
}

function comparedCall(found: Found): SyntaxFault | undefined {
  const { from, to } = found.stretch("call");
  if (afterOperand(found.phrase, from) !== to) return undefined;
  const cure = ((found.text("operator") === "==") === (found.text("value") === "true") ? "" : "!") + found.text("call");
  return found.fault("Expected the call alone, or after `!`. A call is never part of an expression.", cure);
}

function label(found: Found): SyntaxFault | undefined {
  return found.phrase.terminal(0) === NAME
    ? found.fault(`Expected a statement, but found a label. ${NO_GOTO}`)
    : undefined;
}

function locking(found: Found): SyntaxFault | undefined {
  const verb = ["lock", "acquire"].includes(found.text("verb")) ? "acquire" : "release";
  const index = found.text("index");
  const cure = `${verb} ${found.text("mutex")}${index && `(${index})`}`;
  const { from, to } = found.stretch(0);
  const isOwnForm =
    found.phrase.text(from) === verb &&
    found.phrase.terminal(from + 1) !== "(" &&
    found.phrase.terminal(to - 1) !== "]";
  if (isOwnForm || found.phrase.terminal(found.stretch("mutex").from) !== NAME) return undefined;
  return found.fault(
    `Expected \`${verb} ${found.text("mutex")}${index && "(…)"};\`. That is how a mutex is ${verb === "acquire" ? "taken" : "given back"}.`,
    cure,
  );
}
