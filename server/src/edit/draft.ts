// Writing annotations into a text while keeping its comments, indentation and line ends.

import { append } from "../resolve/graph";
import type { SourceFile, Span, TextEdit } from "../syntax/source-file";
import type {
  Assertion,
  AssertionClause,
  Block,
  Clause,
  Duty,
  Fork,
  Group,
  Mutex,
  Node,
  Place,
  Procedure,
  Signal,
  Statement,
} from "../syntax/tree";
import { handoverOf, isDeclaration } from "../syntax/walk";
import { type ClauseOwner, clauseEdits, clausesOf, insertionAt, joinParts, partEdits } from "./assertions";
import { commentsIn, indentAt, past, withItsSpace } from "./layout";
import { type Entry, type ListChanges, ListRewriter } from "./statements";
import { Writer } from "./writer";

/** What holds statements: a block, a group, a fork's child or the main thread. */
export type Body = Block | Group | Fork | "main";

/** The order in which the examples declare things. A blank line parts one row from the next. */
const DECLARATION_ROWS = [
  ["const"],
  ["shared", "token"],
  ["invariant", "mutex", "signal", "duty", "settles"],
  ["proc"],
];
const DECLARATION_ORDER = DECLARATION_ROWS.flat();

const CLAUSE_KEYWORDS = { requires: "requires", ensures: "ensures", loopInvariant: "invariant" } as const;

/**
 * Changes to one version of a file, named by its nodes. Any number may be made before `text()` is asked for, and those
 * at one place come out in the order made. New statements and declarations are given without their `;`.
 */
export class Draft {
  private readonly lists: ListChanges = {
    before: new Map(),
    after: new Map(),
    into: new Map(),
    removed: new Set(),
    touched: new Set(),
  };
  private readonly edits: TextEdit[] = [];
  private readonly declarations: string[] = [];
  private readonly clauses = new Map<ClauseOwner, string[]>();
  private readonly clauseParts = new Map<ClauseOwner, Map<string, string[]>>();
  private readonly parts = new Map<Assertion | Mutex, string[]>();

  /** With `spread`, a list that gains a statement is laid out one statement to a line; else one line stays one line. */
  constructor(
    readonly file: SourceFile,
    private readonly options: { readonly spread?: boolean } = {},
  ) {}

  /** Braces are added if the statement is the bare body of a fork. */
  insertBefore(entry: Entry, statement: string): this {
    this.lists.touched.add(entry.item);
    append(this.lists.before, entry, terminated(statement));
    return this;
  }

  insertAfter(entry: Entry, statement: string): this {
    this.lists.touched.add(entry.item);
    append(this.lists.after, entry, terminated(statement));
    return this;
  }

  /** In a fork, it goes after the child's outline step. */
  prepend(body: Body, statement: string): this {
    const [first, second] = this.statementsOf(body);
    const handover = body !== "main" && body.kind === "fork" ? handoverOf(body) : undefined;
    if (handover && handover === first && second) return this.insertBefore(second, statement);
    if (handover && (handover === first || !first || first.from < handover.from)) {
      return this.insertAfter(handover, statement);
    }
    return first ? this.insertBefore(first, statement) : this.fill(body, statement);
  }

  append(body: Body, statement: string): this {
    const last = this.statementsOf(body).at(-1);
    return last ? this.insertAfter(last, statement) : this.fill(body, statement);
  }

  /** Writes, or rewrites, the outline step that says what a fork's child is given. */
  setHandover(fork: Fork, assertion: string): this {
    const handover = handoverOf(fork);
    if (handover) return this.replace(handover.assertion, assertion);
    const [first] = this.statementsOf(fork);
    const step = `{ ${assertion} }`;
    this.lists.touched.add(fork.item);
    if (first) this.lists.before.set(first, [step, ...(this.lists.before.get(first) ?? [])]);
    else this.lists.into.set(listOf(fork), [step, ...(this.lists.into.get(listOf(fork)) ?? [])]);
    return this;
  }

  /** Comments inside it stay. */
  remove(entry: Entry): this {
    this.lists.touched.add(entry.item);
    this.lists.removed.add(entry);
    return this;
  }

  /** Comments inside the old text stay, in front of the new. */
  replace(place: Place, text: string): this {
    return this.replaceSpan(this.file.span(place), text);
  }

  /** Like `replace`, for a statement with its `;`. */
  replaceStatement(statement: Statement, text: string): this {
    const { start, end } = this.file.span(statement);
    return this.replaceSpan({ start, end: past(this.file.text, end, ";") }, terminated(text));
  }

  /** Adds text right behind a node, such as `, s` behind the last target of `waits`. */
  extend(place: Place, text: string): this {
    this.edits.push(insertionAt(this.file.span(place).end, text));
    return this;
  }

  /** Such as `waits raised` or `decreases n - i`. */
  addClause(owner: ClauseOwner, clause: string): this {
    append(this.clauses, owner, clause);
    return this;
  }

  removeClause(clause: Clause): this {
    return this.replaceSpan(withItsSpace(this.file.text, this.file.span(clause)), "");
  }

  /** Joins one part to an assertion, or to a mutex's invariant, at the place where the examples would have it. */
  addPart(assertion: Assertion | Mutex, part: string): this {
    append(this.parts, assertion.kind === "mutex" ? (assertion.invariant ?? assertion) : assertion, part);
    return this;
  }

  /** Joins one part to a contract or a loop's invariant, and writes the clause if there is none. */
  addClausePart(owner: ClauseOwner, kind: AssertionClause["kind"], part: string): this {
    const clause = clausesOf(owner).find((other): other is AssertionClause => other.kind === kind);
    if (clause) return this.addPart(clause.assertion, part);
    const byKeyword = this.clauseParts.get(owner) ?? new Map<string, string[]>();
    append(byKeyword, CLAUSE_KEYWORDS[kind], part);
    this.clauseParts.set(owner, byKeyword);
    return this;
  }

  /** Takes one of several parts, signals or terms out of their list, with the `*` or `,` beside it. */
  removeFromList(list: readonly Node[], member: Node): this {
    const index = list.indexOf(member);
    const { start, end } = this.file.span(member);
    const [previous, next] = [list[index - 1], list[index + 1]];
    if (previous) return this.replaceSpan({ start: this.file.span(previous).end, end }, "");
    return this.replaceSpan({ start, end: next ? this.file.span(next).start : end }, "");
  }

  /** `level` is what follows the keyword, such as `2` or `(1, t)`. */
  setLevel(declaration: Signal | Duty | Mutex, level: string): this {
    if (declaration.level) return this.replace(declaration.level, level);
    const lastIndex = declaration.indexes.at(-1);
    const end = this.file.span(lastIndex ?? declaration.name).end;
    this.edits.push(insertionAt(lastIndex ? past(this.file.text, end, ")") : end, ` level ${level}`));
    return this;
  }

  makeInline(procedure: Procedure): this {
    this.edits.push(insertionAt(this.file.span(procedure).start, "inline "));
    return this;
  }

  /** Adds a declaration after those of its kind, such as `signal raised when flag`. */
  declare(declaration: string): this {
    this.declarations.push(declaration);
    return this;
  }

  text(): string {
    const edits = [...this.edits];
    for (const [assertion, parts] of this.parts) {
      if (assertion.kind === "assertion") edits.push(...partEdits(this.file, assertion, parts));
      else edits.push(insertionAt(this.file.span(assertion).end, ` invariant ${joinParts(parts)}`));
    }
    for (const owner of new Set([...this.clauses.keys(), ...this.clauseParts.keys()])) {
      const joined = [...(this.clauseParts.get(owner) ?? [])].map(([word, parts]) => `${word} ${joinParts(parts)}`);
      edits.push(...clauseEdits(this.file, owner, [...joined, ...(this.clauses.get(owner) ?? [])]));
    }
    const writer = new Writer(this.file.text, edits);
    return new ListRewriter(this.file, this.withDeclarations(), writer, this.options.spread ?? false).rewrite();
  }

  private replaceSpan(span: Span, text: string): this {
    const source = this.file.text;
    const comments = commentsIn(source.slice(span.start, span.end)).map((comment) =>
      comment.startsWith("//") ? `${comment}\n${indentAt(source, span.start)}` : `${comment.replace(/\r\n?/g, "\n")} `,
    );
    this.edits.push({ span, text: comments.join("") + text });
    return this;
  }

  private statementsOf(body: Body): readonly Statement[] {
    if (body === "main") return this.file.nodes.filter((node): node is Statement => !isDeclaration(node));
    if (body.kind !== "fork") return body.statements;
    return body.body.kind === "block" || body.body.kind === "group" ? body.body.statements : [body.body];
  }

  private fill(body: Body, statement: string): this {
    if (body !== "main") this.lists.touched.add(body.item);
    append(this.lists.into, listOf(body), terminated(statement));
    return this;
  }

  private withDeclarations(): ListChanges {
    if (this.declarations.length === 0) return this.lists;
    const { before, after, into, touched } = this.lists;
    const lists = { ...this.lists, before: new Map(before), after: new Map(after), into: new Map(into) };
    const byAnchor = new Map<Entry | undefined, string[]>();
    for (const declaration of this.declarations.toSorted((a, b) => rankOf(a) - rankOf(b))) {
      const anchor = this.file.nodes.findLast(
        (node) => isDeclaration(node) && rankOf(node.kind) <= rankOf(declaration),
      );
      append(byAnchor, anchor, terminated(declaration));
    }
    const [first] = this.file.nodes;
    for (const [anchor, declarations] of byAnchor) {
      const rows = declarations.flatMap((declaration, index) => {
        const previous = declarations[index - 1] ?? anchor?.kind ?? declaration;
        return rowOf(previous) === rowOf(declaration) ? [declaration] : ["", declaration];
      });
      const neighbour = anchor ?? first;
      if (neighbour) touched.add(neighbour.item);
      if (anchor) lists.after.set(anchor, [...rows, ...(after.get(anchor) ?? [])]);
      else if (first) lists.before.set(first, [...rows, "", ...(before.get(first) ?? [])]);
      else lists.into.set(undefined, [...rows, ...(into.get(undefined) ?? [])]);
    }
    return lists;
  }
}

function listOf(body: Body): Block | Group | undefined {
  if (body === "main") return undefined;
  const list = body.kind === "fork" ? body.body : body;
  return list.kind === "block" || list.kind === "group" ? list : undefined;
}

export function terminated(statement: string): string {
  return /[};]$/.test(statement) ? statement : `${statement};`;
}

function rankOf(declaration: string): number {
  const rank = DECLARATION_ORDER.findIndex((keyword) =>
    declaration.replace(/^(?:ghost|inline) /, "").startsWith(keyword),
  );
  return rank < 0 ? DECLARATION_ORDER.length : rank;
}

function rowOf(declaration: string): number {
  return DECLARATION_ROWS.findIndex((row) => row.includes(DECLARATION_ORDER[rankOf(declaration)] ?? ""));
}
