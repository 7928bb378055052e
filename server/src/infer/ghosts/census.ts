// A census: for each place in the code, a ghost variable counts the threads that are there, and each of them owes a duty
// to leave. Owing is knowing, so this says what the logic has no sum for, such as that `readers` counts those inside.

import { nodesIn } from "../../fixes/footprint";
import { append } from "../../resolve/graph";
import { assignedIn } from "../../resolve/meaning";
import type { Expression, Statement } from "../../syntax/tree";
import { callOf } from "../../syntax/walk";
import { name, number, plus, textOf, ZERO } from "../formula";
import type { Step } from "../run/machine";
import { type Body, procedureOf } from "../watch/threads";
import { overRuns } from "../watch/totals";
import { siteOf } from "../watch/trace";
import { type Anchor, isPrepared } from "./anchors";
import type { GhostParameter } from "./parameters";
import { blockOf, movesFor, type Places, type Post, placeOf } from "./places";
import { type Setting, wordFor } from "./setting";

export class Census {
  /** The new variables. */
  readonly counters: string[] = [];
  /** For each variable, the counters of the places where it is written. */
  readonly writing = new Map<string, string[]>();
  /** Likewise for where it is loaded, or asserted of. */
  readonly reading = new Map<string, string[]>();
  /** Says which call of a procedure is running. */
  readonly parameter: GhostParameter;
  private readonly counterOf = new Map<Post, string>();

  constructor(
    private readonly setting: Setting,
    private readonly places: Places,
  ) {
    const { plain, draft, names } = setting;
    const posts = [...places.posts];
    this.parameter = { name: names.claim("site", "caller"), procedures: new Set(), arguments: new Map() };
    places.join({ isIdle: ({ node }) => node !== undefined && setting.idle.has(node), isPlain: () => true });
    const births = posts.flatMap((post) => (post.anchor.kind === "start" ? this.declare(post) : []));
    for (const anchor of new Set(posts.map((it) => it.anchor))) anchor.join(draft, this.ghostsAt(anchor));
    for (const post of posts) {
      const [{ kind, node }, counter] = [post.anchor, this.counterOf.get(placeOf(post))];
      if ((kind === "load" || kind === "assert") && node && counter)
        for (const { text } of nodesIn([node], "name")) append(this.reading, text, counter);
      if (kind === "write" && node && counter)
        for (const it of assignedIn(node, plain.program.globals)) append(this.writing, it, counter);
    }
    for (const [statement, move] of births) draft.insertBefore(statement, `ghost ${move}`);
  }

  /** Gives what is to be done before each statement that starts a thread. */
  private declare(start: Post): (readonly [Statement, string])[] {
    const { plain, names, draft } = this.setting;
    const [root, posts] = [start.anchor.body, this.places.postsFrom(start)];
    if (posts.every(({ anchor }) => anchor.variable === undefined)) return [];
    const total = this.totalOf(root);
    const declare = (post: Post | undefined, words: readonly string[], initial: Expression): string => {
      const counter = names.fresh(wordFor(root), ...words);
      if (post) this.counterOf.set(post, counter);
      this.counters.push(counter);
      draft.declare(`ghost shared ${counter}: int = ${textOf(initial)}`);
      return counter;
    };
    const starts = this.startsOf(root);
    // A thread that counted as being there from the start would not know what was done before it started.
    const isLate = !total || starts.some((it) => isPrepared(plain.program, it));
    const unborn = total && isLate ? declare(undefined, ["to", "come"], total) : undefined;
    for (const place of new Set(posts.map(placeOf))) {
      const members = posts.filter((post) => placeOf(post) === place);
      const variable = members.find(({ anchor }) => anchor.variable && anchor.kind !== "load")?.anchor.variable;
      const isLast = members.every(({ anchor }) => anchor.kind === "end");
      const words = isLast ? ["done"] : variable ? ["at", variable] : ["running"];
      declare(place, words, (place === placeOf(start) && !isLate && total) || ZERO);
    }
    const birth = [...(unborn ? [`${unborn} -= 1`] : []), `${this.counterOf.get(placeOf(start))} += 1`];
    return (isLate ? starts : []).flatMap((statement) => birth.map((move) => [statement, move] as const));
  }

  /** How many threads start in a body, if the constants say. Then those that are yet to start can count as being there. */
  private totalOf(root: Body): Expression | undefined {
    const isStart = (step: Step): boolean => siteOf(step)?.role === "entry" && siteOf(step)?.node === root;
    const { program, trace } = this.setting.plain;
    return overRuns(program, trace, ({ steps }) => (root === "main" ? 1 : steps.filter(isStart).length));
  }

  private startsOf(root: Body): Statement[] {
    const { nodes } = this.setting.plain.program.file;
    const callee = procedureOf(root)?.name.text;
    return nodesIn(nodes, "fork", "forkCall", "callStatement", "var", "assign").filter((it) =>
      callee ? (it.kind === "forkCall" ? it.call : callOf(it))?.callee.text === callee : it === root,
    );
  }

  private ghostsAt(anchor: Anchor): string[] {
    const { places, counterOf } = this;
    const moves = places.posts
      .filter((post) => post.anchor === anchor)
      .map((post) =>
        movesFor(post.onward, ([stop]) => {
          const [from, to] = [post, stop && places.postAt(stop)].map((it) => it && counterOf.get(placeOf(it)));
          return from && to && from !== to ? [`${from} -= 1`, `${to} += 1`] : [];
        }),
      );
    const byText = new Map<string, number[]>();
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

  /** Numbers the ways of calling a procedure as `stacksOf` does. */
  private passContext(body: Body): void {
    const procedure = procedureOf(body);
    const { procedures, arguments: given } = this.parameter;
    if (!procedure || procedures.has(procedure)) return;
    procedures.add(procedure);
    let offset = 0;
    for (const { call, caller } of this.setting.threads.callsOf(procedure)) {
      const ways = this.setting.stacksOf(caller).length;
      if (ways > 1) this.passContext(caller);
      given.set(call, ways > 1 ? plus(name(this.parameter.name), offset) : number(offset));
      offset += ways;
    }
  }
}
