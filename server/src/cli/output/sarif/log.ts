// The results as a log in SARIF 2.1.0, within the rules of GitHub's code scanning.

import { realpathSync } from "node:fs";
import { isAbsolute, relative, resolve, sep } from "node:path";
import { pathToFileURL } from "node:url";
import type { ArtifactLocation, Invocation, Location, Log, Result } from "sarif";
import { version } from "../../../../../package.json";
import { grouped } from "../../../explore/text";
import type { AnswerDiagnostic } from "../../../ide/answer";
import type { Range } from "../../../ide/diagnostics";
import type { FileResult } from "../results";
import { lineHashesOf } from "./fingerprints";
import { ruleOf } from "./rules";

const SCHEMA = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";
const SOURCE_ROOT = "%SRCROOT%";

/** GitHub refuses a whole log that has more. */
const MAX_RESULTS = 25_000;
/** GitHub shows no more for one result. */
const MAX_RELATED = 100;

interface Finding {
  readonly diagnostic: AnswerDiagnostic;
  readonly artifact: ArtifactLocation;
  readonly hashOfLine: ((line: number) => string) | undefined;
}

/** An `answer` is kept as a property of its file. */
export function sarifOf(files: readonly (FileResult & { readonly answer?: string })[]): Log {
  const uniqueFiles = [...new Map(files.map((file) => [realPathOf(file.path), file]))];
  const findings = uniqueFiles.flatMap(([path, { text, diagnostics }], index): Finding[] => {
    const artifact = { ...artifactOf(path), index };
    const hashOfLine = text === undefined || diagnostics.length === 0 ? undefined : lineHashesOf(text);
    return diagnostics.map((diagnostic) => ({ diagnostic, artifact, hashOfLine }));
  });
  const isError = ({ diagnostic }: Finding): number => Number(diagnostic.severity === "error");
  const kept =
    findings.length > MAX_RESULTS
      ? findings.toSorted((a, b) => isError(b) - isError(a)).slice(0, MAX_RESULTS)
      : findings;
  const codes = [...new Set(findings.map(({ diagnostic }) => diagnostic.code))].sort();
  const root = { uri: pathToFileURL(process.cwd() + sep).href };
  const invocation: Invocation = {
    executionSuccessful: !codes.includes("unreadable-file") && !codes.includes("internal-error"),
    workingDirectory: root,
  };
  if (kept !== findings) {
    const text = `${grouped(findings.length - kept.length)} more results are left out, as a log may have ${grouped(MAX_RESULTS)}.`;
    invocation.toolExecutionNotifications = [{ level: "warning", message: { text } }];
  }
  return {
    $schema: SCHEMA,
    version: "2.1.0",
    runs: [
      {
        tool: { driver: { name: "obligo", semanticVersion: version, rules: codes.map(ruleOf) } },
        invocations: [invocation],
        originalUriBaseIds: { [SOURCE_ROOT]: root },
        columnKind: "utf16CodeUnits",
        newlineSequences: ["\r\n", "\n", "\r"],
        artifacts: uniqueFiles.map(([path, { verified, answer }]) => ({
          location: artifactOf(path),
          roles: ["analysisTarget"],
          properties: { verified, answer },
        })),
        results: kept.map((finding) => resultOf(finding, codes)),
      },
    ],
  };
}

function resultOf({ diagnostic, artifact, hashOfLine }: Finding, codes: readonly string[]): Result {
  const { code, severity, message, range } = diagnostic;
  const related = diagnostic.related?.slice(0, MAX_RELATED);
  // GitHub shows a related place only where the message links to it.
  const links = (related ?? []).map((note, id) => `[${note.message.replace(/[\\[\]]/g, "\\$&")}](${id})`);
  return {
    ruleId: code,
    ruleIndex: codes.indexOf(code),
    level: severity,
    message: { text: withoutPlaceholders([withoutLinks(message), ...links].join("\n")) },
    locations: [locationOf(artifact, range)],
    partialFingerprints: hashOfLine && { primaryLocationLineHash: hashOfLine(range.start.line) },
    relatedLocations: related?.map((note, id) => ({
      id,
      ...locationOf(artifact, note.range),
      message: { text: withoutPlaceholders(withoutLinks(note.message)) },
    })),
  };
}

function withoutPlaceholders(text: string): string {
  return text.replace(/[{}]/g, "$&$&");
}

/** Brackets are left as they are unless they could make a link, as not every viewer takes the backslashes off. */
function withoutLinks(text: string): string {
  const isBalanced = text.split("[").length === text.split("]").length;
  return isBalanced && !text.includes("](") ? text : text.replace(/[\\[\]]/g, "\\$&");
}

function locationOf(artifactLocation: ArtifactLocation, { start, end }: Range): Location {
  const region = {
    startLine: start.line + 1,
    startColumn: start.character + 1,
    endLine: end.line + 1,
    endColumn: end.character + 1,
  };
  return { physicalLocation: { artifactLocation, region } };
}

/** GitHub cannot show a result in a file that is named through a symbolic link. */
function realPathOf(path: string): string {
  try {
    return path === "-" ? path : realpathSync(path);
  } catch {
    return resolve(path);
  }
}

/** Relative to the working folder if it lies inside, which is what services that annotate a repository need. */
function artifactOf(path: string): ArtifactLocation {
  if (path === "-") return { uri: "-", description: { text: "standard input" } };
  const inside = relative(process.cwd(), path);
  const segments = inside.split(sep);
  if (segments[0] === ".." || isAbsolute(inside)) return { uri: pathToFileURL(path).href };
  return { uri: segments.map(encodeURIComponent).join("/") || ".", uriBaseId: SOURCE_ROOT };
}
