// Habits from other languages. Each is met with how Obligo writes it, and with that text where the meaning is certain.

import { LOCAL_WORDS, PROCEDURE_WORDS, TYPE_WORDS } from "./foreign";
import type { Mismatch } from "./match";
import { type Phrase, SyntaxFault, syntaxFault } from "./phrase";
import { NAME, OPERAND_ENDS, setOf } from "./vocabulary";

/** A habit is a short text, and a bound keeps the patterns quick. */
const MAX_TOKENS = 200;

/** Any name or number. Unicode classes are slow to compile. */
const WORD = String.raw`[\w\u0080-\uffff]+`;
/** A name or a cell. */
const TARGET = String.raw`${WORD}(?: \[ [^;]* \])?`;
const anyOf = (words: Iterable<string>): string => `(?:${[...words].join("|")})`;
const TYPE = `(?:${anyOf(TYPE_WORDS)} )+`;
const MODIFIERS = "(?:(?:static|volatile|public|private|pub) )*";

/** The tokens from `from` up to `to`. */
interface Stretch {
  readonly from: number;
  readonly to: number;
}

/** A match of a pattern against the phrase's tokens, each followed by one space. */
class Found {
  constructor(
    readonly phrase: Phrase,
    private readonly match: RegExpExecArray,
  ) {}

  /** A group that is not there is empty. */
  stretch(group: string | 0): Stretch {
    const [start = 0, end = 0] = (group === 0 ? this.match.indices?.[0] : this.match.indices?.groups?.[group]) ?? [];
    const tokensIn = (text: string): number => text.match(/[^ ]+/g)?.length ?? 0;
    return { from: tokensIn(this.match.input.slice(0, start)), to: tokensIn(this.match.input.slice(0, end)) };
  }

  /** As the user wrote it. */
  text(group: string): string {
    return this.source(this.stretch(group));
  }

  source({ from, to }: Stretch): string {
    return from < to ? this.phrase.item.text.slice(this.phrase.from(from), this.phrase.to(to)) : "";
  }

  /** The error is on the group `at`, or else on the whole match. A cure replaces the whole match. */
  fault(message: string, cure?: string): SyntaxFault {
    const [at, whole] = [this.stretch("at"), this.phrase.placeOf(this.stretch(0))];
    const place = at.from < at.to ? this.phrase.placeOf(at) : whole;
    return syntaxFault(place, message, cure === undefined ? undefined : { at: whole, text: cure });
  }
}

type Habit = readonly [pattern: string, advise: (found: Found, isTopLevel: boolean) => SyntaxFault | undefined];

const END = "(?=; $|$)";
const START = "(?<=^(?:fork )*(?:ghost )?)";
export const NO_JOIN =
  "Obligo has no `join`, and a `fork` gives no handle. Let the child set a shared variable as its last step, and `await` that.";
const NO_GOTO =
  "Obligo has no labels and no `goto`. To go back, use `loop { … }` with `continue`, and leave it with `break`.";

const HABITS: readonly Habit[] = [
  [
    `${START}(?<at>for) (?:\\( )?; ; (?:\\) )?`,
    (it) => it.fault("Expected `loop { … }` for a loop with no test.", "loop"),
  ],
  [`${START}(?<at>for) (?:\\( )?(?<heading>[^;{]*; [^;{]*; [^;{]*?)(?:\\) )?(?=\\{ |$|(?<=\\) )${WORD})`, countingLoop],
  [
    `${START}(?<at>for) \\( (?<inside>${WORD} in [^{]*)\\) (?=\\{)`,
    (it) => it.fault("Expected no parentheses after `for`: write `for i in 0..n { … }`.", `for ${it.text("inside")}`),
  ],
  [
    `(?<=^(?:fork )*for ${WORD} in )range \\( (?:(?<low>[^,{]+), )?(?<high>[^,{]+)\\) (?=\\{)`,
    (it) => it.fault("Expected a range, which is written `lo..hi`.", `${it.text("low") || "0"}..${it.text("high")}`),
  ],
  [`^(?:elif|elsif|elseif) (?=${WORD} |! )`, (it) => it.fault("Expected `else if`.", "else if")],
  [`${START}(?<target>${TARGET}) (?<at>(?<operator>[*/%]) =) (?<value>[^;]+)${END}`, compoundAssignment],
  [
    `(?<=(?:^| )(?:if|while|await) (?:\\( )?)(?<call>${WORD} \\( [^;{]*\\)) (?<at>(?<operator>==|!=) (?<value>true|false)) (?!&&|\\|\\|)`,
    comparedCall,
  ],
  [
    `(?<=^| )(?<at>\\. (?:load|store|get|set|compare\\w*|exchange|fetch\\w*|getAnd\\w*)) \\( `,
    (it) =>
      it.fault(
        "Expected no method. A shared variable is read as `x` and written by `x = v;`, each in one step. The updates are `cas(x, old, new)`, `swap(x, v)` and `fetchAdd(x, d)`.",
      ),
  ],
  [
    `(?<=^(?:inline )?proc [^{]*\\) returns )${TYPE}`,
    (it) =>
      it.fault(
        "Expected a name for the result, as in `returns (r: int)`.",
        `(result: ${typeOf(it.source(it.stretch(0)))})`,
      ),
  ],
  ["^duty (?=while |level )", (it) => it.fault("Expected a name for the duty, as in `duty unlock while locked;`.")],
  [`${START}(?<at>do) (?<body>\\{ \\}) (?:while (?<test>[^;]+);?)?`, doLoop],
  [
    `(?<=^(?:fork )*while [^{;]+)(?<at>;) $`,
    (it) =>
      it.fault("Expected a block for the loop's body. An empty one is written `{ }`, as in `while busy { }`.", " { }"),
  ],
  [
    `${START}(?:(?<target>${TARGET}) (?<sign>[+-]) \\k<sign>|(?<prefix>[+-]) \\k<prefix> (?<later>${TARGET})) ${END}`,
    increment,
  ],
  [
    `^${MODIFIERS}(?<inline>inline )?(?<at>${anyOf(PROCEDURE_WORDS)} |${TYPE}|proc |inline )(?<name>${WORD}) \\( (?<parameters>[^()]*)\\) (?:(?:- > |: )?(?<result>${TYPE}|void ))?`,
    heading,
  ],
  [
    `^${MODIFIERS}(?<ghost>ghost )?(?:(?<keyword>shared|const|var) )?(?:volatile )?(?<at>${TYPE})(?<array>\\[ \\] )?(?<name>${WORD}) (?<size>\\[ [^\\]]*\\] )?(?<value>=|;|$)?`,
    typeFirst,
  ],
  [
    `${START}(?<at>${anyOf(LOCAL_WORDS)})(?: mut)? (?=${WORD} )`,
    (it) =>
      it.fault(`Expected \`var\`, but found \`${it.text("at")}\`. A local is declared with \`var x = 0;\`.`, "var"),
  ],
  [
    `(?<=^(?:fork )*(?:ghost )?(?:(?:var|const|shared) )?${TARGET} (?:: ${WORD} (?:\\[ \\] )?)?): = `,
    (it) =>
      it.source(it.stretch(0)) === ":="
        ? it.fault("Expected `=`, but found `:=`. Assign with `x = 1;`, and declare a local with `var x = 1;`.", "=")
        : undefined,
  ],
  [`(?<=^| )(?<at>goto) ${WORD} ${END}`, (it) => it.fault(`Expected a statement, but found \`goto\`. ${NO_GOTO}`)],
  [
    `^(?!${anyOf(["var", "const", "shared"])} )${WORD} : (?:; )?$`,
    (it) =>
      it.phrase.terminal(0) === NAME ? it.fault(`Expected a statement, but found a label. ${NO_GOTO}`) : undefined,
  ],
  [
    `${START}(?:(?<at>join) (?![=[(])|${TARGET} \\. join \\( \\) )`,
    (it) => it.fault(`Expected a statement, but found \`join\`. ${NO_JOIN}`),
  ],
  [
    `(?<=^[^;{]* = )fork (?![[;])(?=${WORD} |\\{|\\()`,
    (it) => it.fault(`Expected a value, but found \`fork\`. ${NO_JOIN}`),
  ],
  ...[
    `(?<verb>lock|unlock|acquire|release) \\( (?<mutex>${WORD}) (?:[[(] (?<index>[^;]*)[\\])] )?\\)`,
    `(?<verb>lock|unlock|acquire|release) (?<mutex>${WORD})(?: [[(] (?<index>[^;]*)[\\])])?`,
    `(?<mutex>${WORD}) (?:[[(] (?<index>[^;]*)[\\])] )?\\. (?<verb>lock|unlock|acquire|release) \\( \\)`,
  ].map((form): Habit => [`${START}${form} ${END}`, locking]),
  [
    `(?<=(?:^| )(?:cas|swap|fetchAdd) \\( )& `,
    (it) => it.fault("Expected a shared variable, but found `&`. An update takes the variable itself.", ""),
  ],
];

// Compiled at the first syntax error.
let patterns: readonly RegExp[] | undefined;

export function habitFault(phrase: Phrase, mismatch: Mismatch): SyntaxFault | undefined {
  const fault = spelledOperators(phrase, mismatch) ?? incrementInExpression(phrase, mismatch);
  const habit = phrase.length <= MAX_TOKENS ? habitIn(phrase) : undefined;
  return habit ?? fault;
}

function habitIn(phrase: Phrase): SyntaxFault | undefined {
  patterns ??= HABITS.map(([pattern]) => new RegExp(pattern, "d"));
  let words = "";
  for (let at = 0; at < phrase.length; at++) words += `${wordAt(phrase, at)} `;
  for (const [index, [, advise]] of HABITS.entries()) {
    const match = patterns[index]?.exec(words);
    const fault = match && advise(new Found(phrase, match), phrase.piece.depth === 0);
    if (fault) return fault;
  }
  return undefined;
}

/** A name or an unclosed comment may be megabytes long, and the bracket that closes a block may be missing. */
function wordAt(phrase: Phrase, at: number): string {
  if (phrase.bodyAt(at - 1)) return phrase.terminal(at);
  const text = phrase.text(at);
  return text.length > 40 || text.includes(" ") ? "_" : text;
}

function countingLoop(found: Found): SyntaxFault {
  const message =
    "Expected `for i in lo..hi { … }`, which counts from `lo` up to `hi - 1` and reads its bounds once. For any other loop, use `while`.";
  const [start = "", test = "", step = ""] = found
    .text("heading")
    .split(";")
    .map((part) => part.trim());
  const [, counter, low] =
    /^(?:(?:var|let(?: mut)?|auto|int|long|unsigned|size_t) +)?([^\s:=]+) *(?:: *int *)?:?= *([^,]+)$/.exec(start) ??
    [];
  const [, tested, inclusive, high] = /^([^\s<]+) *<(=?) *([^<>=!&|?]+)$/.exec(test) ?? [];
  const steps = ["x++", "++x", "x+=1", "x=x+1"].map((form) => form.replaceAll("x", () => counter ?? ""));
  const body = found.phrase.bodyAt(found.stretch(0).to);
  if (!counter || !high || tested !== counter || !steps.includes(step.replaceAll(" ", "")) || !body)
    return found.fault(message);
  // A bound that the body changes would be read too early.
  const code = found.source({ from: found.stretch(0).to, to: found.phrase.length });
  const assigned = [
    ...code.matchAll(/([^\s;{}()[\]+\-=<>!,]{1,40}) *(?:\[[^\]]{0,80}\] *)?(?:[+\-:]?=(?!=)|\+\+|--)/g),
  ].map(([, name]) => name);
  const isSteady = [counter, ...high.split(/[\s()[\]+\-*/%]+/)].every((name) => !assigned.includes(name));
  return found.fault(message, isSteady ? `for ${counter} in ${low}..${high}${inclusive ? " + 1" : ""}` : undefined);
}

function doLoop(found: Found): SyntaxFault {
  const message = "Expected `loop { … if !(test) { break; } }`, since Obligo has no `do … while`.";
  const [body, test] = [found.text("body"), found.text("test")];
  // `continue` would skip the test, and a comment at the end would swallow it.
  if (!test || !body.endsWith("}") || /\bcontinue\b/.test(body)) return found.fault(message);
  const inside = body.slice(0, -1).trimEnd();
  const space = body.slice(inside.length, -1);
  const gap = /[\r\n]/.test(space) ? (/(?:\r\n?|\n)[ \t]*(?=\S)/.exec(inside)?.[0] ?? space) : " ";
  const { from, to } = found.stretch("test");
  const isEnclosed = found.phrase.terminal(from) === "(" && afterGroup(found.phrase, from) === to;
  return found.fault(message, `loop ${inside}${gap}if !${isEnclosed ? test : `(${test})`} { break; }${space || " "}}`);
}

function increment(found: Found): SyntaxFault {
  const sign = found.text("sign") || found.text("prefix");
  const cure = `${found.text("target") || found.text("later")} ${sign}= 1`;
  return found.fault(`Expected \`${sign}= 1\`, since Obligo has no \`${sign}${sign}\`.`, cure);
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

function comparedCall(found: Found): SyntaxFault | undefined {
  const { from, to } = found.stretch("call");
  if (afterOperand(found.phrase, from) !== to) return undefined;
  const cure = ((found.text("operator") === "==") === (found.text("value") === "true") ? "" : "!") + found.text("call");
  return found.fault("Expected the call alone, or after `!`. A call is never part of an expression.", cure);
}

function incrementInExpression(phrase: Phrase, { at }: Mismatch): SyntaxFault | undefined {
  const isPair = (first: number): boolean =>
    ["+", "-"].includes(phrase.terminal(first)) &&
    phrase.terminal(first + 1) === phrase.terminal(first) &&
    phrase.to(first + 1) === phrase.from(first + 1);
  const first = [at, at - 1, at - 2].find(isPair);
  if (first === undefined) return undefined;
  const sign = phrase.terminal(first);
  const message = `Expected no \`${sign}${sign}\`, which Obligo does not have. Write \`i ${sign}= 1;\` as a statement of its own. To read and change a shared variable in one step, write \`var old = fetchAdd(x, ${sign === "-" ? "-" : ""}1);\`.`;
  return syntaxFault(phrase.placeOf({ from: first, to: first + 2 }), message);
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

function typeFirst(found: Found, isTopLevel: boolean): SyntaxFault {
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
    `Expected \`${cure};\`. That is how a mutex is ${verb === "acquire" ? "taken" : "given back"}.`,
    cure,
  );
}

const SYMBOLS: ReadonlyMap<string, string> = new Map([
  ["and", "&&"],
  ["or", "||"],
  ["not", "!"],
]);
const STARTS_OPERAND = setOf(`${NAME} ( true false !`);
/** `not` binds more loosely than these, and `!` more tightly. */
const BINDS_TIGHTLY = setOf("== != < <= > >= + - * / %");

/** The cure mends every `and`, `or` and `not` in the phrase, since the first hides the others. */
function spelledOperators(phrase: Phrase, mismatch: Mismatch): SyntaxFault | undefined {
  const symbolAt = (at: number): string | undefined => {
    const symbol = phrase.terminal(at) === NAME ? SYMBOLS.get(phrase.text(at)) : undefined;
    if (symbol === "!") return STARTS_OPERAND.has(phrase.terminal(at + 1)) ? symbol : undefined;
    return OPERAND_ENDS.has(phrase.terminal(at - 1)) ? symbol : undefined;
  };
  if (!symbolAt(mismatch.at) && symbolAt(mismatch.at - 1) !== "!") return undefined;
  const slips: number[] = [];
  for (let at = 0; at < phrase.length && !phrase.bodyAt(at); at++) if (symbolAt(at)) slips.push(at);
  const [first = mismatch.at] = slips;
  const message = `Expected \`${symbolAt(first)}\`, but found \`${phrase.text(first)}\`. The logical operators are \`&&\`, \`||\` and \`!\`.`;
  const { item } = phrase;
  const from = phrase.from(first);
  let [text, to] = ["", from];
  for (const at of slips) {
    const symbol = symbolAt(at);
    if (symbol === "!" && BINDS_TIGHTLY.has(phrase.terminal(afterOperand(phrase, at + 1)))) {
      return syntaxFault(phrase.token(first), `${message} Put a comparison that \`!\` denies in parentheses.`);
    }
    text += item.text.slice(to, phrase.from(at)) + symbol;
    to = symbol === "!" ? phrase.from(at + 1) : phrase.to(at + 1);
  }
  return syntaxFault(phrase.token(first), message, { at: { item, from, to }, text });
}

function afterOperand(phrase: Phrase, start: number): number {
  const bracket = phrase.terminal(start) === "(" ? start : start + 1;
  return ["(", "["].includes(phrase.terminal(bracket)) ? afterGroup(phrase, bracket) : bracket;
}

function afterGroup(phrase: Phrase, open: number): number {
  let [at, depth] = [open, 0];
  do {
    const terminal = phrase.terminal(at++);
    depth += Number(terminal === "(" || terminal === "[") - Number(terminal === ")" || terminal === "]");
  } while (depth > 0 && at < Math.min(phrase.length, open + MAX_TOKENS));
  return at;
}
