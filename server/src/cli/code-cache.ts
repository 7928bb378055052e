// Compiling the command takes longer than checking a small file, so the build keeps V8's compiled code beside it.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Script } from "node:vm";

export const CACHE_FILE = "cli.cache";

/** V8 matches a cache to its source by length alone. So both start with a stamp of this length, a hash of the source. */
export const STAMP_LENGTH = 20;

/** Runs dist/cli.js, and gives a function that makes its cache as of then. V8 ignores a cache of another version. */
export function runCommand(dist: string): () => Buffer {
  const filename = join(dist, "cli.js");
  const source = readFileSync(filename, "latin1");
  const stamp = source.slice(0, STAMP_LENGTH);
  const script = new Script(source, { filename, cachedData: cacheIn(dist, stamp) });
  script.runInThisContext()(require, dist, filename);
  return () => Buffer.concat([Buffer.from(stamp), script.createCachedData()]);
}

function cacheIn(dist: string, stamp: string): Buffer | undefined {
  try {
    const cache = readFileSync(join(dist, CACHE_FILE));
    return cache.toString("latin1", 0, STAMP_LENGTH) === stamp ? cache.subarray(STAMP_LENGTH) : undefined;
  } catch {
    return undefined;
  }
}
