// The canonical text of a node: on one line, without comments. It parses to the same tree.

import type { Declaration, Expression, If, Node, Part, Statement } from "./tree";

/** A statement or declaration comes without the `;` that ends it. A broken one comes as `?`. */
export function print(node: Node): string {
  switch (node.kind) {
    case "range":
      return `${optional("", node.low)}..${optional("", node.high)}`;
    case "signalRef":
      return print(node.name) + bracketed(node.indexes);
    case "assertion":
      return list(node.parts, " * ");
    case "owed":
      return print(node.subject) + optional(" times ", node.times) + optional(" if ", node.condition);
    case "rest":
      return "rest";
    case "exitTarget":
      return "exit";
    case "requires":
    case "ensures":
    case "assert":
    case "invariant":
      return `${node.kind} ${print(node.assertion)}`;
    case "loopInvariant":
      return `invariant ${print(node.assertion)}`;
    case "decreases":
      return `decreases ${list(node.measure)}`;
    case "waits":
      return `waits ${list(node.targets)}`;
    case "block":
      return node.statements.length > 0 ? `{ ${node.statements.map(printTerminated).join(" ")} }` : "{ }";
    case "arm":
      return `if ${print(node.condition)} ${print(node.body)}`;
    case "call":
      return `${print(node.callee)}(${list(node.args)})`;
    case "callTest":
      return (node.negated ? "!" : "") + print(node.call);
    case "choose":
      return `choose ${print(node.low)}..${print(node.high)}`;
    case "level":
      return node.parts.length > 1 ? bracketed(node.parts) : list(node.parts);
    case "typeName":
      return node.type;
    case "parameter":
      return `${ghostWord(node)}${print(node.name)}: ${print(node.type)}`;
    default:
      return expression(node) ?? part(node) ?? statement(node) ?? declaration(node) ?? "?";
  }
}

/** With its `;`, if it needs one before another statement. */
export function printTerminated(node: Statement | Declaration): string {
  return print(node) + (needsSemicolon(node) ? ";" : "");
}

/** Whether a statement or declaration ends in anything but a block, a group or an outline step. */
export function needsSemicolon(node: Node): boolean {
  switch (node.kind) {
    case "fork":
      return needsSemicolon(node.body);
    case "await":
      return !node.body;
    case "block":
    case "group":
    case "outline":
    case "if":
    case "loop":
    case "for":
    case "atomic":
    case "proc":
      return false;
    default:
      return true;
  }
}

function expression(node: Node): string | undefined {
  switch (node.kind) {
    case "number":
    case "boolean":
      return String(node.value);
    case "name":
      return node.text;
    case "cell":
      return `${print(node.array)}[${print(node.index)}]`;
    case "parenthesized":
    case "nested":
      return `(${print(node.inner)})`;
    case "unary":
      return node.operator + print(node.operand);
    case "arithmetic":
      return print(node.first) + node.rest.map((step) => ` ${step.operator} ${print(step.operand)}`).join("");
    case "comparison":
      return `${print(node.left)} ${node.operator} ${print(node.right)}`;
    case "logical":
      return list(node.operands, ` ${node.operator} `);
    case "implication":
      return `${print(node.premise)} ==> ${print(node.conclusion)}`;
    case "conditional":
      return `${print(node.condition)} ? ${print(node.whenTrue)} : ${print(node.whenFalse)}`;
    case "quantifier":
      return `${node.quantifier} ${print(node.variable)} in ${print(node.low)}..${print(node.high)}: ${print(node.body)}`;
    default:
      return undefined;
  }
}

function part(node: Node): string | undefined {
  switch (node.kind) {
    case "truth":
      return node.value ? "True" : "False";
    case "obs":
      return `obs(${list(node.items)})`;
    case "exitCredits":
      return node.count ? `credits(${print(node.count)})` : "credit";
    case "signalCredit":
      return `credit(${list(node.signals)})`;
    case "holds":
      return `holds(${list(node.signals)})`;
    case "own":
      return own(node);
    case "restAbove":
      return `rest above ${print(node.bound)}`;
    case "fact":
      return print(node.expression);
    case "each":
      return `forall ${print(node.variable)} in ${print(node.low)}..${print(node.high)}: ${print(node.body)}`;
    case "guarded":
      return `(${print(node.condition)} ${node.whenFalse ? "?" : "==>"} ${print(node.whenTrue)}${optional(" : ", node.whenFalse)})`;
    default:
      return undefined;
  }
}

function own({ name, index, amount }: Extract<Part, { kind: "own" }>): string {
  const share = amount && (isFraction(amount) ? print(amount).replaceAll(" ", "") : print(amount));
  return `own(${print(name)}${index ? `[${print(index)}]` : ""}${share ? `, ${share}` : ""})`;
}

/** A share, such as `1/2`, is written without spaces. */
export function isFraction(amount: Expression): boolean {
  if (amount.kind !== "arithmetic" || amount.first.kind !== "number") return false;
  return (
    amount.rest.length === 1 && amount.rest.every((step) => step.operator === "/" && step.operand.kind === "number")
  );
}

function statement(node: Node): string | undefined {
  switch (node.kind) {
    case "exit":
    case "skip":
    case "break":
    case "continue":
      return node.kind;
    case "return":
      return `return${optional(" ", node.value)}`;
    case "spin":
      return "loop skip";
    case "cancel":
      return "ghost cancel";
    case "intro":
      return node.signals.length > 0 ? `ghost intro ${list(node.signals)}` : "ghost intro";
    case "group": {
      const last = node.statements.length - 1;
      return `(${node.statements.map((each, index) => (index < last ? printTerminated(each) : print(each))).join(" ")})`;
    }
    case "fork":
      return `fork${optional(" ", node.handover)} ${print(node.body)}`;
    case "forkCall":
      return `fork ${print(node.call)}`;
    case "callStatement":
      return print(node.call);
    case "var":
      return `${ghostWord(node)}var ${print(node.name)}${optional(": ", node.type)} = ${print(node.source)}`;
    case "assign":
      return `${ghostWord(node)}${print(node.target)} ${node.operator} ${print(node.source)}`;
    case "if":
      return ifStatement(node);
    case "loop":
      return list([...node.clauses, node.body], " ", node.condition ? `while ${print(node.condition)} ` : "loop ");
    case "for":
      return list(
        [...node.clauses, node.body],
        " ",
        `for ${print(node.variable)} in ${print(node.low)}..${print(node.high)} `,
      );
    case "atomic":
      return `atomic ${print(node.body)}`;
    case "await":
      return `await ${print(node.condition)}${optional(" ", node.waits)}${optional(" then ", node.body)}`;
    case "acquire":
    case "release":
      return `${node.kind} ${print(node.mutex)}${bracketed(node.index ? [node.index] : [])}`;
    case "outline":
      return `{ ${print(node.assertion)} }`;
    default:
      return undefined;
  }
}

function ifStatement(node: If): string {
  return ghostWord(node) + list(node.arms, " else ") + optional(" else ", node.otherwise);
}

function declaration(node: Node): string | undefined {
  switch (node.kind) {
    case "const":
      return `const ${print(node.name)}${optional(": ", node.type)}${optional(" = ", node.value)}${optional(" where ", node.where)}`;
    case "shared":
      return `${ghostWord(node)}shared ${print(node.name)}: ${print(node.type)} = ${print(node.initial)}`;
    case "token":
      return `token ${print(node.name)} supply ${print(node.supply)}`;
    case "mutex":
      return `mutex ${print(node.name)}${bracketed(node.indexes)}${optional(" level ", node.level)}${optional(" invariant ", node.invariant)}`;
    case "signal":
      return `signal ${print(node.name)}${bracketed(node.indexes)}${optional(" level ", node.level)} when ${print(node.when)}`;
    case "duty":
      return `duty ${print(node.name)}${bracketed(node.indexes)}${optional(" level ", node.level)} ${node.form} ${print(node.amount)}`;
    case "settles":
      return `settles ${list(node.variables)}`;
    case "proc": {
      const result = node.result ? ` returns (${print(node.result)})` : "";
      const heading = `${node.inline ? "inline " : ""}proc ${print(node.name)}(${list(node.parameters)})${result} `;
      return list([...node.clauses, node.body], " ", heading);
    }
    default:
      return undefined;
  }
}

function list(nodes: readonly Node[], separator = ", ", lead = ""): string {
  return lead + nodes.map((node) => print(node)).join(separator);
}

function bracketed(nodes: readonly Node[]): string {
  return nodes.length > 0 ? `(${list(nodes)})` : "";
}

function optional(lead: string, node: Node | undefined): string {
  return node ? lead + print(node) : "";
}

function ghostWord(node: { readonly ghost: boolean }): string {
  return node.ghost ? "ghost " : "";
}
