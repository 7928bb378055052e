// What the open parentheses at a cursor take: a procedure's arguments, a family's indexes, or a built-in form's.

import type { Program } from "../../resolve/program";
import type { Span } from "../../syntax/source-file";
import type { NamedDeclaration } from "../../syntax/tree";
import { calleeOf, commasIn, cursorAt, declaresNames, type Frame } from "./cursor";
import { commentFor, contractLines, parameterText, resultText, summaryOf } from "./describe";
import { type Help, keywordHelp } from "./keywords";

export interface Signature {
  readonly label: string;
  /** Each span is within the label. */
  readonly parameters: readonly { readonly span: Span; readonly text?: string }[];
  /** Past the last parameter, if there are too many arguments. */
  readonly active: number;
  readonly help: Help;
}

type Slot = readonly [label: string, text?: string];

interface Form {
  readonly slots: readonly Slot[];
  /** The last slot stands for any number of arguments. */
  readonly repeats?: boolean;
  readonly result?: string;
}

const SIGNALS: Form = { slots: [["signal, …", "A signal with its indexes, each a number or a range."]], repeats: true };

const TARGET: Slot = ["variable", "A real shared variable, or a cell such as `a[i]`."];

const FORMS: ReadonlyMap<string, Form> = new Map<string, Form>([
  [
    "obs",
    {
      slots: [
        [
          "item, …",
          "A number of exit obligations, a signal, a duty, a mutex or `rest`. A duty may be followed by `times k`. All but `rest` may end in `if e`.",
        ],
      ],
      repeats: true,
    },
  ],
  ["cas", { slots: [TARGET, ["old", "What it must be."], ["next", "What is then stored."]], result: "stored: bool" }],
  ["swap", { slots: [TARGET, ["value", "What is stored."]], result: "old" }],
  ["fetchAdd", { slots: [TARGET, ["amount: int", "What is added. It may be negative."]], result: "old: int" }],
  ["credit", SIGNALS],
  ["holds", SIGNALS],
  ["credits", { slots: [["count: int", "How many, which is also claimed not to be negative."]] }],
  [
    "own",
    {
      slots: [
        ["variable", "A shared variable, cells such as `a[i]` or `a[lo..hi]`, or a token."],
        ["share", "A literal fraction above 0 and at most 1. The whole, if left out."],
      ],
    },
  ],
]);

const OWN_TOKEN: Form = { slots: [["token"], ["units: int", "How many units. One, if left out."]] };

export function signatureAt(program: Program, offset: number): Signature | undefined {
  const { file } = program;
  // A cursor just after a number is in no place for completion, but the number's start is in the same argument.
  let start = offset;
  while (start > 0 && /\d/.test(file.text.charAt(start - 1))) start--;
  const frames = cursorAt(file, start)?.frames ?? [];
  for (let depth = frames.length - 1; depth > 0; depth--) {
    const frame = frames[depth];
    if (!frame || frame.kind === "statements" || declaresNames(frames, depth)) return undefined;
    const callee = calleeOf(frames, depth)?.text ?? "";
    const declaration = program.globals.get(callee);
    const signature = declaration ? declaredSignature(program, declaration, frame) : builtIn(program, callee, frame);
    if (signature) return signature;
  }
  return undefined;
}

function declaredSignature(program: Program, declaration: NamedDeclaration, frame: Frame): Signature | undefined {
  const binding = { kind: "global", declaration } as const;
  const name = declaration.name.text;
  const text = commentFor(program, binding);
  if ("indexes" in declaration) {
    const slots = declaration.indexes.map(
      (index): Slot => [`${index.text}: int`, "A number, or in an annotation a range `lo..hi`."],
    );
    return signatureOf(name, { slots }, "", frame, { code: summaryOf(binding), text });
  }
  if (declaration.kind !== "proc") return undefined;
  const slots = declaration.parameters.map((parameter): Slot => [parameterText(parameter)]);
  const code = contractLines(declaration).join("\n") || undefined;
  return signatureOf(name, { slots }, resultText(declaration), frame, { code, text });
}

function builtIn(program: Program, keyword: string, frame: Frame): Signature | undefined {
  const ownsToken = keyword === "own" && program.globals.get(frame.phrase[0]?.text ?? "")?.kind === "token";
  const form = ownsToken ? OWN_TOKEN : FORMS.get(keyword);
  return (
    form &&
    signatureOf(keyword, form, form.result ? ` returns (${form.result})` : "", frame, {
      text: keywordHelp(keyword)?.text,
    })
  );
}

function signatureOf(name: string, { slots, repeats }: Form, tail: string, frame: Frame, help: Help): Signature {
  let label = `${name}(`;
  const parameters = slots.map(([slot, text], index) => {
    label += index > 0 ? `, ${slot}` : slot;
    return { span: { start: label.length - slot.length, end: label.length }, text };
  });
  return { label: `${label})${tail}`, parameters, active: repeats ? slots.length - 1 : commasIn(frame), help };
}
