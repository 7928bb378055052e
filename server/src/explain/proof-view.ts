// The walk through a procedure or the main thread, for hovers, hints and outlines. It needs no solver.

import { evaluate } from "../logic/evaluate";
import type { Step } from "../logic/goal";
import type { Proof } from "../logic/proof";
import { prove } from "../logic/prove";
import { waitedIn } from "../logic/rules/waiting";
import { ownShares, type State } from "../logic/state";
import { assignedIn, namesIn } from "../resolve/meaning";
import type { Unit } from "../resolve/program";
import type { Node, Statement } from "../syntax/tree";
import { childrenOf, handoverOf, textOf, waitTargetsOf } from "../syntax/walk";
import { DescribedState } from "./described-state";
import { Naming } from "./naming";
import { levelViewOf } from "./resource-text";
import { ruleOf } from "./rule-names";
import type { Awaitable, InlinedView, LazyState, ProofView, StepView } from "./views";

/** A view holds every state of its unit, so only the latest few are kept. */
const MOST_VIEWS = 64;

/** In statements. Each may have to be put in words to tell whether it took on an obligation. */
const LOOK_BACK = 200;

const views = new WeakMap<Unit, ProofView | undefined>();
const latest: WeakRef<Unit>[] = [];

/** An inline procedure has none of its own: see `StepView.inlined`. */
export function proofViewOf(unit: Unit): ProofView | undefined {
  if (views.has(unit)) return views.get(unit);
  const isCode = unit.kind === "main" || (unit.declaration.kind === "proc" && !unit.declaration.inline);
  if (!isCode || unit.health === "broken") return undefined;
  const view = buildView(unit);
  views.set(unit, view);
  const oldest = latest.push(new WeakRef(unit)) > MOST_VIEWS ? latest.shift()?.deref() : undefined;
  if (oldest) views.delete(oldest);
  return view;
}

function buildView(unit: Unit): ProofView | undefined {
  const recorded: Step<State>[] = [];
  const { proof, ends } = prove(unit, recorded);
  if (!ends) return undefined;
  const own: LazyStep[] = [];
  const views = new Map<Step, LazyStep>();
  const lastIn = new Map<Step | undefined, LazyStep>();
  for (const step of recorded) {
    const parent = step.parent && views.get(step.parent);
    const view = new LazyStep(proof, step, parent, step.previous && lastIn.get(step.parent), own);
    views.set(step, view);
    lastIn.set(step.parent, view);
  }
  return viewOf(own, new DescribedState(proof.world, ends.start), new DescribedState(proof.world, ends.end));
}

function viewOf(steps: readonly StepView[], start: LazyState, end: LazyState): ProofView {
  const byNode = new Map<Node, StepView>(steps.map((step) => [step.statement, step]));
  return { start, end, steps, stepAt: (node) => byNode.get(node) };
}

class LazyStep implements StepView {
  readonly statement: Statement;
  readonly rule: string;
  readonly explanation: string;
  readonly before: LazyState;
  readonly after: LazyState;
  readonly inner: LazyState | undefined;
  /** Elsewhere a step that a ghost statement joins is shown without what it has from the invariant. */
  private readonly isInOneStep: boolean;
  private readonly children: LazyStep[] = [];
  /** The steps of the text that holds it: the unit's own, or one inline body at one call. */
  private readonly text: LazyStep[];
  private readonly bodies: LazyStep[][] = [];
  private bodyViews: InlinedView[] | undefined;

  constructor(
    private readonly proof: Proof,
    private readonly step: Step<State>,
    private readonly parent: LazyStep | undefined,
    private readonly previous: LazyStep | undefined,
    own: LazyStep[],
  ) {
    const { statement } = step;
    const isHandover = !previous && parent?.statement.kind === "fork" && handoverOf(parent.statement) === statement;
    const focus = (): Set<string> => namesInHeading(statement);
    this.isInOneStep = parent !== undefined && (parent.isInOneStep || makesOneStep(parent.statement));
    const described = (state: State, isInside = this.isInOneStep): LazyState =>
      new DescribedState(proof.world, isInside || !state.step ? state : { ...state, shares: ownShares(state) }, focus);
    const { rule, explanation } = ruleOf(statement, isHandover, proof.world);
    this.statement = statement;
    this.rule = rule;
    this.explanation = explanation;
    this.before = described(step.before);
    this.after = described(step.after);
    this.inner = step.inner && described(step.inner, this.isInOneStep || makesOneStep(statement));
    this.text = parent?.textFor(statement) ?? own;
    this.text.push(this);
    parent?.children.push(this);
  }

  /** A statement in another item is in an inline body. One that comes again starts that body anew, for another test. */
  private textFor(child: Statement): LazyStep[] {
    if (child.item === this.statement.item) return this.text;
    const latest = this.bodies.at(-1);
    const first = latest?.[0]?.statement;
    if (latest && first?.item === child.item && first !== child) return latest;
    const body: LazyStep[] = [];
    this.bodies.push(body);
    return body;
  }

  get isJoined(): boolean {
    return this.step.after.step !== undefined;
  }

  get touchesDuty(): boolean {
    const { world } = this.proof;
    const { statement } = this;
    const isWhole = makesOneStep(statement) || !("body" in statement || statement.kind === "if");
    const parts = isWhole ? [statement] : headingOf(statement);
    const written = new Set(parts.flatMap((part) => [...assignedIn(part, world.context.globals)]));
    const duties = [...written].flatMap((variable) => world.dutiesOn(variable));
    return !this.isInOneStep && duties.some(({ amount }) => namesIn(amount).some(({ text }) => written.has(text)));
  }

  get inlined(): readonly InlinedView[] {
    this.bodyViews ??= this.bodies.flatMap((steps) => {
      const [first, last] = [steps[0], steps.findLast(({ parent }) => parent === this)];
      const procedure = this.proof.world.all("proc").find(({ item }) => item === first?.statement.item);
      if (!first || !last || !procedure) return [];
      const returns = last.statement.kind === "return";
      return { ...viewOf(steps, first.before, returns ? last.before : last.after), procedure };
    });
    return this.bodyViews;
  }

  takenOnAt(name: string, side: "before" | "after"): Statement | undefined {
    const own = side === "after" ? this.takerOf(name) : undefined;
    if (own) return own;
    let reach = LOOK_BACK;
    for (let at: LazyStep | undefined = this; at && reach-- > 0; at = at.previous ?? at.parent) {
      const { previous, parent }: LazyStep = at;
      const taker = previous?.takerOf(name);
      if (taker) return taker;
      if (previous || !parent) continue;
      // A child is given it, or the test at the head of the parent took it on.
      if (isFork(parent.statement) || at.gains(name, parent, "before")) return parent.statement;
    }
    return undefined;
  }

  /** The innermost statement of this thread, within this one, that did not owe it before and does after. */
  private takerOf(name: string): Statement | undefined {
    if (!this.gains(name, this, "after")) return undefined;
    for (const child of this.children.toReversed()) {
      const taker = child.takerOf(name);
      if (taker) return taker;
    }
    return this.statement;
  }

  /** Whether the thread owes it on one side of this statement, and did not before `earlier`. */
  private gains(name: string, earlier: LazyStep, side: "before" | "after"): boolean {
    const entry = ({ owed, step }: State): unknown =>
      this.proof.world.find("duty", name)
        ? (step?.written ?? owed.duties.get(name))
        : (owed.signals.get(name) ?? owed.mutexes.get(name));
    const owes = (state: LazyState): boolean => state.view().owes.some((item) => item.name === name && !item.met);
    return entry(earlier.step.before) !== entry(this.step[side]) && owes(this[side]) && !owes(earlier.before);
  }

  get waits(): readonly Awaitable[] {
    const { proof, statement } = this;
    const { world } = proof;
    if (proof.faulty.has(statement)) return [];
    const exit: Awaitable = { kind: "exit", name: "exit", text: "exit", level: undefined };
    const state = this.step.inner ?? this.step.before;
    const naming = (): Naming => new Naming(world, state, { focus: namesInHeading(statement) });
    if (statement.kind === "spin") return [exit];
    if (statement.kind === "acquire") {
      const name = statement.mutex.text;
      const extents = statement.index ? [{ exactly: evaluate(statement.index, proof.environment(state)) }] : [];
      const text = statement.index ? `${name}(${textOf(statement.index)})` : name;
      return [{ kind: "mutex", name, text, ...levelViewOf(world, world.get("mutex", name), extents, naming()) }];
    }
    const targets =
      statement.kind === "loop"
        ? waitTargetsOf(statement.clauses)
        : statement.kind === "await"
          ? statement.waits?.targets
          : [];
    return waitedIn(proof, state, targets ?? []).map((member) => {
      if (member === "exit") return exit;
      const of = world.ranked(member.signal);
      // An index that is one name keeps it, also if it is a shared variable's.
      const labels = naming();
      const extents = member.region.extents.map((extent, place) => {
        const written = member.source.kind === "signalRef" ? member.source.indexes[place] : undefined;
        if (written?.kind !== "name") return extent;
        const exactly = world.terms.fresh("int");
        labels.label(exactly, written.text);
        return { exactly };
      });
      const level = levelViewOf(world, of, extents, labels);
      return { kind: of.kind, name: member.signal, text: textOf(member.source), source: member.source, ...level };
    });
  }
}

/** Its block is one step, in which no outline step may stand. */
export function makesOneStep(node: Node): boolean {
  return node.kind === "atomic" || node.kind === "await" || (node.kind === "if" && node.ghost);
}

function isFork({ kind }: Statement): boolean {
  return kind === "fork" || kind === "forkCall";
}

/** Its parts, but for the statements in it. */
function headingOf(statement: Statement): readonly Node[] {
  if (statement.kind === "fork") return statement.handover ? [statement.handover] : [];
  if (statement.kind === "if") return statement.arms.map(({ condition }) => condition);
  return childrenOf(statement).filter(({ kind }) => kind !== "block");
}

export function namesInHeading(statement: Statement): Set<string> {
  return new Set(headingOf(statement).flatMap((node) => namesIn(node).map(({ text }) => text)));
}
