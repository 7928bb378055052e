import { isUtf8 } from "node:buffer";

export type Encoding = "UTF-8" | "UTF-8 with a byte-order mark" | "UTF-16LE" | "UTF-16BE" | "Windows-1252";

export type Decoded = { readonly text: string; readonly encoding: Encoding } | { readonly fault: string };

const MARKS = [
  ["UTF-8 with a byte-order mark", [0xef, 0xbb, 0xbf]],
  ["UTF-16LE", [0xff, 0xfe]],
  ["UTF-16BE", [0xfe, 0xff]],
] as const;

/**
 * Windows-1252 is Latin-1 but for the bytes from 0x80 to 0x9f. The five that it leaves unassigned stand for
 * themselves, as in the WHATWG Encoding Standard, so that every file is written back as it was read.
 */
const WINDOWS_1252_FROM_0X80 = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";

const NOT_TEXT =
  "The file holds NUL characters, so it is binary, UTF-32, or UTF-16 without a byte-order mark. If it is a program, save it as UTF-8.";

/** The text has no byte-order mark, and its line ends are as in the file. */
export function decode(bytes: Buffer): Decoded {
  const marked = MARKS.find(([, mark]) => mark.every((byte, index) => bytes[index] === byte));
  const encoding = marked?.[0] ?? (isUtf8(bytes) ? "UTF-8" : "Windows-1252");
  const text = textOf(bytes.subarray(marked?.[1].length), encoding);
  if (text === undefined) return { fault: `The file starts as ${encoding} but does not go on so. Save it as UTF-8.` };
  return text.includes("\0") ? { fault: NOT_TEXT } : { text, encoding };
}

function textOf(bytes: Buffer, encoding: Encoding): string | undefined {
  switch (encoding) {
    case "UTF-8":
    case "UTF-8 with a byte-order mark":
      return isUtf8(bytes) ? bytes.toString() : undefined;
    case "UTF-16LE":
    case "UTF-16BE":
      if (bytes.length % 2 === 1) return undefined;
      return (encoding === "UTF-16BE" ? Buffer.from(bytes).swap16() : bytes).toString("utf16le");
    case "Windows-1252":
      return bytes
        .toString("latin1")
        .replace(/[\x80-\x9f]/g, (c) => WINDOWS_1252_FROM_0X80.charAt(c.charCodeAt(0) - 0x80));
  }
}

/** Throws if the encoding lacks a character of the text. */
export function encode(text: string, encoding: Encoding): Buffer {
  switch (encoding) {
    case "UTF-8":
      return Buffer.from(text);
    case "UTF-8 with a byte-order mark":
      return Buffer.from(`\ufeff${text}`);
    case "UTF-16LE":
      return Buffer.from(`\ufeff${text}`, "utf16le");
    case "UTF-16BE":
      return Buffer.from(`\ufeff${text}`, "utf16le").swap16();
    case "Windows-1252":
      return Buffer.from(text.replace(/[\x80-\x9f\u0100-\u{10ffff}]/gu, windows1252Byte), "latin1");
  }
}

function windows1252Byte(character: string): string {
  const index = WINDOWS_1252_FROM_0X80.indexOf(character);
  if (index < 0) throw new Error(`its encoding, Windows-1252, has no \`${character}\``);
  return String.fromCharCode(0x80 + index);
}
