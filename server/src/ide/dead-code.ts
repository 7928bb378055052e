// Code that no run reaches. It goes by the text alone, so a failed proof or a false outline step greys out nothing.

import { past, skipTrivia } from "../edit/layout";
import type { Program, Unit } from "../resolve/program";
import type { Problem } from "../syntax/problem";
import type { Span } from "../syntax/source-file";
import type { Call, For, If, Loop, Procedure, Statement, Test } from "../syntax/tree";
import { callOf, childStatements, clauseParts, isAnnotation, ungrouped } from "../syntax/walk";

const cache = new WeakMap<Unit, readonly Statement[]>();

/** `problems` tell which procedures have a `requires` that nothing can meet. No annotation is dead on its own. */
export function deadCode(program: Program, problems: readonly Problem[]): Span[] {
  const unmeetable = problems.filter((problem) => problem.code === "unsatisfiable-assumption");
  const neverCalled = new Set(unmeetable.map((problem) => program.unitOf(problem.at)));
  const { text } = program.file;
  const spans: Span[] = [];
  for (const unit of program.units) {
    for (const statement of deadStatementsOf(unit, !neverCalled.has(unit))) {
      const { start, end } = program.span(statement);
      const previous = spans.at(-1);
      const joins = previous && skipTrivia(text, previous.end) === start;
      if (joins) spans.pop();
      spans.push({ start: joins ? previous.start : start, end: past(text, end, ";") });
    }
  }
  return spans;
}

function deadStatementsOf(unit: Unit, isReached: boolean): readonly Statement[] {
  if (!isReached) return new Reach(unit).find(false);
  let statements = cache.get(unit);
  if (!statements) {
    statements = new Reach(unit).find(true);
    cache.set(unit, statements);
  }
  return statements;
}

class Reach {
  readonly #dead: Statement[] = [];
  /** A `break` of the innermost loop has been reached. */
  #breaks = false;

  /** A `return` has been reached. */
  #leaves = false;

  constructor(
    private readonly unit: Unit,
    /** Whether the inline procedures that were met can return. They have no contract to say so. */
    private readonly returning = new Map<Procedure, boolean>(),
  ) {}

  find(isReached: boolean): readonly Statement[] {
    const { unit } = this;
    // Around a syntax error, the tree may not be what the user means.
    if (unit.health !== "whole") return [];
    if (unit.kind === "main") this.#list(unit.statements, isReached);
    else if (unit.declaration.kind === "proc") this.#list(unit.declaration.body.statements, isReached);
    return this.#dead;
  }

  /** Whether a run can get past the statements. */
  #list(statements: readonly Statement[], isReached: boolean): boolean {
    let goesOn = isReached;
    for (const statement of ungrouped(statements)) {
      if (isAnnotation(statement)) continue;
      if (goesOn) goesOn = this.#statement(statement);
      else this.#dead.push(statement);
    }
    return goesOn;
  }

  #statement(statement: Statement): boolean {
    switch (statement.kind) {
      case "break":
        this.#breaks = true;
        return false;
      case "return":
        this.#leaves = true;
        return false;
      case "exit":
      case "spin":
      case "continue":
        return false;
      case "fork":
        this.#list(childStatements(statement), true);
        return true;
      case "callStatement":
      case "var":
      case "assign":
        return this.#returns(callOf(statement));
      case "if":
        return this.#branches(statement);
      case "loop":
      case "for":
        return this.#loop(statement);
      case "atomic":
        return this.#list(statement.body.statements, true);
      case "await":
        return this.#list(statement.body?.statements ?? [], literalValue(statement.condition) !== false);
      default:
        return true;
    }
  }

  #branches({ arms, otherwise }: If): boolean {
    let isTested = true;
    let goesOn = false;
    for (const { condition, body } of arms) {
      if (condition.kind === "callTest" && !this.#returns(condition.call)) isTested = false;
      const value = literalValue(condition);
      if (this.#list(body.statements, isTested && value !== false)) goesOn = true;
      if (value === true) isTested = false;
    }
    return this.#list(otherwise?.statements ?? [], isTested) || goesOn;
  }

  #loop(loop: Loop | For): boolean {
    if (loop.kind === "loop" && loop.condition?.kind === "callTest" && !this.#returns(loop.condition.call)) {
      return this.#list(loop.body.statements, false);
    }
    const test = loop.kind === "for" ? undefined : !loop.condition || literalValue(loop.condition);
    const outer = this.#breaks;
    this.#breaks = false;
    this.#list(loop.body.statements, test !== false);
    const goesOn = test !== true || this.#breaks;
    this.#breaks = outer;
    return goesOn;
  }

  #returns(call: Call | undefined): boolean {
    const callee = call && this.unit.context.globals.get(call.callee.text);
    if (callee?.kind !== "proc") return true;
    if (callee.inline) {
      if (!this.returning.has(callee)) {
        const body = new Reach(this.unit, this.returning.set(callee, true));
        this.returning.set(callee, body.#list(callee.body.statements, true) || body.#leaves);
      }
      return this.returning.get(callee) === true;
    }
    return !clauseParts(callee.clauses, "ensures").some((part) => part.kind === "truth" && !part.value);
  }
}

function literalValue(condition: Test): boolean | undefined {
  if (condition.kind === "parenthesized") return literalValue(condition.inner);
  return condition.kind === "boolean" ? condition.value : undefined;
}
