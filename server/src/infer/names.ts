// Names for what synthesis declares.

import { nodesIn } from "../fixes/footprint";
import type { Program } from "../resolve/program";
import { KEYWORDS } from "../syntax/tokens";

export class Names {
  private readonly taken = new Set<string>(KEYWORDS);
  private readonly globals: Set<string>;

  constructor(private readonly program: Program) {
    for (const { text } of nodesIn(program.file.nodes, "name")) this.taken.add(text);
    this.globals = new Set(program.globals.keys());
  }

  /** What the copy claims stays free here. */
  copy(): Names {
    const copy = new Names(this.program);
    for (const name of this.taken) copy.taken.add(name);
    return copy;
  }

  /** Joins words in the style of the first, and claims the name. */
  fresh(first: string, ...others: readonly string[]): string {
    const capitalized = others.map((word) => word.replace(/^./u, (letter) => letter.toUpperCase()));
    const base = first.includes("_") ? [first, ...others].join("_") : [first, ...capitalized].join("");
    const name = unused([base], this.taken);
    this.taken.add(name);
    this.globals.add(name);
    return name;
  }

  /** The first of the wishes that is free, which is then taken. */
  claim(...wishes: readonly string[]): string {
    return this.fresh(unused(wishes, this.taken));
  }

  /** For the index of a signal, which sees no locals. */
  index(...wishes: readonly string[]): string {
    return unused(wishes, this.globals);
  }

  /** For a quantified variable or a ghost parameter. */
  local(...wishes: readonly string[]): string {
    return unused(wishes, this.taken);
  }
}

function unused(wishes: readonly string[], taken: ReadonlySet<string>): string {
  let name = wishes.find((wish) => !taken.has(wish));
  for (let count = 2; name === undefined || taken.has(name); count++) name = `${wishes[0]}${count}`;
  return name;
}
