// Short texts for code, and the source that each thing in a state leads to.

import type { Awaitable } from "../../explain/views";
import { append } from "../../resolve/graph";
import type { Unit } from "../../resolve/program";
import { print } from "../../syntax/print";
import { cutOff } from "../../syntax/prose";
import { tokensOf } from "../../syntax/tokens";
import type { Block, Name, Node, Place, Statement } from "../../syntax/tree";
import { textOf, visit } from "../../syntax/walk";
import type { Debt, Quote, Range } from "./model";
import { rangeOf, type Scene } from "./scene";

/** About three lines of a narrow panel. */
const MAX_CODE_LENGTH = 160;

export const MAIN_THREAD = "main thread";

/** Where a state stands. */
export interface Site {
  readonly unit: Unit;
  /** The statement, or else the unit's heading. */
  readonly at: Place;
}

export function shortened(text: string): string {
  return cutOff(text, MAX_CODE_LENGTH);
}

export function quoteStatement(scene: Scene, statement: Statement): Quote {
  return { text: shortened(headOf(statement)), range: rangeOf(scene, statement) };
}

/** A statement without its body, and a loop also without its invariant and measure. */
function headOf(statement: Statement | Block): string {
  switch (statement.kind) {
    case "block":
      return statement.statements.length > 0 ? "{ … }" : "{ }";
    case "broken":
      return textOf(statement).split(/[\r\n]/, 1)[0] || "…";
    case "group":
      return "( … )";
    case "fork":
      return `fork ${headOf(statement.body)}`;
    case "if": {
      const [first] = statement.arms;
      const more = statement.arms.length > 1 || statement.otherwise ? " else …" : "";
      return first
        ? `${statement.ghost ? "ghost " : ""}if ${print(first.condition)} ${headOf(first.body)}${more}`
        : "if";
    }
    case "loop":
    case "for":
      return withBodyElided({ ...statement, clauses: statement.clauses.filter((clause) => clause.kind === "waits") });
    case "atomic":
    case "await":
      return withBodyElided(statement);
    default:
      return print(statement);
  }
}

function withBodyElided(statement: Extract<Statement, { kind: "loop" | "for" | "atomic" | "await" }>): string {
  const { body } = statement;
  if (!body) return print(statement);
  const text = print({ ...statement, body: { ...body, statements: [] } });
  return text.slice(0, text.lastIndexOf("{")) + headOf(body);
}

export function headingOf(unit: Unit): Place | undefined {
  if (unit.kind === "main") return unit.statements[0];
  return ("name" in unit.declaration && unit.declaration.name) || unit.declaration;
}

export function quoteUnit(scene: Scene, unit: Unit, heading: Place): Quote {
  const name = unit.kind === "declaration" && "name" in unit.declaration ? unit.declaration.name?.text : undefined;
  return { text: name ?? MAIN_THREAD, range: rangeOf(scene, heading) };
}

export function quoteChild(scene: Scene, fork: Place): Quote {
  const range = rangeOf(scene, fork);
  return { text: `child at line ${range.start.line + 1}`, range };
}

export function quoteCall(scene: Scene, calls: readonly Statement[]): Quote | undefined {
  const ranges = calls.toReversed().map((call) => rangeOf(scene, call));
  const text = `call at ${ranges.map(({ start }) => `line ${start.line + 1}`).join(", from ")}`;
  return ranges[0] && { text, range: ranges[0] };
}

export function isExitCredit(text: string): boolean {
  return text === "credit" || text.startsWith("credits(");
}

/** What a part of a state is about: `exit`, `tail` in `(n > 0 ==> own(tail, 1/2))`, or a fact's first name. */
export function subjectOf(text: string): string | undefined {
  if (isExitCredit(text)) return "exit";
  const tokens = tokensOf(text);
  const resource = tokens.findIndex((token) => token.text === "own" || token.text === "credit");
  return tokens.slice(resource + 1).find((token) => token.kind === "name")?.text;
}

/** A credit, permission or fact leads to the declaration of what it is about. */
export function quotePart(scene: Scene, site: Site, text: string): Quote {
  return { text, range: sourceOf(scene, site, subjectOf(text)) };
}

export function debtOf(scene: Scene, site: Site, { kind, name, text, level, levelFor, levelReads }: Awaitable): Debt {
  const range = kind === "rest" ? rangeOf(scene, headingOf(site.unit) ?? site.at) : sourceOf(scene, site, name);
  return { kind, text, level, levelFor, levelReads, range };
}

/** Exit obligations and credits have no declaration. They lead to the last statement that could have made them. */
function sourceOf(scene: Scene, site: Site, name: string | undefined): Range {
  const { program } = scene;
  const global = name === undefined ? undefined : program.globals.get(name);
  if (global) return rangeOf(scene, global.name);
  const { locals, makers } = indexOf(site.unit);
  const candidates: readonly Place[] = name === undefined || name === "exit" ? makers : (locals.get(name) ?? []);
  const here = program.span(site.at).end;
  const latest = candidates.findLast((place) => program.span(place).start < here);
  return rangeOf(scene, latest ?? site.at);
}

interface UnitIndex {
  readonly locals: ReadonlyMap<string, readonly Name[]>;
  readonly makers: readonly Place[];
}

const indexes = new WeakMap<Unit, UnitIndex>();

function indexOf(unit: Unit): UnitIndex {
  const known = indexes.get(unit);
  if (known) return known;
  const locals = new Map<string, Name[]>();
  const makers: Place[] = [];
  const note = (node: Node): void => {
    const name = localDeclaredBy(node);
    if (name) append(locals, name.text, name);
    if (makesExitResources(node)) makers.push(node);
  };
  for (const root of unit.kind === "main" ? unit.statements : [unit.declaration]) visit(root, note);
  const index = { locals, makers };
  indexes.set(unit, index);
  return index;
}

export function localDeclaredBy(node: Node): Name | undefined {
  if (node.kind === "for") return node.variable;
  return node.kind === "var" || node.kind === "parameter" ? node.name : undefined;
}

function makesExitResources(node: Node): boolean {
  return node.kind === "intro" ? node.signals.length === 0 : node.kind === "requires";
}
