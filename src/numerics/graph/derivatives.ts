// Exact derivatives, written as further nodes of the same graph.
import type { Graph } from './graph.js';
import { ancestors, type Application, type Node, ONE, ZERO } from './node.js';
import { BINARY, isUnary, UNARY } from './operations.js';

/** Calls `visit` with each operand that is wanted, and the node's derivative with respect to that operand. */
function forEachPartial(
  graph: Graph,
  node: Application,
  isWanted: (operand: Node) => boolean,
  visit: (operand: Node, partial: Node) => void,
): void {
  const { operation, left, right } = node;
  if (isUnary(operation)) {
    if (isWanted(left)) visit(left, UNARY[operation].slope(graph, left, node));
    return;
  }
  if (isWanted(left)) visit(left, BINARY[operation].left(graph, left, right, node));
  if (isWanted(right)) visit(right, BINARY[operation].right(graph, left, right, node));
}

/** Gives each root's derivative along one direction. `tangentOf` says how fast an input moves, if it moves. */
export function forward(
  graph: Graph,
  roots: readonly Node[],
  tangentOf: (input: Node) => Node | undefined,
): Node[] {
  const tangents = new Map<Node, Node>();
  const moves = (node: Node): boolean => tangents.get(node) !== ZERO;
  for (const node of ancestors(roots)) {
    let tangent = (node.operation === 'input' ? tangentOf(node) : undefined) ?? ZERO;
    if ('left' in node) {
      forEachPartial(graph, node, moves, (operand, partial) => {
        tangent = graph.add(tangent, graph.multiply(tangents.get(operand)!, partial));
      });
    }
    tangents.set(node, tangent);
  }
  return roots.map((root) => tangents.get(root)!);
}

/**
 * Gives the derivatives of a weighted sum of roots with respect to the chosen inputs, by reverse accumulation. The
 * weights are held fixed. An input whose derivative is the constant 0 is left out.
 */
export function backward(
  graph: Graph,
  seeds: Iterable<readonly [root: Node, weight: Node]>,
  isChosen: (input: Node) => boolean,
): Map<Node, Node> {
  const adjoints = new Map<Node, Node>();
  const accumulate = (node: Node, share: Node): void =>
    void adjoints.set(node, graph.add(adjoints.get(node) ?? ZERO, share));
  for (const [root, weight] of seeds) accumulate(root, weight);

  const varying = new Set<Node>();
  const varies = (node: Node): boolean => varying.has(node);
  for (const node of ancestors(adjoints.keys())) {
    if (
      'left' in node ? varies(node.left) || varies(node.right) : node.operation === 'input' && isChosen(node)
    )
      varying.add(node);
  }

  const derivatives = new Map<Node, Node>();
  for (const node of [...varying].reverse()) {
    const adjoint = adjoints.get(node) ?? ZERO;
    if (adjoint === ZERO) continue;
    if (!('left' in node)) derivatives.set(node, adjoint);
    else
      forEachPartial(graph, node, varies, (operand, partial) =>
        accumulate(operand, graph.multiply(adjoint, partial)),
      );
  }
  return derivatives;
}

/** Gives the derivatives of one root with respect to the chosen inputs that it depends on. */
export function differentiate(graph: Graph, root: Node, isChosen: (input: Node) => boolean): Map<Node, Node> {
  return backward(graph, [[root, ONE]], isChosen);
}
