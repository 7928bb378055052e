// The paper's nine rules. Only the functions here can make a theorem, and this file imports nothing:
// to trust a theorem, it is enough to read it.

/** An assertion up to equivalence: `False`, or credits and at most one chunk of obligations. */
export type Assertion = "False" | { readonly obligations: bigint | undefined; readonly credits: bigint };

export type Term =
  | { readonly kind: "exit" | "loop" }
  | { readonly kind: "fork"; readonly body: Term }
  | { readonly kind: "seq"; readonly first: Term; readonly second: Term };

export class Refusal extends Error {}

const MAKER = Symbol("the kernel");

/** `{pre} command {post}`, or `pre ⇛ post` if there is no command. */
class Sequent {
  readonly #proved = true;

  constructor(
    maker: symbol,
    readonly pre: Assertion,
    readonly command: Term | undefined,
    readonly post: Assertion,
  ) {
    demand(maker === MAKER, "only the kernel makes theorems");
    for (const part of [pre, command, post, this]) Object.freeze(part);
  }

  static isGenuine(theorem: Sequent): boolean {
    return #proved in theorem && theorem.#proved;
  }
}

export type Theorem = Sequent;

export function resources(obligations: bigint | undefined, credits: bigint): Assertion {
  demand((obligations ?? 0n) >= 0n && credits >= 0n, "a count is negative");
  return { obligations, credits };
}

export function equivalent(a: Assertion, b: Assertion): boolean {
  return a === "False" || b === "False" ? a === b : a.obligations === b.obligations && a.credits === b.credits;
}

/** PR-Exit */
export function exit(obligations: bigint): Theorem {
  return new Sequent(MAKER, resources(obligations, 0n), { kind: "exit" }, "False");
}

/** PR-Loop */
export function loop(): Theorem {
  return new Sequent(MAKER, resources(0n, 1n), { kind: "loop" }, "False");
}

/** PR-Fork. A precondition `False` is `obs(0) * False`. */
export function fork(child: Theorem, kept: bigint): Theorem {
  const { pre, command, post } = triple(child);
  demand(equivalent(post, resources(0n, 0n)), "the child does not end with obs(0)");
  demand(pre === "False" || pre.obligations !== undefined, "the child is given no obs chunk");
  const whole = pre === "False" ? pre : resources((pre.obligations ?? 0n) + kept, pre.credits);
  return new Sequent(MAKER, whole, { kind: "fork", body: command }, resources(kept, 0n));
}

/** PR-Seq */
export function sequence(before: Theorem, after: Theorem): Theorem {
  const [first, second] = [triple(before), triple(after)];
  demand(equivalent(first.post, second.pre), "the second command does not start as the first ends");
  return new Sequent(MAKER, first.pre, { kind: "seq", first: first.command, second: second.command }, second.post);
}

/** PR-Frame */
export function frame(theorem: Theorem, framed: Assertion): Theorem {
  const { pre, command, post } = triple(theorem);
  return new Sequent(MAKER, star(pre, framed), command, star(post, framed));
}

/** PR-ViewShift */
export function viewShift(before: Theorem, theorem: Theorem, after: Theorem): Theorem {
  const { pre, command, post } = triple(theorem);
  demand(equivalent(shift(before).post, pre), "the first view shift does not lead to the precondition");
  demand(equivalent(post, shift(after).pre), "the second view shift does not start from the postcondition");
  return new Sequent(MAKER, before.pre, command, after.post);
}

/** VS-ObCredIntro, with `credits` as its frame. */
export function pair(direction: "make" | "cancel", obligations: bigint, credits: bigint): Theorem {
  const [fewer, more] = [resources(obligations, credits), resources(obligations + 1n, credits + 1n)];
  return direction === "make" ? new Sequent(MAKER, fewer, undefined, more) : new Sequent(MAKER, more, undefined, fewer);
}

/** VS-SemImp. Credits may be forgotten, and obligations may not. */
export function implication(from: Assertion, to: Assertion): Theorem {
  const [pre, post] = [checked(from), checked(to)];
  const holds =
    pre === "False" || (post !== "False" && pre.obligations === post.obligations && pre.credits >= post.credits);
  demand(holds, "the one assertion does not imply the other");
  return new Sequent(MAKER, pre, undefined, post);
}

/** VS-Trans */
export function transitivity(first: Theorem, second: Theorem): Theorem {
  demand(equivalent(shift(first).post, shift(second).pre), "the second view shift does not start as the first ends");
  return new Sequent(MAKER, first.pre, undefined, second.post);
}

function star(left: Assertion, right: Assertion): Assertion {
  const [a, b] = [checked(left), checked(right)];
  if (a === "False" || b === "False" || (a.obligations !== undefined && b.obligations !== undefined)) return "False";
  return resources(a.obligations ?? b.obligations, a.credits + b.credits);
}

function checked(assertion: Assertion): Assertion {
  return assertion === "False" ? assertion : resources(assertion.obligations, assertion.credits);
}

function triple(theorem: Theorem): { readonly pre: Assertion; readonly command: Term; readonly post: Assertion } {
  const { pre, command, post } = theorem;
  demand(Sequent.isGenuine(theorem) && command !== undefined, "a premise is not a proved triple");
  return { pre, command, post };
}

function shift(theorem: Theorem): Theorem {
  demand(Sequent.isGenuine(theorem) && theorem.command === undefined, "a premise is not a proved view shift");
  return theorem;
}

export function demand(condition: boolean, otherwise: string): asserts condition {
  if (!condition) throw new Refusal(otherwise);
}
