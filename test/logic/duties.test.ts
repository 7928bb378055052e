// Duties and variables that settle: what their rules allow, their edges, and what their errors say.

import { describe, expect, test } from "vitest";
import { loadProgram } from "../../server/src/resolve/load";
import { textOf } from "../../server/src/syntax/walk";
import { checkDiagnostics, foundIn, verifier } from "../support/check";

const cases = (programs) => {
  test.each(Object.entries(programs))("%s", (_, text) => checkDiagnostics(text));
};

const LOCK = "shared locked: bool = false; invariant own(locked); duty unlock while locked;";
const COUNT = "shared n: int = 0; invariant own(n) * n >= 0; duty leave times n;";

describe("obligations add up to the amount", () => {
  cases({
    "a step owes what it adds": `${COUNT} fetchAdd(n, 3); assert obs(leave times 3); fetchAdd(n, -2); assert obs(leave); fetchAdd(n, -1);`,
    "a store may take off what others added": `${COUNT} fork { fetchAdd(n, 1); fetchAdd(n, -1); }
      n = 0; // error: missing-obligation`,
    "a store may add nothing": `${LOCK} locked = true;
      locked = false; // error: missing-obligation`,
    "a negative amount is 0": `shared n: int = -2; duty d times n; n = -5; n = 2; assert obs(d times 2); n = -1;`,
    "only the whole step counts": `${LOCK} atomic { var was = locked; locked = !was; locked = was; }`,
    "with the ghost statements that join it": `shared x: bool = false; ghost shared g: bool = false;
      invariant own(x) * own(g) * x == g; duty d while x != g; x = true; ghost g = true;`,
    "a ghost write counts too": `ghost shared g: bool = false; duty d while g;
      ghost g = true; // error: leaked-obligation`,
    "a variable that the step does not own may have any value": `shared x: bool = false; shared y: bool = false;
      duty d while x && y; fork { { own(y) } y = true; exit; }
      x = true; // error: leaked-obligation`,
    "one write may move many members": `shared k: int = 0; duty d(i) while 0 <= i && i < k;
      k = 3; assert obs(d(0..3)); k = 1; assert obs(d(0)); k = 0;`,
    "the main thread starts with infinitely many": `shared done: bool = false; duty d(i) while !done;
      fork { { obs(d(..)) * own(done) } done = true; }`,
    "and must hand over every one that the child ends": `shared done: bool = false; duty d(i) while !done;
      fork { { obs(d(0..)) * own(done) }
        done = true; // error: missing-obligation
      } exit;`,
    "a callee cannot pay from rest": `${LOCK}
      proc open() { locked = false; } // error: missing-obligation
      await cas(locked, false, true) waits unlock; exit;`,
    "nor leave a duty out of its contract": `${LOCK}
      proc close() requires obs(0) { await cas(locked, false, true) waits unlock; } // error: leaked-obligation`,
    "contracts pass them on": `${LOCK}
      proc attempt() returns (won: bool) ensures obs(rest, unlock if won) { return cas(locked, false, true); }
      proc open() requires obs(rest, unlock) { locked = false; }
      if attempt() { fork open(); }`,
    "a forked procedure ends owing none": `${LOCK}
      proc attempt() returns (won: bool) ensures obs(rest, unlock if won) { return cas(locked, false, true); }
      fork attempt(); // error: leaked-obligation`,
    "a loop keeps them as they were": `${COUNT}
      for i in 0..2 { fetchAdd(n, 1); } // error: leaked-obligation`,
    "unless its invariant counts them": `const k: int where k >= 0; ${COUNT}
      for i in 0..k invariant obs(leave times i) { fetchAdd(n, 1); }
      for i in 0..k invariant obs(leave times (k - i)) { fork { { obs(leave) } fetchAdd(n, -1); } }`,
    "a fork makes no pair out of nothing": `${COUNT}
      fork { { obs(leave times -1) } exit; } // error: invalid-view-shift`,
    "an outline step drops none": `${COUNT} fetchAdd(n, 1);
      { obs(0) } // error: invalid-view-shift`,
  });
});

describe("owing is knowing", () => {
  cases({
    "between steps": `${COUNT} fetchAdd(n, 2); assert n >= 2;
      assert n == 2; // error: assertion-failed
      fetchAdd(n, -2);`,
    "no longer once it is handed on": `${COUNT} fetchAdd(n, 1); fork { { obs(leave) } fetchAdd(n, -1); }
      assert n >= 1; // error: assertion-failed`,
    "not in the middle of a step": `shared x: bool = true; ghost shared g: int = 0; invariant own(g); duty d while x;
      x = false; ghost g = 1;
      assert false; // error: assertion-failed`,
    "for each member": `shared at: int[] = 0; invariant own(at); duty d(i) while at[i] == 1;
      proc f(k: int) requires obs(d(0..k)) * k > 7 ensures False { assert at[7] == 1;
        assert at[k] == 1; // error: assertion-failed
        exit; }`,
    "only where it is owed": `${LOCK} var won = cas(locked, false, true);
      assert won ==> locked;
      assert locked; // error: assertion-failed
      if won { locked = false; }`,
  });
});

describe("a wait for a duty", () => {
  const TWO = `shared a: bool = false; shared b: bool = false; invariant own(a) * own(b);
    duty high level 2 while a; duty low level 1 while b;`;
  cases({
    "goes down the levels": `${TWO} await cas(a, false, true) waits high; await cas(b, false, true) waits low; a = false; b = false;`,
    "and not up": `${TWO} await cas(b, false, true) waits low;
      await cas(a, false, true) waits high; // error: waits-with-obligation
      a = false; b = false;`,
    "is judged by what is owed at the end": `${TWO} mutex m; while a waits high { acquire m; release m; }`,
    "may not take and give back another lock meanwhile": `${TWO}
      while a waits high { await cas(b, false, true) waits low; b = false; } // error: unsettled`,
    "needs an amount": `${TWO}
      await a waits high; // error: no-progress`,
    "is below an exit obligation": `${LOCK} ghost intro; await !locked waits unlock; exit;`,
    "must be below a mutex that is held": `${LOCK} mutex m; acquire m;
      await !locked waits unlock; // error: waits-with-obligation
      release m;`,
    "must be below rest": `${LOCK}
      proc good() requires rest above 1 { await !locked waits unlock; }
      proc bad() { await !locked waits unlock; } // error: waits-with-obligation
      await cas(locked, false, true) waits unlock;
      good(); // error: waits-with-obligation
      locked = false;`,
    "may name an open range, or read what settles": `shared owner: int = -1; invariant own(owner) * owner >= -1;
      duty leave(t) while owner == t && t >= 0;
      await owner == -1 waits leave(..); while owner != -1 waits leave(owner) { }`,
    "may move on to other members": `shared a: bool[] = false; invariant own(a); duty d(i) while a[i]; var k = 0;
      loop waits d(k) { if !a[k] { break; } k += 1; }`,
    "whoever owes one may not wait for exit": `${LOCK} ghost intro; fork { { obs(1) } exit; }
      await cas(locked, false, true) waits unlock;
      loop skip; // error: waits-with-obligation`,
    "nor for a signal above it": `${LOCK} signal s level 1 when false; ghost intro s; fork { { obs(s) } exit; }
      await cas(locked, false, true) waits unlock;
      loop waits s { } // error: waits-with-obligation`,
  });
});

describe("a retry", () => {
  const XY = "shared x: int = 0; shared y: int = 0; invariant own(x) * own(y); settles x, y;";
  cases({
    "needs no waits if a change caused it": `${XY} loop { var v = x; if cas(x, v, v + 1) { break; } }`,
    "also if only the next test shows that": `${XY} var v = x; while x != v { v = x; }`,
    "but not if the change may be older than the iteration": `${XY} var v = x;
      while x != v { } // error: no-progress`,
    "nor if the variable does not settle": `shared x: int = 0; invariant own(x);
      loop { var v = x; if x == v { break; } } // error: no-progress`,
    "may change a later variable": `${XY} loop { var v = x; fetchAdd(y, 1); if x == v { break; } }`,
    "not an earlier one": `${XY}
      loop { var v = y; fetchAdd(x, 1); if y == v { break; } } // error: unsettled`,
    "nor one in the same place": `shared x: int = 0; shared y: int = 0; invariant own(x) * own(y); duty d while x < y && y < x;
      loop { var v = x; fetchAdd(y, 1); if x == v { break; } } // error: unsettled`,
    "may store the value that is there": `${LOCK} while swap(locked, true) waits unlock { } locked = false;`,
    "may not change it and change it back": `${XY}
      loop { atomic { x += 1; x -= 1; } } // error: unsettled`,
    "may let an integer fall to 0": `${XY} loop { var more = false; atomic { more = x > 0; if more { x -= 1; y += 1; } } if !more { break; } }`,
    "but not by a load and a store": `${XY}
      loop { var v = x; if v <= 0 { break; } x = v - 1; } // error: unsettled`,
    "may change anything in its last iteration": `${XY} var done = false; while !done { fetchAdd(x, 1); done = true; }`,
    "or when its measure falls": `${LOCK} var left = 3;
      while left > 0 decreases left waits unlock { if cas(locked, false, true) { locked = false; left -= 1; } }`,
    "is judged on the path that continues": `${XY} var b = true;
      loop { if b { fetchAdd(x, 1); continue; } break; } // error: unsettled`,
    "answers for a ghost statement that joins its test": `${LOCK} ghost shared g: int = 0; invariant own(g); settles g;
      while locked waits unlock { ghost g += 1; } // error: unsettled`,
    "and for one that joins an inner loop's": `${LOCK} ghost shared g: int = 0; invariant own(g); settles g;
      loop { while locked waits unlock { } ghost g += 1; } // error: unsettled`,
    "answers for an await's then block": `${XY}
      loop { await true then { x += 1; } } // error: unsettled`,
    "answers for a call in its test": `${XY} proc poke() returns (r: bool) { fetchAdd(x, 1); return true; }
      while poke() { } // error: unsettled`,
    "for what a recursion far away writes": `${LOCK} ${XY}
      proc f(k: int) decreases k { if k > 0 { fork g(k - 1); } }
      proc g(k: int) decreases k { if k > 0 { f(k - 1); } else { put(); } }
      inline proc put() { fetchAdd(x, 1); }
      while locked waits unlock { f(1); } // error: unsettled`,
    "for a fork of its own procedure": `${LOCK} ${XY}
      proc f(k: int) requires obs(0) * k >= 0 decreases k { fetchAdd(x, 1);
        if k > 0 { while locked waits unlock { fork f(k - 1); } } // error: unsettled
      }`,
    "for a forked inline procedure, whatever it does": `${LOCK} ${XY} inline proc put(b: bool) { if b { x = 1; } }
      while locked waits unlock { put(false); }
      while locked waits unlock { fork put(false); } // error: unsettled`,
    "for a loop in an inline procedure that it returns from": `${LOCK} ${XY}
      inline proc put() { for i in 0..2 { fetchAdd(x, 1); if i == 1 { return; } } }
      while locked waits unlock { put(); } // error: unsettled`,
    "is not excused by what a call only counts as changing": `${XY} proc maybe() { if false { x = 1; } }
      loop { maybe(); } // error: unsettled`,
    "is not excused by a child's own writes": `${XY} shared z: int = 0; invariant own(z);
      loop { fork { z = 1; } } // error: no-progress`,
    "is not excused by what it has set aside": `shared x: int = 0; settles x;
      loop { } // error: no-progress`,
    "is not excused by a change before it began": `${XY}
      loop { fetchAdd(x, 1);
        loop { var v = y; } // error: no-progress
      }`,
    "sees a change of any cell": `shared a: int[] = 0; invariant own(a); settles a; const k: int;
      loop { var v = a[k]; if cas(a[k], v, v + 1) { break; } }`,
    "may change the bounds of its signals when overtaken": `shared x: int = 0; invariant own(x); settles x; signal s(i) when false;
      var k = 0; loop waits s(k) { var v = x; if x == v { break; } k += 1; }`,
    "assumes that all stood still for that claim alone": `${XY} fork { x = 1; }
      loop { var v = x; var w = x;
        assert v == w; // error: assertion-failed
        if v == w { break; } }`,
  });
});

describe("the errors", () => {
  const only = async (text) => {
    const [{ message, at, related }] = (await checkDiagnostics(text)).problems;
    return { message, at: textOf(at), related: related.map((place) => `${textOf(place.at)}: ${place.message}`) };
  };

  test("say who may end a duty", async () => {
    expect(await only(`${LOCK} locked = false; // error: missing-obligation`)).toMatchInlineSnapshot(`
      {
        "at": "locked = false",
        "message": "This step ends \`unlock\`, which the thread does not owe. Only the thread that made \`locked\` true, or was handed the obligation, may make it false.",
        "related": [
          "locked: This is the amount of \`unlock\`.",
        ],
      }
    `);
  });

  test("say how much is taken off, and how much is owed", async () => {
    const text = `shared n: int = 3; duty leave times n; fork { { obs(leave times 2) } exit; }
      n -= 2; // error: missing-obligation`;
    expect(await only(text)).toMatchInlineSnapshot(`
      {
        "at": "n -= 2",
        "message": "This step takes 2 off \`leave\`, of which the thread owes only 1. A thread may take off only what it added to \`n\`, or was handed.",
        "related": [
          "n: This is the amount of \`leave\`.",
          "fork: This fork takes the obligation.",
        ],
      }
    `);
  });

  test("name the write that does not settle, and what would excuse it", async () => {
    const text = `shared x: int = 0; shared y: int = 0; settles x, y;
      loop invariant own(y) { y += 1; } // error: unsettled`;
    expect(await only(text)).toMatchInlineSnapshot(`
      {
        "at": "loop invariant own(y)",
        "message": "This loop can go round again after it has changed \`y\`, although nobody has changed \`x\`. Threads that undo each other's work can do so for ever. Make a \`decreases\` measure fall, or change it only after one of those has changed.",
        "related": [
          "y: This write changes \`y\`, which must settle.",
        ],
      }
    `);
  });

  test("name the call that counts as a change", async () => {
    const text = `shared x: int = 0; invariant own(x); settles x; proc set() { x = 1; }
      loop { set(); } // error: unsettled`;
    expect(await only(text)).toMatchInlineSnapshot(`
      {
        "at": "loop",
        "message": "This loop can go round again after \`set()\` may have changed \`x\`. Threads that undo each other's work can do so for ever. Make a \`decreases\` measure fall, or let \`settles\` list before \`x\` a variable whose change causes the retry.",
        "related": [
          "set(): This counts as changing \`x\`, which must settle.",
        ],
      }
    `);
  });

  test("name both levels of a wait that breaks the order", async () => {
    const text = `${LOCK} await cas(locked, false, true) waits unlock;
      await !locked waits unlock; // error: waits-with-obligation`;
    expect(await only(text)).toMatchInlineSnapshot(`
      {
        "at": "await !locked waits unlock",
        "message": "The thread waits for \`unlock\` at level 1 while it owes \`unlock\` at level 1. A thread may wait only at a level below all that it owes.",
        "related": [
          "await cas(locked, false, true) waits unlock: The thread takes it on here.",
          "unlock: The level of \`unlock\` is set here.",
        ],
      }
    `);
  });
});

describe("a verdict is not kept across an edit", () => {
  const text = `${LOCK}
    shared x: int = 0; shared y: int = 0; invariant own(x) * own(y);
    settles y;
    proc leaf() { fetchAdd(x, 1); }
    proc middle() { leaf(); }
    inline proc step() { middle(); }
    inline proc deep() { skip; }
    inline proc shallow() { deep(); }
    proc wait() requires obs(0) { while locked waits unlock { step(); } }
    proc other() { shallow(); }
    wait();`;
  test.each([
    ["of what a distant callee writes", "fetchAdd(x, 1)", "fetchAdd(y, 1)", "unsettled"],
    ["of whom a callee calls", "middle() { leaf(); }", "middle() { fork { y = 1; } }", "unsettled"],
    ["of what settles", "settles y;", "settles y, x;", "unsettled"],
    ["of a level, which makes a variable settle", "unlock while", "unlock level (1, x * x) while", "unsettled"],
    ["that adds a duty", "settles y;", "settles y; duty d while true;", "waits-with-obligation"],
    ["of an inline body two calls away", "deep() { skip; }", "deep() { assert false; }", "assertion-failed"],
    ["that makes a recursion of an inline body", "deep() { skip; }", "deep() { other(); }", "no-progress"],
    [
      "that makes a procedure inline",
      "proc leaf() { fetchAdd(x, 1); }",
      "inline proc leaf() { y = y / 0; }",
      "division-by-zero",
    ],
    [
      "that declares the name of an update",
      "settles y;",
      "proc fetchAdd(a: int, b: int) requires a > b { }",
      "precondition-failed",
    ],
  ])("%s", async (_, old, now, code) => {
    const before = loadProgram(text);
    expect((await verifier.verify(before)).verified).toBe(true);
    const edited = text.replace(old, now);
    const after = await verifier.verify(loadProgram(edited, before));
    expect(after.problems.map((problem) => problem.code)).toContain(code);
    expect(foundIn(after)).toEqual(foundIn(await verifier.verify(loadProgram(edited))));
    expect((await verifier.verify(loadProgram(text, after.program))).verified).toBe(true);
  });
});
