// GitHub follows an alert from commit to commit by a hash of its line. This is the hash that its upload action would
// add, so a log gets the same alerts by either way of uploading.

/** The hash is of this many characters from the line's start, blanks aside. */
const WINDOW = 100;
const BASE = 37n;
const END_OF_FILE = "\uffff";

/** For a line that counts from 0. Lines that hash alike are told apart by a count. */
export function lineHashesOf(text: string): (line: number) => string {
  const dense = text.replace(/\r\n?/g, "\n").replace(/[ \t]/g, "") + END_OF_FILE;
  const counts = new Map<string, number>();
  const lines: { readonly window: string; readonly count: number }[] = [];
  let start = 0;
  return (line) => {
    while (lines.length <= line) {
      const window = dense.slice(start, start + WINDOW);
      const count = (counts.get(window) ?? 0) + 1;
      counts.set(window, count);
      lines.push({ window, count });
      start = dense.indexOf("\n", start) + 1;
    }
    const { window = "", count } = lines[line] ?? {};
    let hash = 0n;
    for (let at = 0; at < WINDOW; at++) hash = BigInt.asUintN(64, hash * BASE + BigInt(window.charCodeAt(at) || 0));
    return `${hash.toString(16)}:${count}`;
  };
}
