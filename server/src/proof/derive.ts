// Turns the checker's walk through a program of the paper's language into a derivation in the paper's rules.

import { proofViewOf } from "../explain/proof-view";
import type { LazyState, ProofView } from "../explain/views";
import type { Program } from "../resolve/program";
import type { Span } from "../syntax/source-file";
import type { Statement } from "../syntax/tree";
import { childStatements, ungrouped } from "../syntax/walk";
import type { Command, Derivation, Inference, PaperRule, Resources } from "./derivation";
import { recheck } from "./recheck";
import { isPaperAnnotation, termOf } from "./term";

/** The rules make one pair at a time, so one short outline step could ask for a derivation of any size. */
const MAX_PAIRS_IN_OUTLINE_STEPS = 100_000;

const NOTHING: Resources = { obligations: 0, credits: 0 };

export interface Derived {
  readonly derivation: Derivation | undefined;
  readonly sources: readonly (Span | undefined)[];
  readonly note: string | undefined;
}

class OutOfReach extends Error {}

/** For a program that verifies. Throws a `Refusal` if the kernel does not accept the checker's proof. */
export function derive(program: Program): Derived {
  const term = termOf(program);
  const view = term && proofViewOf(program.main);
  if (!term || !view) return { derivation: undefined, sources: [], note: undefined };
  try {
    const builder = new Builder(program, view);
    builder.thread(ungrouped(program.main.statements), NOTHING);
    const derivation = { commands: builder.commands, inferences: builder.inferences };
    recheck(derivation, term);
    return { derivation, sources: builder.sources, note: undefined };
  } catch (error) {
    if (!(error instanceof OutOfReach)) throw error;
    return { derivation: undefined, sources: [], note: `No derivation is given: ${error.message}.` };
  }
}

/** An inference that has been recorded. */
interface Step extends Inference {
  readonly index: number;
  readonly source: Span | undefined;
}

class Builder {
  readonly commands: Command[] = [];
  readonly inferences: Inference[] = [];
  readonly sources: (Span | undefined)[] = [];
  private extraPairs = 0;

  constructor(
    private readonly program: Program,
    private readonly view: ProofView,
  ) {}

  /** Concludes `{start} statements {obs(0)}`. */
  thread(statements: readonly Statement[], start: Resources): Step {
    const last = statements.findLastIndex((statement) => !isPaperAnnotation(statement));
    const triples: Step[] = [];
    let state = start;
    let from = 0;
    statements.forEach((statement, index) => {
      if (isPaperAnnotation(statement)) return;
      const before = this.annotations(state, statements.slice(from, index));
      const triple = this.command(statement, before?.post ?? state);
      const after = index === last ? this.annotations(triple.post, statements.slice(index + 1), NOTHING) : undefined;
      triples.push(this.shifted(before, triple, after));
      state = triple.post;
      from = index + 1;
    });
    return triples.reduceRight((second, first) => {
      const command = this.name({ kind: "seq", first: commandOf(first), second: commandOf(second) });
      const source = first.source && second.source && { start: first.source.start, end: second.source.end };
      return this.infer("PR-Seq", [first, second], first.pre, command, second.post, source);
    });
  }

  private command(statement: Statement, state: Resources): Step {
    const triple = this.smallestTriple(statement, state === "False" ? undefined : state.obligations);
    const post = this.after(statement);
    if (same(triple.pre, state) && same(triple.post, post)) return triple;
    return this.infer("PR-Frame", [triple], state, triple.command, post, triple.source);
  }

  /** Where no run comes, nothing is `owed`: any triple will do there, framed with `False`. */
  private smallestTriple(statement: Statement, owed: number | undefined): Step {
    const source = this.program.span(statement);
    if (statement.kind === "exit") {
      const pre = { obligations: owed ?? 0, credits: 0 };
      return this.infer("PR-Exit", [], pre, this.name({ kind: "exit" }), "False", source);
    }
    if (statement.kind !== "fork") {
      return this.infer("PR-Loop", [], { obligations: 0, credits: 1 }, this.name({ kind: "loop" }), "False", source);
    }
    const given = resourcesOf(this.view.stepAt(statement)?.inner);
    const child = this.thread(childStatements(statement), given);
    const kept = owed === undefined || given === "False" ? 0 : owed - given.obligations;
    const pre = given === "False" ? given : { obligations: given.obligations + kept, credits: given.credits };
    const command = this.name({ kind: "fork", body: commandOf(child) });
    return this.infer("PR-Fork", [child], pre, command, { obligations: kept, credits: 0 }, source);
  }

  private shifted(before: Step | undefined, triple: Step, after: Step | undefined): Step {
    if (!before && !after) return triple;
    const first = before ?? this.infer("VS-SemImp", [], triple.pre, null, triple.pre, undefined);
    const last = after ?? this.infer("VS-SemImp", [], triple.post, null, triple.post, undefined);
    return this.infer("PR-ViewShift", [first, triple, last], first.pre, triple.command, last.post, triple.source);
  }

  /** The view shift that these annotations make, and on to `goal`; none if nothing changes. */
  private annotations(start: Resources, statements: readonly Statement[], goal?: Resources): Step | undefined {
    let shift: Step | undefined;
    const extend = (rule: PaperRule, to: Resources, source: Span | undefined): void => {
      const next = this.infer(rule, [], shift?.post ?? start, null, to, source);
      shift = shift ? this.infer("VS-Trans", [shift, next], start, null, to, source) : next;
    };
    for (const statement of statements) {
      const source = this.program.span(statement);
      const to = this.after(statement);
      for (const between of this.pairSteps(shift?.post ?? start, to)) extend("VS-ObCredIntro", between, source);
      if (!same(shift?.post ?? start, to)) extend("VS-SemImp", to, source);
    }
    if (goal && !same(shift?.post ?? start, goal)) extend("VS-SemImp", goal, undefined);
    return shift;
  }

  private pairSteps(from: Resources, to: Resources): readonly Resources[] {
    if (from === "False" || to === "False") return [];
    const change = to.obligations - from.obligations;
    this.extraPairs += Math.max(0, Math.abs(change) - 1);
    if (this.extraPairs > MAX_PAIRS_IN_OUTLINE_STEPS) throw new OutOfReach("the outline steps make too many pairs");
    return Array.from({ length: Math.abs(change) }, (_, index) => {
      const made = Math.sign(change) * (index + 1);
      return { obligations: from.obligations + made, credits: from.credits + made };
    });
  }

  private after(statement: Statement): Resources {
    return resourcesOf(this.view.stepAt(statement)?.after);
  }

  private name(command: Command): number {
    return this.commands.push(command) - 1;
  }

  private infer(
    rule: PaperRule,
    premises: readonly Step[],
    pre: Resources,
    command: number | null,
    post: Resources,
    source: Span | undefined,
  ): Step {
    const inference = { rule, premises: premises.map((premise) => premise.index), pre, command, post };
    this.sources.push(source);
    return { ...inference, index: this.inferences.push(inference) - 1, source };
  }
}

function commandOf(triple: Step): number {
  if (triple.command === null) throw new Error("A view shift has no command.");
  return triple.command;
}

function resourcesOf(state: LazyState | undefined): Resources {
  const view = state?.view();
  if (view?.unreachable) return "False";
  const [obligations, credits] = [view?.exitObligations ?? Number.NaN, view?.exitCredits ?? Number.NaN];
  if (Number.isSafeInteger(obligations) && Number.isSafeInteger(credits)) return { obligations, credits };
  throw new OutOfReach("a count in an annotation is not a plain number");
}

function same(a: Resources, b: Resources): boolean {
  return a === "False" || b === "False" ? a === b : a.obligations === b.obligations && a.credits === b.credits;
}
