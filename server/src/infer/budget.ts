// Bounds the search by counts of its work, so that the same text always gets the same proof.

/** How much of each kind of work makes one unit, which takes very roughly a millisecond. */
const PER_UNIT = {
  questions: 1.5,
  solverSteps: 7000,
  /** Values of terms in samples, and comparisons between them. */
  values: 8000,
  bits: 150_000,
  /** Rows of a table that a search for a fact has looked at. */
  rows: 10_000,
  /** Steps of the runs, as they are taken and watched, and as one ledger goes over them. */
  steps: 30,
  ledgerSteps: 3000,
  levels: 25,
  /** Of a text that is loaded and walked, or checked. */
  characters: 25,
  /** Goals of a check that the solver gave up on. */
  doubts: 1 / 1500,
} as const;

const UNITS_BETWEEN_PAUSES = 20;

export class Budget {
  spent = 0;
  private limit = 0;
  private nextPause = 0;

  constructor(
    readonly total: number,
    private readonly signal: AbortSignal | undefined,
    private readonly onProgress?: (done: number, most: number) => void,
  ) {}

  get isLeft(): boolean {
    return this.spent < this.limit;
  }

  /** What follows may take so much. */
  allow(units: number): void {
    this.limit = this.spent + units;
  }

  charge(kind: keyof typeof PER_UNIT, count: number): void {
    this.spent += count / PER_UNIT[kind];
  }

  /** Lets the event loop turn now and then, so that the search can be cancelled. */
  async pause(): Promise<void> {
    if (this.spent < this.nextPause) return;
    this.nextPause = this.spent + UNITS_BETWEEN_PAUSES;
    this.onProgress?.(Math.min(Math.round(this.spent), this.total), this.total);
    await new Promise((resume) => setTimeout(resume));
    this.signal?.throwIfAborted();
  }
}
