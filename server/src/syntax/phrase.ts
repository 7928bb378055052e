// The tokens of one piece as Ohm sees them, with its blocks and groups emptied, and the way back to the text.

import type { Body, Piece } from "./cutter";
import type { Match } from "./match";
import type { Problem } from "./problem";
import type { SyntaxProblem } from "./reported";
import type { TokenStream } from "./token-stream";
import type { Item, Place } from "./tree";
import { codeOf, END, OPERAND_ENDS, STRAY, terminalOf } from "./vocabulary";

/** Thrown to give up on a piece, which then becomes a broken node. */
export class SyntaxFault {
  constructor(readonly problem: SyntaxProblem) {}
}

export function syntaxFault(at: Place, message: string, replacement?: Problem["replacement"]): SyntaxFault {
  return new SyntaxFault({ code: "syntax-error", message, at, ...(replacement && { replacement }) });
}

export class Phrase {
  readonly shape: string;
  /** The number of tokens. The shape has one more if the piece is cut short, so that it cannot match. */
  readonly length: number;
  /** The token in the stream for each character of the shape. */
  private readonly indexes: number[] = [];
  private readonly bodies = new Map<number, Body>();
  private readonly origin: number;

  constructor(
    readonly item: Item,
    private readonly tokens: TokenStream,
    readonly piece: Piece,
  ) {
    this.origin = tokens.start(0);
    const [firstArm] = piece.laterArms;
    const characters: string[] = [];
    const add = (index: number, code: number): void => {
      this.indexes.push(index);
      const joins = tokens.isTimes(index) && OPERAND_ENDS.has(terminalOf(characters.at(-1)?.charCodeAt(0)));
      characters.push(String.fromCharCode(joins ? codeOf("times") : code));
    };
    let at = piece.start;
    let cutShort = piece.cutShort;
    for (const body of piece.bodies) {
      for (; at < body.start; at++) add(at, tokens.code(at));
      cutShort ||= !body.opened;
      if (cutShort) break;
      this.bodies.set(characters.length, body);
      add(body.start, tokens.code(body.start));
      add(body.end - 1, codeOf(body.closer));
      at = body.end;
    }
    const isWhole = !firstArm && piece.bodies.every((body) => body.opened);
    for (; isWhole && at < piece.end; at++) add(at, tokens.code(at));
    this.length = characters.length;
    if (cutShort) characters.push(String.fromCharCode(codeOf(STRAY)));
    this.shape = characters.join("");
  }

  terminal(at: number): string {
    return at >= 0 && at < this.length ? terminalOf(this.shape.charCodeAt(at)) : END;
  }

  /** Where a token starts in the item's text. */
  from(at: number): number {
    return this.tokens.start(this.indexes[at] ?? this.piece.start) - this.origin;
  }

  /** Where the token before `at` ends in the item's text. */
  to(at: number): number {
    return this.tokens.end(this.indexes[at - 1] ?? this.piece.start) - this.origin;
  }

  placeOf({ from, to }: Pick<Match, "from" | "to">): Place {
    return { item: this.item, from: this.from(from), to: this.to(to) };
  }

  token(at: number): Place {
    return this.placeOf({ from: at, to: at + 1 });
  }

  text(at: number): string {
    return this.item.text.slice(this.from(at), this.to(at + 1));
  }

  bodyAt(at: number): Body | undefined {
    return this.bodies.get(at);
  }
}

/** A part that the grammar requires. */
export function partOf(match: Match, index: number): Match {
  const part = match.parts.at(index);
  if (!part) throw new Error(`The rule ${match.rule} has no part ${index}.`);
  return part;
}

export function partNamed(match: Match, rule: string): Match | undefined {
  return match.parts.find((part) => part.rule === rule);
}
