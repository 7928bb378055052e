// The names of the rules, as a table of steps shows them.

import type { Statement } from "../../syntax/tree";

const RULES: Record<Statement["kind"], string> = {
  exit: "TP-Exit",
  spin: "ST-Loop",
  skip: "ST-Skip",
  break: "ST-Break",
  continue: "ST-Continue",
  return: "ST-Return",
  fork: "ST-Fork",
  forkCall: "ST-Fork",
  group: "ST-Seq",
  var: "ST-Assign",
  assign: "ST-Assign",
  callStatement: "ST-Update",
  if: "ST-If",
  loop: "ST-While",
  for: "ST-For",
  atomic: "ST-Atomic",
  await: "ST-Await",
  acquire: "ST-Acquire",
  release: "ST-Release",
  outline: "GS-ViewShift",
  assert: "GS-Assert",
  intro: "GS-ObCredIntro",
  cancel: "GS-ObCredCancel",
  broken: "",
};

export function ruleOf(statement: Statement, annotated: boolean): string {
  if ("ghost" in statement && statement.ghost) return "GS-Code";
  if (statement.kind === "assert" && !annotated) return "ST-Assert";
  return statement.kind === "intro" && statement.signals.length > 0 ? "GS-SignalIntro" : RULES[statement.kind];
}
