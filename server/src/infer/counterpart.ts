import { nodesIn } from "../fixes/footprint";
import type { Program } from "../resolve/program";
import type { Node, Place } from "../syntax/tree";

/** Where a proof can fail. Unless they are ghost code, no annotation adds or removes one. */
const LANDMARKS: readonly Node["kind"][] = [
  "proc",
  "fork",
  "forkCall",
  "callStatement",
  "loop",
  "for",
  "await",
  "spin",
  "acquire",
  "release",
  "atomic",
  "assert",
  "var",
  "assign",
  "if",
];

/** The place in one version of a program that matches a place in another, which differs in annotations only. */
export function counterpart(place: Place, from: Program, to: Program): Place | undefined {
  if (from === to) return place;
  const isAround = ({ item, from, to }: Node): boolean => item === place.item && from <= place.from && place.to <= to;
  return landmarksOf(to)[landmarksOf(from).findLastIndex(isAround)];
}

function landmarksOf({ file }: Program): readonly Node[] {
  return nodesIn(file.nodes, ...LANDMARKS).filter((node) => !("ghost" in node && node.ghost));
}
