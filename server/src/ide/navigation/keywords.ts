// What each word of the language means, for hovers and completion.

import { FUTURE_KEYWORDS } from "../../syntax/vocabulary";

export interface Help {
  /** Obligo text. */
  readonly code?: string;
  /** Plain prose, with code in backticks. */
  readonly text?: string;
}

type Entry = readonly [usage: string, meaning: string];

const QUANTIFIER_RULE = "It reaches as far right as it can, and stands in annotations and ghost code only.";

const DECLARATIONS: Readonly<Record<string, Entry>> = {
  const: [
    "const size = 8;\nconst n: int where n >= 0;",
    "Declares a constant. One with no value is open: the proof covers every value that meets its `where`.",
  ],
  where: ["const n: int where n >= 0;", "Says which values an open constant may have. It reads constants only."],
  shared: [
    "shared x: int = 0;",
    "Declares a variable that all threads see. Reading it takes a share, and writing it the whole of `own(x)`, held by the thread or by an invariant.",
  ],
  token: [
    "token t supply n;",
    "Declares a ghost resource with a fixed number of units, held as `own(t, count)`. It bounds how often something can happen.",
  ],
  supply: ["token t supply n;", "How many units of the token exist. The main thread starts with all of them."],
  invariant: [
    "invariant own(x) * x >= 0;",
    "As a declaration, it holds between any two steps, and `atomic` and `await` open it. On a loop, it holds on entry and after each iteration. On a mutex, `acquire` gains it and `release` gives it back.",
  ],
  mutex: [
    "mutex m level 0 invariant own(x);\nmutex row(i) invariant own(a[i]);",
    "Declares a fair lock, or with an index one for each integer. Both clauses are optional.",
  ],
  duty: [
    "duty unlock while locked;\nduty leave(i) level (1, i) times count[i];",
    "Declares an obligation that follows the state. Whoever makes its condition true, or its amount larger, owes it until a step of theirs undoes that. Others may wait for it, with no credit.",
  ],
  times: [
    "duty giveBack times permits - free;\nobs(giveBack times 2)",
    "How many of a duty are owed: by all threads together in its declaration, and by this one in `obs`.",
  ],
  settles: [
    "settles x, y;",
    "Says that these shared variables change only finitely often, so a loop may retry after another thread changed one. An iteration that does not progress may change one only if an earlier one changed.",
  ],
  inline: [
    "inline proc f(a: int) { … }",
    "Marks a procedure that has no contract. Its body is checked at each call, in the caller's state.",
  ],
  signal: [
    "signal s(i) level 1 when x > i;",
    "Declares an event that threads can wait for. It is set when its condition is true, and no write may unset it. `ghost intro` makes the obligation to set it, and the credit to wait for it.",
  ],
  level: [
    "level 2\nlevel (1, i)",
    "Orders waiting, so that no waits form a cycle: a thread waits only at a level that is not negative, and below that of all it owes. Tuples compare from the left. The default is 1, and 0 for a mutex. After its first part, a duty's level may read shared variables.",
  ],
  when: ["signal s when flag;", "The condition under which the signal is set. Once true, it must stay true."],
  proc: [
    "proc f(a: int) returns (r: int)\n  requires A\n  ensures B\n{ … }",
    "Declares a procedure. It is proved once, and a call knows only its contract. Parameters are read-only.",
  ],
  returns: [
    "proc f() returns (r: int) { … }",
    "Names the result, a variable that starts at `0` or `false`. A `ghost` result is received with `ghost var t = f();`.",
  ],
  int: ["var i: int = 0;", "The integers, without bound. A shared `int[]` has a cell for every integer."],
  bool: ["var b: bool = true;", "`true` and `false`. A shared `bool[]` has a cell for every integer."],
};

const CLAUSES: Readonly<Record<string, Entry>> = {
  requires: [
    "requires A",
    "What a caller gives up, and the body starts with. With no `obs`, it means `obs(rest)`: the caller may owe anything.",
  ],
  ensures: [
    "ensures A",
    "What the body ends with, and a caller gains. With no `obs`, only `rest` is still owed, if `requires` has it. `ensures False` says that the call never returns.",
  ],
  decreases: [
    "decreases e, …",
    "A measure that falls in each iteration that does not wait, or in each recursive call: the first part that changes gets smaller, and was not negative.",
  ],
  waits: [
    "waits exit\nwaits s(i), t(0..n)",
    "What an iteration that makes no progress waits for: a signal that is unset at its start, a duty that someone owes, or the exit. The thread must owe nothing at or below its level, and needs the credit for a signal or the exit.",
  ],
};

const STATEMENTS: Readonly<Record<string, Entry>> = {
  exit: ["exit;", "Ends every thread at once, and so meets every obligation. In `waits`, it names that event."],
  loop: [
    "loop skip;\nloop waits exit { … }",
    "Repeats until `break`, `return` or `exit`. `loop skip` busy-waits for the program to exit, which needs `obs(0) * credit`.",
  ],
  skip: ["skip;", "On its own it does nothing. `loop skip` spins until the program exits."],
  fork: [
    "fork { { obs(1) } exit; }\nfork f(a);",
    "Starts a thread, with read-only copies of the locals. It is given what its first outline step names, or what `f` requires, or else `obs(0)`.",
  ],
  var: ["var x = e;", "Declares a local variable, visible to the end of its block."],
  choose: [
    "var x = choose lo..hi;",
    "Any integer from `lo` up to but not including `hi`. The range must not be empty.",
  ],
  if: [
    "if e { … } else { … }",
    "Runs a block if a condition is true. In `obs(1 if e)`, it makes one item conditional.",
  ],
  else: ["if e { … } else if e { … } else { … }", "What runs if every condition before it is false."],
  while: [
    "while e invariant A decreases n - i { … }",
    "Repeats while a condition is true. Each iteration must make `decreases` fall, wait for something in `waits`, or see a variable that settles change. In a duty, it says when that is owed.",
  ],
  for: [
    "for i in lo..hi invariant A { … }",
    "Counts from `lo` up to but not including `hi`. The bounds are read once, so it needs no measure.",
  ],
  in: ["i in lo..hi", "Gives a variable its range, which includes `lo` and not `hi`."],
  break: ["break;", "Leaves the innermost loop. It never crosses a `fork` or an `atomic`."],
  continue: ["continue;", "Ends this iteration, which must still restore the invariant and make progress or wait."],
  return: [
    "return;\nreturn e;",
    "Leaves the procedure, whose `ensures` must hold. With a value, it sets the result first.",
  ],
  atomic: [
    "atomic { … }",
    "Runs as one step, with the invariant open. It holds no call, loop, fork, wait, jump or outline step.",
  ],
  await: [
    "await e waits s;",
    "Spins until a condition is true. Each test that fails must be justified by `waits`. It is not fair: it may find the condition false every time it looks.",
  ],
  // biome-ignore lint/suspicious/noThenProperty: a keyword of the language, and the table is never awaited
  then: [
    "await !locked then { locked = true; }",
    "Runs in one atomic step with the test that succeeded, as in compare-and-swap.",
  ],
  cas: ["cas(x, old, next)", "Compare-and-swap. In one step, stores `next` if `x` is `old`. Gives whether it stored."],
  swap: ["swap(x, value)", "In one step, stores `value` in `x`. Gives the old value."],
  fetchAdd: ["fetchAdd(x, amount)", "In one step, adds `amount` to `x`. Gives the old value."],
  acquire: [
    "acquire m;",
    "Takes a mutex, and gains its invariant and the obligation `m`. All that the thread owes must be above its level.",
  ],
  release: ["release m;", "Frees a mutex, and gives back its invariant and the obligation `m`."],
};

const ANNOTATIONS: Readonly<Record<string, Entry>> = {
  assert: [
    "assert A;",
    "Checks an assertion, and changes nothing. One of facts alone may read what the invariant holds, and runs test it too.",
  ],
  ghost: [
    "ghost var g = 0;\nghost intro;",
    "Marks code or state that exists for the proof only, and is erased before the program runs. Real code never reads it, and it never writes real state. A ghost statement joins the step before it.",
  ],
  intro: [
    "ghost intro;\nghost intro s(0..n);",
    "Makes an obligation together with its credit: to exit or, if signals are named, to set them.",
  ],
  cancel: ["ghost cancel;", "Cancels one exit obligation against one exit credit."],
  obs: [
    "obs(1, s(i), m, rest)",
    "All that the thread owes: a number of exits, signals to set, duties, mutexes to release, and `rest`. It must end owing nothing, which is `obs(0)`.",
  ],
  credit: [
    "credit\ncredit(s(i))",
    "Leave to wait. A bare `credit` is for the program's exit, and cannot be copied. A signal's credit can: it means that the signal is set, or that some thread owes it.",
  ],
  credits: ["credits(n)", "A number of exit credits. Each lets one thread wait for the program to exit."],
  holds: ["holds(s(i))", "These signals are set. That stays true, and needs no permission."],
  own: [
    "own(x)\nown(a[lo..hi], 1/2)\nown(t, n)",
    "Permission: any share of a variable to read it, and the whole to write it. For a token, a number of units.",
  ],
  rest: ["obs(rest, s)", "Whatever else the caller owes. The procedure gives it back untouched, and never to a child."],
  above: [
    "requires rest above 1",
    "Demands that the level of all in `rest` starts with a greater number, so that the procedure may wait at this one.",
  ],
  True: ["True", "The assertion that claims nothing."],
  False: ["ensures False", "The assertion that nothing meets: no run comes here."],
  true: ["true", "The `bool` that is true. The assertion is `True`."],
  false: ["false", "The `bool` that is false. The assertion is `False`."],
  forall: [
    "forall k in lo..hi: e\nforall k in lo..hi: (own(a[k]))",
    `True if \`e\` is for every \`k\` in the range. With resources in the parentheses, it holds them for each \`k\`. ${QUANTIFIER_RULE}`,
  ],
  exists: ["exists k in lo..hi: e", `True if \`e\` is for some \`k\` in the range. ${QUANTIFIER_RULE}`],
};

const ENTRIES = new Map(Object.entries({ ...DECLARATIONS, ...CLAUSES, ...STATEMENTS, ...ANNOTATIONS }));

export function keywordHelp(word: string): Help | undefined {
  if (FUTURE_KEYWORDS.has(word)) return { text: `\`${word}\` is reserved for a later version of the language.` };
  const entry = ENTRIES.get(word);
  return entry && { code: entry[0], text: entry[1] };
}
