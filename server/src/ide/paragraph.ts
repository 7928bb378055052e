/** A piece of rich text that is in no markup language yet. */
export type Paragraph =
  /** Plain text with code in backticks, after a label that stands out. */
  | { readonly kind: "prose"; readonly label?: string; readonly text?: string }
  | { readonly kind: "code"; readonly text: string }
  | { readonly kind: "divider" };
