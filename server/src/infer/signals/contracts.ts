// Makes one contract, outline step or loop invariant out of what each copy of a procedure needs there.

import { append } from "../../resolve/graph";
import type { Node, Procedure } from "../../syntax/tree";
import { callOf } from "../../syntax/walk";
import type { Analysis } from "./analysis";
import { valueWith } from "./evaluate";
import { equalText } from "./hints";
import { firstPartOf, type Level, type Ordering } from "./levels";
import { type Annotation, type Debt, entrySlotOf, type Ranked } from "./proposal";
import { isCall, isFork, isLoop, ownStepsIn, type Step, stepsIn } from "./steps";

export class Contracts {
  /** The steps that some run reaches, by the procedure or statement whose annotations serve them. */
  private readonly copies = new Map<Node, Step[]>();
  /** Those whose callers go on owing something through the call. */
  private readonly withRest = new Set<Procedure>();

  constructor(
    private readonly analysis: Analysis,
    isReached: (step: Step) => boolean,
  ) {
    const { survey, proposal } = analysis;
    for (const step of survey.steps.filter(isReached)) append(this.copies, step.callee ?? step.statement, step);
    for (const step of survey.steps.filter(isCall)) {
      const { takes, returns, keeps } = proposal.accountOf(step);
      // No one bound lies above all the members of a family, so `rest` cannot hide anything from a wait for one.
      if (this.targetsInside(step).some(({ indexes }) => indexes.length > 0)) {
        takes.push(...keeps);
        returns.push(...keeps.splice(0).map((debt) => ({ ...debt, text: debt.left ?? debt.text })));
      }
      if (keeps.length > 0 && step.callee) this.withRest.add(step.callee);
    }
  }

  orderings(): readonly Ordering[] {
    const { survey, proposal } = this.analysis;
    const direct = proposal.waits.flatMap(({ step, target, owes }) =>
      [undefined, ...owes].map((upper) => ({ step, lower: target, upper })),
    );
    const throughRest = survey.steps
      .filter(isCall)
      .flatMap((step) =>
        proposal
          .accountOf(step)
          .keeps.flatMap(({ ranked }) =>
            ranked ? this.targetsInside(step).map((lower) => ({ step, lower, upper: ranked })) : [],
          ),
      );
    return [...direct, ...throughRest];
  }

  write(levels: ReadonlyMap<string, Level>): void {
    for (const [site, copies] of this.copies) {
      for (const step of copies) this.stateObligations(step, copies, levels);
      this.reconcile(site, copies);
    }
  }

  /** What the procedure waits for, in any of its copies. */
  private targetsInside(call: Step): readonly Ranked[] {
    const statements = new Set(ownStepsIn(call).map(({ statement }) => statement));
    return this.analysis.proposal.waits
      .filter(({ step }) => statements.has(step.statement))
      .map(({ target }) => target);
  }

  private stateObligations(step: Step, copies: readonly Step[], levels: ReadonlyMap<string, Level>): void {
    const { proposal } = this.analysis;
    const { takes, returns, keeps, shrinks } = proposal.accountOf(step);
    const slot = entrySlotOf(step);
    const state = (where: Annotation["slot"], debts: readonly Pick<Debt, "text">[]): void => {
      for (const { text } of debts) proposal.annotate(step, { slot: where, wrapper: "obs", text });
    };
    if (isLoop(step)) {
      const holdsRest = step.frame?.callee && this.withRest.has(step.frame.callee) && step.thread === step.frame.thread;
      if (shrinks) state(slot, [...(holdsRest ? [{ text: "rest" }] : []), ...keeps]);
      return;
    }
    if (!step.callee) {
      const hasCredit = proposal.annotations.get(step)?.some(({ text }) => text.startsWith("credit"));
      if (isFork(step)) state(slot, takes.length === 0 && hasCredit ? [{ text: "0" }] : takes);
      return;
    }
    const accounts = copies.map((copy) => proposal.accountOf(copy));
    const endless =
      step.bodies.flat().some(({ heldAfter }) => !heldAfter) &&
      !stepsIn(step).some((inner) => inner.frame === step && inner.statement.kind === "return");
    if (endless && copies.some(isCall)) proposal.annotate(step, { slot: "ensures", text: "False" });
    if (this.withRest.has(step.callee)) {
      if (accounts.some((account) => account.takes.length > 0)) state("requires", [{ text: "rest" }]);
      if (accounts.some((account) => account.returns.length > 0)) state("ensures", [{ text: "rest" }]);
      const bounds = this.targetsInside(step).map(({ name }) => firstPartOf(levels.get(name)));
      if (bounds.length > 0) proposal.annotate(step, { slot, text: `rest above ${Math.max(...bounds)}` });
    } else if (copies.some((copy) => this.namesObligations(copy))) state("requires", [{ text: "0" }]);
    state("requires", takes);
    state("ensures", returns);
  }

  /** Whether a procedure waits, or calls one that must know all that is owed. */
  private namesObligations(call: Step): boolean {
    const { proposal } = this.analysis;
    const deals = (step: Step): boolean => {
      const { takes, returns, shrinks } = proposal.accountOf(step);
      return takes.length + returns.length > 0 || shrinks;
    };
    const waitsForExit = ({ statement }: Step): boolean =>
      statement.kind === "spin" || proposal.pieces.some(({ site, slot }) => site === statement && slot === "waits");
    const inside = ownStepsIn(call);
    const callees = inside.filter(isCall).flatMap(({ callee }) => (callee && this.copies.get(callee)) ?? []);
    return (
      this.targetsInside(call).length > 0 ||
      inside.some(waitsForExit) ||
      [call, ...callees, ...inside.filter(isLoop)].some(deals)
    );
  }

  private reconcile(site: Node, copies: readonly Step[]): void {
    const { proposal } = this.analysis;
    const keyOf = ({ slot, wrapper, text }: Annotation): string => `${slot} ${wrapper} ${text}`;
    const annotationsOf = (step: Step): readonly Annotation[] => proposal.annotations.get(step) ?? [];
    for (const annotation of copies.flatMap(annotationsOf)) {
      const { slot, wrapper, text } = annotation;
      const having = copies.filter((step) => annotationsOf(step).some((other) => keyOf(other) === keyOf(annotation)));
      const others = copies.filter((step) => !having.includes(step));
      // A forked procedure returns to nobody, so it does not mind what the procedure ensures.
      const lacking = slot === "ensures" ? others.filter(isCall) : others;
      const condition = others.length > 0 && wrapper !== "credit" ? this.conditionFor(having, others) : undefined;
      if (condition === text) {
        proposal.add(site, { slot, text: this.conditionFor(copies, []) ?? text, spare: true });
        continue;
      }
      if (condition !== undefined) {
        const inner = wrapper === "holds" ? `holds(${text})` : text;
        const guarded =
          wrapper === "obs" ? { wrapper, text: `${text} if ${condition}` } : { text: `(${condition} ==> ${inner})` };
        proposal.add(site, { slot, spare: annotation.spare ?? false, ...guarded });
      } else if (lacking.length === 0 || wrapper === "obs" || wrapper === "credit" || /^(own|credit)/.test(text)) {
        proposal.add(site, annotation);
        if (wrapper === "obs" && slot !== "ensures") for (const step of lacking) this.topUp(step, text, having);
      }
    }
  }

  /** A caller that does not owe what the others hand over makes that obligation on the spot. */
  private topUp(step: Step, debt: string, having: readonly Step[]): void {
    const { survey, proposal } = this.analysis;
    const comesFromOwnCaller = having.some(
      ({ statement, frame }) =>
        statement === step.statement && frame && proposal.accountOf(frame).takes.some(({ text }) => text === debt),
    );
    if (comesFromOwnCaller) return;
    if (isLoop(step) || survey.program.globals.get(debt)?.kind === "mutex" || !/^[\p{L}\p{N}_]+$/u.test(debt)) return;
    proposal.add(step.statement, { slot: /^\d/.test(debt) ? "pairs" : "intro", text: debt });
  }

  /** A test of one parameter that tells some copies from the others, if their arguments are known. */
  private conditionFor(having: readonly Step[], lacking: readonly Step[]): string | undefined {
    const frameOf = (step: Step): Step | undefined => (step.callee ? step : step.frame);
    const parameters = (having[0] && frameOf(having[0])?.callee?.parameters) ?? [];
    return parameters
      .map(({ name }, index) => {
        const [ins = [], outs = []] = [having, lacking].map((steps) =>
          steps.map((step) => {
            const argument = callOf((frameOf(step) ?? step).statement)?.args[index];
            return argument && valueWith(argument, this.analysis.survey.constant);
          }),
        );
        if ([...ins, ...outs].includes(undefined) || ins.some((value) => outs.includes(value))) return undefined;
        return [...new Set(ins)]
          .flatMap((value) => (value === undefined ? [] : equalText(name.text, value)))
          .join(" || ");
      })
      .find((condition) => condition !== undefined);
  }
}
