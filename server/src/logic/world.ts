// The declarations that one unit can see, with what the rules need to know of them worked out once.

import { append } from "../resolve/graph";
import { mentionsOf, namesIn, shareOf } from "../resolve/meaning";
import type { Context } from "../resolve/program";
import type {
  Constant,
  Duty,
  Mutex,
  Name,
  NamedDeclaration,
  Node,
  Own,
  Part,
  Shared,
  Signal,
  Type,
} from "../syntax/tree";
import { partsOf, visit } from "../syntax/walk";
import { evaluate } from "./evaluate";
import { Table } from "./table";
import { Family, type Index } from "./terms/family";
import { nth } from "./terms/nth";
import { integer, type Sort, type Term, Terms } from "./terms/term";

type Kind = NamedDeclaration["kind"];
type DeclarationOf<K extends Kind> = Extract<NamedDeclaration, { kind: K }>;

export class World {
  readonly terms = new Terms();
  readonly variables: readonly Shared[];
  readonly signals: readonly Signal[];
  readonly mutexes: readonly Mutex[];
  readonly duties: readonly Duty[];
  /** All invariant declarations, joined. */
  readonly invariant: readonly Part[];
  /** The variables and tokens that the invariant may own. */
  readonly guarded: ReadonlySet<string>;
  /** The invariant's permissions that do not depend on the state, so that each step gives them back as it took them. */
  readonly lent: ReadonlySet<Part>;
  /** The variables that a step may come upon without gaining a share: by the invariant, a signal or a duty, or as they settle. */
  readonly exposed: ReadonlySet<Shared>;
  /** An index of which nothing is ever assumed. There is just one, so that a family works out each layer for it once. */
  readonly anyIndex = this.terms.fresh("int");
  /** The share that allows writing. It is a multiple of every denominator, so that shares are integers. */
  readonly whole: bigint;
  private readonly constants = new Map<string, Term>();
  private readonly watchers = new Map<string, (Signal | Duty)[]>();

  /** `code` is the unit's own text. */
  constructor(
    readonly context: Context,
    code: readonly Node[],
  ) {
    this.variables = this.all("shared");
    this.signals = this.all("signal");
    this.mutexes = this.all("mutex");
    this.duties = this.all("duty");
    this.invariant = context.invariants.flatMap(({ assertion }) => partsOf(assertion));
    this.guarded = new Set(ownsIn(this.invariant).map((own) => own.name.text));
    this.lent = new Set(this.invariant.filter((part) => part.kind === "own" && !part.index));
    this.whole = this.variables.length === 0 ? 1n : this.commonDenominator(code);
    for (const watcher of [...this.signals, ...this.duties]) {
      for (const name of mentionsOf(watcher.kind === "signal" ? watcher.when : watcher.amount))
        append(this.watchers, name, watcher);
    }
    const isExposed = (name: string): boolean =>
      this.guarded.has(name) || this.isWatched(name) || context.settling.has(name);
    this.exposed = new Set(this.variables.filter(({ name }) => isExposed(name.text)));
  }

  /** Sorted by name, so that moving a declaration changes no goal. */
  all<K extends Kind>(kind: K): DeclarationOf<K>[] {
    const found = [...this.context.globals.values()].filter(
      (global): global is DeclarationOf<K> => global.kind === kind,
    );
    return found.sort((a, b) => (a.name.text < b.name.text ? -1 : 1));
  }

  find<K extends Kind>(kind: K, name: string): DeclarationOf<K> | undefined {
    const global = this.context.globals.get(name);
    return global?.kind === kind ? (global as DeclarationOf<K>) : undefined;
  }

  get<K extends Kind>(kind: K, name: Name | string): DeclarationOf<K> {
    const text = typeof name === "string" ? name : name.text;
    const found = this.find(kind, text);
    if (!found) throw new Error(`No ${kind} named ${text} is in sight.`);
    return found;
  }

  /** Something that a thread can owe or wait for, and that has a level. */
  ranked(name: string): Signal | Duty | Mutex {
    return this.find("duty", name) ?? this.find("mutex", name) ?? this.get("signal", name);
  }

  /** The signals whose condition reads a variable. */
  signalsOn(variable: string): readonly Signal[] {
    return this.watchers.get(variable)?.filter((watcher) => watcher.kind === "signal") ?? [];
  }

  /** The duties whose amount reads a variable. */
  dutiesOn(variable: string): readonly Duty[] {
    return this.watchers.get(variable)?.filter((watcher) => watcher.kind === "duty") ?? [];
  }

  /** Whether writing a variable can set or unset a signal, or change the amount of a duty. */
  isWatched(variable: string): boolean {
    return this.watchers.has(variable);
  }

  settlesBefore(first: string, second: string): boolean {
    const [a, b] = [this.context.settling.get(first), this.context.settling.get(second)];
    if (a === undefined || b === undefined) throw new Error(`${first} or ${second} does not settle.`);
    return a < b;
  }

  constant(name: string): Term {
    // A chain of definitions may be longer than the stack is deep.
    const pending: Constant[] = [];
    for (
      let next: Constant | undefined = this.get("const", name);
      !this.constants.has(name) && next;
      next = pending.pop()
    ) {
      const used = next.value ? namesIn(next.value).map(({ text }) => text) : [];
      const missing = used.find((text) => this.find("const", text) && !this.constants.has(text));
      if (missing && pending.length > this.context.globals.size) throw new Error(`${name} is defined through itself.`);
      if (missing) pending.push(next, this.get("const", missing));
      else if (next.value) this.constants.set(next.name.text, evaluate(next.value, this.overConstants()));
      else if (next.type) this.constants.set(next.name.text, this.terms.fresh(sortOf(next.type.type)));
      else throw new Error(`${next.name.text} has neither a value nor a type.`);
    }
    return this.constants.get(name) ?? this.constant(name);
  }

  /** Where an expression reads nothing but constants and these locals. */
  overConstants(locals = new Table<Term>()): { world: World; locals: Table<Term>; values: Table<Family> } {
    return { world: this, locals, values: new Table() };
  }

  unknownValue({ type }: Shared): Family {
    return Family.of(arityOf(type.type), this.terms.freshFunction(sortOf(type.type)));
  }

  unknownValues(): Table<Family> {
    return Table.of(this.variables.map((variable) => [variable.name.text, this.unknownValue(variable)]));
  }

  share(own: Own): Term {
    const { numerator, denominator } = shareOf(own);
    return integer((this.whole * numerator) / denominator);
  }

  /** How much there is of a variable's cell, or of a token. */
  supply(name: string): Term {
    const token = this.find("token", name);
    return token ? evaluate(token.supply, this.overConstants()) : integer(this.whole);
  }

  private commonDenominator(code: readonly Node[]): bigint {
    const contracts = this.all("proc").flatMap<Node>(({ inline, body, clauses }) => (inline ? body : clauses));
    const shares = ownsIn([...code, ...contracts, ...this.mutexes, ...this.invariant])
      .filter((own) => this.find("shared", own.name.text))
      .map((own) => shareOf(own).denominator);
    return [...new Set(shares)].reduce((whole, denominator) => (whole % denominator ? whole * denominator : whole), 1n);
  }
}

export function ownsIn(nodes: readonly Node[]): Own[] {
  const owns: Own[] = [];
  for (const root of nodes) visit(root, (node) => (node.kind === "own" ? owns.push(node) : node.kind !== "fact"));
  return owns;
}

export function sortOf(type: Type): Sort {
  return type.startsWith("int") ? "int" : "bool";
}

export function arityOf(type: Type): number {
  return type.endsWith("[]") ? 1 : 0;
}

/** What the indexes of a signal, a duty or a mutex stand for in one of its members. */
export function indexLocals({ indexes }: Signal | Duty | Mutex, index: Index): Table<Term> {
  return Table.of(indexes.map((name, at) => [name.text, nth(index, at)]));
}
