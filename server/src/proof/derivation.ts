// A proof as plain data, which is also its JSON form. Lists stand for trees, so no length of program is too deep.

export type PaperRule =
  | "PR-Exit"
  | "PR-Loop"
  | "PR-Fork"
  | "PR-Seq"
  | "PR-Frame"
  | "PR-ViewShift"
  | "VS-ObCredIntro"
  | "VS-SemImp"
  | "VS-Trans";

/** `False`, or `obs(obligations) * credits(credits)`. */
export type Resources = "False" | { readonly obligations: number; readonly credits: number };

/** A command of the paper's language. Its parts are indexes of earlier commands. */
export type Command =
  | { readonly kind: "exit" | "loop" }
  | { readonly kind: "fork"; readonly body: number }
  | { readonly kind: "seq"; readonly first: number; readonly second: number };

/** `{pre} command {post}`, or the view shift `pre ⇛ post` if there is no command. */
export interface Inference {
  readonly rule: PaperRule;
  /** Indexes of earlier inferences. */
  readonly premises: readonly number[];
  readonly pre: Resources;
  readonly command: number | null;
  readonly post: Resources;
}

/** The last command is the program, and the last inference concludes `{obs(0)} program {obs(0)}`. */
export interface Derivation {
  readonly commands: readonly Command[];
  readonly inferences: readonly Inference[];
}
