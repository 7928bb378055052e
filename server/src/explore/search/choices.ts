import type { Chooser } from "../machine/memory";

/** Goes through all the ways in which one step can choose, like an odometer: run the step, `advance`, and run it again. */
export class Choices {
  private readonly values: bigint[] = [];
  private readonly highs: bigint[] = [];
  private made = 0;

  readonly choose: Chooser = (low, high) => {
    const position = this.made++;
    this.highs[position] = high;
    this.values[position] ??= low;
    return this.values[position];
  };

  get wereMade(): boolean {
    return this.made > 0;
  }

  /** What the last run of the step chose. */
  get chosen(): bigint[] {
    return this.values.slice(0, this.made);
  }

  /** Says whether there is another way. If not, it is ready for the next step. */
  advance(): boolean {
    const { values, highs } = this;
    this.made = 0;
    for (let last = values.pop(); last !== undefined; last = values.pop()) {
      if (last + 1n < (highs[values.length] ?? 0n)) {
        values.push(last + 1n);
        return true;
      }
    }
    return false;
  }

  reset(): void {
    this.values.length = 0;
    this.made = 0;
  }
}
