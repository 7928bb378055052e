// Edits as a person in a hurry makes them, for property tests over a connection.

import fc from "fast-check";
import type { Document } from "./client";

const PIECES = [
  ..."{ } ( ) [ ] ; , * .. = == && ==> ! ? : / 0 1 x n".split(" "),
  ..."fork |loop |skip;|exit;|ghost intro;|ghost cancel;|obs(1)|credit|own(|proc p() {|while |waits |atomic {|var x = 1;".split(
    "|",
  ),
  ...[
    "",
    "",
    "",
    " ",
    "\n",
    "\r\n",
    "/*",
    "*/",
    "//",
    "😀",
    "“",
    "\0",
    "{ obs(0) }",
    "loop skip;",
    "break;",
    "return;",
    ..."duty |settles |inline | times |+=|++|:=|cas(|do {|for (;|int |void f(|let | and |not |retry:".split("|"),
  ],
];

export interface Damage {
  /** A share of the text's length. */
  readonly at: number;
  readonly removed: number;
  readonly inserted: string;
}

export const damage: fc.Arbitrary<Damage> = fc.record({
  at: fc.noBias(fc.integer({ min: 0, max: 1000 })).map((thousandths) => thousandths / 1000),
  removed: fc.oneof(fc.constant(0), fc.nat(6), fc.nat(60)),
  inserted: fc.constantFrom(...PIECES),
});

export function inflict(document: Document, { at, removed, inserted }: Damage): Promise<void> {
  const start = Math.floor(at * document.text.length);
  return document.change(inserted, { start: document.positionAt(start), end: document.positionAt(start + removed) });
}
