/** The page may not import the lexer, so it has its own list. A test holds the two together. */
export const KEYWORDS: ReadonlySet<string> = new Set(
  `above acquire assert atomic await bool break cancel choose const continue credit credits decreases else ensures
  exists exit false False for forall fork ghost holds if in int intro invariant level loop mutex obs own proc release
  requires rest return returns shared signal skip supply then token true True var waits when where while`.split(/\s+/),
);
