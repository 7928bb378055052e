// The one place where the command reads and writes programs.

import { closeSync, openSync, readdirSync, readSync, realpathSync, type Stats, statSync } from "node:fs";
import { join } from "node:path";
import { decode, type Encoding, encode } from "../files/encoding";
import { MAX_FILE_BYTES, TOO_LARGE } from "../files/limits";
import { replaceFile } from "../files/replace";
import { complain, pause, print } from "./output/streams";
import { noteStatus, reasonOf, STATUS, WrongCall } from "./status";

export type Input = Source | Refusal;

export interface Source {
  readonly kind: "source";
  /** As the user wrote it, or `-`. */
  readonly path: string;
  /** Without a byte-order mark, and with the file's own line ends. */
  readonly text: string;
  readonly encoding: Encoding;
}

export interface Refusal {
  readonly kind: "refusal";
  readonly path: string;
  readonly code: "unreadable-file" | "limit-exceeded";
  readonly message: string;
}

const STANDARD_INPUT = "-";
const CHUNK_BYTES = 64 * 1024;

/** Reads the files one at a time, in the order given and a folder's by name. A refusal's exit status is noted here. */
export function* inputsOf(paths: readonly string[]): Generator<Input> {
  if (paths.filter((path) => path === STANDARD_INPUT).length > 1) throw new WrongCall("`-` can be given only once.");
  for (const path of paths) {
    if (path === STANDARD_INPUT || !isFolder(path)) yield read(path);
    else {
      const found = [...search(path, new Set())];
      if (found.length === 0) yield unreadable(path, "The folder holds no .obl files.");
      for (const entry of found) yield typeof entry === "string" ? read(entry) : entry;
    }
  }
}

export function namesSeveral(paths: readonly string[]): boolean {
  return paths.length > 1 || paths.some(isFolder);
}

/** For a call that takes exactly one file. `advice` says what to do with more. */
export function onlyInputOf(paths: readonly string[], advice: string): Input {
  const [first, second] = inputsOf(paths);
  if (!first || second) throw new WrongCall(`This takes one file. ${advice}`.trim());
  return first;
}

/**
 * Replaces a file atomically, keeping its encoding and all that `replaceFile` does; for `-`, prints the text.
 * If it cannot, it says why, notes the exit status and gives `false`.
 */
export async function writeBack(source: Source, text: string): Promise<boolean> {
  try {
    const bytes = encode(text, source.encoding);
    if (source.path === STANDARD_INPUT) print(bytes);
    else if (text !== source.text) replaceFile(source.path, encode(source.text, source.encoding), bytes);
    return true;
  } catch (error) {
    complain(`${source.path} was not written: ${reasonOf(error)}.`);
    noteStatus(STATUS.wrongCall);
    return false;
  }
}

function read(path: string): Input {
  try {
    const bytes = bytesOf(path);
    if (!bytes) {
      noteStatus(STATUS.negativeVerdict);
      return { kind: "refusal", path, code: "limit-exceeded", message: TOO_LARGE };
    }
    const decoded = decode(bytes);
    return "fault" in decoded ? unreadable(path, decoded.fault) : { kind: "source", path, ...decoded };
  } catch (error) {
    return unreadable(path, `The file cannot be read: ${reasonOf(error)}.`);
  }
}

/** Nothing if there are too many. A pipe or a device has no size to ask for, so this counts as it reads. */
function bytesOf(path: string): Buffer | undefined {
  const descriptor = path === STANDARD_INPUT ? 0 : openSync(path, "r");
  try {
    const chunks: Buffer[] = [];
    for (let size = 0; size <= MAX_FILE_BYTES; ) {
      const chunk = nextChunk(descriptor);
      if (chunk.length === 0) return Buffer.concat(chunks);
      chunks.push(chunk);
      size += chunk.length;
    }
    return undefined;
  } finally {
    if (path !== STANDARD_INPUT) closeSync(descriptor);
  }
}

const scratch = Buffer.allocUnsafe(CHUNK_BYTES);

function nextChunk(descriptor: number): Buffer {
  for (;;) {
    try {
      return Buffer.from(scratch.subarray(0, readSync(descriptor, scratch)));
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      // Windows ends a pipe with an error, and a descriptor that is shared may have been made non-blocking.
      if (code === "EOF") return Buffer.alloc(0);
      if (code !== "EAGAIN") throw error;
      pause();
    }
  }
}

/** Follows links, but enters no folder twice. Hidden entries and `node_modules` are left out. */
function* search(folder: string, entered: Set<string>): Generator<string | Refusal> {
  let names: string[];
  try {
    const real = realpathSync(folder);
    if (entered.has(real)) return;
    entered.add(real);
    names = readdirSync(folder).sort();
  } catch (error) {
    yield unreadable(folder, `The folder cannot be read: ${reasonOf(error)}.`);
    return;
  }
  for (const name of names) {
    if (name.startsWith(".") || name === "node_modules") continue;
    const path = join(folder, name);
    if (isFolder(path)) yield* search(path, entered);
    else if (/\.obl$/i.test(name)) yield isSpecial(path) ? unreadable(path, "It is not a regular file.") : path;
  }
}

function isFolder(path: string): boolean {
  return statsOf(path)?.isDirectory() === true;
}

/** Such as a named pipe, which would block for ever. */
function isSpecial(path: string): boolean {
  return statsOf(path)?.isFile() === false;
}

function statsOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    // Reading the path will give the reason.
    return undefined;
  }
}

function unreadable(path: string, message: string): Refusal {
  noteStatus(STATUS.wrongCall);
  return { kind: "refusal", path, code: "unreadable-file", message };
}
