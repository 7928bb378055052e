// What name resolution hands to the checker, the explorer and the editor.

import type { Problem } from "../syntax/problem";
import type { SourceFile, Span } from "../syntax/source-file";
import type {
  Declaration,
  InvariantDeclaration,
  Item,
  Name,
  NamedDeclaration,
  Place,
  Statement,
  Type,
} from "../syntax/tree";

/** One resolved version of a text. It never changes, and later versions share what an edit did not affect. */
export interface Program {
  readonly file: SourceFile;
  readonly globals: ReadonlyMap<string, NamedDeclaration>;
  readonly invariants: readonly InvariantDeclaration[];
  readonly settling: Settling;
  readonly main: MainUnit;
  /** Every declaration in the order of the text, then the main thread. */
  readonly units: readonly Unit[];
  /** Of syntax, names, types, ghost code and placement. */
  readonly problems: readonly Problem[];
  /** Like `file.span`, but also right for a contract that a unit kept from before an edit to that procedure's body. */
  span(place: Place): Span;
  /** The unit whose text holds a place of this version. */
  unitOf(place: Place): Unit;
  /** What a name of this version stands for, where it is used or declared. */
  bindingOf(name: Name): Binding | undefined;
  /** A key for caching by item: later versions have the same one while its text, and the kinds of its names, stay. */
  stampOf(item: Item): object | undefined;
}

/** The place in the order of each variable that settles: 0, 1, … for those listed, and the next for all the others. */
export type Settling = ReadonlyMap<string, number>;

export type Binding = { readonly kind: "global"; readonly declaration: NamedDeclaration } | Local;

export interface Local {
  readonly kind: "local";
  readonly role: "variable" | "parameter" | "result" | "counter" | "quantified" | "index";
  /** Where it is declared. */
  readonly name: Name;
  /** Unknown only after an error. */
  readonly type: Type | undefined;
  readonly ghost: boolean;
}

/**
 * What is checked on its own. A later version has the very same object exactly if neither the unit's text nor its
 * `context` has changed, so results may be cached by identity.
 */
export type Unit = DeclarationUnit | MainUnit;

export interface DeclarationUnit extends UnitBase {
  readonly kind: "declaration";
  readonly declaration: Declaration;
}

export interface MainUnit extends UnitBase {
  readonly kind: "main";
  readonly statements: readonly Statement[];
}

interface UnitBase {
  readonly context: Context;
  /**
   * `whole`: no error in it or its context. `partial`: its only errors are in statements, listed in `faulty`, or
   * in invariants and mutexes that are left out of its context, and the rest can be checked around them.
   * `broken`: it cannot be checked. Unless whole, the program has an error.
   */
  readonly health: "whole" | "partial" | "broken";
  /** The innermost statements that are broken, have an error, or use a name whose declaration has one. */
  readonly faulty: ReadonlySet<Statement>;
}

/**
 * All that a unit's verdict may depend on; the checker sees nothing else. It is the least set that holds:
 * - the unit's own declaration, and each that the unit or a member names (for a procedure, its heading only,
 *   unless it is inline);
 * - each variable that settles and that a procedure in the set can write;
 * - each signal and duty that reads a shared variable in the set;
 * - every invariant declaration, if the unit is the main thread or an invariant, if it or an inline procedure in the
 *   set has an `atomic` or `await`, or if the set holds a shared variable or a token;
 * - every mutex and duty, if the unit is the main thread.
 *
 * A declaration that has an error, or leads to one that has, is left out. No unit that needs it is whole.
 */
export interface Context {
  /** Of a procedure other than the unit's own, only the heading counts unless it is inline: the body may be old. */
  readonly globals: ReadonlyMap<string, NamedDeclaration>;
  readonly invariants: readonly InvariantDeclaration[];
  /** The callees, forked ones too, that can lead back to the unit's own procedure. Inline ones give way to theirs. */
  readonly recursive: ReadonlySet<string>;
  /** Of the whole file. */
  readonly settling: Settling;
  /** The variables that settle and that a procedure of the context writes, or anything that it calls or forks. */
  writtenBy(procedure: string): ReadonlySet<string>;
}
