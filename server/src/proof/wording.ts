// A derivation in words, in the language's own syntax.

import type { Command, Derivation, Inference, Resources } from "./derivation";

/** A longer command is given a name, so that the size of a derivation's text is in step with its number of steps. */
const MAX_COMMAND_LENGTH = 36;

export interface CommandTexts {
  /** For each command: its text, in which long parts are named `c1`, `c2` and so on. */
  readonly texts: readonly string[];
  /** What the names stand for, in order. */
  readonly definitions: readonly { readonly name: string; readonly text: string }[];
}

export function resourcesText(resources: Resources): string {
  if (resources === "False") return resources;
  const { obligations, credits } = resources;
  return [`obs(${obligations})`, ...creditParts(credits)].join(" * ");
}

export function creditParts(count: number): readonly string[] {
  if (count === 0) return [];
  return [count === 1 ? "credit" : `credits(${count})`];
}

export function commandTexts({ commands }: Derivation): CommandTexts {
  const texts: string[] = [];
  const definitions: { name: string; text: string }[] = [];
  for (const command of commands) {
    const text = textOf(command, texts);
    const name = `c${definitions.length + 1}`;
    if (text.length > MAX_COMMAND_LENGTH) definitions.push({ name, text });
    texts.push(text.length > MAX_COMMAND_LENGTH ? name : text);
  }
  return { texts, definitions };
}

function textOf(command: Command, texts: readonly string[]): string {
  if (command.kind === "seq") return `${texts[command.first]}; ${texts[command.second]}`;
  if (command.kind !== "fork") return command.kind === "exit" ? "exit" : "loop skip";
  const body = texts[command.body] ?? "";
  return body.includes(";") ? `fork (${body})` : `fork ${body}`;
}

export function conclusionText({ pre, command, post }: Inference, { texts }: CommandTexts): string {
  if (command === null) return `${resourcesText(pre)} ⇛ ${resourcesText(post)}`;
  return `{ ${resourcesText(pre)} } ${texts[command]} { ${resourcesText(post)} }`;
}
