// Puts the terminals that Ohm expected into words.

import { BINARY_OPERATORS, END, NAME, NUMBER, RESOURCE_WORDS, STATEMENT_WORDS, setOf, TERMINALS } from "./vocabulary";

interface Category {
  /** Expecting these terminals means expecting the whole category. */
  readonly marks: readonly string[];
  readonly words: string | undefined;
  readonly covers: ReadonlySet<string>;
}

const EXPRESSION_STARTS = `${NAME} ${NUMBER} ( true false ! - forall exists`;

/** A category without words could continue what stands before, and mentioning it would hide what is missing. */
const CATEGORIES: readonly Category[] = [
  { marks: ["exit", "while"], words: "a statement", covers: new Set(TERMINALS) },
  { marks: ["obs"], words: "an assertion", covers: new Set([...setOf(EXPRESSION_STARTS), ...RESOURCE_WORDS]) },
  { marks: ["!"], words: "an expression", covers: setOf(`${EXPRESSION_STARTS} choose rest ..`) },
  { marks: ["+"], words: undefined, covers: new Set([...BINARY_OPERATORS, ...setOf("==> ? [ (")]) },
  { marks: ["int"], words: "a type (`int` or `bool`)", covers: setOf("int bool") },
  { marks: [";"], words: "`;`", covers: setOf(`; ) } { ${END} && *`) },
  { marks: [NAME], words: "a name", covers: setOf(NAME) },
  { marks: [NUMBER], words: "a number", covers: setOf(`${NUMBER} -`) },
  { marks: ["+="], words: undefined, covers: setOf("+= -=") },
  { marks: ["&&"], words: undefined, covers: setOf("&&") },
  { marks: [END], words: "the end of the statement", covers: setOf(END) },
];

export function expectsStatement(expected: ReadonlySet<string>): boolean {
  return [...STATEMENT_WORDS].every((word) => expected.has(word));
}

/** Never empty, and always in one order. */
export function describeExpected(expected: ReadonlySet<string>): string {
  const left = new Set(expected);
  const choices: string[] = [];
  for (const { marks, words, covers } of CATEGORIES) {
    if (!marks.every((mark) => left.has(mark))) continue;
    if (words) choices.push(words);
    for (const terminal of covers) left.delete(terminal);
  }
  choices.push(...TERMINALS.filter((terminal) => left.has(terminal)).map((terminal) => `\`${terminal}\``));
  const last = choices.pop() ?? "an operator";
  return choices.length > 0 ? `${choices.join(", ")} or ${last}` : last;
}
