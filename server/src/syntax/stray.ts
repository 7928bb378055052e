// Names a character that has no place in a program, and says what it may stand for.

const NAMES: readonly (readonly [RegExp, string])[] = [
  [/[\u2018-\u201f]/, "the curly quotation mark"],
  [/["']/, "the quotation mark"],
  [/[\u2010-\u2015]/, "the dash"],
];

/** What pasting from a paper, or the habits of another language, bring in. */
const LOOKALIKES: ReadonlyMap<string, string> = new Map(
  Object.entries({
    "≤⩽": "<=",
    "≥⩾": ">=",
    "≠": "!=",
    "−–—‐‑": "-",
    "×·⋅⋆★＊": "*",
    "÷": "/",
    "∧&": "&&",
    "∨|": "||",
    "¬": "!",
    "⇒⟹→": "==>",
    "…": "..",
    "\u037e；": ";",
    "，": ",",
    "（": "(",
    "）": ")",
    "∀": "forall ",
    "∃": "exists ",
    "∈": " in ",
  }).flatMap(([characters, meant]) => [...characters].map((character) => [character, meant] as const)),
);

export function lookalikeOf(stray: string): string | undefined {
  return LOOKALIKES.get(stray);
}

export function describeStray(character: string): string {
  const code = `U+${(character.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, "0")}`;
  if (character === "\0") return `a NUL character (${code})`;
  if (character === "`") return `a backtick (${code})`;
  // Built here rather than written as a literal, which would be compiled at every start.
  const invisible = new RegExp(`[${"\\p{C}\\p{M}"}]`, "u");
  if (invisible.test(character)) return `the invisible character ${code}`;
  const name = NAMES.find(([pattern]) => pattern.test(character))?.[1] ?? "the character";
  return `${name} \`${character}\` (${code})`;
}
