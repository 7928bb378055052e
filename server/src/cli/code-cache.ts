// Compiling the command takes longer than checking a small file, so the build keeps V8's compiled code beside it.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Script } from "node:vm";

/** `cli` has only what `check` needs, so that it does not pay for loading the other commands. `commands` has them all. */
export type Bundle = "cli" | "commands";

/** V8 matches a cache to its source by length alone. So both start with a stamp of this length, a hash of the source. */
export const STAMP_LENGTH = 20;

/** Runs a bundle, and gives a function that makes its cache as of then. V8 ignores a cache of another version. */
export function runCommand(dist: string, bundle: Bundle): () => Buffer {
  const filename = join(dist, `${bundle}.js`);
  const source = readFileSync(filename, "latin1");
  const stamp = source.slice(0, STAMP_LENGTH);
  const script = new Script(source, { filename, cachedData: cacheIn(join(dist, `${bundle}.cache`), stamp) });
  script.runInThisContext()(require, dist, filename);
  return () => Buffer.concat([Buffer.from(stamp), script.createCachedData()]);
}

function cacheIn(path: string, stamp: string): Buffer | undefined {
  try {
    const cache = readFileSync(path);
    return cache.toString("latin1", 0, STAMP_LENGTH) === stamp ? cache.subarray(STAMP_LENGTH) : undefined;
  } catch {
    return undefined;
  }
}
