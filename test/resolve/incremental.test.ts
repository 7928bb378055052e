// A stale context would be a false "verified". So after any edits, a program must equal one loaded afresh, and each
// context must be the set that `Context` defines, which is worked out here the slow and obvious way.

import fc from "fast-check";
import { expect, test } from "vitest";
import { loadProgram } from "../../server/src/resolve/load";
import { namesIn } from "../../server/src/resolve/meaning";
import { textOf, visit } from "../../server/src/syntax/walk";

const RUNS = Number(process.env.OBLIGO_RESOLVE_RUNS ?? 150);

/** Each slot of a program holds one of its variants, or nothing. Only a last variant may have a mistake. */
const SLOTS = [
  ["const c = 1;", "const c: int where c > d;", "const c = d;", "const c = true;"],
  ["const d = 2;", "const d: int;", "const d = c;"],
  ["shared x: int = 0;", "shared x: int = c;", "ghost shared x: int = 0;"],
  ["shared y: int = 0;", "shared y: int = d;", "shared y: int = ;"],
  ["shared z: int = 0;", "shared z: int = 1;", "const z = 0;"],
  ["token t supply 1;", "token t supply d;", "token v supply 1;"],
  ["invariant own(x);", "invariant own(t);", "invariant true;", "invariant own(;"],
  ["invariant c > 0;", "invariant true;", "invariant credit(s);", "invariant credit;"],
  ["signal s when x > 0;", "signal s level c when y > 0;", "signal s when false;", "signal s when x;"],
  ["signal u(i) when z > i;", "signal u(i) when y > z;", "signal s when z > 0;"],
  ["mutex m;", "mutex m invariant own(z);", "mutex m level d;", "mutex m level"],
  [
    "proc f() { }",
    "proc f() { g(); }",
    "proc f() { y = 1; }",
    "proc f() { p(); }",
    "proc f() requires own(y) { fork f(); }",
    "proc f( { }",
  ],
  [
    "proc g() { h(1); }",
    "proc g() { atomic { } }",
    "proc g() { l(); q = 1; }",
    "proc g() ensures c > 0 { f(); }",
    "proc g() { var v = z; }",
    "proc g() { skip",
  ],
  [
    "proc h(k: int) { f(); }",
    "proc h(k: int) { acquire m; }",
    "proc h(k: int) requires obs(s) { }",
    "proc h(k: bool) { }",
  ],
  ["proc e() { skip; }", "proc e() { assert own(t); }", "proc e() { f(); g(); }", "proc f() { }"],
  ["shared q: int = 0;", "shared q: int = 1;", "shared q: int = c;", "shared q: int = true;"],
  ["", "duty o while q > 0;", "duty o(i) level (1, y) times z;", "duty o level d while false;", "duty o while"],
  ["", "settles q;", "settles y, q;", "settles q, y;", "settles z;", "settles q, q;"],
  ["", "settles x;", "duty oo while x > q;", "settles y;"],
  [
    "inline proc p() { }",
    "inline proc p() { f(); }",
    "inline proc p() { swap(q, 1); }",
    "inline proc p() { atomic { } l(); }",
    "proc p() { q += 1; }",
    "proc p() { fork l(); }",
    "inline proc p() { p(); }",
  ],
  [
    "inline proc l() { g(); }",
    "inline proc l() { fork { y = c; } }",
    "proc l() { z = 1; }",
    "proc l() { p(); }",
    "inline proc l() { p(); nope = 1; }",
  ],
  ["", "", "proc swap(k: int, j: int) { }", "const swap = 1;"],
  ["p();", "fork l();", "skip;", "await true waits o(q);"],
  ["var v = 1;", "var v = c;", "(var v = 2; skip;)", "ghost var v = 1;"],
  ["var w = v;", "var w = 0;", "var v = true;"],
  ["w = v + 1;", "fork g();", "fork { var k = w; }", "x = w;", "ww = 1;"],
  ["skip;", "f();", "ghost intro u(0);", "h(w);", "var w = ;"],
];

/** So few that an edit often changes nothing but what a distant callee writes, or the order of settling. */
const SLOTS_OF_CALLS = [
  ["shared x: int = 0; shared y: int = 0;", "shared x: int = 0;"],
  ["settles x, y;", "settles y, x;", "settles x;", "duty o times x + y;", "settles x, x;"],
  [
    "proc a() { }",
    "proc a() { x = 1; }",
    "proc a() { swap(y, 1); }",
    "proc a() { fork { x += y; y = 0; } }",
    "proc a() { x",
  ],
  ["proc b() { a(); }", "proc b() { fork a(); y = 1; }", "inline proc b() { a(); }", "proc b() { }", "proc b("],
  ["proc c() { b(); }", "proc c() { x = y; }", "inline proc c() { b(); }", "proc c() { d(); }", "proc c() { e(); }"],
  ["proc d() { b(); c(); }", "proc d() { x = y; c(); }", "proc d() { b(1); }"],
  ["b();", "x = y; fork c();", "a(); c();", "a(;"],
];

const edit = fc.record({
  kind: fc.constantFrom(
    "vary",
    "vary",
    "vary",
    "vary",
    "mend",
    "mend",
    "spoil",
    "remove",
    "move",
    "copy",
    "undo",
    "type",
  ),
  slot: fc.noBias(fc.nat(1000)),
  pick: fc.nat(1000),
});

/** Yields each text, with the program to load it from. */
function* versions(table, edits) {
  const slots = table.map((variants) => ({ variants, text: variants[0] }));
  const history = [loadProgram(slots.map(({ text }) => text).join("\n"))];
  for (const { kind, slot: anySlot, pick } of edits) {
    const slot = anySlot % slots.length;
    const entry = slots[slot];
    if (kind === "vary") entry.text = entry.variants[pick % (entry.variants.length - 1)];
    if (kind === "spoil") entry.text = entry.variants.at(-1);
    if (kind === "remove") entry.text = "";
    if (kind === "move") slots.splice(pick % slots.length, 0, ...slots.splice(slot, 1));
    if (kind === "mend")
      for (const other of slots) if (!other.variants.slice(0, -1).includes(other.text)) other.text = other.variants[0];
    const texts = slots.map(({ text }) => text);
    if (kind === "copy") texts.splice(pick % slots.length, 0, entry.text);
    if (kind === "type") texts[slot] = entry.text.slice(0, pick % (entry.text.length + 1));
    const before = kind === "undo" ? history[pick % history.length] : history.at(-1);
    history.push(loadProgram(texts.join("\n"), before));
    yield [before, history.at(-1)];
  }
}

const headingOf = (declaration) =>
  declaration.kind === "proc" && !declaration.inline
    ? declaration.item.text.slice(declaration.from, declaration.body.from)
    : textOf(declaration);
const nodesOf = (unit) => (unit.kind === "main" ? unit.statements : [unit.declaration]);

function snapshot(program) {
  const placed = (place) => JSON.stringify(program.span(place));
  const declared = (declaration) => `${headingOf(declaration)} at ${placed(declaration.name ?? declaration)}`;
  return {
    globals: [...program.globals.values()].map(declared),
    invariants: program.invariants.map(declared),
    problems: program.problems.map(({ at, related, replacement, ...rest }) => ({
      ...rest,
      at: placed(at),
      related: related?.map((place) => placed(place.at) + place.message),
      replacement: replacement && placed(replacement.at) + replacement.text,
    })),
    units: program.units.map((unit) => ({
      nodes: nodesOf(unit).map(placed),
      owns: nodesOf(unit).every((node) => program.unitOf(node) === unit),
      health: unit.health,
      faulty: [...unit.faulty].map(placed),
      globals: [...unit.context.globals.values()].map(declared),
      invariants: unit.context.invariants.map(declared),
      recursive: [...unit.context.recursive],
      settling: [...unit.context.settling].sort(),
      writes: [...unit.context.globals.keys()].map((name) => [...unit.context.writtenBy(name)]),
    })),
    bindings: program.file.nodes.flatMap(namesIn).map((name) => {
      const binding = program.bindingOf(name);
      return binding?.kind === "local"
        ? { ...binding, name: placed(binding.name) }
        : binding && placed(binding.declaration);
    }),
  };
}

function kindsIn(nodes, kinds) {
  const found = [];
  for (const node of nodes) visit(node, (inner) => void (kinds.includes(inner.kind) && found.push(inner)));
  return found;
}

function definedContext(program, unit) {
  const all = [...program.globals.values()];
  const named = (names) => names.flatMap((name) => program.globals.get(name.text) ?? []);
  const set = new Set([...(unit.declaration ? [unit.declaration] : []), ...named(nodesOf(unit).flatMap(namesIn))]);
  const add = (declarations) => declarations.map((declaration) => set.add(declaration));
  if (unit.kind === "main") add(all.filter(({ kind }) => kind === "mutex" || kind === "duty"));
  if (unit.kind === "main" || kindsIn(nodesOf(unit), ["invariant", "atomic", "await"]).length > 0)
    add(program.invariants);
  const calleesOf = (nodes) => named(kindsIn(nodes, ["call"]).map((call) => call.callee));
  const closure = (starts, follows) => {
    const reached = new Set(starts);
    for (const procedure of reached)
      if (follows(procedure)) for (const next of calleesOf([procedure])) reached.add(next);
    return [...reached];
  };
  const listed = program.file.nodes
    .flatMap((node) => (node.kind === "settles" ? named(node.variables) : []))
    .filter(({ kind }) => kind === "shared");
  const read = named(all.filter(({ kind }) => kind === "duty").flatMap(namesIn)).filter(
    ({ kind }) => kind === "shared",
  );
  const settling = [...new Set([...listed, ...read])];
  const writtenBy = (procedure) => {
    const stores = kindsIn(
      closure([procedure], () => true),
      ["assign", "call"],
    );
    const isUpdate = ({ callee }) => callee.text === "swap" && !program.globals.has("swap");
    const targets = named(stores.flatMap((store) => store.target ?? (isUpdate(store) ? store.args[0] : [])));
    return settling.filter((variable) => targets.includes(variable));
  };
  for (const member of set) {
    const isOpen = member.kind !== "proc" || member.inline;
    add(named(namesIn(member).filter((name) => isOpen || name.from < member.body.from)));
    if (member.kind === "proc") add(writtenBy(member));
    if (member.inline && kindsIn([member], ["atomic", "await"]).length > 0) add(program.invariants);
    if (member.kind === "shared" || member.kind === "token") add(program.invariants);
    if (member.kind === "shared")
      add(all.filter((other) => ["signal", "duty"].includes(other.kind) && named(namesIn(other)).includes(member)));
  }
  const leadsBack = (callee) => closure([callee], () => true).includes(unit.declaration);
  const placeOf = (variable) => (listed.includes(variable) ? listed.indexOf(variable) : listed.length);
  return {
    globals: all
      .filter((declaration) => set.has(declaration))
      .map(headingOf)
      .sort(),
    invariants: program.invariants.filter((invariant) => set.has(invariant)).map(headingOf),
    settling: settling.map((variable) => `${variable.name.text} ${placeOf(variable)}`).sort(),
    writes: [...set]
      .filter(({ kind }) => kind === "proc")
      .flatMap((procedure) => writtenBy(procedure).map(({ name }) => `${procedure.name.text} ${name.text}`))
      .sort(),
    recursive: closure(calleesOf(nodesOf(unit)), ({ inline }) => inline)
      .filter((callee) => !unit.declaration?.inline && !callee.inline && leadsBack(callee))
      .map(({ name }) => name.text)
      .sort(),
  };
}

function givenContext({ context }) {
  const globals = [...context.globals.values()].map(headingOf).sort();
  const settling = [...context.settling].map((entry) => entry.join(" ")).sort();
  const writes = [...context.globals.keys()]
    .flatMap((name) => [...context.writtenBy(name)].map((it) => `${name} ${it}`))
    .sort();
  return {
    globals,
    invariants: context.invariants.map(headingOf),
    settling,
    writes,
    recursive: [...context.recursive].sort(),
  };
}

function forAllEdits(check) {
  const property = fc.property(fc.array(edit, { minLength: 1, maxLength: 10, size: "max" }), (edits) => {
    for (const table of [SLOTS, SLOTS_OF_CALLS])
      for (const [before, after] of versions(table, edits)) check(before, after);
  });
  fc.assert(property, { seed: 20, numRuns: RUNS });
}

test("after any edits a program equals one loaded afresh, and the earlier one is untouched", () => {
  forAllEdits((before, after) => {
    for (const program of [before, after]) {
      expect(JSON.stringify(snapshot(program), null, 1)).toBe(
        JSON.stringify(snapshot(loadProgram(program.file.text)), null, 1),
      );
    }
  });
});

test("a whole unit's context is the least set that its definition asks for", () => {
  forAllEdits((_, program) => {
    const whole = program.units.filter((unit) => unit.health === "whole");
    expect(whole.map(givenContext)).toEqual(whole.map((unit) => definedContext(program, unit)));
    expect(whole.length === program.units.length).toBe(program.problems.length === 0);
    for (const { at } of program.problems) expect(whole).not.toContain(program.unitOf(at));
  });
});

test("a unit is kept exactly if its text and its context are", () => {
  let [kept, renewed] = [0, 0];
  forAllEdits((before, after) => {
    if (before.problems.length > 0 || after.problems.length > 0) return;
    // The parser may read an item again when it moves, and then it counts as changed.
    const same = (left, right) => left.length === right.length && left.every((node, index) => node === right[index]);
    const isReread = (declaration) =>
      (declaration.kind !== "proc" || declaration.inline) && !before.file.nodes.includes(declaration);
    for (const unit of after.units) {
      const old = before.units.find((other) => other.kind === unit.kind && same(nodesOf(other), nodesOf(unit)));
      const unchanged =
        old !== undefined &&
        JSON.stringify(definedContext(before, old)) === JSON.stringify(definedContext(after, unit)) &&
        same(old.context.invariants, unit.context.invariants) &&
        ![...unit.context.globals.values()].some(isReread);
      // So may a `settles`, and then so do the variables that it lists.
      const isListedAnew = after.file.nodes.some(
        (node) => node.kind === "settles" && !before.file.nodes.includes(node),
      );
      const isUnlisted = before.file.nodes.some((node) => node.kind === "settles" && !after.file.nodes.includes(node));
      if (!unchanged || !(isListedAnew || isUnlisted)) expect(unit === old).toBe(unchanged);
      if (unchanged) kept++;
      else renewed++;
    }
  });
  expect(Math.min(kept, renewed)).toBeGreaterThan(RUNS);
});
