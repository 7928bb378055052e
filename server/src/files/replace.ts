// Writing a program back, so that a crash leaves either the old text or the new.

import { accessSync, constants, readFileSync, statSync } from "node:fs";

/** Keeps the file's mode and any link to it. Throws, with the cause as its message, unless the file still holds `old`. */
export async function replaceFile(path: string, old: Uint8Array, bytes: Uint8Array): Promise<void> {
  // Renaming over a file would succeed in each of these cases, and do what the user does not want.
  const stats = statSync(path);
  if (!stats.isFile()) throw new Error("it is not a regular file");
  if ((stats.mode & 0o222) === 0) throw new Error("it is read-only");
  accessSync(path, constants.W_OK);
  if (stats.size !== old.length || !readFileSync(path).equals(old)) throw new Error("it changed meanwhile");
  (await import("write-file-atomic")).sync(path, Buffer.from(bytes));
}
