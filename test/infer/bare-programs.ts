// Programs with no annotations, by what makes each hard.

const FLAGS = "shared a: bool = false;\nshared b: bool = false;\nshared c: bool = false;\n";
const COUNTERS = "const n: int where n >= 0;\nshared x: int = 0;\nshared y: int = 0;\n";

export const WITH_FLAGS: Record<string, string> = {
  "a handshake": `${FLAGS}fork { a = true; await b; c = true; } await a; b = true; await c;`,
  "a wait for what the thread raised itself": `${FLAGS}a = true; await a;`,
  "a wait for what is true from the start": "shared on: bool = true; fork { await on; } await on;",
  "an integer as a flag": "shared state: int = 0; fork { state = 2; } while state != 2 { }",
  "a flag raised by one of two children": `${FLAGS}var k = choose 0..2; if k == 0 { fork { a = true; } } else { fork { skip; a = true; } } await a;`,
  "a flag raised by a child or by the parent": `${FLAGS}fork { await a; } var k = choose 0..2; if k == 0 { fork { a = true; } } else { a = true; }`,
  "a fork and its wait inside one branch": `${FLAGS}var k = choose 0..2; if k == 0 { fork { a = true; } await a; }`,
  "a fork and its wait inside a loop": `${FLAGS}for i in 0..3 { fork { a = true; } await a; }`,
  "any of many children": `const n: int where n >= 1; ${FLAGS}for i in 0..n { fork { a = true; } } await a;`,
  "many waiters": `const n: int; ${FLAGS}for i in 0..n { fork { await a; } } a = true;`,
  "a raise and a wait under the same constant": `const fast: bool; ${FLAGS}fork { if !fast { a = true; } } if !fast { await a; }`,
  "a raise that depends on an earlier wait": `${FLAGS}fork { var seen = false; while !seen { seen = a; } if a { b = true; } } a = true; await b;`,
  "a raise inside the waiting loop": `${FLAGS}fork { var done = false; while !done { if a { b = true; done = true; } } } a = true; await b;`,
  "a raise or an exit": `${FLAGS}fork { var k = choose 0..2; if k == 0 { exit; } a = true; } await a;`,
  "one procedure in two roles": `${FLAGS}proc party(first: bool) { if first { a = true; await b; } else { await a; b = true; } } fork party(true); party(false);`,
  "one procedure in three roles": `${FLAGS}proc party(id: int) { if id == 0 { a = true; } else if id == 1 { await a; b = true; } else { await b; } } fork party(0); fork party(1); party(2);`,
  "twins that both raise": `${FLAGS}proc worker() { await a; b = true; } fork worker(); fork worker(); a = true; await b;`,
  "twins that a procedure forks": `${FLAGS}proc worker() { b = true; } proc start() { fork worker(); fork worker(); } start(); await b;`,
  "a procedure that may exit": "proc stop(now: bool) { if now { exit; } } fork { stop(true); } stop(false); loop skip;",
  "a procedure that forks the owner": `${FLAGS}proc start() { fork { a = true; } } start(); await a;`,
  "a procedure that nobody calls": `${FLAGS}proc unused() { await b; c = true; } fork { a = true; } await a;`,
  "a recursive procedure beside the flags": `${FLAGS}proc count(k: int) { if k > 0 { count(k - 1); } } fork { count(3); a = true; } await a;`,
  "a flag that is set up for a procedure":
    "shared busy: bool = false; proc work() { busy = false; } busy = true; fork work(); while busy { }",
  "a procedure that only dead code calls": `${FLAGS}proc late() { await b; } fork { a = true; exit; late(); } await a; if !a { late(); } loop skip;`,
  "an exit in the second round": `${FLAGS}fork { await a; } for i in 0..3 { if i == 1 { exit; } }`,
  "a wait for exit that holds what the exit waited for": `${FLAGS}mutex m; fork { acquire m; fork exit; while !a { } release m; } await b;`,
  "a wait while a mutex is held": `${FLAGS}mutex m; fork { a = true; acquire m; release m; } acquire m; await a; release m;`,
  "three mutexes, nested":
    "mutex p; mutex q; mutex r; fork { acquire p; acquire q; release q; release p; } acquire q; acquire r; release r; release q;",
  "a stage machine": `${FLAGS}fork { a = true; b = true; } var stage = 0; while stage < 2 { if stage == 0 { if a { stage = 1; } } else if b { stage = 2; } }`,
  "a count or a flag, whichever is later": `${FLAGS}fork { a = true; } var i = 0; while i < 3 || !a { i = i + 1; }`,
  "a setting that is only read": `${FLAGS}shared enabled: bool = false; enabled = true; fork { a = true; } fork { while enabled && !a { } } while enabled && !a { }`,
  "a flag written under a mutex and read without": `${FLAGS}shared total: int = 0; mutex m; fork { acquire m; total = total + 1; a = true; release m; } fork { acquire m; total = total + 1; release m; } await a; var seen = total;`,
  "data passed on by a flag": `${FLAGS}shared data: int = 0; fork { data = data + 1; a = true; } await a; data = data + 1;`,
  "data passed there and back": `${FLAGS}shared data: int = 0; proc helper() { while !a { } for i in 0..3 { data = data * 2; } b = true; } fork helper(); data = data + 1; a = true; var seen = false; while !seen { seen = b; } data = data - 1;`,
  "a flag that is set up before the fork":
    "shared busy: bool = false; busy = true; fork { busy = false; } while busy { }",
  "a flag that is raised and then lowered again": `${FLAGS}fork { await a; a = false; b = true; } a = true; await b;`,
  "an array of flags":
    "const n: int where n >= 0; shared done: bool[] = false; for t in 0..n { fork { done[t] = true; } } for t in 0..n { await done[t]; }",
  "a chain through an array of flags":
    "const n: int where n >= 0; shared done: bool[] = false; proc link(me: int) { if me > 0 { await done[me - 1]; } done[me] = true; } for t in 0..n { fork link(t); }",
  "slots that are filled in turn":
    "const n: int where n >= 0; shared full: bool[] = false; fork { for i in 0..n { full[i] = true; } } for i in 0..n { while !full[i] { } }",
};

export const WITH_COUNTERS: Record<string, string> = {
  "a wait for the last value": `${COUNTERS}fork { for i in 0..n { x = x + 1; } } await x >= n;`,
  "a wait for exactly the last value": `${COUNTERS}fork { for i in 0..n { x = x + 1; } } await x == n;`,
  "a handshake with no loop": `${COUNTERS}fork { x = 1; await y >= 1; x = 2; await y >= 2; } await x >= 1; y = 1; await x >= 2; y = 2;`,
  "ping-pong": `${COUNTERS}fork { for i in 0..n { x = i + 1; await y > i; } } for i in 0..n { await x > i; y = i + 1; }`,
  "ping-pong with ==": `${COUNTERS}fork { for i in 0..n { x = i + 1; await y == i + 1; } } for i in 0..n { await x == i + 1; y = i + 1; }`,
  "ping-pong from 1": `${COUNTERS}fork { for i in 1..n + 1 { x = i; while y < i { } } } for i in 1..n + 1 { while x < i { } y = i; }`,
  "ping-pong in while loops": `${COUNTERS}proc ping() { var i = 0; while i < n { x = x + 1; await y > i; i = i + 1; } } proc pong() { var left = n; while left > 0 { await x > n - left; y = y + 1; left = left - 1; } } fork ping(); pong();`,
  "a ring with its own indexes": `${COUNTERS}const size = 4; fork { while x < n { await x - y < size; x = x + 1; } } while y < n { await y < x; y = y + 1; }`,
  "a ring that tests for full and empty": `${COUNTERS}const size: int where size >= 1; fork { for i in 0..n { while x - y == size { } x = x + 1; } } for i in 0..n { while x == y { } y = y + 1; }`,
  "a ring under a mutex": `${COUNTERS}mutex m; fork { for i in 0..n { var room = false; while !room { acquire m; room = i - y < 2; release m; } acquire m; x = x + 1; release m; } } for i in 0..n { var seen = 0; while seen <= i { acquire m; seen = x; release m; } acquire m; y = y + 1; release m; }`,
  "a ring behind procedures": `${COUNTERS}proc put(i: int) { await i - y < 3; x = i + 1; } proc take(i: int) { await x > i; y = i + 1; } fork { for i in 0..n { put(i); } } for i in 0..n { take(i); }`,
  "a ring behind procedures that read the counters": `${COUNTERS}shared ring: int[] = 0; proc put(item: int) { await x - y < 3; atomic { ring[x % 3] = item; } x = x + 1; } proc take() returns (item: int) { await y < x; item = ring[y % 3]; y = y + 1; } fork { for i in 0..n { put(7); } } for i in 0..n { var got = take(); }`,
  "a counter that a procedure raises twice": `${COUNTERS}proc tick() { x = x + 1; } fork { tick(); tick(); } await x >= 2;`,
  "a ring whose length is a parameter": `${COUNTERS}proc producer(count: int) { for i in 0..count { await i - y < 2; x = i + 1; } } proc consumer(count: int) { for i in 0..count { await x > i; y = i + 1; } } fork producer(n); consumer(n);`,
  "a ring with flags around it": `${COUNTERS}shared go: bool = false; shared done: bool = false; fork { await go; for i in 0..n { await i - y < 2; x = i + 1; } } fork { for i in 0..n { await x > i; y = i + 1; } done = true; } go = true; await done;`,
  "a consumer that polls": `${COUNTERS}fork { for i in 0..n { x = i + 1; } } var i = 0; while i < n { if x > i { i = i + 1; } }`,
  "a consumer that exits": `${COUNTERS}fork { for i in 0..n { await i - y < 2; x = i + 1; } loop skip; } for i in 0..n { await x > i; y = i + 1; } exit;`,
  "three threads in a circle": `${COUNTERS}shared z: int = 0; fork { for i in 0..n { await z >= i; x = i + 1; } } fork { for i in 0..n { await x > i; y = i + 1; } } for i in 0..n { await y > i; z = i + 1; }`,
  "batches of two": `${COUNTERS}fork { for i in 0..2 * n { await y >= i - 1; x = i + 1; } } for i in 0..n { await x >= 2 * i + 2; y = 2 * i + 2; }`,
  "different rates": `${COUNTERS}fork { for i in 0..n { x = x + 2; await y > i; } } for i in 0..n { await x > 2 * i + 1; y = y + 1; }`,
  "a pipeline of any length":
    "const stages: int where stages >= 0; const n: int where n >= 0; shared done: int[] = 0; proc stage(me: int) { for i in 0..n { if me > 0 { await done[me - 1] > i; } done[me] = i + 1; } } for t in 0..stages { fork stage(t); }",
  "a barrier for two":
    "const n: int where n >= 0; shared phase: int[] = 0; proc party(me: int) { for r in 0..n { phase[me] = phase[me] + 1; await phase[1 - me] > r; } } fork party(0); party(1);",
  "an inline barrier":
    "const k: int where k >= 0; const n: int where n >= 0; shared phase: int[] = 0; for t in 0..k { fork { for r in 0..n { phase[t] = r + 1; for u in 0..k { while phase[u] <= r { } } } } }",
  "a latch of three": `${COUNTERS}fork { atomic { x = x + 1; } } fork { atomic { x = x + 1; } } fork { atomic { x = x + 1; } } await x == 3;`,
  "a countdown under a mutex":
    "shared left: int = 2; mutex m; fork { acquire m; left = left - 1; release m; } fork { acquire m; left = left - 1; release m; } var seen = 1; while seen > 0 { acquire m; seen = left; release m; }",
  "turns on one counter": `${COUNTERS}fork { for i in 0..n { await x == 2 * i; x = 2 * i + 1; } } for i in 0..n { await x == 2 * i + 1; x = 2 * i + 2; }`,
  "a latch of twins": `${COUNTERS}proc worker() { atomic { x = x + 1; } } fork worker(); fork worker(); while x < 2 { }`,
  "a latch forked in a loop": `${COUNTERS}const workers = 3; for t in 0..workers { fork { atomic { x = x + 1; } } } await x == workers;`,
  "a latch for any number of workers":
    "const n: int where n >= 0; shared left: int = n; proc worker() { atomic { left = left - 1; } } for t in 0..n { fork worker(); } await left == 0;",
  "a barrier on one counter, for any number": `${COUNTERS}for t in 1..n + 1 { fork { atomic { x = x + 1; } while x < n { } } }`,
  "a latch under a mutex, for any number": `${COUNTERS}mutex m; for t in 0..n { fork { acquire m; x = x + 1; release m; } } var all = false; while !all { acquire m; all = x == n; release m; }`,
  "two producers of one total": `${COUNTERS}fork { for i in 0..n { atomic { x = x + 1; } } } fork { for i in 0..n { atomic { x = x + 2; } } } await x == 3 * n;`,
  "a barrier on one counter": `${COUNTERS}proc party() { atomic { x = x + 1; } await x == 2; } fork party(); party();`,
  "turns by one procedure":
    "const n: int where n >= 0; shared turn: int = 0; proc player(me: int) { for i in 0..n { await turn == me; turn = 1 - me; } } fork player(0); player(1);",
  "turns among three":
    "const n: int where n >= 0; shared turn: int = 0; fork { for i in 0..n { while turn != 1 { } turn = 2; } } fork { for i in 0..n { await turn == 2 then { turn = 0; } } } for i in 0..n { await turn == 0; turn = 1; }",
  "a four-phase handshake":
    "const n: int where n >= 0; shared req: bool = false; shared ack: bool = false; fork { for i in 0..n { await req; ack = true; await !req; ack = false; } } for i in 0..n { req = true; await ack; req = false; await !ack; }",
  "turns with the wait last":
    "const n: int where n >= 0; shared full: bool = false; fork { for i in 0..n { full = true; while full { } } } for i in 0..n { while !full { } full = false; }",
  "turns on one flag":
    "const n: int where n >= 0; shared full: bool = false; fork { for i in 0..n { await !full; full = true; } } for i in 0..n { await full; full = false; }",
};
