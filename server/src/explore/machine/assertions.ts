// An `assert` in the plain semantics: a test of each of its facts that reads no ghost.

import { namesIn } from "../../resolve/meaning";
import type { Program } from "../../resolve/program";
import { listed } from "../../syntax/prose";
import type { Assert, Expression, Node, Part } from "../../syntax/tree";
import { unwrapped, visit } from "../../syntax/walk";
import { excerptOf, textOfValue } from "../text";
import { compileExpression, compileRange, type Setting } from "./expressions";
import { FaultError, LimitError } from "./halts";
import type { Evaluate, Word } from "./heap";

/** How many variables the report of a false fact shows. */
const MAX_SHOWN_VALUES = 6;

export class AssertionCompiler {
  constructor(private readonly program: Program) {}

  testsAnything({ assertion }: Assert): boolean {
    return assertion.parts.some((part) => this.isTested(part));
  }

  /** What it gives throws a `FaultError` at the first fact that is false. */
  compile(parts: readonly Part[], setting: Setting): Evaluate {
    const tests = parts.filter((part) => this.isTested(part)).map((part) => this.test(part, setting));
    return (locals) => {
      for (const test of tests) test(locals);
      return 1n;
    };
  }

  private test(part: Part, setting: Setting): Evaluate {
    const failure = (why: string): FaultError =>
      new FaultError("failure", "assertion-failed", `The assertion does not hold: ${why}.`, part);
    switch (part.kind) {
      case "nested":
        return this.compile(part.inner.parts, setting);
      case "guarded": {
        const condition = compileExpression(part.condition, setting);
        const whenTrue = this.compile(part.whenTrue.parts, setting);
        const whenFalse = this.compile(part.whenFalse?.parts ?? [], setting);
        return (locals) => (condition(locals) ? whenTrue : whenFalse)(locals);
      }
      case "each":
        return compileRange(part, "forall", setting, (inner) => this.compile([part.body], inner));
      case "fact": {
        const holds = compileExpression(part.expression, setting);
        return (locals) => {
          if (holds(locals)) return 1n;
          throw failure(whyFalse(part.expression, setting, locals));
        };
      }
      default:
        return () => {
          throw failure("it says `False`, but the thread has come here");
        };
    }
  }

  private isTested(part: Part): boolean {
    const anyOf = (parts: readonly Part[] = []): boolean => parts.some((inner) => this.isTested(inner));
    switch (part.kind) {
      case "truth":
        return !part.value;
      case "fact":
        return this.isReal(part.expression);
      case "nested":
        return anyOf(part.inner.parts);
      case "guarded":
        return this.isReal(part.condition) && (anyOf(part.whenTrue.parts) || anyOf(part.whenFalse?.parts));
      case "each":
        return this.isReal(part.low) && this.isReal(part.high) && this.isTested(part.body);
      default:
        return false;
    }
  }

  private isReal(node: Node): boolean {
    return namesIn(node).every((name) => {
      const binding = this.program.bindingOf(name);
      if (binding?.kind === "local") return binding.role === "quantified" || !binding.ghost;
      return !(binding?.declaration.kind === "shared" && binding.declaration.ghost);
    });
  }
}

/** Names the conjunct that is false, and the values in it. */
export function whyFalse(
  fact: Expression,
  { memory, scope }: Pick<Setting, "memory" | "scope">,
  locals: Word[],
): string {
  const valueIn = (expression: Expression): bigint | undefined => {
    try {
      return compileExpression(expression, { memory, scope, annotation: true })(locals);
    } catch (error) {
      if (error instanceof FaultError || error instanceof LimitError) return undefined;
      throw error;
    }
  };
  const whole = unwrapped(fact);
  const conjuncts = whole.kind === "logical" && whole.operator === "&&" ? whole.operands : [];
  const culprit = conjuncts.find((conjunct) => valueIn(conjunct) === 0n) ?? fact;
  const quantified = new Set<string>();
  const values = new Set<string>();
  visit(culprit, (node) => {
    if (node.kind === "quantifier") quantified.add(node.variable.text);
    if ((node.kind !== "name" && node.kind !== "cell") || values.size === MAX_SHOWN_VALUES) return;
    if (namesIn(node).some(({ text }) => quantified.has(text))) return;
    const name = node.kind === "cell" ? node.array.text : node.text;
    const variable = memory.variables.get(name);
    const local = scope.find(name);
    if (!local && variable?.isArray !== (node.kind === "cell")) return;
    const value = valueIn(node);
    const type = variable?.declaration.type.type ?? local?.type;
    if (value !== undefined) values.add(`${excerptOf(node)} = ${textOfValue(value, type)}`);
  });
  return `\`${excerptOf(culprit)}\` is false${values.size > 0 ? `, with ${listed([...values])}` : ""}`;
}
