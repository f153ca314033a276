import { indices, type Matrix } from './linear-algebra.js';

/** The nodes that can be reached from the starts, themselves included. */
export function reachable<Node>(starts: Iterable<Node>, next: (node: Node) => Iterable<Node>): Set<Node> {
  const found = new Set(starts);
  for (const node of found) for (const other of next(node)) found.add(other);
  return found;
}

export interface Component {
  readonly members: readonly number[];
  /** Whether no link leads out of the component. */
  readonly closed: boolean;
}

/** Tarjan's strongly connected components, each after all that it links to. `links[node]` lists its targets. */
export function strongComponents(links: readonly (readonly number[])[]): number[][] {
  const found: number[][] = [];
  const stack: number[] = [];
  /** The lowest place in the stack that a node leads to: −1 before its visit, and infinite once it is placed. */
  const lowest = links.map(() => -1);
  const visit = (node: number): void => {
    const place = (lowest[node] = stack.push(node) - 1);
    for (const next of links[node]) {
      if (lowest[next] < 0) visit(next);
      lowest[node] = Math.min(lowest[node], lowest[next]);
    }
    if (lowest[node] < place) return;
    const members = stack.splice(place).sort((first, second) => first - second);
    for (const member of members) lowest[member] = Infinity;
    found.push(members);
  };
  for (const node of links.keys()) if (lowest[node] < 0) visit(node);
  return found;
}

/** The groups that all reach one another, where row i links to column j if any of the matrices has an entry there. */
export function components(matrices: readonly Matrix[]): Component[] {
  const nodes = indices(matrices[0].length);
  const links = nodes.map((from) => nodes.filter((to) => matrices.some((matrix) => matrix[from][to] !== 0)));
  return strongComponents(links)
    .sort((first, second) => first[0] - second[0])
    .map((members) => {
      const within = new Set(members);
      return { members, closed: members.every((from) => links[from].every((to) => within.has(to))) };
    });
}
