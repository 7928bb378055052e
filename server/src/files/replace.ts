// Writing a program back, so that a crash leaves either the old text or the new.

import fs from "node:fs";
import { dirname, join } from "node:path";

/**
 * Keeps the file's mode, its owner, its group and any link to it. Throws, with the cause as its message, if it cannot,
 * or unless the file still holds `old`.
 */
export function replaceFile(path: string, old: Uint8Array, bytes: Uint8Array): void {
  // Renaming over a file would succeed in each of these cases, and do what the user does not want.
  const stats = fs.statSync(path);
  if (!stats.isFile()) throw new Error("it is not a regular file");
  if ((stats.mode & 0o222) === 0) throw new Error("it is read-only");
  if (stats.nlink > 1) throw new Error("it has other hard links, which would keep the old text");
  fs.accessSync(path, fs.constants.W_OK);
  if (stats.size !== old.length || !fs.readFileSync(path).equals(old)) throw new Error("it changed meanwhile");

  const real = fs.realpathSync(path);
  const copy = join(dirname(real), `.obligo-${Math.random().toString(36).slice(2)}`);
  const descriptor = fs.openSync(copy, "wx", 0o600);
  try {
    fill(descriptor, bytes, stats);
    fs.renameSync(copy, real);
  } finally {
    fs.rmSync(copy, { force: true });
  }
}

/** Closes the descriptor. */
function fill(descriptor: number, bytes: Uint8Array, { uid, gid, mode }: fs.Stats): void {
  try {
    const made = fs.fstatSync(descriptor);
    if (made.uid !== uid || made.gid !== gid) handOver(descriptor, uid, gid);
    if (made.mode !== mode) fs.fchmodSync(descriptor, mode);
    // Unlike a single write, this goes on until all is written, and so notices a full disk.
    fs.writeFileSync(descriptor, bytes);
    fs.fsyncSync(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

function handOver(descriptor: number, uid: number, gid: number): void {
  try {
    fs.fchownSync(descriptor, uid, gid);
  } catch {
    throw new Error("its owner and its group could not be kept");
  }
}
