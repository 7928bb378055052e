// Graph algorithms. None recurses, since a chain of calls or constants may be as long as the file.

type Edges<Vertex> = (vertex: Vertex) => readonly Vertex[];

/** The starts and all that they lead to. */
export function reachable<Vertex>(starts: Iterable<Vertex>, edges: Edges<Vertex>): Set<Vertex> {
  const reached = new Set(starts);
  for (const vertex of reached) for (const next of edges(vertex)) reached.add(next);
  return reached;
}

export function reversed<Vertex>(vertices: Iterable<Vertex>, edges: Edges<Vertex>): Edges<Vertex> {
  const sources = new Map<Vertex, Vertex[]>();
  for (const vertex of vertices) for (const next of edges(vertex)) append(sources, next, vertex);
  return (vertex) => sources.get(vertex) ?? [];
}

interface Visit<Vertex> {
  readonly vertex: Vertex;
  readonly edges: readonly Vertex[];
  /** Its place on the stack of vertices that have no component yet. */
  readonly place: number;
  lowest: number;
  nextEdge: number;
}

/** The strongly connected components, by Tarjan's algorithm. Each comes after all that it leads to. */
export function components<Vertex>(vertices: Iterable<Vertex>, edges: Edges<Vertex>): Vertex[][] {
  const found: Vertex[][] = [];
  const places = new Map<Vertex, number>();
  const unassigned: Vertex[] = [];
  const path: Visit<Vertex>[] = [];
  const enter = (vertex: Vertex): void => {
    const place = unassigned.push(vertex) - 1;
    places.set(vertex, place);
    path.push({ vertex, edges: edges(vertex), place, lowest: place, nextEdge: 0 });
  };
  for (const root of vertices) {
    if (!places.has(root)) enter(root);
    for (let top = path.at(-1); top; top = path.at(-1)) {
      const next = top.edges[top.nextEdge++];
      if (next !== undefined) {
        const place = places.get(next);
        if (place === undefined) enter(next);
        else top.lowest = Math.min(top.lowest, place);
        continue;
      }
      path.pop();
      const parent = path.at(-1);
      if (parent) parent.lowest = Math.min(parent.lowest, top.lowest);
      if (top.lowest < top.place) continue;
      const component = unassigned.splice(top.place);
      for (const vertex of component) places.set(vertex, Number.POSITIVE_INFINITY);
      found.push(component);
    }
  }
  return found;
}

export function append<Key, Value>(lists: Map<Key, Value[]>, key: Key, value: Value): void {
  const list = lists.get(key);
  if (list) list.push(value);
  else lists.set(key, [value]);
}

export function sameElements<Element>(left: readonly Element[], right: readonly Element[]): boolean {
  return left === right || (left.length === right.length && left.every((element, index) => element === right[index]));
}
