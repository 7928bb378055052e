export type Constants = Readonly<Record<string, string>>;

const ASSIGNMENT = /^\s*([\p{L}_][\p{L}\p{M}\p{N}_]*)\s*=\s*(-?\d+|true|false)\s*$/u;

/** Reads `n = 2, fair = true`. Gives `undefined` if the text is not of that form. */
export function parseConstants(text: string): Constants | undefined {
  const entries: [string, string][] = [];
  for (const part of text.split(",").filter((part) => part.trim() !== "")) {
    const [, name, value] = ASSIGNMENT.exec(part) ?? [];
    if (name === undefined || value === undefined) return undefined;
    entries.push([name, value]);
  }
  return Object.fromEntries(entries);
}

export function printConstants(constants: Constants): string {
  return Object.entries(constants)
    .map(([name, value]) => `${name} = ${value}`)
    .join(", ");
}
