// Steps, updates, inline procedures, families of mutexes and resources under `forall`: what they allow, and their edges.

import { describe, expect, test } from "vitest";
import { textOf } from "../../server/src/syntax/walk";
import { checkDiagnostics } from "../support/check";

const cases = (programs) => {
  test.each(Object.entries(programs))("%s", (_, text) => checkDiagnostics(text));
};

describe("one access, one step", () => {
  cases({
    "two loads may see different values": `shared x: int = 0; invariant own(x);
      fork { x = 1; }
      var same = x == x;
      assert same; // error: assertion-failed`,
    "but not within one atomic block": `shared x: int = 0; invariant own(x);
      fork { x = 1; }
      var same = false; atomic { same = x == x; } assert same;`,
    "nor with a share of the variable": `shared x: int = 0; invariant own(x, 1/2);
      var same = x == x; assert same;`,
    "a share that a loop has set aside covers nothing, but keeps the value": `shared x: int = 0; invariant own(x, 1/2);
      for i in 0..2 { var sum = x + x; assert sum == 0; }`,
    "the invariant does not relate two loads": `shared x: int = 0; shared y: int = 0; invariant own(x) * own(y) * x == y;
      fork { atomic { x = 1; y = 1; } }
      var gap = x - y;
      assert gap == 0; // error: assertion-failed`,
    "a load that is skipped lets nobody run": `shared x: int = 0; shared y: int = 0; invariant own(x) * own(y) * x == y;
      proc f(b: bool) { var v = b ? x : y; ghost var seen = x; assert v == seen; }`,
    "a divisor is loaded after its guard": `shared x: int = 1; invariant own(x);
      fork { x = 0; }
      var ok = x != 0 && 1 / x == 1; // error: division-by-zero`,
    "the bounds of a choice are two loads": `shared x: int = 0; invariant own(x);
      fork { x = -1; }
      var v = choose x..x + 1; // error: assertion-failed`,
    "so are the bounds of a for": `shared x: int = 0; invariant own(x);
      fork { x = 1; }
      for i in x..x { assert false; } // error: assertion-failed`,
    "and two arguments": `shared x: int = 0; invariant own(x);
      proc f(a: int, b: int) requires a == b { }
      fork { x = 1; }
      f(x, x); // error: precondition-failed`,
    "a ghost argument sees the moment of the load before it": `shared x: int = 0; invariant own(x);
      proc f(a: int, ghost b: int, c: int) requires a == b { }
      fork { x = 1; }
      f(x, x, x);`,
    "and not that of the one after it": `shared x: int = 0; invariant own(x);
      proc f(a: int, ghost b: int, c: int) requires b == c { }
      fork { x = 1; }
      f(x, x, x); // error: precondition-failed`,
    "the index of a target is loaded after the value": `shared i: int = 0; shared a: int[] = 0;
      invariant own(i); fork { i = 1; }
      a[i] = i;
      assert a[0] == 0; // error: assertion-failed`,
    "one cell is covered and another is not": `shared a: int[] = 0; invariant own(a[1..]);
      fork { a[1] = 1; }
      proc f(k: int) requires own(a[0]) * k >= 0 {
        var same = a[k] == a[k];
        assert k == 0 ==> same;
        assert same; // error: assertion-failed
      }`,
    "the test of an else-if is a later step": `shared x: bool = false; invariant own(x);
      fork { x = true; x = false; }
      if x { } else if !x { } else { assert false; } // error: assertion-failed`,
  });
});

describe("a load and then a store of one cell", () => {
  const counter = "shared x: int = 0; shared a: int[] = 0; invariant own(x) * own(a);";
  cases({
    "is a warning": `${counter}
      x = x + 1; // warning: data-race
      x += 1; // warning: data-race
      a[2] -= 1; // warning: data-race`,
    "is none for two cells, an update or an atomic block": `${counter}
      a[0] = a[1]; fetchAdd(x, 1); atomic { x += 1; } await true then { x = x + 1; }`,
    "is none with a share": `shared x: int = 0; invariant own(x, 1/2); x += 1; assert x == 1;`,
    "may lose an update": `shared x: int = 0; signal s(k) when x >= k; invariant own(x);
      x += 1; // error: unstable-signal // warning: data-race`,
  });
});

describe("+= and -=", () => {
  cases({
    "work on locals, cells and ghosts": `shared a: int[] = 3; ghost shared g: int = 0;
      var n = 1; n += 2; a[n] -= n; ghost g += a[0];
      assert n == 3 && a[3] == 0 && g == 3;`,
    "load the index once": `shared i: int = 0; shared a: int[] = 0; invariant own(i) * 0 <= i && i <= 1;
      fork { i = 1; }
      a[1] = 10; a[i] += 1;
      assert a[0] + a[1] == 11;`,
    "make a loop forget the local": `var n = 0; for i in 0..2 { n += 1; }
      assert n == 0; // error: assertion-failed`,
    "need the whole": `shared x: int = 0; fork { { own(x, 1/2) } }
      x -= 1; // error: missing-permission`,
  });
});

describe("updates", () => {
  const handing = `shared locked: bool = true; shared x: bool = false;
    invariant own(locked) * (!locked ==> own(x));`;
  cases({
    "give what the manual says": `shared x: int = 1;
      var missed = cas(x, 0, 5); assert !missed && x == 1;
      var stored = cas(x, 1, 2); assert stored && x == 2;
      var old = swap(x, 7); assert old == 2 && x == 7;
      old = fetchAdd(x, -3); assert old == 7 && x == 4;`,
    "store their result last": `shared x: int = 1; x = fetchAdd(x, 5); assert x == 1;`,
    "load their arguments before": `shared x: int = 0; invariant own(x);
      fork { x = 1; }
      if !cas(x, x, 2) { assert false; } // error: assertion-failed`,
    "but not in an await": `shared x: int = 0; invariant own(x); fork { x = 1; } await cas(x, x, 2);`,
    "need the whole even to fail": `shared x: int = 0; fork { { own(x, 1/2) } }
      cas(x, 1, 2); // error: missing-permission`,
    "must restore the invariant": `shared x: int = 0; invariant own(x) * x >= 0; cas(x, -1, -2);
      cas(x, 0, -1); // error: invariant-broken`,
    "may end a loop as its test": `shared x: int = 0; var left = 2;
      while !cas(x, 0, 1) invariant own(x) decreases left { if left <= 0 { exit; } left -= 1; }
      assert x == 1;`,
    "may be the test of an if in an atomic block": `shared x: int = 0; shared y: int = 0; invariant own(x) * own(y) * x == y;
      atomic { if cas(x, 0, 1) { fetchAdd(y, 1); } }`,
    "may give away the permission to store their result": `${handing}
      x = swap(locked, false); // error: missing-permission`,
    "or to load its index": `${handing} shared a: bool[] = false;
      a[x ? 1 : 0] = swap(locked, false); // error: missing-permission`,
    "may also gain it": `shared taken: bool = false; shared x: bool = false; token turn supply 1;
      invariant own(taken) * (taken ? own(turn) : own(x));
      x = swap(taken, true); assert !x;`,
    "restore the invariant before their result is stored": `shared x: int = 0; shared old: int = 0; ghost shared g: int = 0;
      invariant own(x) * own(g) * g == x;
      var v = swap(x, 1); ghost g = 1;
      old = swap(x, 2); ghost g = 2; // error: invariant-broken`,
    "give way to the user's own procedure": `shared x: int = 0; proc swap(a: int, b: int) { }
      swap(x, 1); assert x == 0;`,
  });
});

describe("an assert of facts alone", () => {
  const held = "shared x: int = 0; invariant own(x) * x >= 0; fork { x = 1; }";
  cases({
    "reads the invariant, in one look": `${held} assert x >= 0 && x == x;`,
    "looks after the others have run": `${held} x = 2;
      assert x == 2; // error: assertion-failed`,
    "does not within an atomic block": `${held} atomic { x = 2; assert x == 2; }`,
    "nor within a ghost if that joins": `${held} x = 2; ghost if true { assert x == 2; }`,
    "opens nothing once it names a resource": `${held}
      assert obs(0) * x >= 0; // error: unframed-fact`,
  });
});

describe("a ghost statement", () => {
  const mirror = "shared x: int = 0; ghost shared g: int = 0; invariant own(x) * own(g) * g == x;";
  const seen = "shared x: int = 0; invariant own(x); fork { x = 1; x = 0; } ghost var v = 0;";
  cases({
    "joins an assignment": `${mirror} x = 1; ghost g = 1;`,
    "joins an update": `${mirror} fetchAdd(x, 2); ghost g += 2;`,
    "joins an atomic block": `${mirror} atomic { x = 1; } ghost g = x;`,
    "joins an await": `${mirror} await cas(x, x, 3); ghost g = 3;`,
    "joins other ghost statements": `${mirror} x = 1; ghost intro; ghost var t = x; ghost cancel; ghost if t > 0 { ghost g = t; }`,
    "joins through parentheses": `${mirror} (skip; x = 1); (ghost g = 1; skip);`,
    "joins the store of a call's result": `${mirror} proc f() returns (r: int) { } x = f(); ghost g = x;`,
    "joins the test in each arm of an if": `${mirror}
      if cas(x, 0, 1) { ghost g = 1; } else if !cas(x, 1, 2) { skip; } else { ghost g = 2; }`,
    "joins the test in the body of a while": `${seen} var left = 2;
      while left > 0 && x == 1 decreases left { ghost v = x; assert v == 1; left -= 1; }`,
    "joins the test that ends a while": `${seen} var left = 2;
      while x == 1 decreases left { if left <= 0 { exit; } left -= 1; } ghost v = x; assert v != 1;`,
    "there with what the loop set aside": `shared x: int = 0; ghost shared g: int = 0; var left = 2;
      invariant own(x) * own(g, 1/2) * g == x;
      while !cas(x, 0, 1) decreases left { if left <= 0 { exit; } left -= 1; } ghost g = 1;
      assert own(g, 1/2) * g == 1;`,
    "joins the last load of a test, and no earlier one": `shared x: int = 0; shared y: int = 0; invariant own(x) * own(y);
      if x == 0 && y == 0 {
        ghost var a = y; ghost var b = x; assert a == 0;
        assert b == 0; // error: assertion-failed
      }`,
    "does not join a while that has a break": `${seen}
      while x == 1 { exit; break; } ghost v = x;
      assert v != 1; // error: assertion-failed`,
    "does not join across skip": `${mirror}
      x = 1; // error: invariant-broken
      skip; ghost g = x;`,
    "does not join across an assert": `${mirror}
      x = 1; // error: invariant-broken
      assert true; ghost g = x;`,
    "does not join across the end of an if": `${mirror}
      if true { x = 1; } // error: invariant-broken
      ghost g = x;`,
    "does not join across the end of an inline procedure": `${mirror}
      inline proc set() { x = 1; } // error: invariant-broken
      set(); ghost g = x;`,
    "nor across its start": `${seen} inline proc check(a: int) { ghost var b = x;
        assert a == b; // error: assertion-failed
      }
      check(x);`,
    "nor the bounds of a for": `${seen}
      for i in x..1 { ghost v = x;
        assert v <= i; // error: assertion-failed
      }`,
    "nor a fork": `${mirror}
      x = 1; // error: invariant-broken
      fork { ghost g = x; }`,
    "opens the invariant in the middle of a step that has not": `shared x: bool = false; ghost shared g: bool = false;
      signal s when x; invariant own(g) * (g ==> holds(s));
      x = true; ghost g = true;`,
  });
});

describe("results", () => {
  cases({
    "return sets the result": `proc sign(n: int) returns (r: int) ensures r * n >= 0 {
        if n < 0 { return -1; } r = 1; for i in 0..n { return r + i; } }`,
    "each return must meet the contract": `proc f(n: int) returns (r: int)
        ensures r > 0 { // error: postcondition-failed
        if n < 0 { return n; } return 1; }`,
    "return takes an update or a call": `shared x: int = 0;
      inline proc take() returns (r: int) { return fetchAdd(x, 1); }
      inline proc again() returns (r: int) { return take(); }
      var a = again(); var b = again(); assert a == 0 && b == 1;`,
    "a ghost result reaches a ghost variable": `ghost shared g: int = 0;
      proc next() returns (ghost t: int) requires own(g) ensures own(g) * t == g { ghost g += 1; return g; }
      ghost var t = next(); assert t == g; ghost t = next(); assert t == g;`,
    "its call is real": `proc never() returns (ghost t: int) requires obs(0) * credit ensures False { loop skip; }
      ghost var t = never(); // error: missing-credit`,
    "its return joins no step": `shared x: int = 0; invariant own(x); fork { x = 2; }
      inline proc set() returns (ghost t: int) { x = 1; return x; }
      ghost var t = set();
      assert t == 1; // error: assertion-failed`,
    "a loop forgets a ghost that receives one": `proc f() returns (ghost t: int) { } ghost var t = 0;
      for i in 0..1 { ghost t = f(); }
      assert t == 0; // error: assertion-failed`,
  });
});

describe("a call as a test", () => {
  cases({
    "decides an if": `proc even(n: int) returns (r: bool) ensures r == (n % 2 == 0) { return n % 2 == 0; }
      if even(3) { assert false; } else if !even(4) { assert false; }`,
    "is made only if the arms before it fail": `shared x: int = 0;
      inline proc bump() returns (r: bool) { x += 1; }
      if x == 0 { } else if bump() { } assert x == 0;`,
    "may make the progress of its loop": `shared x: int = 3;
      inline proc more() returns (r: bool) { x -= 1; return x > 0; }
      while more() invariant own(x) decreases x { } assert x <= 0;`,
    "can always be true again": `inline proc yes(b: bool) returns (r: bool) { return b; } var b = true;
      while yes(b) { b = false; } // error: no-progress`,
    "counts in what its loop may gain": `shared x: int = 0;
      proc set() returns (r: bool) requires own(x) ensures own(x) * !r { x = 1; }
      while set() invariant own(x) { }
      assert x == 0; // error: assertion-failed`,
    "must make a recursion's measure fall": `proc f(n: int) returns (r: bool) decreases n {
        if n > 0 { if f(n - 1) { } }
        if f(n) { } // error: no-progress
      }`,
  });
});

describe("an inline procedure", () => {
  cases({
    "has locals of its own": `inline proc f(n: int) returns (r: int) { var v = n + 1; r = v; }
      var v = 1; var r = 5; var n = f(v); n = f(n); assert v == 1 && r == 5 && n == 3;`,
    "starts with a fresh result at each call": `inline proc f(set: bool) returns (r: int) { if set { r = 1; } }
      var a = f(true); var b = f(false); assert a == 1 && b == 0;`,
    "returns from its own loops, with what they set aside": `shared x: int = 0;
      inline proc find() returns (r: int) { for i in 0..5 { loop { return i; } } }
      var at = find(); x = at;`,
    "does not leave the caller's loop, or take back what that set aside": `shared x: int = 0;
      inline proc leave() { loop { return; } }
      for i in 0..2 { leave();
        x = 1; // error: missing-permission
      }`,
    "counts in what a loop writes, however deep": `shared x: int = 0;
      inline proc inner() { x = 1; } inline proc outer() { inner(); }
      for i in 0..2 invariant own(x) { outer(); }
      assert x == 0; // error: assertion-failed`,
    "may take and give back the caller's mutex": `shared x: int = 0; mutex m invariant own(x);
      inline proc enter() { acquire m; } inline proc leave() { release m; }
      fork { enter(); x += 1; leave(); } enter(); x += 1; leave();`,
    "waits with all that the caller owes": `mutex m;
      inline proc enter() { acquire m; } // error: waits-with-obligation
      proc f() { enter(); release m; }`,
    "is forked with nothing": `inline proc wait() { loop skip; } // error: missing-credit
      ghost intro; fork wait(); exit;`,
    "and must then end owing nothing": `mutex m; inline proc enter() { acquire m; }
      fork enter(); // error: leaked-obligation`,
    "recurs through its caller's measure": `inline proc down(n: int) { if n > 0 { f(n - 1); fork f(n - 1); } }
      proc f(n: int) decreases n { down(n); } f(2);`,
    "and not through its own parameters": `inline proc down(n: int) { if n > 0 { f(n - 1); } } // error: no-progress
      proc f(n: int) decreases n { down(n + 1); } f(2);`,
    "also when forked": `inline proc again() { f(0); } // error: no-progress
      proc f(n: int) decreases n { fork again(); } f(0);`,
    "may have shares that the caller never names": `shared x: int = 0;
      inline proc lend() { fork { { own(x, 1/3) } var v = x; } }
      lend(); lend(); var v = x;
      x = 1; // error: missing-permission`,
    "may resume in its dead code": `inline proc f(n: int) returns (r: int) { return n; { obs(0) * r == 7 } }
      var v = f(1);
      assert v == 7; // error: assertion-failed`,
  });

  test("shows an error at its statement, with each call as a related place", async () => {
    const { problems } = await checkDiagnostics(`
      inline proc share(n: int) returns (r: int) { return 6 / n; } // error: division-by-zero
      inline proc less(n: int) { share(n - 1); }
      less(3); less(1);`);
    expect(textOf(problems[0].at)).toBe("n");
    expect(problems[0].related.map(({ at }) => textOf(at))).toEqual(["share(n - 1)", "less(1)"]);
  });
});

describe("a family of mutexes", () => {
  const cells = "shared a: int[] = 0; mutex m(i) level i invariant own(a[i]) * a[i] >= 0;";
  cases({
    "orders philosophers' forks": `const n: int where n >= 2; ${cells}
      for p in 0..n { fork {
        var high = p + 1 < n ? p + 1 : p; var low = p + 1 < n ? p : 0;
        acquire m(high); acquire m(low); a[low] += a[high]; release m(high); release m(low);
      } }`,
    "goes hand over hand": `const n: int where n >= 0; ${cells} var at = n; acquire m(at);
      while at > 0 invariant obs(m(at)) * own(a[at]) * at >= 0 && a[at] >= 0 decreases at {
        acquire m(at - 1); a[at - 1] = a[at]; release m(at); at -= 1;
      }
      release m(at);`,
    "is held by the range": `const n: int where n >= 0; ${cells}
      for k in 0..n invariant obs(m(n - k..n)) * own(a[n - k..n]) * forall j in n - k..n: a[j] >= 0 { acquire m(n - k - 1); }
      for k in 0..n invariant obs(m(k..n)) * own(a[k..n]) * forall j in k..n: a[j] >= 0 { release m(k); }`,
    "passes through a contract": `${cells}
      proc enter(k: int) requires rest above k * k >= 0 ensures obs(rest, m(k)) * own(a[k]) * a[k] >= 0 { acquire m(k); }
      enter(2); enter(1); release m(1); release m(2);`,
    "gives only the member's cell": `${cells} acquire m(1);
      a[0] = 1; // error: missing-permission`,
    "leaves the main thread no cell": `${cells}
      var v = a[-5]; // error: missing-permission`,
    "but those that its condition leaves out": `shared a: int[] = 0; mutex m(i) invariant (i >= 0 ==> own(a[i], 1/2));
      a[-1] = 1; var v = a[0];
      a[0] = 1; // error: missing-permission`,
    "cannot share a cell with another family": `shared a: int[] = 0; mutex m(i) invariant (i >= 0 ==> own(a[i]));
      mutex n(i) invariant (i <= 0 ==> own(a[i])); // error: invariant-broken`,
    "has no level below 0": `${cells}
      acquire m(-1); // error: no-progress
      release m(-1);`,
    "may be the same member twice": `shared k: int = 1; invariant own(k) * k >= 0; mutex m(i) level i;
      acquire m(1);
      acquire m(k); // error: waits-with-obligation
      exit;`,
    "reads the index again to release": `shared k: int = 0; invariant own(k); mutex m(i); fork { k = 1; }
      acquire m(k);
      release m(k); // error: missing-obligation
      exit;`,
    "forgets a cell that it gave back": `${cells} fork { acquire m(0); a[0] = 2; release m(0); }
      acquire m(0); a[0] = 1; release m(0); acquire m(0);
      assert a[0] == 1; // error: assertion-failed
      release m(0);`,
    "keeps the cell of a member that it still holds": `${cells}
      acquire m(1); a[1] = 1; acquire m(0); assert a[1] == 1; release m(0); release m(1);`,
    "never passes to a child": `mutex m(i); acquire m(3);
      fork { { obs(m(3)) } release m(3); } // error: misplaced-resource`,
  });
});

describe("resources under forall", () => {
  const slots = `const n: int where n >= 2; shared full: bool[] = false; shared a: int[] = 0;
    invariant own(full) * forall i in 0..n: (full[i] ==> own(a[i]) * a[i] > 0);`;
  cases({
    "move one cell at a time": `${slots} a[1] = 5; full[1] = true;
      fork { if swap(full[1], false) { assert a[1] > 0; a[1] = 0; } }
      a[0] = -1;`,
    "take the cell": `${slots} a[1] = 5; full[1] = true;
      a[1] = 6; // error: missing-permission`,
    "need their facts": `${slots}
      full[1] = true; // error: invariant-broken`,
    "end at the range's ends": `${slots}
      fork { if swap(full[n], false) {
        a[n] = 0; // error: missing-permission
      } }`,
    "add up with what is named beside them": `shared a: int[] = 0;
      assert own(a[0..3], 1/2) * forall i in 0..3: (own(a[i], 1/2));
      assert own(a[2]) * forall i in 0..3: (own(a[i], 1/2)); // error: assertion-failed`,
    "add up within one body": `shared a: int[] = 0; const n: int where n > 0;
      assert forall i in 0..n: (own(a[i]) * own(a[i], 1/2)); // error: assertion-failed`,
    "read no cell of another index": `shared a: int[] = 0; const n: int;
      proc f() requires forall i in 0..n: (own(a[i]) * a[i + 1] == 0) { } // error: unframed-fact`,
    "hold False as a mere fact": `shared a: int[] = 0; const n: int;
      proc f() ensures forall i in 0..0: (own(a[i]) * False) { }
      f();
      loop skip; // error: missing-credit`,
    "give credits for just their indexes": `const n: int where n > 1; shared at: int[] = 0; invariant own(at);
      signal s(i, k) when at[i] > k;
      proc f() requires obs(0) * forall i in 0..n: (credit(s(i, 0..i + 1))) {
        await at[1] > 1 waits s(1, 1);
        await at[0] > 1 waits s(0, 1); // error: missing-credit
      }`,
    nest: `const n: int where n > 2; signal s(i, k) when false;
      proc f() requires forall i in 0..n: (forall k in 0..i: (credit(s(k, i)))) {
        assert credit(s(0..2, 2));
        assert credit(s(2, 0)); // error: assertion-failed
      }`,
    "stand in a loop's invariant": `const n: int where n >= 0; shared a: int[] = 0;
      for k in 0..n invariant forall i in k..n: (own(a[i]) * a[i] == 0) { fork { { own(a[k]) * a[k] == 0 } a[k] = 1; } }`,
    "may be gained in a loop, which then forgets the cell": `${slots} a[0] = 1;
      fork { if swap(full[0], false) { a[0] = 2; full[0] = true; } }
      for k in 0..1 invariant own(a[0]) * a[0] > 0 { full[0] = true; if !swap(full[0], false) { exit; } }
      assert a[0] == 1; // error: assertion-failed`,
    "keep a quantified value apart from their own variable": `const n: int where n > 9; shared a: int[] = 0; a[5] = 1;
      ghost var allZero = forall i in 0..n: a[i] == 0;
      assert forall i in 0..n: (own(a[i]) * (a[i] == 0 ==> allZero)); // error: assertion-failed`,
  });
});
