/** A new text that may cure an error. Nothing is known of it until it has been checked. */
export interface Candidate {
  /** What it does, in the user's names. */
  readonly title: string;
  readonly text: string;
  /** Candidates that each write a little less, for one that casts a wide net. */
  readonly simpler?: () => readonly Candidate[];
}
