// The programs in the workspace's folders that are not open, for the search of symbols.

import { readdir, readFile, stat } from "node:fs/promises";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { decode } from "../../files/encoding";
import { MAX_FILE_BYTES } from "../../files/limits";
import { OpenDocument } from "../document";

/** A workspace may be a whole home folder. The search stops at this many folders, the shallowest first. */
const MAX_FOLDERS = 2000;
/** Trees are kept between searches, and are many times the size of their text. */
const MAX_TOTAL_BYTES = MAX_FILE_BYTES;

interface Loaded {
  readonly stamp: string;
  readonly document: OpenDocument | undefined;
}

let loaded: ReadonlyMap<string, Loaded> = new Map();

/** A file that cannot be read as a program has no symbols, and is passed over. */
export async function* closedDocuments(
  folders: readonly string[],
  open: readonly OpenDocument[],
  signal: AbortSignal,
): AsyncGenerator<OpenDocument> {
  const openPaths = new Set(open.flatMap(({ uri }) => pathOf(uri)));
  const earlier = loaded;
  const current = new Map<string, Loaded>();
  let bytes = 0;
  for await (const path of programsUnder(folders.flatMap(pathOf), signal)) {
    const stats = openPaths.has(path) ? undefined : await stat(path).catch(() => undefined);
    if (!stats?.isFile() || bytes + stats.size > MAX_TOTAL_BYTES) continue;
    bytes += stats.size;
    const stamp = `${stats.mtimeMs} ${stats.ctimeMs} ${stats.size}`;
    const known = earlier.get(path);
    const entry = known?.stamp === stamp ? known : { stamp, document: await read(path) };
    current.set(path, entry);
    if (entry.document) yield entry.document;
  }
  loaded = current;
}

async function read(path: string): Promise<OpenDocument | undefined> {
  const decoded = await readFile(path).then(decode, () => undefined);
  return decoded && "text" in decoded ? new OpenDocument(pathToFileURL(path).href, 0, decoded.text) : undefined;
}

/** Unlike the command's search, this one is bounded, follows no link to a folder, and lets other requests in. */
async function* programsUnder(roots: readonly string[], signal: AbortSignal): AsyncGenerator<string> {
  const folders = new Set(roots);
  for (const folder of folders) {
    signal.throwIfAborted();
    for (const entry of await readdir(folder, { withFileTypes: true }).catch(() => [])) {
      if (entry.name.startsWith(".") || entry.name === "node_modules") continue;
      const path = join(folder, entry.name);
      if (!entry.isDirectory() && /\.obl$/i.test(entry.name)) yield path;
      else if (entry.isDirectory() && folders.size < MAX_FOLDERS) folders.add(path);
    }
  }
}

/** None for a URI that names no local file. */
function pathOf(uri: string): string[] {
  try {
    return [join(fileURLToPath(uri), ".")];
  } catch {
    return [];
  }
}
