import type { Type } from "../../syntax/tree";

export interface LocalSlot {
  /** None for a value that the machine keeps for itself, such as the bound of a `for`. */
  readonly name: string | undefined;
  readonly type: Type | undefined;
  readonly ghost: boolean;
  readonly slot: number;
}

/** The locals at one point of the code. They fill a thread's slots from 0, and a state holds no others. */
export class Scope {
  static readonly EMPTY = new Scope(undefined, undefined);

  private constructor(
    private readonly outer: Scope | undefined,
    private readonly last: LocalSlot | undefined,
    readonly size = 0,
  ) {}

  with(name: string | undefined, type?: Type, ghost = false): Scope {
    return new Scope(this, { name, type, ghost, slot: this.size }, this.size + 1);
  }

  /** Innermost first. */
  *locals(): Generator<LocalSlot> {
    for (let scope: Scope | undefined = this; scope?.last; scope = scope.outer) yield scope.last;
  }

  find(name: string): LocalSlot | undefined {
    for (const local of this.locals()) if (local.name === name) return local;
    return undefined;
  }

  slotOf(name: string): number {
    const local = this.find(name);
    if (!local) throw new Error(`The local ${name} is not in scope.`);
    return local.slot;
  }
}
