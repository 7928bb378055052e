// What the rules must allow, and their edges. What they must refuse is in side-conditions.test.ts.

import { describe, test } from "vitest";
import { checkDiagnostics } from "../support/check";

const cases = (programs) => {
  test.each(Object.entries(programs))("%s", (_, text) => checkDiagnostics(text));
};

describe("the state False", () => {
  cases({
    "passes everything": `exit; ghost cancel; assert false; fork { loop skip; } loop skip;`,
    "ends at an outline step with obs": `exit;
      { obs(0) }
      loop skip; // error: missing-credit`,
    "stays at an outline step without obs": `exit; { credit } ghost cancel;`,
    "ends at a child's first step": `exit;
      fork { { obs(1) } skip; } // error: leaked-obligation`,
    "resumes from exactly the assertion": `var x = 0; exit;
      { obs(0) * x == 5 } assert x == 5;
      loop skip; // error: missing-credit`,
    "resumes with the same parameters and counter": `const n: int where n >= 0;
      proc f(k: int) requires obs(0) decreases k { exit; { obs(0) * k > 0 } f(k - 1); }
      for i in 0..n invariant obs(i) { exit; { obs(i + 1) } } exit;`,
    "resumes after a call that never returns": `proc stop() ensures False { exit; }
      stop(); { obs(1) }
      skip; // error: leaked-obligation`,
    "follows a loop with no break": `ghost intro; fork { { obs(1) } exit; } loop waits exit { } ghost cancel;`,
    "does not follow a loop with a break": `loop { break; }
      ghost cancel; // error: missing-obligation`,
    "does not follow a loop whose break cannot be reached": `signal s when false; ghost intro s; fork { { obs(s) } exit; }
      loop waits s { if false { break; } } fork { { obs(0) } loop waits s { } }`,
    "leaves the other branch alone": `var c = choose 0..2; if c == 0 { exit; } assert c == 1;
      assert c == 0; // error: assertion-failed`,
  });
});

describe("outline steps and assertions", () => {
  cases({
    "make and cancel any number of pairs": `const n: int where n >= 0; { obs(n + 2) * credits(n + 1) * credit } { obs(0) }`,
    "forget the credits that they do not name": `ghost intro; { obs(1) }
      ghost cancel; // error: missing-credit`,
    "keep the obligations if they name none": `ghost intro; { credit } assert obs(1); ghost cancel;`,
    "drop the permissions that they do not name": `shared x: int = 0; { obs(0) }
      x = 1; // error: missing-permission`,
    "keep facts and signal credits": `signal s when false; var x = 1; ghost intro s; fork { { obs(s) } exit; }
      { obs(0) } assert x == 1 * credit(s);`,
    "introduce signals with their credits": `signal s(i) when false; { obs(s(0..3)) * credit(s(1)) } exit;`,
    "assert needs the exact obligations": `ghost intro;
      assert obs(0); // error: assertion-failed`,
    "assert changes nothing": `shared x: int = 0; ghost intro; assert own(x) * credit; x = 1; ghost cancel;`,
    "conditional items and parts": `const b: bool; mutex m; if b { acquire m; ghost intro; }
      assert obs(1 if b, m if b) * (b ==> credit); exit;`,
  });
});

describe("expressions", () => {
  cases({
    "division is Euclidean": `assert -7 / 2 == -4 && -7 % 2 == 1 && 7 / -2 == -3 && 7 % -2 == 1 && -7 / -2 == 4;
      const a: int; const b: int where b != 0; assert a % b >= 0 && a / b * b + a % b == a;`,
    "operators are lazy": `const d: int;
      var ok = d != 0 && 1 / d > 0 || d == 0 || 1 % d == 0; var q = d == 0 ? 0 : 1 / d; assert d > 0 ==> 1 / d >= 0;`,
    "a divisor under a quantifier": `assert forall k in 1..9: 9 / k > 0;
      assert forall k in 0..9: 9 / k >= 0; // error: division-by-zero`,
    "quantifiers nest": `const n: int; assert forall i in 0..n: exists j in 0..n + 1: j > i;`,
    "squaring forty times ends": `var x = 3; ${"x = x * x; ".repeat(40)} var y = x; assert y == x;`,
    "a long chain of constants": `const c0 = 0; ${Array.from({ length: 300 }, (_, i) => `const c${i + 1} = c${i} + 1;`).join(" ")}
      assert c300 == 300;`,
  });
});

describe("loops", () => {
  cases({
    "a credit set aside justifies waiting for exit": `ghost intro; fork { { obs(1) } exit; }
      for i in 0..2 { loop waits exit { } }`,
    "a credit set aside cannot be given away": `ghost intro; for i in 0..2 {
      fork { { credit } loop skip; } // error: missing-credit
      } exit;`,
    "break and return bring back what was set aside": `shared x: int = 0;
      proc f() requires own(x) * credit ensures own(x) * credit { for i in 0..3 { loop { return; } } }
      ghost intro; loop { break; } f(); x = 1; ghost cancel;`,
    "break leaves with what is held there": `loop { ghost intro; break; } assert obs(1); exit;`,
    "an iteration that ends the loop needs no measure": `var go = true; while go { go = false; }`,
    "facts about what the loop cannot change are kept": `shared x: int = 7; shared y: int = 8; var z = 9;
      for i in 0..5 invariant own(y) { var copy = y; } assert x == 7 && y == 8 && z == 9;`,
    "a share that comes and goes keeps no fact": `shared x: int = 0; mutex m invariant own(x); acquire m; x = 0;
      for i in 0..5 invariant own(x) { release m; acquire m; }
      assert x == 0; // error: assertion-failed
      release m;`,
    "a callee's writes are not kept either": `shared x: int = 0; proc f() requires own(x) ensures own(x) { x = 1; }
      for i in 0..5 invariant own(x) { f(); }
      assert x == 0; // error: assertion-failed`,
    "cells that were given away keep no fact": `shared a: bool[] = false; signal s when a[0];
      proc raise(i: int) requires own(a[i]) { a[i] = true; }
      for i in 0..2 invariant own(a[i..]) {
        if i == 1 { loop waits s { } } // error: no-progress
        fork raise(i);
      }`,
    "the bounds of for are read once": `var n = 3; var c = 0; for i in 0..n invariant c == i { n = 9; c = c + 1; } assert c == 3;`,
    "continue goes on with the next number": `var c = 0; for i in 0..4 invariant c <= i { if i == 1 { continue; } c = c + 1; }`,
    "measures are lexicographic": `var a = 3; var b = 0;
      while a > 0 decreases a, b { if b > 0 { b = b - 1; } else { a = a - 1; b = choose 0..100; } }`,
    "a counting loop": `proc f(n: int) returns (s: int) requires n >= 0 ensures s == n * n {
      var k = 0; while k < n invariant 0 <= k && k <= n && s == k * n decreases n - k { s = s + n; k = k + 1; } }`,
  });
});

describe("shared state and signals", () => {
  cases({
    "shares add up": `shared x: int = 0; proc f() requires own(x, 1/3) * own(x, 1/6) * own(x, 1/2) { x = 1; } f();`,
    "a share keeps the value across a call": `shared x: int = 4; proc f() requires own(x, 1/2) { } f(); assert x == 4;`,
    "two whole shares are of different cells": `shared a: int[] = 0;
      proc f(i: int, j: int) requires own(a[i]) * own(a[j]) ensures i != j { }`,
    "cells are independent": `shared a: int[] = 1; const i: int; a[i] = 2; a[i + 1] = a[i] + a[i - 1];
      assert a[i + 1] == 3 && forall k in i + 2..i + 99: a[k] == 1;`,
    "one uncovered access beside covered ones": `shared x: int = 0; shared y: int = 0; invariant own(x); x = y + y; y = x;`,
    "a lazy operator makes one access": `shared a: bool = false; invariant own(a); const c: bool; var v = c ? a : !a;`,
    "ghost accesses do not race": `ghost shared g: int = 0; invariant own(g); ghost g = g + g;`,
    "a set signal's obligation and credit are free": `signal s when true; proc f() requires obs(s) * credit(s) { } f();`,
    "what is set stays set": `shared x: int = 0; invariant own(x); signal past(k) when x > k;
      var a = x; var b = x; assert a <= b * holds(past(..a));`,
    "an exit inside atomic needs no invariant": `shared x: int = 0; invariant own(x) * x == 0; atomic { x = 1; exit; }`,
    "levels are padded with zeros": `mutex a level (1, 1); mutex b level 1; acquire a; acquire b; release b; release a;`,
    "a padded level is not below its equal": `mutex a level (1, 0); mutex b level 1; acquire a;
      acquire b; // error: waits-with-obligation`,
    "an exit obligation is above every level": `mutex m level 1000; ghost intro; acquire m; exit;`,
  });
});

describe("procedures", () => {
  cases({
    "the result starts at zero or false": `proc f() returns (r: int) ensures r == 0 { } proc g() returns (r: bool) ensures !r { }`,
    "the body is not consulted": `proc f() returns (r: int) { r = 1; } var x = f();
      assert x == 1; // error: assertion-failed`,
    "rest is empty for a fork": `proc f() requires rest above 5 { } mutex m; acquire m; fork f(); release m;`,
    "mutual recursion with a measure": `proc a(n: int) decreases n, 1 { b(n); } proc b(n: int) decreases n, 0 { if n > 0 { a(n - 1); } }`,
  });
});

describe("assumptions that nothing can meet", () => {
  cases({
    requires: `proc f(n: int) requires n > 0 && n < 0 { assert false; } // warning: unsatisfiable-assumption`,
    "requires False": `proc f() requires False { } // warning: unsatisfiable-assumption`,
    "more than the invariant leaves": `shared x: int = 0; invariant own(x);
      proc f() requires own(x, 1/2) { } // warning: unsatisfiable-assumption`,
    "where, and only there": `const n: int where n > 0 && n < 0; // warning: unsatisfiable-assumption
      const m: int where m > n;
      proc f(k: int) requires k > n { }`,
  });
});

describe("one mistake gives one error", () => {
  cases({
    "a failed check is assumed": `var x = choose 0..9;
      assert x > 3; // error: assertion-failed
      assert x > 2;
      assert x > 4; // error: assertion-failed`,
    "a missing permission is assumed": `shared a: int[] = 0; proc f(i: int) requires own(a[0..5]) {
      a[i] = 1; // error: missing-permission
      a[i] = a[i] + 1; }`,
    "an unframed invariant": `shared x: int = 0;
      for i in 0..3 invariant x == 0 { } // error: unframed-fact`,
    "an unframed ensures": `shared x: int = 0;
      proc f() ensures x == 0 { } // error: unframed-fact`,
    "each thread has its own": `fork loop skip; // error: missing-credit
      loop skip; // error: missing-credit`,
    "a misspelt signal": `signal never when false;
      ghost intro nevre; // error: unknown-name
      fork { { obs(never) } exit; } loop waits never { }`,
    "a half-typed invariant hides no error, and causes none": `shared x: int = 0;
      invariant own(x) * ; // error: syntax-error
      fork { x = 1; }
      loop skip; // error: missing-credit`,
    "nor does a half-typed mutex": `mutex m level ; // error: syntax-error
      fork { acquire m; release m; }
      loop skip; // error: missing-credit`,
    "a half-typed line hides no error": `fork exit;
      var x = ; // error: syntax-error
      loop skip; // error: missing-credit`,
  });
});
