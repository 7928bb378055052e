// Replays a derivation in the kernel. Nothing that the derivation says is believed until the kernel has said it too.

import type { Command, Derivation, Inference, PaperRule, Resources } from "./derivation";
import * as kernel from "./kernel";

const PREMISES: Readonly<Record<PaperRule, number>> = {
  "PR-Exit": 0,
  "PR-Loop": 0,
  "PR-Fork": 1,
  "PR-Seq": 2,
  "PR-Frame": 1,
  "PR-ViewShift": 3,
  "VS-ObCredIntro": 0,
  "VS-SemImp": 0,
  "VS-Trans": 2,
};

/** The theorem `{obs(0)} program {obs(0)}`. Throws a `Refusal` that names the first step that is wrong. */
export function recheck(derivation: Derivation, program: kernel.Term): kernel.Theorem {
  const theorems: kernel.Theorem[] = [];
  for (const inference of derivation.inferences) {
    try {
      const theorem = replay(inference, theorems);
      kernel.demand(concludes(theorem, inference, derivation), "the rule gives another conclusion");
      theorems.push(theorem);
    } catch (error) {
      if (!(error instanceof kernel.Refusal)) throw error;
      throw new kernel.Refusal(`Step ${theorems.length + 1} (${inference.rule}) is wrong: ${error.message}.`);
    }
  }
  const last = theorems.at(-1);
  const nothing = kernel.resources(0n, 0n);
  kernel.demand(last?.command !== undefined && sameTerm(last.command, program), "It is not about this program.");
  const closed = kernel.equivalent(last.pre, nothing) && kernel.equivalent(last.post, nothing);
  kernel.demand(closed, "It does not lead from obs(0) to obs(0).");
  return last;
}

function replay({ rule, premises, pre, post }: Inference, theorems: readonly kernel.Theorem[]): kernel.Theorem {
  kernel.demand(premises.length === PREMISES[rule], "no such rule has that many premises");
  const premise = (position: number): kernel.Theorem => {
    const theorem = theorems[premises[position] ?? -1];
    kernel.demand(theorem !== undefined, "a premise is not an earlier step");
    return theorem;
  };
  switch (rule) {
    case "PR-Exit":
      return kernel.exit(countsOf(pre).obligations);
    case "PR-Loop":
      return kernel.loop();
    case "PR-Fork":
      return kernel.fork(premise(0), countsOf(post).obligations);
    case "PR-Seq":
      return kernel.sequence(premise(0), premise(1));
    case "PR-Frame":
      return kernel.frame(premise(0), frameOf(premise(0).pre, pre));
    case "PR-ViewShift":
      return kernel.viewShift(premise(0), premise(1), premise(2));
    case "VS-ObCredIntro": {
      const makes = countsOf(pre).credits < countsOf(post).credits;
      const { obligations, credits } = countsOf(makes ? pre : post);
      return kernel.pair(makes ? "make" : "cancel", obligations, credits);
    }
    case "VS-SemImp":
      return kernel.implication(assertionOf(pre), assertionOf(post));
    case "VS-Trans":
      return kernel.transitivity(premise(0), premise(1));
  }
}

function frameOf(inner: kernel.Assertion, outer: Resources): kernel.Assertion {
  if (inner === "False" || outer === "False") return "False";
  return kernel.resources(undefined, countsOf(outer).credits - inner.credits);
}

function countsOf(claimed: Resources): { readonly obligations: bigint; readonly credits: bigint } {
  kernel.demand(claimed !== "False", "the rule has no False there");
  kernel.demand([claimed.obligations, claimed.credits].every(Number.isSafeInteger), "a count is not a whole number");
  return { obligations: BigInt(claimed.obligations), credits: BigInt(claimed.credits) };
}

function assertionOf(claimed: Resources): kernel.Assertion {
  return claimed === "False" ? claimed : countsOf(claimed);
}

function concludes(theorem: kernel.Theorem, inference: Inference, { commands, inferences }: Derivation): boolean {
  if (!kernel.equivalent(theorem.pre, assertionOf(inference.pre))) return false;
  if (!kernel.equivalent(theorem.post, assertionOf(inference.post))) return false;
  if (inference.command === null || !theorem.command) return inference.command === null && !theorem.command;
  const below = inference.premises.flatMap((premise) => inferences[premise]?.command ?? []);
  if (inference.rule === "PR-Frame" || inference.rule === "PR-ViewShift") return inference.command === below[0];
  const claimed = commands[inference.command];
  return claimed?.kind === theorem.command.kind && partsOf(claimed).every((part, index) => part === below[index]);
}

export function partsOf(command: Command): readonly number[] {
  if (command.kind === "seq") return [command.first, command.second];
  return command.kind === "fork" ? [command.body] : [];
}

function sameTerm(left: kernel.Term, right: kernel.Term): boolean {
  const pairs = [[left, right] as const];
  for (const [a, b] of pairs) {
    if (a.kind !== b.kind) return false;
    if (a.kind === "fork" && b.kind === "fork") pairs.push([a.body, b.body]);
    if (a.kind === "seq" && b.kind === "seq") pairs.push([a.first, b.first], [a.second, b.second]);
  }
  return true;
}
