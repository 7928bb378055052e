// Turns the pieces of one item into its tree. Every problem that it reports comes with a broken node.

import { declaration } from "./build/declarations";
import { type Reader, statement } from "./build/statements";
import type { Body, Piece } from "./cutter";
import { matchFolded, TOO_LONG } from "./fold";
import { foreignDeclarationAt } from "./habits/foreign";
import type { Match, StartRule } from "./match";
import { mismatchFault } from "./messages";
import { TOO_DEEP, tooDeepIn } from "./nesting";
import { Phrase, SyntaxFault } from "./phrase";
import type { Problem } from "./problem";
import type { TokenStream } from "./token-stream";
import type { Broken, BrokenDeclaration, Declaration, Item, Name, Place, Statement } from "./tree";
import { DECLARATION_WORDS, END, NAME } from "./vocabulary";

export interface ReadItem {
  readonly node: Declaration | Statement;
  readonly problems: readonly Problem[];
}

export function readItem(item: Item, tokens: TokenStream, piece: Piece): ReadItem {
  const reader = new ItemReader(item, tokens);
  const node = reader.root(piece);
  return { node, problems: reader.problems.sort((a, b) => a.at.from - b.at.from) };
}

class ItemReader implements Reader {
  readonly problems: Problem[] = [];

  constructor(
    private readonly item: Item,
    private readonly tokens: TokenStream,
  ) {}

  root(piece: Piece): Declaration | Statement {
    return this.attempt<Declaration | Statement>(
      () => {
        if (piece.tooDeepAt !== undefined)
          throw pastLimit(TOO_DEEP, this.placeOf(piece.tooDeepAt, piece.tooDeepAt + 1));
        const { phrase, match } = this.match(piece, "item");
        const setting = { phrase, reader: this, inGhostIf: false };
        return declaration(setting, match) ?? statement(setting, match);
      },
      () => this.brokenDeclaration(piece) ?? this.broken(piece),
    );
  }

  statementsOf(body: Body, inGhostIf: boolean): Statement[] {
    const reported = this.problems.length;
    const statements = body.pieces.map((piece) =>
      this.attempt<Statement>(
        () => {
          const { phrase, match } = this.match(piece, "statement");
          return statement({ phrase, reader: this, inGhostIf }, match);
        },
        () => this.broken(piece),
      ),
    );
    if (body.closed) return statements;
    // An error inside, such as an unclosed comment, is the likely reason why the bracket is missing.
    if (this.problems.length === reported) {
      const opener = body.closer === "}" ? "{" : "(";
      const message = `Expected a \`${body.closer}\` to close this \`${opener}\`.`;
      this.problems.push({ code: "syntax-error", message, at: this.placeOf(body.start, body.start + 1) });
    }
    const { to } = this.placeOf(body.start, body.end);
    return [...statements, { kind: "broken", item: this.item, from: to, to, declares: undefined }];
  }

  matchArm(arm: Piece): { phrase: Phrase; match: Match } {
    return this.match(arm, "statement");
  }

  private match(piece: Piece, rule: StartRule): { phrase: Phrase; match: Match } {
    const phrase = new Phrase(this.item, this.tokens, piece);
    const tooDeepAt = tooDeepIn(phrase.shape, piece.depth);
    if (tooDeepAt !== undefined) throw pastLimit(TOO_DEEP, phrase.token(tooDeepAt));
    const match = matchFolded(phrase.shape, rule);
    if (!match) throw pastLimit(TOO_LONG, phrase.token(0));
    if ("expected" in match) throw mismatchFault(phrase, match, rule);
    return { phrase, match };
  }

  /** A broken node has no blocks, so its one problem replaces any that were found in them. */
  private attempt<Result>(read: () => Result, giveUp: () => Result): Result {
    const reported = this.problems.length;
    try {
      return read();
    } catch (error) {
      if (!(error instanceof SyntaxFault)) throw error;
      this.problems.length = reported;
      this.problems.push(error.problem);
      return giveUp();
    }
  }

  private broken(piece: Piece): Broken {
    const { item, from, to } = this.brokenPlace(piece);
    return { kind: "broken", item, from, to, declares: this.headOf(piece).name };
  }

  private brokenDeclaration(piece: Piece): BrokenDeclaration | undefined {
    const { word, name } = this.headOf(piece);
    if (!DECLARATION_WORDS.has(word)) return undefined;
    const { item, from, to } = this.brokenPlace(piece);
    return { kind: "brokenDeclaration", item, from, to, keyword: word as BrokenDeclaration["keyword"], name };
  }

  /** The keyword that a piece starts with, or would in Obligo, and the name that it seems to declare. */
  private headOf({ start, end }: Piece): { word: string; name: Name | undefined } {
    const { tokens } = this;
    const terminal = (at: number): string => (at < end ? tokens.terminal(at) : END);
    const nameAt = (at: number): Name | undefined =>
      terminal(at) === NAME ? { kind: "name", ...this.placeOf(at, at + 1), text: tokens.text(at) } : undefined;
    const at = terminal(start) === "ghost" || terminal(start) === "inline" ? start + 1 : start;
    const word = terminal(at);
    const foreign = foreignDeclarationAt(tokens, start);
    if (foreign && foreign.name < end) {
      const isProcedure = foreign.kind === "proc" && foreign.name + 1 < end;
      const meant = isProcedure ? "proc" : foreign.kind === "var" ? "var" : word === "const" ? word : "shared";
      return { word: meant, name: nameAt(foreign.name) };
    }
    if (terminal(at + 1) === ":" && terminal(at + 2) === "=") return { word, name: nameAt(at) };
    const declares = word === "var" || (DECLARATION_WORDS.has(word) && word !== "invariant" && word !== "settles");
    return { word, name: declares ? nameAt(at + 1) : undefined };
  }

  private brokenPlace({ start, end }: Piece): Place {
    return this.placeOf(start, end - start > 1 && this.tokens.terminal(end - 1) === ";" ? end - 1 : end);
  }

  private placeOf(start: number, end: number): Place {
    const origin = this.tokens.start(0);
    return { item: this.item, from: this.tokens.start(start) - origin, to: this.tokens.end(end - 1) - origin };
  }
}

function pastLimit(message: string, at: Place): SyntaxFault {
  return new SyntaxFault({ code: "limit-exceeded", message, at });
}
