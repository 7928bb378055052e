// The results as a log in SARIF 2.1.0, for code scanning in CI.

import { isAbsolute, relative, resolve, sep } from "node:path";
import { pathToFileURL } from "node:url";
import type { ArtifactLocation, Location, Log, ReportingDescriptor, Result } from "sarif";
import { version } from "../../../../package.json";
import type { Diagnostic, Range } from "../../ide/diagnostics";
import { type Code, severityOf } from "../../syntax/problem";
import type { FileResult } from "./results";

const SCHEMA = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";
const SOURCE_ROOT = "%SRCROOT%";

const RULES: Readonly<Record<Code, string>> = {
  "syntax-error": "The text is not a program.",
  "unknown-name": "A name is not declared.",
  "duplicate-name": "A name is declared twice.",
  "type-error": "A value has the wrong type.",
  "ghost-leak": "Real code depends on ghost state, or ghost code changes real state.",
  "misplaced-statement": "A statement stands where the language forbids it.",
  "misplaced-resource": "A resource stands where the logic forbids it.",
  "missing-credit": "A credit is needed but not held.",
  "missing-obligation": "An obligation is handed over, cancelled or claimed, but not held.",
  "waits-with-obligation": "A thread waits while it owes something that forbids it.",
  "leaked-obligation": "A thread, procedure or iteration ends owing more than it may.",
  "invalid-view-shift": "An outline step does not follow from the state before it.",
  "no-progress": "An iteration or a recursive call is not justified.",
  "unbounded-wait": "A loop does not wait for a fixed, finite set of signals.",
  "unstable-signal": "A write can unset a signal.",
  "missing-permission": "A permission is needed but not held.",
  "unframed-fact": "An assertion reads a variable that it does not own.",
  "data-race": "One step makes several accesses that the thread's permissions do not cover.",
  "assertion-failed": "An assertion may be false.",
  "precondition-failed": "A call may not meet the procedure's precondition.",
  "postcondition-failed": "A procedure may not meet its postcondition.",
  "invariant-broken": "An invariant may not hold.",
  "division-by-zero": "A divisor may be zero.",
  "solver-gave-up": "A goal was neither proved nor refuted within the solver's budget.",
  "limit-exceeded": "The file is too large, or nested too deeply.",
  "unreadable-file": "The file cannot be read as text.",
  "internal-error": "Obligo itself failed, so the file is not verified.",
  "unsatisfiable-assumption": "Nothing can meet an assumption, so what is proved under it says nothing.",
};

export function sarifOf(files: readonly FileResult[]): Log {
  const diagnostics = files.flatMap((file) => file.diagnostics);
  const codes = [...new Set(diagnostics.map((diagnostic) => diagnostic.code))].sort();
  const executionSuccessful = !codes.includes("unreadable-file") && !codes.includes("internal-error");
  const uniqueFiles = [...new Map(files.map((file) => [resolve(file.path), file])).values()];
  return {
    $schema: SCHEMA,
    version: "2.1.0",
    runs: [
      {
        tool: { driver: { name: "obligo", semanticVersion: version, rules: codes.map(ruleOf) } },
        invocations: [{ executionSuccessful }],
        originalUriBaseIds: { [SOURCE_ROOT]: { uri: pathToFileURL(process.cwd() + sep).href } },
        columnKind: "utf16CodeUnits",
        newlineSequences: ["\r\n", "\n", "\r"],
        artifacts: uniqueFiles.map(({ path, verified }) => ({
          location: artifactOf(path),
          roles: ["analysisTarget"],
          properties: { verified },
        })),
        results: uniqueFiles.flatMap((file) =>
          file.diagnostics.map((diagnostic) => resultOf(diagnostic, file.path, codes)),
        ),
      },
    ],
  };
}

function ruleOf(code: Code): ReportingDescriptor {
  return {
    id: code,
    shortDescription: { text: RULES[code] },
    help: { text: `${RULES[code]} See docs/diagnostics.md#${code} in the obligo package.` },
    defaultConfiguration: { level: severityOf(code) },
  };
}

function resultOf(
  { code, severity, message, range, related }: Diagnostic,
  path: string,
  codes: readonly Code[],
): Result {
  return {
    ruleId: code,
    ruleIndex: codes.indexOf(code),
    level: severity,
    message: { text: escaped(message) },
    locations: [locationOf(path, range)],
    relatedLocations: related?.map((note, id) => ({
      id,
      ...locationOf(path, note.range),
      message: { text: escaped(note.message) },
    })),
  };
}

/** In a SARIF message, braces make placeholders and square brackets make links. */
function escaped(text: string): string {
  return text.replace(/[{}]/g, "$&$&").replace(/\[([^[\]]*)\](?=\()/g, "\\[$1\\]");
}

function locationOf(path: string, { start, end }: Range): Location {
  const region = {
    startLine: start.line + 1,
    startColumn: start.character + 1,
    endLine: end.line + 1,
    endColumn: end.character + 1,
  };
  return { physicalLocation: { artifactLocation: artifactOf(path), region } };
}

/** Relative to the working folder if it lies inside, which is what services that annotate a repository need. */
function artifactOf(path: string): ArtifactLocation {
  if (path === "-") return { uri: "-", description: { text: "standard input" } };
  const inside = relative(process.cwd(), path);
  const segments = inside.split(sep);
  if (segments[0] === ".." || isAbsolute(inside)) return { uri: pathToFileURL(path).href };
  return { uri: segments.map(encodeURIComponent).join("/") || ".", uriBaseId: SOURCE_ROOT };
}
