/** An element that must be there. A default would turn a slip of ours into a value, whereas a crash is never "verified". */
export function nth<Element>(list: readonly Element[] | undefined, at: number): Element {
  const element = list?.[at];
  if (element === undefined) throw new Error(`The checker looked for element ${at} of ${list?.length}.`);
  return element;
}
