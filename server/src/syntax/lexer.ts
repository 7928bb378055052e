// Reads a text token by token. It never fails: what is no token is a stray one.

import { COMMENT, CONTEXTUAL_WORDS, END, KEYWORDS, NAME, NUMBER, STRAY, SYMBOLS, UNCLOSED_COMMENT } from "./vocabulary";

const TAB = 0x09;
const LINE_FEED = 0x0a;
const CARRIAGE_RETURN = 0x0d;
const SPACE = 0x20;
const SLASH = 0x2f;
const STAR = 0x2a;
const ASTERISK_OPERATOR = 0x2217;
const FIRST_NON_ASCII = 0x80;
const BYTE_ORDER_MARK = 0xfeff;

/** Only recovery from errors compares indentation, so a usual width will do. */
const TAB_WIDTH = 4;

const WIDE_SPACE = /[\s\u0085\u180e\u200b]/;
const REST_OF_LINE = /[^\r\n]*/y;
const LINE_OF_CODE = /[\r\n][^\S\r\n]*(?:(?:proc|\/\*|\/\/|[{}])|[^\s][^\r\n]*[;{}](?=[ \t]*(?:[\r\n]|\/\/|$)))/g;

// Made on first use: Unicode classes are slow to compile, and most files are ASCII.
let wideClasses: { readonly letter: RegExp; readonly nameTail: RegExp } | undefined;

function wide(): NonNullable<typeof wideClasses> {
  const unicodeClass = (members: string): RegExp => new RegExp(`[${members}]`, "uy");
  wideClasses ??= { letter: unicodeClass("\\p{L}\\p{Nl}"), nameTail: unicodeClass("\\p{L}\\p{M}\\p{N}") };
  return wideClasses;
}

const SYMBOLS_BY_START: string[][] = [];
for (const symbol of SYMBOLS) {
  const start = symbol.charCodeAt(0);
  SYMBOLS_BY_START[start] = [...(SYMBOLS_BY_START[start] ?? []), symbol];
}

function isDigit(code: number): boolean {
  return code >= 0x30 && code <= 0x39;
}

function isAsciiLetter(code: number): boolean {
  return (code >= 0x61 && code <= 0x7a) || (code >= 0x41 && code <= 0x5a) || code === 0x5f;
}

export class Lexer {
  /** Where the last token stands. */
  start: number;
  end: number;
  /** The width of the space at the start of its line. */
  indent: number;
  /** Whether a line ends between it and the token before. */
  startsLine = false;
  /** Whether any token so far depends on all the rest of the text, as an unclosed comment does. */
  hasReadToEnd = false;

  /** An offset other than 0 must be the start of a token, on a line with that indentation. */
  constructor(
    private readonly text: string,
    offset = 0,
    indent = 0,
  ) {
    this.start = offset;
    this.end = offset;
    this.indent = indent;
  }

  /** Moves to the next token, which may be a comment, and gives its terminal. */
  next(): string {
    this.skipSpace();
    const { text, start } = this;
    this.end = start;
    if (start >= text.length) return END;
    const code = text.charCodeAt(start);
    if (isDigit(code)) return this.number();
    if (isAsciiLetter(code) || (code >= FIRST_NON_ASCII && this.take(wide().letter))) return this.word();
    if (code === SLASH && text.charCodeAt(start + 1) === SLASH) {
      this.take(REST_OF_LINE);
      return COMMENT;
    }
    if (code === SLASH && text.charCodeAt(start + 1) === STAR) return this.blockComment();
    for (const symbol of SYMBOLS_BY_START[code] ?? []) {
      if (!text.startsWith(symbol, start)) continue;
      this.end += symbol.length;
      return symbol;
    }
    this.end += (text.codePointAt(start) ?? 0) > 0xffff ? 2 : 1;
    return code === ASTERISK_OPERATOR ? "*" : STRAY;
  }

  private skipSpace(): void {
    const { text } = this;
    let at = this.end;
    this.startsLine = at === 0;
    for (; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code === LINE_FEED || code === CARRIAGE_RETURN) {
        this.startsLine = true;
        this.indent = 0;
      } else if (
        code === SPACE ||
        (code >= TAB && code < CARRIAGE_RETURN) ||
        (code >= FIRST_NON_ASCII && WIDE_SPACE.test(text.charAt(at)))
      ) {
        if (this.startsLine && code !== BYTE_ORDER_MARK) this.indent += code === TAB ? TAB_WIDTH : 1;
      } else break;
    }
    this.start = at;
  }

  private take(pattern: RegExp): boolean {
    pattern.lastIndex = this.end;
    if (!pattern.test(this.text)) return false;
    this.end = pattern.lastIndex;
    return true;
  }

  private takeNameTail(): void {
    for (;;) {
      const code = this.text.charCodeAt(this.end);
      if (isAsciiLetter(code) || isDigit(code)) this.end++;
      else if (!(code >= FIRST_NON_ASCII && this.take(wide().nameTail))) return;
    }
  }

  private word(): string {
    this.takeNameTail();
    const word = this.text.slice(this.start, this.end);
    return KEYWORDS.has(word) || CONTEXTUAL_WORDS.has(word) ? word : NAME;
  }

  private number(): string {
    while (isDigit(this.text.charCodeAt(this.end))) this.end++;
    const digitsEnd = this.end;
    this.takeNameTail();
    return this.end === digitsEnd ? NUMBER : STRAY;
  }

  /** An unclosed comment ends before the next line that looks like code, so that the rest of the file is still read. */
  private blockComment(): string {
    const close = this.hasReadToEnd ? -1 : this.text.indexOf("*/", this.start + 2);
    if (close >= 0) {
      this.end = close + 2;
      return COMMENT;
    }
    this.hasReadToEnd = true;
    LINE_OF_CODE.lastIndex = this.start;
    const stop = LINE_OF_CODE.exec(this.text)?.index ?? this.text.length;
    this.end = this.start + this.text.slice(this.start, stop).trimEnd().length;
    return UNCLOSED_COMMENT;
  }
}
