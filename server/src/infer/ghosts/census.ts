// A census: for each place in the code, a ghost variable counts the threads that are there, and each of them owes a duty
// to leave. Owing is knowing, so this says what the logic has no sum for, such as that `readers` counts those inside.

import type { Draft } from "../../edit/draft";
import { nodesIn } from "../../fixes/footprint";
import { append, reachable } from "../../resolve/graph";
import { assignedIn } from "../../resolve/meaning";
import type { Call, Expression, Procedure, Statement } from "../../syntax/tree";
import { callOf } from "../../syntax/walk";
import { name, not, number, plus, textOf, ZERO } from "../formula";
import type { Names } from "../names";
import type { Step } from "../run/machine";
import { hasContract } from "../sketch";
import { type Body, bodiesOf, ownNodes, procedureOf, statementsOf } from "../watch/threads";
import { overRuns } from "../watch/totals";
import { siteOf } from "../watch/trace";
import type { Watch } from "../watch/watch";
import { type Anchor, anchorsIn, isPrepared, terminated } from "./anchors";
import { type Onward, Routes, type Stack, type Stop, stopsOf } from "./onward";
import type { GhostParameter } from "./parameters";

/** Anchors, counted once for each way of calling their procedure. */
const MOST_POSTS = 80;

/** An anchor in one calling context. A thread's place is named by the post that it will come to next. */
interface Post {
  readonly anchor: Anchor;
  readonly stack: Stack;
  onward: Onward;
  /** Another post of the same place. */
  parent?: Post;
}

export class Census {
  /** The new variables. */
  readonly counters: string[] = [];
  /** For each variable, the counters of the places where it is written. */
  readonly writing = new Map<string, string[]>();
  /** Says which call of a procedure is running. */
  readonly parameter: GhostParameter;
  private readonly posts: Post[] = [];
  private readonly counterOf = new Map<Post, string>();

  /** `plain` is what the runs show without new ghosts. It counts nothing if the code is too large. */
  constructor(
    private readonly plain: Watch,
    private readonly draft: Draft,
    private readonly names: Names,
  ) {
    const { program, influential, measures } = plain;
    this.parameter = { name: names.claim("site", "caller"), procedures: new Set(), arguments: new Map() };
    const anchors = bodiesOf(program).flatMap((body) => anchorsIn(program, body, this.isRoot(body), influential));
    const counted = [...measures].flatMap(([{ node }, measure]) => (measure.length > 0 ? node : []));
    const routes = new Routes(program, anchors, names.local("mark"), counted);
    for (const anchor of anchors) {
      for (const stack of this.stacksOf(anchor.body)) {
        const onward = anchor.kind === "end" ? [] : routes.from(anchor, stack);
        if (!onward || this.posts.push({ anchor, stack, onward }) > MOST_POSTS) return;
      }
    }
    this.joinPlaces();
    const births = bodiesOf(program).flatMap((body) => (this.isRoot(body) ? this.declare(body) : []));
    for (const anchor of anchors) anchor.join(draft, this.ghostsAt(anchor));
    for (const post of this.posts) {
      const [{ kind, node }, counter] = [post.anchor, this.counterOf.get(placeOf(post))];
      if (kind === "write" && node && counter)
        for (const it of assignedIn(node, program.globals)) append(this.writing, it, counter);
    }
    for (const [statement, move] of births) draft.insertBefore(statement, `ghost ${move}`);
  }

  /** A call of a procedure with a contract counts as a thread of its own, for which the caller waits. */
  private isRoot(body: Body): boolean {
    const procedure = procedureOf(body);
    return !procedure || hasContract(this.plain.program, procedure);
  }

  private callsOf(procedure: Procedure): { call: Call; caller: Body }[] {
    const { program } = this.plain;
    return bodiesOf(program).flatMap((caller) =>
      ownNodes(statementsOf(program, caller), "call")
        .filter(({ callee }) => callee.text === procedure.name.text)
        .map((call) => ({ call, caller })),
    );
  }

  private stacksOf(body: Body): Stack[] {
    const procedure = procedureOf(body);
    if (!procedure || this.isRoot(body)) return [[]];
    return this.callsOf(procedure)
      .flatMap(({ call, caller }) => this.stacksOf(caller).map((stack) => [...stack, call]))
      .slice(0, MOST_POSTS + 1);
  }

  private postAt({ anchor, stack }: Stop): Post {
    const post = this.posts.find((it) => it.anchor === anchor && stack.every((call, at) => call === it.stack[at]));
    if (!post) throw new Error("A thread comes to an anchor by calls that do not lead there.");
    return post;
  }

  /** One place has all that the locals cannot tell apart, and all that a spinning thread goes round, which must change nothing. */
  private joinPlaces(): void {
    const { posts, plain } = this;
    const join = ([first, ...others]: readonly Post[]): void => {
      for (const other of others)
        if (first && placeOf(other) !== placeOf(first)) placeOf(other).parent = placeOf(first);
    };
    const joinLeaves = (onward: Onward): void => {
      if (Array.isArray(onward)) join(onward.map((stop) => this.postAt(stop)));
      else [onward.yes, onward.no].forEach(joinLeaves);
    };
    const isIdle = ({ anchor: { node } }: Post): boolean => node !== undefined && plain.idle.has(node);
    const idleAfter = (post: Post): Post[] =>
      stopsOf(post.onward)
        .filter(({ isProgress }) => !isProgress)
        .map((stop) => this.postAt(stop))
        .filter(isIdle);
    for (const post of posts) {
      joinLeaves(post.onward);
      if (isIdle(post)) join([post, ...idleAfter(post).filter((next) => reachable([next], idleAfter).has(post))]);
    }
    // A load that decides nothing is no move.
    for (const post of posts.toReversed()) {
      const next = stopsOf(post.onward).map((stop) => placeOf(this.postAt(stop)));
      if (["start", "load"].includes(post.anchor.kind) && new Set(next).size === 1) join([post, ...next]);
    }
  }

  private postsOf(root: Body): Post[] {
    const start = this.posts.filter(({ anchor }) => anchor.body === root && anchor.kind === "start");
    const found = reachable(start, ({ onward }) => stopsOf(onward).map((stop) => this.postAt(stop)));
    return [...found].sort((a, b) => +(a.anchor.kind === "end") - +(b.anchor.kind === "end"));
  }

  /** Gives what is to be done before each statement that starts a thread. */
  private declare(root: Body): (readonly [Statement, string])[] {
    const posts = this.postsOf(root);
    const [start] = posts;
    if (!start || posts.every(({ anchor }) => anchor.variable === undefined)) return [];
    const word = root === "main" ? "main" : (procedureOf(root)?.name.text ?? "child");
    const total = this.totalOf(root);
    const declare = (post: Post | undefined, words: readonly string[], initial: Expression): string => {
      const counter = this.names.fresh(word, ...words);
      if (post) this.counterOf.set(post, counter);
      this.counters.push(counter);
      this.draft.declare(`ghost shared ${counter}: int = ${textOf(initial)}`);
      return counter;
    };
    const starts = this.startsOf(root);
    // A thread that counted as being there from the start would not know what was done before it started.
    const isLate = !total || starts.some((it) => isPrepared(this.plain.program, it));
    const unborn = total && isLate ? declare(undefined, ["to", "come"], total) : undefined;
    for (const place of new Set(posts.map(placeOf))) {
      const members = posts.filter((post) => placeOf(post) === place);
      const variable = members.find(({ anchor }) => anchor.variable && anchor.kind !== "load")?.anchor.variable;
      const isLast = members.every(({ anchor }) => anchor.kind === "end");
      const words = isLast ? ["done"] : variable ? ["at", variable] : ["running"];
      declare(place, words, (place === placeOf(start) && !isLate && total) || ZERO);
    }
    // The end of a thread is a place of its own, unless the thread does nothing more in the one before.
    const end = posts.find(({ anchor }) => anchor.kind === "end");
    if (end && posts.some((post) => post !== end && placeOf(post) === placeOf(end))) {
      const after: Post = { anchor: { ...end.anchor }, stack: [], onward: [] };
      this.posts.push(after);
      end.onward = [{ ...after, isProgress: true }];
      declare(after, ["done"], ZERO);
    }
    const birth = [...(unborn ? [`${unborn} -= 1`] : []), `${this.counterOf.get(placeOf(start))} += 1`];
    return (isLate ? starts : []).flatMap((statement) => birth.map((move) => [statement, move] as const));
  }

  /** How many threads start in a body, if the constants say. Then those that are yet to start can count as being there. */
  private totalOf(root: Body): Expression | undefined {
    const isStart = (step: Step): boolean => siteOf(step)?.role === "entry" && siteOf(step)?.node === root;
    const { program, trace } = this.plain;
    return overRuns(program, trace, ({ steps }) => (root === "main" ? 1 : steps.filter(isStart).length));
  }

  private startsOf(root: Body): Statement[] {
    const statements = nodesIn(this.plain.program.file.nodes, "fork", "forkCall", "callStatement", "var", "assign");
    const callee = procedureOf(root)?.name.text;
    return statements.filter((it) =>
      callee ? (it.kind === "forkCall" ? it.call : callOf(it))?.callee.text === callee : it === root,
    );
  }

  private ghostsAt(anchor: Anchor): string[] {
    const posts = this.posts.filter((post) => post.anchor === anchor);
    const byText = new Map<string, number[]>();
    const moves = posts.map((post) => this.movesFor(post.onward, this.counterOf.get(placeOf(post))));
    moves.forEach((move, context) => {
      append(byText, move.join(), context);
    });
    if (byText.size < 2) return (moves[0] ?? []).map((it) => `ghost ${it}`);
    this.passContext(anchor.body);
    return [...byText.values()].flatMap((contexts) => {
      const move = moves[contexts[0] ?? 0] ?? [];
      const test = contexts.map((it) => `${this.parameter.name} == ${it}`).join(" || ");
      return move.length > 0 ? `ghost if ${test} ${blockOf(move)}` : [];
    });
  }

  private movesFor(onward: Onward, from: string | undefined): string[] {
    if (Array.isArray(onward)) {
      const to = onward[0] && this.counterOf.get(placeOf(this.postAt(onward[0])));
      return from && to && from !== to ? [`${from} -= 1`, `${to} += 1`] : [];
    }
    const [yes, no] = [this.movesFor(onward.yes, from), this.movesFor(onward.no, from)];
    if (yes.join() === no.join()) return yes;
    if (yes.length === 0) return [`if ${textOf(not(onward.condition))} ${blockOf(no)}`];
    return [`if ${textOf(onward.condition)} ${blockOf(yes)}${no.length > 0 ? ` else ${blockOf(no)}` : ""}`];
  }

  /** Numbers the ways of calling a procedure as `stacksOf` does. */
  private passContext(body: Body): void {
    const procedure = procedureOf(body);
    const { procedures, arguments: given } = this.parameter;
    if (!procedure || procedures.has(procedure)) return;
    procedures.add(procedure);
    let offset = 0;
    for (const { call, caller } of this.callsOf(procedure)) {
      const ways = this.stacksOf(caller).length;
      if (ways > 1) this.passContext(caller);
      given.set(call, ways > 1 ? plus(name(this.parameter.name), offset) : number(offset));
      offset += ways;
    }
  }
}

function placeOf(post: Post): Post {
  return post.parent ? placeOf(post.parent) : post;
}

function blockOf(statements: readonly string[]): string {
  return `{ ${statements.map(terminated).join(" ")} }`;
}
