// A derivation as a certificate, which Coq checks against `theory/`. None of the user's text gets into it.

import type { Command, Derivation, Inference, Resources } from "./derivation";

// Coq overflows its stack on a deep term, so long commands and long lists are cut into named parts.
const MAX_COMMAND_LENGTH = 1000;
const MAX_STEPS_IN_A_LIST = 200;

const HEADING = `(* Printed by obligo proof. Check it with: coqc -Q PATH/TO/theory Obligo THIS_FILE.v
   Only the program and the statement of the theorem need reading. *)

From Obligo Require Import Certificate.
`;

export function certificateOf({ commands, inferences }: Derivation): string {
  const lists = stepLists(inferences);
  const names = lists.map((_, index) => `steps${index + 1}`);
  return [
    HEADING,
    ...programDefinitions(commands),
    "",
    ...lists.map((steps, index) => `Definition ${names[index]} : list step := [\n  ${steps.join(";\n  ")}\n].\n`),
    "Theorem program_terminates : terminates program.",
    `Proof. apply (accepted_terminates program [${names.join("; ")}]). vm_compute. reflexivity. Qed.`,
    "",
  ].join("\n");
}

function programDefinitions(commands: readonly Command[]): readonly string[] {
  const definitions: string[] = [];
  const texts: string[] = [];
  const part = (index: number): string => {
    const text = texts[index] ?? "";
    if (text.length <= MAX_COMMAND_LENGTH) return text;
    const name = `part${definitions.length + 1}`;
    definitions.push(`Definition ${name} : command := ${text}.`);
    return name;
  };
  for (const command of commands) texts.push(commandText(command, commands, part));
  return [...definitions, `Definition program : command := ${texts.at(-1)}.`];
}

function commandText(command: Command, commands: readonly Command[], part: (index: number) => string): string {
  if (command.kind === "seq") {
    const first = part(command.first);
    return `${commands[command.first]?.kind === "seq" ? grouped(first) : first} ;; ${part(command.second)}`;
  }
  if (command.kind === "fork") return `Fork ${grouped(part(command.body))}`;
  return command.kind === "exit" ? "Exit" : "Loop";
}

function stepLists(inferences: readonly Inference[]): readonly (readonly string[])[] {
  const steps = inferences.map(stepText);
  return Array.from({ length: Math.ceil(steps.length / MAX_STEPS_IN_A_LIST) }, (_, index) =>
    steps.slice(index * MAX_STEPS_IN_A_LIST, (index + 1) * MAX_STEPS_IN_A_LIST),
  );
}

/** Steps count from 1, as in the derivation's text. */
function stepText({ rule, premises, pre, post }: Inference, index: number): string {
  const by = [rule.replace(/^..-/, "By"), ...premises.map((premise) => premise + 1)].join(" ");
  return `Step ${index + 1} ${grouped(by)} ${resourcesText(pre)} ${resourcesText(post)}`;
}

function resourcesText(resources: Resources): string {
  return resources === "False" ? "Unreachable" : `(Has ${resources.obligations} ${resources.credits})`;
}

function grouped(text: string): string {
  return text.includes(" ") ? `(${text})` : text;
}
