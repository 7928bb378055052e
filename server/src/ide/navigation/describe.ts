// What the editor says of a declared name.

import type { Binding, Local, Program } from "../../resolve/program";
import { pathAt } from "../../syntax/locate";
import { print } from "../../syntax/print";
import { cutOff } from "../../syntax/prose";
import type { Name, NamedDeclaration, Parameter, Procedure } from "../../syntax/tree";
import type { Help } from "./keywords";
import { commentOn } from "./nearby";

/** A hover is read at a glance, and the declaration itself is one click away. */
const MAX_SHOWN_LENGTH = 2000;

export type NameKind = NamedDeclaration["kind"] | Local["role"];

export function kindOf(binding: Binding): NameKind {
  return binding.kind === "global" ? binding.declaration.kind : binding.role;
}

export function declaredName(binding: Binding): Name {
  return binding.kind === "global" ? binding.declaration.name : binding.name;
}

export function isGhostName(binding: Binding): boolean {
  if (binding.kind === "local") return binding.ghost;
  const { declaration } = binding;
  return declaration.kind === "shared"
    ? declaration.ghost
    : declaration.kind === "signal" || declaration.kind === "duty" || declaration.kind === "token";
}

export function parameterText({ ghost, name, type }: Parameter): string {
  return `${ghost ? "ghost " : ""}${name.text}: ${type.type}`;
}

export function resultText({ result }: Procedure): string {
  return result ? ` returns (${parameterText(result)})` : "";
}

export function contractLines({ clauses }: Procedure): string[] {
  return clauses.map((clause) => print(clause));
}

/** A declaration on one line: a procedure's without its contract. */
export function summaryOf(binding: Binding): string {
  if (binding.kind === "local") {
    const { role, ghost, name, type } = binding;
    const saysGhost = ghost && role !== "quantified" && role !== "index";
    return `${saysGhost ? "ghost " : ""}${role === "variable" ? "var " : ""}${name.text}${type ? `: ${type}` : ""}`;
  }
  const { declaration } = binding;
  if (declaration.kind !== "proc") return shortened(print(declaration).replace(/;$/, ""));
  const parameters = declaration.parameters.map(parameterText).join(", ");
  return shortened(
    `${declaration.inline ? "inline " : ""}proc ${declaration.name.text}(${parameters})${resultText(declaration)}`,
  );
}

export function helpOn(program: Program, binding: Binding): Help {
  const contract =
    binding.kind === "global" && binding.declaration.kind === "proc" ? contractLines(binding.declaration) : [];
  const paragraphs = [commentFor(program, binding), remarkOn(program, binding)].filter(
    (paragraph) => paragraph !== undefined,
  );
  return {
    code: shortened([summaryOf(binding), ...contract].join("\n  ")),
    text: paragraphs.length > 0 ? paragraphs.join("\n\n") : undefined,
  };
}

export function commentFor(program: Program, binding: Binding): string | undefined {
  const declaration =
    binding.kind === "global"
      ? binding.declaration
      : pathAt(program.file, program.span(binding.name).start).findLast(
          ({ kind }) => kind === "var" || kind === "parameter",
        );
  const comment = declaration && commentOn(program.file, program.span(declaration));
  const isItsOwn = declaration && "name" in declaration && declaration.name === declaredName(binding);
  return comment && isItsOwn ? shortened(comment) : undefined;
}

const ROLES: Readonly<Record<Local["role"], string | undefined>> = {
  variable: undefined,
  parameter: "A parameter, which is read-only.",
  result: "The procedure's result.",
  counter: "The counter of a `for` loop, which is read-only.",
  quantified: "A quantified variable.",
  index: "An index of the family.",
};

/** What the declaration's text leaves unsaid. */
function remarkOn(program: Program, binding: Binding): string | undefined {
  if (binding.kind === "local") return ROLES[binding.role];
  const { declaration } = binding;
  if (declaration.kind === "const" && !declaration.value) {
    return `An open constant: the proof covers every value${declaration.where ? " that meets its `where`" : ""}.`;
  }
  if ("level" in declaration && !declaration.level) {
    return `Its level is ${declaration.kind === "mutex" ? 0 : 1}, by default.`;
  }
  if (declaration.kind === "proc" && declaration.inline) return "Its body is checked at each call.";
  if (program.settling.has(declaration.name.text)) return "It settles: it changes only finitely often.";
  return undefined;
}

function shortened(text: string): string {
  return cutOff(text, MAX_SHOWN_LENGTH);
}
