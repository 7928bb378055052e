/** The lengths of the longest start and end that two texts share, which do not overlap in either. */
export function commonEnds(a: string, b: string): { readonly prefix: number; readonly suffix: number } {
  const shorter = Math.min(a.length, b.length);
  const prefix = longest(shorter, (from, to) => a.slice(from, to) === b.slice(from, to));
  const suffix = longest(
    shorter - prefix,
    (from, to) => a.slice(a.length - to, a.length - from) === b.slice(b.length - to, b.length - from),
  );
  return { prefix, suffix };
}

/** Halves the stretch in doubt, since the engine compares slices many times faster than a loop compares characters. */
function longest(limit: number, agree: (from: number, to: number) => boolean): number {
  let known = 0;
  for (let most = limit; known < most; ) {
    const middle = Math.ceil((known + most) / 2);
    if (agree(known, middle)) known = middle;
    else most = middle - 1;
  }
  return known;
}
