// The types of expressions. An unknown type follows an error, and fits everywhere, so that the error stays the only one.

import { cutOff } from "../syntax/prose";
import type { Arithmetic, Cell, Comparison, Expression, Name, Place, Quantifier, Type, TypeName } from "../syntax/tree";
import { textOf } from "../syntax/walk";
import { declaredAt, describe, type NamedMember, type Scope, type Sort, type Variable } from "./scope";
import { mayRead, type Site } from "./sites";
import { type Side, starSlip } from "./star-slip";

export type Scalar = "int" | "bool";

export const VALUES: readonly Sort[] = ["local", "const", "shared"];

/** Longer code makes a message hard to read, and the error's range shows it anyway. */
const MAX_QUOTED_LENGTH = 72;

export function quote(place: Place): string {
  const text = textOf(place).replace(/\s+/g, " ").replaceAll("`", "'");
  return `\`${cutOff(text, MAX_QUOTED_LENGTH)}\``;
}

export function aValueOf(type: Scalar): string {
  return type === "int" ? "an `int`" : "a `bool`";
}

export function elementOf(type: Type): Scalar {
  return type === "int" || type === "int[]" ? "int" : "bool";
}

export function scalarOrUnknown({ type }: TypeName): Scalar | undefined {
  return type === "int" || type === "bool" ? type : undefined;
}

/** `role` names the place for the message, as the subject of "must be an `int`". */
export function expectType(scope: Scope, node: Expression, wanted: Scalar | undefined, site: Site, role: string): void {
  requireType(scope, node, typeOf(scope, node, site), wanted, role);
}

export function requireType(
  scope: Scope,
  at: Place,
  found: Scalar | undefined,
  wanted: Scalar | undefined,
  role: string,
): void {
  if (!found || !wanted || found === wanted) return;
  const hint = wanted === "bool" ? "Compare it with a number, as in `!= 0`." : "To count it, write `b ? 1 : 0`.";
  const message = `${role} must be ${aValueOf(wanted)}, but ${quote(at)} is ${aValueOf(found)}. ${hint}`;
  scope.report("type-error", at, message);
}

export function typeOf(scope: Scope, node: Expression, site: Site): Scalar | undefined {
  switch (node.kind) {
    case "number":
      return "int";
    case "boolean":
      return "bool";
    case "name":
      return typeOfName(scope, node, site);
    case "cell":
      return typeOfCell(scope, node, site);
    case "parenthesized":
      return typeOf(scope, node.inner, site);
    case "unary": {
      const type = node.operator === "!" ? "bool" : "int";
      return operands(scope, [node.operand], type, site, `The operand of \`${node.operator}\``) ? type : undefined;
    }
    case "arithmetic":
      return typeOfArithmetic(scope, node, site, undefined);
    case "comparison":
      checkComparison(scope, node, site);
      return "bool";
    case "logical":
      return operands(scope, node.operands, "bool", site, `Each side of \`${node.operator}\``) ? "bool" : undefined;
    case "implication":
      return operands(scope, [node.premise, node.conclusion], "bool", site, "Each side of `==>`") ? "bool" : undefined;
    case "conditional": {
      expectType(scope, node.condition, "bool", site, "The condition before `?`");
      const [whenTrue, whenFalse] = [typeOf(scope, node.whenTrue, site), typeOf(scope, node.whenFalse, site)];
      requireType(scope, node.whenFalse, whenFalse, whenTrue, "Like the first branch of `? :`, the second");
      return whenTrue === whenFalse ? whenTrue : undefined;
    }
    case "quantifier":
      checkQuantifier(scope, node, site);
      return "bool";
  }
}

/** Tells whether the operator fits. If not, it is probably the wrong one, and its result's type is in doubt. */
function operands(scope: Scope, nodes: readonly Expression[], wanted: Scalar, site: Site, role: string): boolean {
  const types = nodes.map((node) => typeOf(scope, node, site));
  return requireAll(scope, nodes, types, wanted, role);
}

function requireAll(
  scope: Scope,
  nodes: readonly Expression[],
  types: readonly (Scalar | undefined)[],
  wanted: Scalar,
  role: string,
): boolean {
  const index = types.findIndex((type) => type !== undefined && type !== wanted);
  const misfit = nodes[index];
  if (misfit) requireType(scope, misfit, types[index], wanted, role);
  return !misfit;
}

function typeOnSide(scope: Scope, node: Expression, site: Site, side: Side): Scalar | undefined {
  return node.kind === "arithmetic" ? typeOfArithmetic(scope, node, site, side) : typeOf(scope, node, site);
}

function typeOfArithmetic(scope: Scope, node: Arithmetic, site: Site, side: Side): Scalar | undefined {
  const nodes = [node.first, ...node.rest.map((step) => step.operand)];
  // In `x > 1 + n * p`, the product at the outer end of the sum is on that side too.
  const outermost = side === "left" ? 0 : nodes.length - 1;
  const types = nodes.map((operand, index) => typeOnSide(scope, operand, site, index === outermost ? side : undefined));
  const misfit = types.indexOf("bool");
  if (misfit < 0) return "int";
  const slip = starSlip(node, types, side);
  if (slip) {
    const message = "Facts are joined with `&&`. A `*` multiplies two numbers, or separates a resource from the rest.";
    scope.report("type-error", slip.at, message, { replacement: slip });
  } else {
    requireAll(scope, nodes, types, "int", `Each side of \`${node.rest[Math.max(0, misfit - 1)]?.operator}\``);
  }
  return undefined;
}

function checkComparison(scope: Scope, node: Comparison, site: Site): void {
  const [left, right] = [typeOnSide(scope, node.left, site, "left"), typeOnSide(scope, node.right, site, "right")];
  if (node.operator !== "==" && node.operator !== "!=") {
    requireAll(scope, [node.left, node.right], [left, right], "int", `Each side of \`${node.operator}\``);
  } else if (left && right && left !== right) {
    const sides = `${quote(node.left)} is ${aValueOf(left)} and ${quote(node.right)} is ${aValueOf(right)}`;
    scope.report("type-error", node, `\`${node.operator}\` compares values of one type, but ${sides}.`);
  }
}

function checkQuantifier(scope: Scope, node: Quantifier, site: Site): void {
  if (!site.ghost) {
    const message = `\`${node.quantifier}\` is for annotations and ghost code only. In code that runs, write a loop.`;
    scope.report("ghost-leak", node, message);
  }
  const inside = site.ghost ? site : { ...site, ghost: true };
  checkBounds(scope, node, inside);
  scope.nested(() => {
    scope.declare({ role: "quantified", name: node.variable, type: "int", ghost: true });
    expectType(scope, node.body, "bool", inside, `The body of \`${node.quantifier}\``);
  });
}

export function checkBounds(
  scope: Scope,
  range: { readonly low: Expression | undefined; readonly high: Expression | undefined },
  site: Site,
): void {
  if (range.low) expectType(scope, range.low, "int", site, "The start of a range");
  if (range.high) expectType(scope, range.high, "int", site, "The end of a range");
}

function typeOfName(scope: Scope, name: Name, site: Site): Scalar | undefined {
  const meaning = scope.use(name, VALUES);
  if (!meaning || !mayRead(scope, name, meaning, site)) return undefined;
  return scalarType(scope, name, meaning);
}

/** The type of a name that stands alone, as a value or as the target of an assignment. */
export function scalarType(scope: Scope, name: Name, meaning: Variable | NamedMember): Scalar | undefined {
  const type = meaning.kind === "variable" ? meaning.local.type : meaning.type;
  if (type === "int" || type === "bool") return type;
  const advice = meaning.kind === "member" ? adviceFor(meaning, name.text) : undefined;
  if (advice) scope.blame("type-error", name, `\`${name.text}\` is ${advice}`, declaredAt(meaning));
  return undefined;
}

function adviceFor({ declaration }: NamedMember, name: string): string | undefined {
  switch (declaration.kind) {
    case "const":
      return undefined;
    case "shared":
      return `an array, not a single value. Name one of its cells, as in \`${name}[0]\`.`;
    case "token":
      return `a token, not a value. To hold units of it, write \`own(${name}, 1)\`.`;
    case "mutex":
      return `a mutex, not a value. It is used in \`acquire ${name}\`, \`release ${name}\` and \`obs(${name})\`.`;
    case "signal":
      return `a signal, not a value. To claim that it is set, write \`holds(${name}${declaration.indexes.length > 0 ? "(…)" : ""})\` in an assertion.`;
    case "duty":
      return `a duty, not a value. It is used in \`obs\` and \`waits\`. To test it, write its condition or amount.`;
    case "proc":
      return `a procedure, not a value. Call it in a statement of its own, as in \`var result = ${name}(…);\`.`;
  }
}

function typeOfCell(scope: Scope, cell: Cell, site: Site): Scalar | undefined {
  const meaning = scope.use(cell.array, ["shared"]);
  const type = meaning && mayRead(scope, cell.array, meaning, site) ? cellType(scope, cell.array, meaning) : undefined;
  expectType(scope, cell.index, "int", site, "An index");
  return type;
}

/** The type of the cells of a name that is given an index. */
export function cellType(scope: Scope, name: Name, meaning: Variable | NamedMember): Scalar | undefined {
  const type = meaning.kind === "variable" ? meaning.local.type : meaning.type;
  if (type === "int[]" || type === "bool[]") return elementOf(type);
  const unknown = type === undefined && (meaning.kind === "variable" || meaning.declaration.kind === "const");
  if (unknown) return undefined;
  const what = type ? aValueOf(type) : describe(meaning);
  const family = meaning.kind === "member" && "indexes" in meaning.declaration ? meaning.declaration.kind : undefined;
  const advice = family ? `A ${family}'s indexes stand in parentheses.` : "Only a shared array has cells.";
  scope.blame("type-error", name, `\`${name.text}\` is ${what}, not an array. ${advice}`, declaredAt(meaning));
  return undefined;
}
