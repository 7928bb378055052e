import { parse } from "../syntax/parse";
import type { Problem } from "../syntax/problem";
import type { SourceFile, Span } from "../syntax/source-file";
import type { InvariantDeclaration, Item, Name, NamedDeclaration, Place, Procedure } from "../syntax/tree";
import { isDeclaration, isNamedDeclaration } from "../syntax/walk";
import { type CheckedItem, meaningsIn } from "./items";
import { MainLocals } from "./main-locals";
import type { Binding, DeclarationUnit, MainUnit, Program, Settling, Unit } from "./program";
import { type Resolution, resolveFile } from "./resolution";
import { MAX_GUESSES, type Meaning } from "./scope";
import { explainUnknown } from "./spelling";

/** Parses and resolves a text. It never throws, and `previous` stays valid. */
export function loadProgram(text: string, previous?: Program): Program {
  if (previous?.file.text === text) return previous;
  return resolveProgram(parse(text, previous?.file), previous);
}

export function resolveProgram(file: SourceFile, previous?: Program): Program {
  const resolution = resolveFile(file, previous instanceof ResolvedProgram ? previous.resolution : undefined);
  return new ResolvedProgram(file, resolution);
}

/** The procedure in each item that has ever held one, by which an outdated contract finds its successor. */
const procedures = new WeakMap<Item, Procedure>();

class ResolvedProgram implements Program {
  readonly globals: ReadonlyMap<string, NamedDeclaration>;
  readonly invariants: readonly InvariantDeclaration[];
  readonly settling: Settling;
  readonly main: MainUnit;
  readonly units: readonly Unit[];
  readonly problems: readonly Problem[];

  private readonly mainLocals: MainLocals;
  private readonly meanings = new Map<Item, ReadonlyMap<Name, Meaning>>();
  private readonly globalBindings = new Map<NamedDeclaration, Binding>();
  private unitsByItem: ReadonlyMap<Item, DeclarationUnit> | undefined;

  constructor(
    readonly file: SourceFile,
    readonly resolution: Resolution,
  ) {
    const { declarations, declared, main } = resolution;
    for (const declaration of declarations.all) {
      if (declaration.kind === "proc") procedures.set(declaration.item, declaration);
    }
    this.globals = declarations.globals;
    this.invariants = declarations.all.filter((declaration) => declaration.kind === "invariant");
    this.settling = declarations.settling;
    this.main = main.unit;
    this.units = [...declared.map(({ unit }) => unit), main.unit];
    this.mainLocals = new MainLocals(main.items);
    this.problems = this.gatherProblems();
  }

  span(place: Place): Span {
    return this.file.span(this.current(place));
  }

  unitOf(place: Place): Unit {
    return this.declarationUnitOf(this.current(place).item) ?? this.main;
  }

  bindingOf(name: Name): Binding | undefined {
    const unit = this.declarationUnitOf(name.item);
    const own = unit?.declaration;
    if (own && isNamedDeclaration(own) && own.name === name) return this.bind(own);
    const meaning = this.meaningsIn(name.item, unit).get(name);
    if (meaning?.kind === "variable") return this.mainLocals.declaredAt(meaning.local.name) ?? meaning.local;
    const declaration = meaning && this.globals.get(name.text);
    return declaration && this.bind(declaration);
  }

  stampOf(item: Item): object | undefined {
    return this.declarationUnitOf(item) ?? this.mainLocals.checkOf(item);
  }

  private bind(declaration: NamedDeclaration): Binding {
    const binding = this.globalBindings.get(declaration) ?? { kind: "global", declaration };
    this.globalBindings.set(declaration, binding);
    return binding;
  }

  private meaningsIn(item: Item, unit: DeclarationUnit | undefined): ReadonlyMap<Name, Meaning> {
    let meanings = this.meanings.get(item);
    if (!meanings) {
      const node = unit?.declaration ?? this.mainLocals.checkOf(item)?.node;
      const lookup = (name: string): Meaning | undefined =>
        (unit ? undefined : this.mainLocals.seenFrom(item, name)) ?? this.resolution.members.get(name);
      meanings = node ? meaningsIn(node, lookup) : new Map();
      this.meanings.set(item, meanings);
    }
    return meanings;
  }

  private declarationUnitOf(item: Item): DeclarationUnit | undefined {
    this.unitsByItem ??= new Map(this.resolution.declared.map(({ unit }) => [unit.declaration.item, unit]));
    return this.unitsByItem.get(item);
  }

  /** The same place in this version, for one in a heading that outlived its procedure's body. */
  private current(place: Place): Place {
    const old = procedures.get(place.item);
    const now = old && this.globals.get(old.name.text);
    if (!old || !now || now === old || this.declarationUnitOf(place.item)) return place;
    const shift = now.from - old.from;
    return { item: now.item, from: place.from + shift, to: Math.min(place.to + shift, now.to) };
  }

  private gatherProblems(): Problem[] {
    const { declared, main } = this.resolution;
    const hasFindings = (item: CheckedItem): boolean => item.findings.length > 0;
    const items = main.items.filter(hasFindings);
    for (const {
      items: [item],
    } of declared)
      if (item && hasFindings(item)) items.push(item);
    const meant = new Set(this.file.problems.flatMap(({ alsoDeclares }) => alsoDeclares ?? []));
    const found = items
      .flatMap(({ node, findings }) => findings.map((finding) => ({ node, finding })))
      .filter(({ finding: { unknown } }) => !(unknown && meant.has(unknown.name.text)));
    let guesses = 0;
    const problems = inTextOrder(this.file, found, ({ finding }) => finding.at).map(({ node, finding }) => {
      const { unknown, ...problem } = finding;
      if (!unknown || guesses++ >= MAX_GUESSES) return problem;
      const locals = this.mainLocals.around(isDeclaration(node) ? undefined : node.item, unknown.name.text);
      return explainUnknown(problem, unknown, { globals: this.globals, ...locals });
    });
    return inTextOrder(this.file, [...this.file.problems, ...problems], ({ at }) => at);
  }
}

function inTextOrder<Entry>(file: SourceFile, entries: readonly Entry[], placeOf: (entry: Entry) => Place): Entry[] {
  return entries
    .map((entry) => ({ entry, start: file.span(placeOf(entry)).start }))
    .sort((left, right) => left.start - right.start)
    .map(({ entry }) => entry);
}
