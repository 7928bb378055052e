export interface Tally {
  /** A ghost variable, or a ghost array and one of its cells. */
  readonly counter: string;
  readonly cell: bigint | undefined;
  /** In turns, the signal that says that a write has been made. */
  readonly signal?: string;
}

/** Tallies in the order in which the writers of some variables take turns, or as the terms of one variable's value. */
export interface Tallied {
  readonly variables: readonly string[];
  readonly kind: "turns" | "sum";
  readonly tallies: readonly Tally[];
}
