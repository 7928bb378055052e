// Between offsets and the lines and characters that editors count. Both count UTF-16 units, from zero.

export interface Position {
  readonly line: number;
  readonly character: number;
}

export type LineEnd = "\n" | "\r\n" | "\r";

/** The first line end in a text, or LF if it has none. */
export function lineEndOf(text: string): LineEnd {
  return (/\r\n?|\n/.exec(text)?.[0] ?? "\n") as LineEnd;
}

/** The last index whose value is at most `target` among `count` rising values, or -1. */
export function lastAtMost(count: number, valueAt: (index: number) => number, target: number): number {
  let low = 0;
  for (let high = count; low < high; ) {
    const middle = (low + high) >>> 1;
    if (valueAt(middle) <= target) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

export class Lines {
  private readonly starts = [0];

  constructor(private readonly text: string) {
    let feed = text.indexOf("\n");
    let carriageReturn = text.indexOf("\r");
    while (feed >= 0 || carriageReturn >= 0) {
      const isLoneReturn = carriageReturn >= 0 && (feed < 0 || carriageReturn < feed - 1);
      const start = (isLoneReturn ? carriageReturn : feed) + 1;
      this.starts.push(start);
      if (!isLoneReturn) feed = text.indexOf("\n", start);
      if (carriageReturn >= 0 && carriageReturn < start) carriageReturn = text.indexOf("\r", start);
    }
  }

  get count(): number {
    return this.starts.length;
  }

  /** An offset outside the text, or inside a CRLF, gives the nearest position. */
  positionAt(offset: number): Position {
    const within = Math.max(offset, 0);
    const line = lastAtMost(this.count, (index) => this.startOf(index), within);
    return { line, character: Math.min(within, this.endOf(line)) - this.startOf(line) };
  }

  /** A character past the end of its line gives that end, and a line past the last gives the end of the text. */
  offsetAt({ line, character }: Position): number {
    if (line < 0) return 0;
    return Math.min(this.startOf(line) + Math.max(character, 0), this.endOf(line));
  }

  startOf(line: number): number {
    return this.starts[line] ?? this.text.length;
  }

  /** Where a line ends, before its line end. */
  endOf(line: number): number {
    const next = this.starts[line + 1];
    if (next === undefined) return this.text.length;
    return next - (next >= 2 && this.text.startsWith("\r\n", next - 2) ? 2 : 1);
  }
}
