// What the tree says about the layout of a file, as marks on the offsets of its tokens.

import { isFraction } from "./print";
import type { SourceFile } from "./source-file";
import type { Block, Group, Node, Place } from "./tree";
import { childrenOf, textOf, visit } from "./walk";

const LINE_BREAK = /[\r\n]/;

/** Offsets count from the start of the file, and each is the start of a token. */
export class Layout {
  /** Where a line must start. */
  readonly breaks = new Set<number>();
  /** Where each statement, declaration and clause ends. The lines that continue one are indented under it. */
  readonly extents = new Map<number, number>();
  /** Each block's `{`, and whether clauses stand before it. */
  readonly blocks = new Map<number, { readonly firstClause: number | undefined }>();
  /** What follows the `:` of `c ? a : b`, which unlike other colons has a space before it. */
  readonly alternatives = new Set<number>();
  /** Where no space goes before, as in the share `1/2`. */
  readonly tight = new Set<number>();
  /** What follows the word `times`, where that is no name. */
  readonly multiples = new Set<number>();
  private origin = 0;

  constructor(file: SourceFile) {
    file.nodes.forEach((root, index) => {
      this.origin = file.startOf(index);
      this.breaks.add(this.origin);
      this.extend(root);
      visit(root, (node) => this.mark(node));
    });
  }

  private mark(node: Node): void {
    const { origin } = this;
    switch (node.kind) {
      case "block":
      case "group":
        this.markStatements(node);
        break;
      case "proc":
      case "loop":
      case "for": {
        for (const clause of node.clauses) this.extend(clause);
        const [first] = node.clauses;
        this.blocks.set(origin + node.body.from, { firstClause: first && origin + first.from });
        break;
      }
      case "fork":
        for (const child of childrenOf(node)) if (child.kind !== "block") this.extend(child);
        break;
      case "conditional":
      case "guarded":
        if (node.whenFalse) this.alternatives.add(origin + node.whenFalse.from);
        break;
      case "duty":
        this.multiples.add(origin + node.amount.from);
        break;
      case "owed":
        if (node.times) this.multiples.add(origin + node.times.from);
        break;
      case "own":
        if (node.amount && isFraction(node.amount)) this.markFraction(node.amount);
        break;
    }
  }

  /** Statements that the author put on one line with their brackets stay there. */
  private markStatements(node: Block | Group): void {
    const { origin } = this;
    const open = origin + node.from;
    if (node.kind === "block" && !this.blocks.has(open)) this.blocks.set(open, { firstClause: undefined });
    for (const statement of node.statements) this.extend(statement);
    if (!LINE_BREAK.test(textOf(node))) return;
    for (const statement of node.statements) this.breaks.add(origin + statement.from);
    this.breaks.add(origin + node.to - 1);
  }

  private markFraction(fraction: Place): void {
    for (let at = fraction.from + 1; at < fraction.to; at++) this.tight.add(this.origin + at);
  }

  private extend({ from, to }: Place): void {
    this.extents.set(this.origin + from, this.origin + to);
  }
}
