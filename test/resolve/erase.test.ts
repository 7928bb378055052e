import { expect, test } from "vitest";
import { erasedText } from "../../server/src/resolve/erase";
import { loadProgram } from "../../server/src/resolve/load";
import { GIVEN_PROGRAMS } from "../support/texts";

const PRELUDE = "shared x: int = 0; ghost shared g: int = 0; signal s when x > 0; proc f(a: int) { }\n";

function erased(text) {
  const program = loadProgram(text);
  expect(program.problems).toEqual([]);
  return erasedText(program);
}

test.each([
  ["fork exit; loop skip", "ghost intro; fork { { obs(1) } exit; } { obs(0) * credit } loop skip; // done"],
  ["fork exit;", "fork { obs(0) } (exit)"],
  ["x=1+2;(skip;(skip))", "x = 1 /* one */ + 2; skip; skip;"],
  ["loop skip;", "loop waits exit { }"],
  ["while x > 0 { }", "while x > 0 invariant own(x) decreases x waits s { assert x > 0; ghost g = 1; }"],
  ["await x > 0;", "await x > 0 waits s then { ghost intro s; }"],
  ["if x > 0 { }", "if x > 0 { ghost var v = 1; } else { ghost if v_ { g = 1; } } ghost shared v_: bool = true;"],
  ["proc h() { x += 1; }", "inline proc h() { x += 1; } duty d while x > 0; settles x;"],
  ["mutex m(i); acquire m(x);", "mutex m(i) level i; acquire m(x);"],
  ["proc h() { return; } h(); h();", "proc h() returns (ghost t: int) { return g; } ghost var v = h(); ghost g = h();"],
  ["proc h() { h(); return; }", "proc h() returns (ghost t: int) { return h(); }"],
  ["proc h() returns (r: bool) { } while !h() { }", "proc h(ghost k: int) returns (r: bool) { } while (!h(g)) { }"],
  ["mutex m;", "mutex m level 2 invariant own(x); token t supply 1; invariant own(g);"],
  ["proc h(a: int) { } h(1);", "proc h(ghost b: int, a: int) requires a > b { } h(g, 1);"],
])("`%s` runs as `%s` does", (left, right) => {
  expect(erased(PRELUDE + right)).toBe(erased(PRELUDE + left));
});

test.each([
  ["fork exit; skip;", "fork (exit; skip)"],
  ["fork f(x);", "fork { f(x); }"],
  ["x = 1;", "atomic { x = 1; }"],
  ["x = (1 + 2) * 3;", "x = 1 + 2 * 3;"],
  ["skip;", ""],
  ["await x > 0;", "await x > 0 then { x = 0; }"],
  ["if x > 0 { } else { exit; }", "if x > 0 { } exit;"],
  ["const n: int;", "const n: int where n > 0;"],
  ["shared y: int = 0;", "shared y: int = 1;"],
  ["for i in 0..1 { }", "for i in 0..2 { }"],
  ["mutex m; acquire m;", "mutex m; release m;"],
  ["f(1);", "f(2);"],
  ["x += 1;", "x = 1;"],
  ["if cas(x, 0, 1) { }", "if !cas(x, 0, 1) { }"],
  ["mutex m(i); acquire m(0);", "mutex m(i); acquire m(1);"],
  ["proc h() returns (r: int) { return 1; }", "proc h() returns (r: int) { return; }"],
])("`%s` differs from `%s`", (left, right) => {
  expect(erased(PRELUDE + right)).not.toBe(erased(PRELUDE + left));
});

const VERIFIED = GIVEN_PROGRAMS.filter(({ name }) => /^(core|signals|duties\/|bare-proved)/.test(name));

test.each(VERIFIED)("what is left of $name is a program with nothing more to erase", ({ text }) => {
  const once = erased(text);
  expect(once).not.toMatch(/\b(ghost|invariant|signal|duty|settles|inline|obs|waits|requires)\b/);
  expect(erased(once)).toBe(once);
});
