// Loops as other languages write them.

import type { SyntaxFault } from "../phrase";
import { afterGroup, type Found, type Habit, START, WORD } from "./pattern";

export const LOOP_HABITS: readonly Habit[] = [
  [String.raw`${START}(?<at>for) (?:\( )?; ; (?:\) )?`, endlessFor],
  [
    String.raw`${START}(?<at>for) (?:\( )?(?<heading>[^;{]*; [^;{]*; [^;{]*?)(?:\) )?(?=\{ |$|(?<=\) )${WORD})`,
    countingLoop,
  ],
  [String.raw`${START}(?<at>for) \( (?<inside>${WORD} in [^{]*)\) (?=\{)`, parenthesizedFor],
  [String.raw`(?<=^(?:fork )*for ${WORD} in )range \( (?:(?<low>[^,{]+), )?(?<high>[^,{]+)\) (?=\{)`, rangeCall],
  [String.raw`${START}(?<at>do) (?<body>\{ \}) (?:while (?<test>[^;]+);?)?`, doLoop],
  ["(?<=^(?:fork )*while [^{;]+)(?<at>;) $", emptyBody],
];

function endlessFor(found: Found): SyntaxFault {
  return found.fault("Expected `loop { … }` for a loop with no test.", "loop");
}

function parenthesizedFor(found: Found): SyntaxFault {
  return found.fault(
    "Expected no parentheses after `for`: write `for i in 0..n { … }`.",
    `for ${found.text("inside")}`,
  );
}

function rangeCall(found: Found): SyntaxFault {
  return found.fault(
    "Expected a range, which is written `lo..hi`.",
    `${found.text("low") || "0"}..${found.text("high")}`,
  );
}

function emptyBody(found: Found): SyntaxFault {
  return found.fault(
    "Expected a block for the loop's body. An empty one is written `{ }`, as in `while busy { }`.",
    " { }",
  );
}

function countingLoop(found: Found): SyntaxFault {
  const message =
    "Expected `for i in lo..hi { … }`, which counts from `lo` up to `hi - 1` and reads its bounds once. For any other loop, use `while`.";
  const [start = "", test = "", step = ""] = found
    .text("heading")
    .split(";")
    .map((part) => part.trim());
  const [, counter, low] =
    /^(?:(?:var|let(?: mut)?|auto|int|long|unsigned|size_t) +)?([^\s:=]+) *(?:: *int *)?:?= *([^,]+)$/.exec(start) ??
    [];
  const [, tested, inclusive, high] = /^([^\s<]+) *<(=?) *([^<>=!&|?[]+)$/.exec(test) ?? [];
  const steps = ["x++", "++x", "x+=1", "x=x+1"].map((form) => form.replaceAll("x", () => counter ?? ""));
  const body = found.phrase.bodyAt(found.stretch(0).to);
  if (!counter || !high || tested !== counter || !steps.includes(step.replaceAll(" ", "")) || !body)
    return found.fault(message);
  // A bound that the body changes would be read too early.
  const code = found.source({ from: found.stretch(0).to, to: found.phrase.length });
  const assigned = [
    ...code.matchAll(/([^\s;{}()[\]+\-=<>!,]{1,40}) *(?:\[[^\]]{0,80}\] *)?(?:[+\-:]?=(?!=)|\+\+|--)/g),
  ].map(([, name]) => name);
  const isSteady = [counter, ...high.split(/[\s()+\-*/%]+/)].every((name) => !assigned.includes(name));
  return found.fault(message, isSteady ? `for ${counter} in ${low}..${high}${inclusive ? " + 1" : ""}` : undefined);
}

function doLoop(found: Found): SyntaxFault {
  const message = "Expected `loop { … if !(test) { break; } }`, since Obligo has no `do … while`.";
  const [body, test] = [found.text("body"), found.text("test")];
  // `continue` would skip the test.
  if (!test || !body.endsWith("}") || /\bcontinue\b/.test(body)) return found.fault(message);
  const inside = body.slice(0, -1).trimEnd();
  const space = body.slice(inside.length, -1);
  const gap = /[\r\n]/.test(space) ? (/(?:\r\n?|\n)[ \t]*(?=\S)/.exec(inside)?.[0] ?? space) : " ";
  const semicolon = /[;{}]$|\*\/$|\/\/.*$/.test(inside.slice(-200)) ? "" : ";";
  const { from, to } = found.stretch("test");
  const isEnclosed = found.phrase.terminal(from) === "(" && afterGroup(found.phrase, from) === to;
  return found.fault(
    message,
    `loop ${inside}${semicolon}${gap}if !${isEnclosed ? test : `(${test})`} { break; }${space || " "}}`,
  );
}
