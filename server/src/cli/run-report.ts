// What `run` and `explore` report alike: places as ranges, and faults as diagnostics.

import type { Fault, Invalidity } from "../explore/results";
import { type Diagnostic, rangeIn } from "../ide/diagnostics";
import type { Lines } from "../syntax/lines";
import type { Span } from "../syntax/source-file";
import type { Source } from "./files";
import { colorsFor } from "./output";
import { renderDiagnostics } from "./render";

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
