// What `run` and `explore` report alike: places as ranges, and faults as diagnostics.

import type { Fault, Invalidity } from "../../explore/results";
import { type Diagnostic, rangeIn } from "../../ide/diagnostics";
import type { Lines } from "../../syntax/lines";
import type { Span } from "../../syntax/source-file";
import type { Source } from "../files";
import { renderDiagnostics } from "./render";
import { colorsFor, print } from "./streams";

/** About what a pipe holds. */
const CHARACTERS_PER_WRITE = 65_536;

export function diagnosticsOf(problems: readonly (Fault | Invalidity)[], lines: Lines): Diagnostic[] {
  return problems.map(({ code, message, span }) => ({ code, severity: "error", message, range: rangeIn(lines, span) }));
}

/** Each with its source line and a caret. */
export function renderProblems(
  { path, text }: Source,
  problems: readonly (Fault | Invalidity)[],
  lines: Lines,
  stream: "stdout" | "stderr",
): string {
  const diagnostics = diagnosticsOf(problems, lines);
  return renderDiagnostics({ path, text, verified: false, diagnostics }, colorsFor(stream));
}

/** For JSON. */
export function withRange<Placed extends { readonly span: Span }>(
  { span, ...others }: Placed,
  lines: Lines,
): Omit<Placed, "span"> & Pick<Diagnostic, "range"> {
  return { ...others, range: rangeIn(lines, span) };
}

/** The fields of an object in JSON, without its braces, so that a list too long for one string can follow. */
export function jsonFields(object: object): string {
  return JSON.stringify(object).slice(1, -1);
}

/** Prints a JSON array as its items come, with a line for each. */
export function printJsonList<Item>(items: Iterable<Item>, jsonOf: (item: Item) => object): void {
  let text = "[";
  let separator = "\n";
  for (const item of items) {
    text += separator + JSON.stringify(jsonOf(item));
    separator = ",\n";
    if (text.length < CHARACTERS_PER_WRITE) continue;
    print(text);
    text = "";
  }
  print(`${text}]`);
}
