// Other ways to write the same algorithm, as edits to its text.

import { nodesIn } from "../../server/src/fixes/footprint";
import { loadProgram } from "../../server/src/resolve/load";
import { applyEdits } from "../../server/src/syntax/source-file";

/** `edits` gives pairs of a node and its new text. */
const rewriting = (edits) => (text) => {
  const program = loadProgram(text);
  const { file } = program;
  const source = (node) => text.slice(file.span(node).start, file.span(node).end);
  const spanOf = (node) => {
    const { start, end } = file.span(node);
    return { start, end: node.kind === "await" && text[end] === ";" ? end + 1 : end };
  };
  const all = edits({ program, nodes: file.nodes, source }).map(([node, text]) => ({ span: spanOf(node), text }));
  return applyEdits(
    text,
    all.toSorted((a, b) => a.span.start - b.span.start),
  );
};

const isEmptyWhile = (node) => node.kind === "loop" && node.condition && node.body.statements.length === 0;
const waitsIn = (nodes) => nodesIn(nodes, "await", "loop").filter((it) => it.kind === "await" || isEmptyWhile(it));

const LIKED = ["u", "at", "hole", "finished", "v", "mark", "site", "t", "w", "self", "k", "caller"];

const renamed = rewriting(({ nodes }) => {
  const declared = nodesIn(nodes, "shared", "const", "proc", "var").map(({ name }) => name.text);
  const used = nodesIn(nodes, "name").map(({ text }) => text);
  const free = LIKED.filter((it) => !used.includes(it));
  const names = new Map([...new Set(declared)].map((it, at) => [it, free[at] ?? `${it}Too`]));
  return nodesIn(nodes, "name").flatMap((it) => (names.has(it.text) ? [[it, names.get(it.text)]] : []));
});

function flipped(text) {
  const flags = [...text.matchAll(/shared (\w+): bool/g)].map(([, name]) => name);
  return flags.reduce(
    (old, flag) =>
      old
        .replace(new RegExp(`(shared ${flag}: bool\\S* = )false`), "$1true")
        .replace(
          new RegExp(`(?<!shared )(!?)\\b(${flag}\\b(?:\\[[^\\]]*\\])?)( = [^;]*)?`, "g"),
          (_, not, cell, write) => {
            if (!write) return not ? cell : `!${cell}`;
            const value = write.slice(" = ".length);
            return `${cell} = ${{ true: "false", false: "true" }[value] ?? `!${value}`}`;
          },
        ),
    text.replace(/\/\/.*/g, ""),
  );
}

const awaitForWhile = rewriting(({ nodes, source }) =>
  waitsIn(nodes).flatMap((it) => {
    const opposite = `!(${source(it.condition)})`;
    return it.kind === "loop" ? [[it, `await ${opposite};`]] : it.body ? [] : [[it, `while ${opposite} { }`]];
  }),
);

const loopAndBreak = rewriting(({ nodes, source }) =>
  waitsIn(nodes).map((it) => {
    const test = it.kind === "loop" ? `!(${source(it.condition)})` : source(it.condition);
    if (it.kind === "loop" || !it.body) return [it, `loop { if ${test} { break; } }`];
    const step = `atomic { if ${test} { ${source(it.body).slice(1, -1)} passed = true; } }`;
    return [it, `loop { var passed = false; ${step} if passed { break; } }`];
  }),
);

const updates = (text) =>
  text
    .replace(/var (\w+) = fetchAdd\((\w+), 1\);/g, "var $1 = 0; atomic { $1 = $2; $2 += 1; }")
    .replace(/atomic { (\w+) = (\w+); \2 = \2 \+ 1; }/g, "$1 = fetchAdd($2, 1);")
    .replace(/atomic { (\w+) = \1 (?:\+ |(-) )(\d); }/g, "fetchAdd($1, $2$3);")
    .replace(/atomic { (\w+) = (\w+); \2 = (\w+); }/g, "$1 = swap($2, $3);")
    .replace(/await !(\w+) then { \1 = true; }/g, "while swap($1, true) { }")
    .replace(/await (\w+) then { \1 = false; }/g, "while !swap($1, false) { }")
    .replace(/await (\w+) == (\d) then { \1 = (-?\d); }/g, "while !cas($1, $2, $3) { }");

/** Each wait becomes a procedure of the locals that it names. */
function procedures(text) {
  const added = [];
  const called = rewriting(({ program, nodes, source }) =>
    waitsIn(nodes).map((it, at) => {
      const locals = nodesIn([it], "name").filter((name) => !program.globals.has(name.text));
      const types = new Map(locals.map((name) => [name.text, program.bindingOf(name).type ?? "int"]));
      const body = `${source(it)}${source(it).endsWith("}") ? "" : ";"}`.replace(";;", ";");
      added.push(`proc pause${at}(${[...types].map((pair) => pair.join(": ")).join(", ")}) { ${body} }\n`);
      return [it, `pause${at}(${[...types.keys()].join(", ")});`];
    }),
  )(text);
  return called + added.join("");
}

/** Two statements that fork change places, and a loop hands out its numbers from the top. */
const reordered = (text) =>
  text
    .replace(/^((?:for .* )?fork .*)\n((?:for .* )?fork .*)$/m, "$2\n$1")
    .replace(/^(for (\w+) in 0\.\.(\w+) { fork \w+\()\2\)/m, "$1$3 - 1 - $2)");

export const RESPELLINGS = { renamed, flipped, awaitForWhile, loopAndBreak, updates, procedures, reordered };
