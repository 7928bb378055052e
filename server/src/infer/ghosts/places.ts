// The places of some threads: the stretches of code between which ghost code tells, each named by the anchors that come next.

import { terminated } from "../../edit/draft";
import { reachable } from "../../resolve/graph";
import type { Expression } from "../../syntax/tree";
import { not, textOf } from "../formula";
import type { Body } from "../watch/threads";
import type { Anchor } from "./anchors";
import { type Onward, type Routes, type Stop, stopsOf } from "./onward";
import type { Stack } from "./setting";

/** Anchors, counted once for each calling context. */
export const MOST_POSTS = 80;

/** An anchor in one calling context. */
export interface Post {
  readonly anchor: Anchor;
  readonly stack: Stack;
  onward: Onward;
  /** Another post of the same place. */
  parent?: Post;
}

export interface Joining {
  /** Whether a spinning thread passes an anchor, and is to stay in one place meanwhile. */
  readonly isIdle: (anchor: Anchor) => boolean;
  /** Whether there is nothing to note at a post but, perhaps, a new place. */
  readonly isPlain: (post: Post) => boolean;
}

export function placeOf(post: Post): Post {
  return post.parent ? placeOf(post.parent) : post;
}

export function join([first, ...others]: readonly Post[]): void {
  for (const other of others) if (first && placeOf(other) !== placeOf(first)) placeOf(other).parent = placeOf(first);
}

export class Places {
  private constructor(readonly posts: Post[]) {}

  /** Nothing if the code is too large. */
  static of(
    anchors: readonly Anchor[],
    routes: Routes,
    stacksOf: (body: Body) => readonly Stack[],
  ): Places | undefined {
    const posts: Post[] = [];
    for (const anchor of anchors) {
      for (const stack of stacksOf(anchor.body)) {
        const onward = anchor.kind === "end" ? [] : routes.from(anchor, stack);
        if (!onward || posts.push({ anchor, stack, onward }) > MOST_POSTS) return undefined;
      }
    }
    return new Places(posts);
  }

  /** An anchor with one post has it in every context. */
  postAt({ anchor, stack }: Stop): Post {
    const posts = this.posts.filter((it) => it.anchor === anchor);
    const post = posts.find((it) => stack.every((call, at) => call === it.stack[at])) ?? posts[0];
    if (!post) throw new Error("A thread comes to an anchor that no call leads to.");
    return post;
  }

  /** One place has all that the locals cannot tell apart, and all that a spinning thread goes round. */
  join({ isIdle, isPlain }: Joining): void {
    const { posts } = this;
    const joinLeaves = (onward: Onward): void => {
      if (Array.isArray(onward)) join(onward.map((stop) => this.postAt(stop)));
      else [onward.yes, onward.no].forEach(joinLeaves);
    };
    const idleAfter = (post: Post): Post[] =>
      stopsOf(post.onward).flatMap((stop) => (!stop.isProgress && isIdle(stop.anchor) ? this.postAt(stop) : []));
    for (const post of posts) {
      const { returnsFrom } = post.anchor;
      joinLeaves(post.onward);
      if (returnsFrom) join(posts.filter(({ anchor }) => anchor.returnsFrom === returnsFrom));
      if (isIdle(post.anchor))
        join([post, ...idleAfter(post).filter((next) => reachable([next], idleAfter).has(post))]);
    }
    // A step that decides nothing is no move. An `assert` needs to be told from the next round, and from the end.
    for (const post of posts.toReversed()) {
      const [{ kind, returnsFrom }, stops] = [post.anchor, stopsOf(post.onward)];
      const next = stops.map((stop) => placeOf(this.postAt(stop)));
      const isLast = stops.some(({ anchor, isProgress }) => isProgress || anchor.kind === "end");
      const isSlight = kind === "start" || (kind === "load" && !returnsFrom) || (kind === "assert" && !isLast);
      if (isSlight && isPlain(post) && new Set(next).size === 1) join([post, ...next]);
    }
  }

  /** Those that a thread comes to from a start, the end last. That is a place of its own, if need be a new one. */
  postsFrom(start: Post): Post[] {
    const next = (post: Post): Post[] => [
      ...stopsOf(post.onward).map((stop) => this.postAt(stop)),
      ...this.posts.filter(({ anchor: { returnsFrom } }) => returnsFrom && returnsFrom === post.anchor.returnsFrom),
    ];
    const order = new Set<Post>();
    const visit = (post: Post): void => {
      if (order.size < order.add(post).size) next(post).forEach(visit);
    };
    visit(start);
    const found = [...order].filter(({ anchor }) => anchor.kind !== "end");
    const ends = [...order].flatMap((end) => {
      if (found.includes(end)) return [];
      if (!found.some((it) => placeOf(it) === placeOf(end))) return end;
      if (stopsOf(end.onward).length > 0) return end;
      const after: Post = { anchor: { ...end.anchor }, stack: [], onward: [] };
      this.posts.push(after);
      end.onward = [{ ...after, isProgress: true, unforeseen: undefined, values: new Map() }];
      return [end, after];
    });
    return [...found, ...ends];
  }
}

/** The statements for each way onward, under the conditions that tell the ways apart. */
export function movesFor(
  onward: Onward,
  move: (stops: readonly Stop[]) => string[],
  say: (condition: Expression) => Expression = (it) => it,
): string[] {
  if (Array.isArray(onward)) return move(onward);
  return branching(say(onward.condition), movesFor(onward.yes, move, say), movesFor(onward.no, move, say));
}

/** What both sides do comes after them. */
export function branching(condition: Expression, yes: readonly string[], no: readonly string[]): string[] {
  const shared = yes.filter((it) => no.includes(it));
  const [first = [], second = []] = [yes, no].map((side) => side.filter((it) => !shared.includes(it)));
  if (first.length === 0) return second.length === 0 ? shared : branching(not(condition), no, yes);
  return [`if ${textOf(condition)} ${blockOf(first)}${second.length > 0 ? ` else ${blockOf(second)}` : ""}`, ...shared];
}

export function blockOf(statements: readonly string[]): string {
  return `{ ${statements.map(terminated).join(" ")} }`;
}
