// Pieces of sentences that every layer needs.

/** Such as `a, b and c`. */
export function listed(items: readonly string[], word = "and"): string {
  return items.length > 1 ? `${items.slice(0, -1).join(", ")} ${word} ${items.at(-1)}` : items.join();
}

/** Cuts a longer text at `length`, but never inside a character. */
export function cutOff(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length).replace(/\p{Cs}$/u, "")}…` : text;
}
