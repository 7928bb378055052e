// Moving code, and the obligations that it meets, into procedures, loops and other threads.

import { block, type Draft, lines, type Protocol, type Thread, TOP_LEVEL } from "./draft";

/** An obligation, and the code that meets it. */
export interface Obligation {
  readonly owed: string;
  readonly level: number;
  /** The permissions that it takes, each with the facts about it. */
  readonly needs: readonly string[];
  meet(): string;
}

export function owing(thread: Thread, { owed, level, needs }: Omit<Obligation, "meet">): Thread {
  const [owes, keeps] = [thread.owes.concat(owed), thread.keeps.concat(needs)];
  return { ...thread, owes, keeps, ceiling: Math.min(thread.ceiling, level) };
}

export function childOf(thread: Thread): Thread {
  return { ...thread, owes: [], ceiling: TOP_LEVEL, keeps: [], ownsAll: false };
}

/** The loop has set all permissions aside. */
export function inLoop(thread: Thread): Thread {
  return { ...thread, keeps: [], ownsAll: false };
}

/** An inline procedure cannot name it. */
function hasRest({ owes }: Thread): boolean {
  return owes.includes("rest");
}

export function assertionOf({ owes, keeps }: Thread): string {
  return [`obs(${owes.join(", ") || "0"})`, ...keeps].join(" * ");
}

/** The thread inside a procedure that is called from `caller`. */
export function calleeOf(caller: Thread): Thread {
  return { ...caller, owes: ["rest"], keeps: [], ownsAll: false };
}

/** `restCeiling` is the caller's ceiling, if the procedure has a `rest`. */
export function requiresOf(thread: Thread, restCeiling = 0): string {
  const bound = restCeiling > 0 ? [`rest above ${restCeiling - 1}`] : [];
  const credits = thread.events.map(({ signal }) => `credit(${signal})`);
  return `requires ${[assertionOf(thread), ...bound, ...credits].join(" * ")}`;
}

/** Declares a procedure without parameters, and gives its call. */
export function procedure(draft: Draft, clauses: string, body: string): string {
  const name = draft.name("p");
  draft.declare(`proc ${name}() ${clauses} ${block(body)}`);
  return `${name}();`;
}

/** Declares an inline procedure without parameters, and gives its call. */
export function inlined(draft: Draft, body: string): string {
  const name = draft.name("p");
  draft.declare(`inline proc ${name}() ${block(body)}`);
  return `${name}();`;
}

/** Declares a procedure with a result and no contract, and gives its call, without a `;`. */
export function returning(
  draft: Draft,
  keyword: "proc" | "inline proc",
  type: "int" | "bool" | "ghost int",
  body: string,
): string {
  const name = draft.name("p");
  const result = type === "ghost int" ? "ghost result: int" : `result: ${type}`;
  draft.declare(`${keyword} ${name}() returns (${result}) ${block(body)}`);
  return `${name}()`;
}

/** Starts a thread that holds what `child` says. */
export function forked(draft: Draft, child: Thread, body: string): string {
  return draft.dice.chance(60)
    ? `fork ${block(`{ ${assertionOf(child)} }`, body)}`
    : `fork ${procedure(draft, requiresOf(child), body)}`;
}

/** `thread` is what the thread holds besides the obligation. */
export function carryOut(draft: Draft, thread: Thread, obligation: Obligation): string {
  const way = thread.fuel > 0 ? draft.dice.below(8) : -1;
  const inner = { ...thread, fuel: thread.fuel - 1 };
  if (way === 0 && !thread.spins) return delegate(draft, inner, obligation);
  if (way === 1 || way === 2) {
    const callee = calleeOf(inner);
    return procedure(draft, requiresOf(owing(callee, obligation), thread.ceiling), carryOut(draft, callee, obligation));
  }
  if (way === 3 && !hasRest(thread)) return inlined(draft, carryOut(draft, inner, obligation));
  const [before, meeting, coin] = [draft.filler(owing(thread, obligation)), obligation.meet(), draft.name("c")];
  const shirkings = [
    "",
    `{ ${assertionOf(thread)} }`,
    lines(`var ${coin} = choose 0..2;`, `if ${coin} == 0 ${block(meeting)}`),
    `for ${coin} in 0..0 ${block(meeting)}`,
    `loop ${block("break;", meeting)}`,
    lines(`var ${coin} = choose 0..2;`, `if ${coin} == 0 { exit; { ${assertionOf(thread)} } }`),
    ...(hasRest(thread) ? [lines("return;", meeting)] : []),
  ];
  return lines(before, draft.slip(meeting, ...shirkings));
}

export function delegate(draft: Draft, thread: Thread, obligation: Obligation): string {
  const child = childOf(thread);
  return forked(draft, owing(child, obligation), carryOut(draft, child, obligation));
}

const called: Protocol = (draft, thread) => {
  if (thread.fuel < 1) return undefined;
  const callee = calleeOf(thread);
  return procedure(draft, requiresOf(callee, thread.ceiling), draft.protocol(callee));
};

const expanded: Protocol = (draft, thread) =>
  thread.fuel < 1 || hasRest(thread) ? undefined : inlined(draft, draft.protocol(thread));

const inChild: Protocol = (draft, thread) => {
  if (thread.fuel < 1 || thread.spins) return undefined;
  return forked(draft, childOf(thread), draft.protocol(childOf(thread)));
};

const repeated: Protocol = (draft, thread) => {
  if (thread.fuel < 1) return undefined;
  const clause = draft.dice.chance(50) ? ` invariant ${assertionOf(inLoop(thread))}` : "";
  return `for ${draft.name("i")} in 0..${draft.size()}${clause} ${block(draft.protocol(inLoop(thread)))}`;
};

const branching: Protocol = (draft, thread) => {
  if (thread.fuel < 1) return undefined;
  const coin = draft.name("c");
  return lines(
    `var ${coin} = choose 0..2;`,
    `if ${coin} == 0 ${block(draft.protocol(thread))} else ${block(draft.filler(thread))}`,
  );
};

const outlined: Protocol = (draft, thread) => {
  if (thread.ownsAll) return undefined;
  const pair = owing(thread, { owed: "1", level: TOP_LEVEL, needs: ["credit"] });
  const [make, cancel] = draft.dice.pick([
    ["ghost intro;", "ghost cancel;"],
    [`{ ${assertionOf(pair)} }`, "ghost cancel;"],
    ["ghost intro;", `{ ${assertionOf(thread)} }`],
  ] as const);
  return lines(make, draft.filler(pair), draft.slip(cancel, "loop skip;", lines("{ obs(0) * credit }", "loop skip;")));
};

/** After `exit`, an outline step may claim anything. */
const resumed: Protocol = (draft) => {
  const coin = draft.name("c");
  const leave = draft.slip("exit;", "skip;", `if ${coin} == 0 { exit; }`, "loop { break; }", "for k in 0..0 { exit; }");
  return lines(`var ${coin} = choose 0..2;`, `if ${coin} == 1 ${block(leave, "{ obs(0) * credit }", "loop skip;")}`);
};

export const STRUCTURES: readonly Protocol[] = [
  called,
  called,
  expanded,
  inChild,
  repeated,
  branching,
  outlined,
  resumed,
];
