// Texts for property tests of anything that reads programs: well-formed, damaged and half typed.

import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { tokensOf } from "../../server/src/syntax/tokens";
import { damage } from "./damage";

const PROGRAMS = join(__dirname, "../programs");

export const GIVEN_PROGRAMS = readdirSync(PROGRAMS, { recursive: true, encoding: "utf8" })
  .filter((name) => name.endsWith(".obl"))
  .sort()
  .map((name) => ({ name, text: readFileSync(join(PROGRAMS, name), "utf8") }));

export const givenText = fc.constantFrom(...GIVEN_PROGRAMS.map(({ text }) => text));

/** Applies to any text, so that edits can follow one another. */
export type Edit = (text: string) => string;

const anywhere = fc.noBias(fc.nat(100_000));

const onLines = (change: (lines: string[], at: number, other: number) => void): fc.Arbitrary<Edit> =>
  fc.tuple(anywhere, anywhere).map(([at, other]) => (text) => {
    const lines = text.split("\n");
    change(lines, at % lines.length, other % lines.length);
    return lines.join("\n");
  });

const dropToken = anywhere.map(
  (at): Edit =>
    (text) => {
      const tokens = tokensOf(text);
      const token = tokens[at % tokens.length];
      return token ? text.slice(0, token.start) + text.slice(token.end) : text;
    },
);

const typeOver = damage.map(
  ({ at, removed, inserted }): Edit =>
    (text) => {
      const start = Math.floor(at * text.length);
      return text.slice(0, start) + inserted + text.slice(start + removed);
    },
);

export const edit: fc.Arbitrary<Edit> = fc.oneof(
  { arbitrary: typeOver, weight: 6 },
  { arbitrary: dropToken, weight: 2 },
  onLines((lines, at) => lines.splice(at, 1)),
  onLines((lines, at, other) => lines.splice(other, 0, lines[at])),
  onLines((lines, at, other) => lines.splice(other, 0, ...lines.splice(at, 1))),
  onLines((lines, at, other) => lines.splice(at, 1, lines[at].slice(0, other))),
  onLines((lines, at, other) => lines.splice(at, 1, " ".repeat(other % 5) + lines[at].trimStart())),
);

/** A given program after a few careless edits. */
export const damagedText = fc
  .tuple(givenText, fc.array(edit, { minLength: 1, maxLength: 6 }))
  .map(([text, edits]) => edits.reduce((damaged, apply) => apply(damaged), text));

/** A given program with one line typed only as far as the cursor, and perhaps nothing after it. */
export const halfTypedText = fc.tuple(givenText, anywhere, fc.boolean()).map(([whole, at, isLast]) => {
  const cursor = at % whole.length;
  return { text: whole.slice(0, cursor) + (isLast ? "" : whole.slice(whole.indexOf("\n", cursor))), cursor };
});

type Phrase = fc.Arbitrary<string>;

/** Fills each gap of a template. Its tokens are set apart by single spaces. */
function phrase(template: TemplateStringsArray, ...gaps: Phrase[]): Phrase {
  return fc.tuple(...gaps).map((fillings) => String.raw(template, ...fillings));
}
const word = (words: string) => fc.constantFrom(...words.split(" "));
const maybe = (part: Phrase) => fc.oneof(fc.constant(""), part);
const some = (part: Phrase, separator: string, minLength = 1) =>
  fc.array(part, { minLength, maxLength: 3 }).map((parts) => parts.join(` ${separator} `));
const nested = (depthIdentifier: string, ...choices: Phrase[]) =>
  fc.oneof({ depthIdentifier, maxDepth: 3 }, ...choices);

const name = word("x y a s größe 𝑛 forked _1 duty settles times inline cas do and not let join");
const type = fc.constantFrom("int", "bool", "int [ ]", "bool [ ]");
const ghost = maybe(word("ghost"));

const { file } = fc.letrec<Record<string, string>>((tie) => {
  const [e, operand, part, statement] = [tie("e"), tie("operand"), tie("part"), tie("statement")];
  const sum = fc.oneof(operand, phrase`${operand} ${word("+ - * / %")} ${operand}`);
  const index = fc.oneof(e, phrase`${maybe(sum)} .. ${maybe(sum)}`);
  const signal = fc.oneof(name, phrase`${name} ( ${some(index, ",")} )`);
  const fact = phrase`${sum} ${word("== != < <= > >=")} ${sum}`;
  const assertion = fc.oneof(some(part, "*"), e, phrase`${part} * ${e} * ${part}`);
  const waits = phrase`waits ${some(fc.oneof(word("exit"), signal), ",")}`;
  const decreases = phrase`decreases ${some(e, ",")}`;
  const clauses = some(fc.oneof(waits, decreases, phrase`invariant ${assertion}`), "", 0);
  const contract = some(fc.oneof(decreases, phrase`${word("requires ensures")} ${assertion}`), "", 0);
  const call = phrase`${name} ( ${some(e, ",", 0)} )`;
  const test = fc.oneof(e, phrase`${maybe(word("!"))} ${call}`, phrase`( ! ${call} )`, phrase`! ( ${call} )`);
  const source = fc.oneof(e, call, phrase`choose ${sum} .. ${sum}`);
  const simple = fc.oneof(
    fc.constantFrom("exit", "skip", "break", "continue", "return", "loop skip", "ghost cancel"),
    call,
    phrase`${ghost} var ${name} ${maybe(phrase`: ${type}`)} = ${source}`,
    phrase`${ghost} ${name} ${maybe(phrase`[ ${e} ]`)} = ${source}`,
    phrase`${ghost} ${name} ${maybe(phrase`[ ${e} ]`)} ${word("+= -=")} ${e}`,
    phrase`return ${source}`,
    phrase`${word("acquire release")} ${name} ${maybe(phrase`( ${e} )`)}`,
    phrase`assert ${assertion}`,
    phrase`ghost intro ${some(signal, ",", 0)}`,
    phrase`await ${test} ${maybe(waits)}`,
  );
  const statements = phrase`${some(statement, "", 0)} ${maybe(simple)}`;
  const block = phrase`{ ${statements} }`;
  const outline = phrase`{ ${assertion} }`;
  const level = maybe(phrase`level ${fc.oneof(e, phrase`( ${e} , ${e} )`)}`);
  const parameter = phrase`${ghost} ${name} : ${type}`;
  const declaration = fc.oneof(
    phrase`const ${name} : ${type} ${maybe(phrase`${word("where =")} ${e}`)} ;`,
    phrase`${ghost} shared ${name} : ${type} = ${e} ;`,
    phrase`token ${name} supply ${e} ;`,
    phrase`invariant ${assertion} ;`,
    phrase`mutex ${name} ${maybe(phrase`( ${name} )`)} ${level} ${maybe(phrase`invariant ${assertion}`)} ;`,
    phrase`signal ${name} ${maybe(phrase`( ${some(name, ",")} )`)} ${level} when ${e} ;`,
    phrase`duty ${name} ${maybe(phrase`( ${some(name, ",")} )`)} ${level} ${word("while times")} ${e} ;`,
    phrase`settles ${some(name, ",")} ;`,
    phrase`${maybe(word("inline"))} proc ${name} ( ${some(parameter, ",", 0)} ) ${maybe(phrase`returns ( ${parameter} )`)} ${contract} ${block}`,
  );
  return {
    operand: nested(
      "expression",
      word("0 1 2 x y true false"),
      name,
      phrase`${word("! -")} ${operand}`,
      phrase`( ${e} )`,
      phrase`${name} [ ${e} ]`,
    ),
    e: nested(
      "expression",
      word("0 x"),
      sum,
      fact,
      phrase`${fact} ${word("&& || ==>")} ${e}`,
      phrase`${sum} ? ${e} : ${e}`,
      phrase`${word("forall exists")} ${name} in ${sum} .. ${sum} : ${e}`,
    ),
    part: nested(
      "assertion",
      word("True False credit"),
      phrase`obs ( ${some(fc.oneof(word("rest"), phrase`${fc.oneof(sum, signal)} ${maybe(phrase`times ${sum}`)} ${maybe(phrase`if ${e}`)}`), ",")} )`,
      phrase`${word("credit holds")} ( ${some(signal, ",")} )`,
      phrase`credits ( ${e} )`,
      phrase`own ( ${name} ${maybe(phrase`[ ${index} ]`)} ${maybe(phrase`, ${sum}`)} )`,
      phrase`rest above ${fc.oneof(word("1 x"), phrase`( ${e} )`)}`,
      phrase`( ${fact} ==> ${some(part, "*")} )`,
      phrase`( ${sum} ? ${part} : ${assertion} )`,
      phrase`( ${part} * ${fact} )`,
      phrase`forall ${name} in ${sum} .. ${sum} : ( ${maybe(phrase`${fact} ==>`)} ${some(part, "*")} )`,
    ),
    statement: nested(
      "statement",
      phrase`${simple} ;`,
      phrase`${maybe(simple)} ${outline} ${maybe(word(";"))}`,
      phrase`( ${statements} ) ${maybe(word(";"))}`,
      phrase`${some(word("fork"), "")} ${maybe(outline)} ${fc.oneof(phrase`${simple} ;`, block, phrase`( ${statements} )`)}`,
      phrase`${maybe(word("fork"))} ${ghost} ${some(phrase`if ${test} ${block}`, "else")} ${maybe(phrase`else ${block}`)}`,
      phrase`${fc.oneof(word("loop"), phrase`while ${test}`, phrase`for ${name} in ${sum} .. ${sum}`)} ${clauses} ${block}`,
      phrase`${fc.oneof(word("atomic"), phrase`await ${e} ${maybe(waits)} then`)} ${block} ${maybe(word(";"))}`,
    ),
    file: phrase`${some(fc.oneof(statement, declaration), "")} ${maybe(simple)}`,
  };
});

/** On one line, and free of syntax errors. It uses every form, with no regard for names and types. */
export const wellFormedText = file.map((text) => text.trim().replace(/ +/g, " "));

const GAPS = [" ", " ", " ", " ", "\n", "\n    ", "\n\n\n", "\t", " /* ; */ ", " // {\n", "\n// }\n", " /* a\n b */ "];

/** A well-formed text on one line, and the same with line breaks and comments between its tokens. */
export const scatteredText = fc
  .tuple(wellFormedText, fc.array(fc.constantFrom(...GAPS), { minLength: 1, maxLength: 23, size: "max" }))
  .map(([plain, gaps]) => {
    let count = 0;
    return { plain, scattered: plain.replace(/ /g, () => gaps[count++ % gaps.length]) };
  });
