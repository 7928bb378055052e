// The walk through a procedure or the main thread, for hovers, hints and outlines. It needs no solver.

import type { Step } from "../logic/goal";
import type { Proof } from "../logic/proof";
import { prove } from "../logic/prove";
import { waitedIn } from "../logic/rules/waiting";
import type { State } from "../logic/state";
import { namesIn } from "../resolve/meaning";
import type { Unit } from "../resolve/program";
import type { Node, Statement } from "../syntax/tree";
import { childrenOf, handoverOf, textOf, waitTargetsOf } from "../syntax/walk";
import { DescribedState } from "./described-state";
import { Naming } from "./naming";
import { levelText } from "./resource-text";
import { ruleOf } from "./rule-names";
import type { Awaitable, LazyState, ProofView, StepView } from "./views";

/** A view holds every state of its unit, so only the latest few are kept. */
const MOST_VIEWS = 64;

const views = new WeakMap<Unit, ProofView | undefined>();
const latest: WeakRef<Unit>[] = [];

export function proofViewOf(unit: Unit): ProofView | undefined {
  if (views.has(unit)) return views.get(unit);
  const isCode = unit.kind === "main" || unit.declaration.kind === "proc";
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
  const steps = recorded.map((step) => new LazyStep(proof, step));
  const byNode = new Map<Node, StepView>(steps.map((step) => [step.statement, step]));
  const [start, end] = [new DescribedState(proof.world, ends.start), new DescribedState(proof.world, ends.end)];
  return { start, end, steps, stepAt: (node) => byNode.get(node) };
}

class LazyStep implements StepView {
  readonly statement: Statement;
  readonly rule: string;
  readonly explanation: string;
  readonly before: LazyState;
  readonly after: LazyState;
  readonly inner: LazyState | undefined;

  constructor(
    private readonly proof: Proof,
    private readonly step: Step<State>,
  ) {
    const { statement, parent, previous } = step;
    const isHandover = !previous && parent?.statement.kind === "fork" && handoverOf(parent.statement) === statement;
    const focus = (): Set<string> => namesInHeading(statement);
    const described = (state: State): LazyState => new DescribedState(proof.world, state, focus);
    const { rule, explanation } = ruleOf(statement, isHandover);
    this.statement = statement;
    this.rule = rule;
    this.explanation = explanation;
    this.before = described(step.before);
    this.after = described(step.after);
    this.inner = step.inner && described(step.inner);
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
      return [{ kind: "mutex", name, text: name, level: levelText(world, world.get("mutex", name), [], naming()) }];
    }
    const targets =
      statement.kind === "loop"
        ? waitTargetsOf(statement.clauses)
        : statement.kind === "await"
          ? statement.waits?.targets
          : [];
    return waitedIn(proof, state, targets ?? []).map((member) => {
      if (member === "exit") return exit;
      const level = levelText(world, world.get("signal", member.signal), member.region.extents, naming());
      return { kind: "signal", name: member.signal, text: textOf(member.source), level };
    });
  }
}

function namesInHeading(statement: Statement): Set<string> {
  const heading = statement.kind === "if" ? statement.arms.map(({ condition }) => condition) : childrenOf(statement);
  return new Set(heading.flatMap((node) => (node.kind === "block" ? [] : namesIn(node).map(({ text }) => text))));
}
