// The words and symbols of the language. The grammar calls each of them a terminal.

function words(list: string): readonly string[] {
  return list.split(/\s+/);
}

export function setOf(list: string): ReadonlySet<string> {
  return new Set(words(list));
}

/** Reserved, though the language has no use for them yet. */
export const FUTURE_KEYWORDS = setOf("assume import new predicate struct");

/** Every reserved word. */
export const KEYWORDS: ReadonlySet<string> = new Set([
  ...words(`above acquire assert atomic await bool break cancel choose const continue credit credits decreases else
    ensures exists exit false False for forall fork ghost holds if in int intro invariant level loop mutex obs own proc
    release requires rest return returns shared signal skip supply then token true True var waits when where while`),
  ...FUTURE_KEYWORDS,
]);

/** Names like any other, but for the places where no name could stand. There each is a terminal of its own. */
export const CONTEXTUAL_WORDS = setOf("duty inline settles times");

/** A symbol stands before any that it starts with. */
export const SYMBOLS = words("==> == != <= >= += -= && || .. ( ) { } [ ] ; , : ? = < > + - * / % !");

export const DECLARATION_WORDS = setOf("const shared token invariant mutex signal duty settles proc inline");
export const STATEMENT_WORDS = setOf(
  "acquire assert atomic await break cancel continue exit for fork ghost if intro loop release return skip var while",
);
export const CLAUSE_WORDS = setOf("requires ensures invariant decreases waits");
export const RESOURCE_WORDS = setOf("True False obs credit credits holds own rest");
export const COMPARISONS = setOf("== != < <= > >=");
export const ASSIGNMENT_OPERATORS = setOf("= += -=");
export const BINARY_OPERATORS = setOf("|| && == != < <= > >= + - * / %");

export const NAME = "<name>";
export const NUMBER = "<number>";
export const COMMENT = "<comment>";
export const UNCLOSED_COMMENT = "<unclosed comment>";
/** Text that is no token. No rule of the grammar takes it. */
export const STRAY = "<stray>";
export const END = "<end>";

/** What an expression can end with. */
export const OPERAND_ENDS = setOf(`${NAME} ${NUMBER} true false ) ]`);

export const TERMINALS: readonly string[] = [
  END,
  NAME,
  NUMBER,
  UNCLOSED_COMMENT,
  STRAY,
  ...SYMBOLS,
  ...KEYWORDS,
  ...CONTEXTUAL_WORDS,
];

const CODES: ReadonlyMap<string, number> = new Map(TERMINALS.map((terminal, code) => [terminal, code]));

/** Ohm reads one character for each token. This is that character's code. */
export function codeOf(terminal: string): number {
  const code = CODES.get(terminal);
  if (code === undefined) throw new Error(`The language has no token ${terminal}.`);
  return code;
}

export function terminalOf(code: number | undefined): string {
  return TERMINALS[code ?? 0] ?? END;
}
