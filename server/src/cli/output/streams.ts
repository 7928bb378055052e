// Writes straight to the descriptors: that keeps the order of the two, and Node's streams are slow to start.

import { fstatSync, writeSync } from "node:fs";
import { reasonOf, WrongCall } from "../status";

const STDOUT = 1;
const STDERR = 2;

/** Short enough not to slow a pipe down, and long enough not to spin. */
const PIPE_PAUSE_MS = 2;

/** When the reader goes away, as `head` does, the work goes on unseen so that the exit status stays true. */
const closed = new Set<number>();

export function isTerminal(stream: "stdout" | "stderr"): boolean {
  try {
    return fstatSync(stream === "stdout" ? STDOUT : STDERR).isCharacterDevice() && process[stream].isTTY === true;
  } catch {
    return false;
  }
}

/** Each style's escape codes, to start and to end it. A colour library would open Node's streams as it loads. */
const STYLES = {
  bold: [1, 22],
  dim: [2, 22],
  red: [31, 39],
  green: [32, 39],
  yellow: [33, 39],
  cyan: [36, 39],
} as const;

export type Colors = Readonly<Record<keyof typeof STYLES, (text: string) => string>>;

export function colorsFor(stream: "stdout" | "stderr"): Colors {
  const isColored = !process.env.NO_COLOR && process.env.TERM !== "dumb" && isTerminal(stream);
  const paints = Object.entries(STYLES).map(([name, [start, end]]) => [
    name,
    (text: string): string => (isColored ? `\x1b[${start}m${text}\x1b[${end}m` : text),
  ]);
  return Object.fromEntries(paints);
}

/** Writes to standard output, adding no line end. */
export function print(output: string | Uint8Array): void {
  write(STDOUT, output);
}

export function printJson(value: unknown): void {
  print(`${JSON.stringify(value, undefined, 2)}\n`);
}

/** Writes to standard error, adding no line end. */
export function printError(text: string): void {
  write(STDERR, text);
}

/** Says in one line on standard error what went wrong. */
export function complain(message: string): void {
  printError(`obligo: ${visible(message)}\n`);
}

/** Users' text, with a sign in place of each character that would steer the terminal. Its length stays the same. */
export function visible(text: string): string {
  // biome-ignore lint/suspicious/noControlCharactersInRegex: they are what it looks for
  return text.replace(/[\0-\x08\x0a-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]/g, "\ufffd");
}

/** Waits for the other end of a pipe that is full or empty. */
export function pause(): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, PIPE_PAUSE_MS);
}

function write(descriptor: number, output: string | Uint8Array): void {
  const bytes = typeof output === "string" ? Buffer.from(output) : output;
  for (let written = 0; written < bytes.length && !closed.has(descriptor); ) {
    try {
      written += writeSync(descriptor, bytes, written);
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code === "EAGAIN") pause();
      else if (code === "EPIPE" || code === "EOF" || descriptor === STDERR) closed.add(descriptor);
      else throw new WrongCall(`The output cannot be written: ${reasonOf(error)}.`);
    }
  }
}
