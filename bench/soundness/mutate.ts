// Small random changes to a program's code and annotations.

import type { Program } from "../../server/src/resolve/program";
import { applyEdits } from "../../server/src/syntax/source-file";
import type { Node, Statement } from "../../server/src/syntax/tree";
import { isDeclaration, textOf, visit } from "../../server/src/syntax/walk";
import type { Dice } from "../synthesis/dice";

const COMPARISONS = ["==", "!=", "<", "<=", ">", ">="];
const STRAY_STATEMENTS = ["exit", "break", "continue", "return", "loop skip", "ghost intro", "ghost cancel"];
const STRAY_OUTLINES = ["{ obs(0) }", "{ obs(1) * credit }", "{ True }", "{ False }", "exit; { obs(0) * credit }"];
const STRAY_PARTS = ["credit", "False", "obs(0)", "rest above 0"];

/** Texts that could stand in a node's place. What follows `AT_THE_END` in one goes to the end of the file. */
type Changes = readonly string[];

const AT_THE_END = "\0";

/** A changed text, which need not be a valid program. */
export function mutated(program: Program, dice: Dice): string {
  const candidates: [Node, () => Changes][] = [];
  const addStatements = (statements: readonly Statement[]): void => {
    for (const statement of statements) {
      const changes = (): Changes => [
        ...changesOfStatement(statement, textOf(dice.pick(statements)), dice),
        ...strayWrites(program, dice).flatMap((write) => [
          `${write} ${textOf(statement)};`,
          `${textOf(statement)}; ${write}`,
        ]),
      ];
      candidates.push([statement, changes], [statement, () => removalsOf(statement, `moved${program.globals.size}`)]);
    }
  };
  const names = new Set<string>();
  for (const root of program.file.nodes) {
    visit(root, (node) => {
      if (node.kind === "block" || node.kind === "group") addStatements(node.statements);
      if (node.kind === "name") names.add(node.text);
      candidates.push([node, () => changesOf(node, program, [...names])]);
    });
  }
  addStatements(program.file.nodes.flatMap((node) => (isDeclaration(node) ? [] : [node])));
  while (candidates.length > 0) {
    const [node, changes] = dice.pick(candidates);
    const texts = changes();
    if (texts.length === 0) continue;
    const [text = "", declaration = ""] = dice.pick(texts).split(AT_THE_END);
    return applyEdits(program.file.text, [{ span: program.span(node), text }]) + declaration;
  }
  return dice.pick(STRAY_STATEMENTS);
}

function changesOfStatement(statement: Statement, sibling: string, dice: Dice): Changes {
  const text = textOf(statement);
  const stray = dice.pick([...STRAY_STATEMENTS, ...STRAY_OUTLINES]);
  const end = text.endsWith("}") ? ";" : "";
  const changes = ["skip", "skip", `${text}; ${text}`, `${sibling}; ${text}`, `${stray}; ${text}`, `${text}; ${stray}`];
  if (statement.kind !== "var") changes.push(`fork { ${text} }`, `atomic { ${text} }`, `if false { ${text} }`);
  if (statement.kind === "atomic") changes.push(`if true ${textOf(statement.body)}`);
  if (statement.kind === "fork" || statement.kind === "forkCall")
    changes.push(text.replace(/^fork\s*(\{)?/, (_, brace) => (brace ? "if true {" : "")));
  return changes.map((change) => change + end);
}

/** The statement where only a rule that looks inside a call or a loop will find it. */
function removalsOf(statement: Statement, name: string): Changes {
  if (statement.kind === "var" || statement.kind === "outline") return [];
  const body = `{ ${textOf(statement)} }`;
  const calls = ["proc", "inline proc"].flatMap((keyword) => [
    `${name}()${AT_THE_END}\n${keyword} ${name}() ${body}\n`,
    `if ${name}() { }${AT_THE_END}\n${keyword} ${name}() returns (result: bool) ${body}\n`,
  ]);
  const loops = [`for ${name} in 0..1 ${body}`, `loop { ${textOf(statement)}; break; }`];
  return [...calls, ...loops].map((change) => change.replace(/\0|$/, textOf(statement).endsWith("}") ? ";$&" : "$&"));
}

/** Changes of a variable that settles. Most keep its values few. */
function strayWrites({ settling, globals }: Program, dice: Dice): Changes {
  const declaration = settling.size > 0 ? globals.get(dice.pick([...settling.keys()])) : undefined;
  if (declaration?.kind !== "shared") return [];
  const { name, type, ghost } = declaration;
  const place = type.type.endsWith("[]") ? `${name.text}[1]` : name.text;
  const write = `${ghost ? "ghost " : ""}${place} = ${type.type.startsWith("int") ? "1 - " : "!"}${place};`;
  return [`atomic { ${write} }`, `atomic { ${write} ${write} }`, `fork atomic { ${write} }`];
}

function changesOf(node: Node, program: Program, names: readonly string[]): Changes {
  const text = textOf(node);
  const withoutEach = (items: readonly Node[], separator: string): string[] =>
    items.length < 2 ? [] : items.map((_, at) => items.toSpliced(at, 1).map(textOf).join(separator));
  switch (node.kind) {
    case "number":
      return [`${node.value + 1n}`, `(${node.value - 1n})`];
    case "boolean":
      return [`${!node.value}`];
    case "name": {
      const sort = sortOf(program, node.text);
      const others = names.filter((name) => name !== node.text && sortOf(program, name) === sort);
      const binding = program.bindingOf(node);
      const declared = binding?.kind === "global" ? binding.declaration.name : binding?.name;
      return declared === node ? [] : others;
    }
    case "comparison": {
      const [left, right] = [textOf(node.left), textOf(node.right)];
      const others = COMPARISONS.filter((operator) => operator !== node.operator);
      return [...others.map((operator) => `${left} ${operator} ${right}`), `${text} + 1`, `${text} - 1`];
    }
    case "arithmetic":
      return [textOf(node.first), `${text} + 1`, `${text} - 1`];
    case "unary":
      return [textOf(node.operand)];
    case "logical":
      return [
        ...withoutEach(node.operands, node.operator),
        node.operands.map(textOf).join(node.operator === "&&" ? "||" : "&&"),
      ];
    case "range": {
      const [low, high] = [node.low, node.high].map((end) => (end ? textOf(end) : ""));
      return [`${low}..`, `..${high}`, `${low} + 1..${high}`, `${text} + 1`, `${text} - 1`];
    }
    case "assertion":
      return [...withoutEach(node.parts, " * "), "True", ...STRAY_PARTS.map((part) => `${part} * ${text}`)];
    case "obs":
      return [...withoutEach(node.items, ", "), "0", `1, ${node.items.map(textOf).join(", ")}`].map(
        (items) => `obs(${items})`,
      );
    case "own":
      return node.index ? [] : ["", ", 1/2", ", 1/3"].map((share) => `own(${node.name.text}${share})`);
    case "waits":
      return ["", "waits exit", ...withoutEach(node.targets, ", ").map((targets) => `waits ${targets}`)];
    case "decreases":
      return ["", "decreases 0", `decreases ${node.measure.toReversed().map(textOf).join(", ")}`];
    case "requires":
    case "ensures":
    case "loopInvariant":
      return [""];
    case "level":
      return ["0", "1", "5", "-1", ...withoutEach(node.parts, ", ").map((parts) => `(${parts})`)];
    case "settles":
      return [...withoutEach(node.variables, ", "), node.variables.toReversed().map(textOf).join(", ")].map(
        (variables) => `settles ${variables}`,
      );
    case "owed":
      return ["0", "2", "-1"].map((times) => `${textOf(node.subject)} times ${times}`);
    case "signalRef":
      return node.indexes.length === 1 ? [`${node.name.text}(..)`, `${node.name.text}(0)`] : [];
    case "proc":
      return [node.inline ? text.replace("inline", "") : `inline ${text}`];
    case "callTest":
      return [`${node.negated ? "" : "!"}${textOf(node.call)}`];
    case "assign": {
      const [target, source] = [textOf(node.target), textOf(node.source)];
      const update = node.operator === "=" ? `swap(${target}, ${source})` : `fetchAdd(${target}, ${source})`;
      return node.ghost ? [] : [update, `cas(${target}, ${target}, ${source})`, `${target} += ${source}`];
    }
    default:
      return [];
  }
}

/** Names of one sort are likely to fit in each other's place. */
function sortOf(program: Program, name: string): string {
  const global = program.globals.get(name);
  if (global?.kind === "shared") return global.type.type;
  return !global || global.kind === "const" ? "local or constant" : global.kind;
}
