import type { Span } from "../../syntax/source-file";
import type { Page } from "./model";

/** A few screens' worth: it is described, sent and drawn at each move of the cursor. */
export const ROWS_PER_PAGE = 100;

/** Only the items on the page are described. `current` is the index of the item at the cursor. */
export function pageOf<Item, Row>(
  items: readonly Item[],
  current: number | undefined,
  wanted: number | undefined,
  describe: (item: Item) => Row,
): Page<Row> {
  const count = Math.max(Math.ceil(items.length / ROWS_PER_PAGE), 1);
  // The pages are alike in length, so that the last is never a stray row or two.
  const startOf = (page: number): number => Math.ceil((page * items.length) / count);
  const atCursor = Math.floor(((current ?? 0) * count) / Math.max(items.length, 1));
  const index = Math.min(Math.max(wanted ?? atCursor, 0), count - 1);
  const first = startOf(index);
  const rows = items.slice(first, startOf(index + 1)).map((item) => describe(item));
  const onPage = current !== undefined && current >= first && current < first + rows.length;
  return { rows, index, count, current: onPage ? current - first : undefined };
}

/** The first of the shortest items that hold an offset. */
export function innermostAt<Item>(
  items: readonly Item[],
  offset: number,
  spanOf: (item: Item) => Span | undefined,
): number | undefined {
  let best: number | undefined;
  let shortest = Number.POSITIVE_INFINITY;
  for (const [index, item] of items.entries()) {
    const span = spanOf(item);
    if (!span || offset < span.start || offset > span.end || span.end - span.start >= shortest) continue;
    best = index;
    shortest = span.end - span.start;
  }
  return best;
}
