import { indices, type Matrix } from './linear-algebra.js';

/** The nodes that can be reached from the starts, themselves included. */
export function reachable<Node>(starts: Iterable<Node>, next: (node: Node) => Iterable<Node>): Set<Node> {
  const found = new Set(starts);
  for (const node of found) for (const other of next(node)) found.add(other);
  return found;
}

export interface Component {
  readonly members: readonly number[];
  /** No link leads out of it. */
  readonly closed: boolean;
}

/** The groups that all reach one another, where row i links to column j if any of the matrices has an entry there. */
export function components(matrices: readonly Matrix[]): Component[] {
  const nodes = indices(matrices[0].length);
  const links = nodes.map((from) => nodes.filter((to) => matrices.some((matrix) => matrix[from][to] !== 0)));
  const backLinks = nodes.map((): number[] => []);
  links.forEach((targets, from) => targets.forEach((to) => backLinks[to].push(from)));

  const found: Component[] = [];
  const placed = new Set<number>();
  for (const node of nodes) {
    if (placed.has(node)) continue;
    const ahead = reachable([node], (from) => links[from]);
    const behind = reachable([node], (to) => backLinks[to]);
    const members = nodes.filter((other) => ahead.has(other) && behind.has(other));
    members.forEach((member) => placed.add(member));
    found.push({ members, closed: members.length === ahead.size });
  }
  return found;
}
