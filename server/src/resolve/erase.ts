// What is left of a program when its proof is erased.

import { print } from "../syntax/print";
import type { Call, Declaration, Parameter, Source, Statement, Test } from "../syntax/tree";
import { callOf, childStatements, isDeclaration, textOf } from "../syntax/walk";
import type { Program } from "./program";

/**
 * A canonical text of what runs, which is a program itself. Annotations, ghost code, comments, layout, groups and the
 * brackets around a fork's body leave no trace. `fork f(x)` stays apart from `fork { f(x); }`, in which it is the child
 * that reads `x`. Runs also test the facts of each `assert`, so two programs with the same text here may differ in
 * whether they fail.
 */
export function erasedText(program: Program): string {
  const lines = program.file.nodes.flatMap((node) =>
    isDeclaration(node) ? eraseDeclaration(node, program) : eraseStatement(node, program),
  );
  return lines.map((line) => `${line}\n`).join("");
}

function eraseDeclaration(declaration: Declaration, program: Program): string[] {
  switch (declaration.kind) {
    case "const": {
      const { name, type, value, where } = declaration;
      const parts = [type && `: ${type.type}`, value && ` = ${print(value)}`, where && ` where ${print(where)}`];
      return [`const ${name.text}${parts.join("")};`];
    }
    case "shared": {
      const { ghost, name, type, initial } = declaration;
      return ghost ? [] : [`shared ${name.text}: ${type.type} = ${print(initial)};`];
    }
    case "mutex":
      return [`${print({ ...declaration, level: undefined, invariant: undefined })};`];
    case "proc": {
      const { name, parameters, result, body } = declaration;
      const returns = result && !result.ghost ? ` returns (${realParameters([result])})` : "";
      return [`proc ${name.text}(${realParameters(parameters)})${returns} ${eraseBlock(body.statements, program)}`];
    }
    case "brokenDeclaration":
      return [textOf(declaration)];
    case "token":
    case "invariant":
    case "signal":
    case "duty":
    case "settles":
      return [];
  }
}

function realParameters(parameters: readonly Parameter[]): string {
  return parameters.flatMap(({ ghost, name, type }) => (ghost ? [] : `${name.text}: ${type.type}`)).join(", ");
}

const EMPTY_BLOCK = "{ }";

function eraseBlock(statements: readonly Statement[], program: Program): string {
  return ["{", ...statements.flatMap((statement) => eraseStatement(statement, program)), "}"].join(" ");
}

function eraseStatement(statement: Statement, program: Program): string[] {
  if ("ghost" in statement && statement.ghost) return eraseAllButCall(statement, program);
  switch (statement.kind) {
    case "outline":
    case "assert":
    case "intro":
    case "cancel":
      return [];
    case "exit":
    case "skip":
    case "break":
    case "continue":
      return [`${statement.kind};`];
    case "return": {
      const unit = program.unitOf(statement);
      const isGhost = unit.kind === "declaration" && unit.declaration.kind === "proc" && unit.declaration.result?.ghost;
      if (statement.value && !isGhost) return [`return ${eraseSource(statement.value, program)};`];
      return [...eraseAllButCall(statement, program), "return;"];
    }
    case "spin":
      return [`loop ${EMPTY_BLOCK}`];
    case "group":
      return statement.statements.flatMap((inner) => eraseStatement(inner, program));
    case "fork":
      return [`fork ${eraseBlock(childStatements(statement), program)}`];
    case "forkCall":
      return [`fork ${eraseCall(statement.call, program)};`];
    case "callStatement":
      return [`${eraseCall(statement.call, program)};`];
    case "var": {
      const { name, type, source } = statement;
      return [`var ${name.text}${type ? `: ${type.type}` : ""} = ${eraseSource(source, program)};`];
    }
    case "assign":
      return [`${print(statement.target)} ${statement.operator} ${eraseSource(statement.source, program)};`];
    case "if": {
      const arms = statement.arms.map(
        (arm) => `if ${eraseSource(arm.condition, program)} ${eraseBlock(arm.body.statements, program)}`,
      );
      return [arms.join(" else ") + optionalBlock("else", statement.otherwise?.statements, program)];
    }
    case "loop": {
      const head = statement.condition ? `while ${eraseSource(statement.condition, program)}` : "loop";
      return [`${head} ${eraseBlock(statement.body.statements, program)}`];
    }
    case "for": {
      const { variable, low, high, body } = statement;
      return [`for ${variable.text} in ${print(low)}..${print(high)} ${eraseBlock(body.statements, program)}`];
    }
    case "atomic":
      return [`atomic ${eraseBlock(statement.body.statements, program)}`];
    case "await":
      return [
        `await ${eraseSource(statement.condition, program)}${optionalBlock("then", statement.body?.statements, program) || ";"}`,
      ];
    case "acquire":
    case "release":
      return [`${print(statement)};`];
    case "broken":
      return [textOf(statement)];
  }
}

/** A call runs even if its result is ghost. */
function eraseAllButCall(statement: Statement, program: Program): string[] {
  const call = callOf(statement);
  return call ? [`${eraseCall(call, program)};`] : [];
}

/** A block that is there for ghost code alone is erased with it. */
function optionalBlock(keyword: string, statements: readonly Statement[] | undefined, program: Program): string {
  const block = eraseBlock(statements ?? [], program);
  return block === EMPTY_BLOCK ? "" : ` ${keyword} ${block}`;
}

function eraseSource(source: Source | Test, program: Program): string {
  if (source.kind === "callTest") return (source.negated ? "!" : "") + eraseCall(source.call, program);
  return source.kind === "call" ? eraseCall(source, program) : print(source);
}

function eraseCall({ callee, args }: Call, program: Program): string {
  const declaration = program.globals.get(callee.text);
  const parameters = declaration?.kind === "proc" ? declaration.parameters : [];
  const real = args.filter((_, index) => !parameters[index]?.ghost);
  return `${callee.text}(${real.map((argument) => print(argument)).join(", ")})`;
}
