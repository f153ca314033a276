// Expressions as plain data, which can cross to a worker thread and stand in the key of a compiled program.
import type { Graph } from './graph.js';
import { ancestors, type Application, type Node } from './node.js';
import { isUnary } from './operations.js';

/** An operand is the position of an earlier step. A constant is text, because JSON has no infinity. */
type Step =
  | readonly ['input', number]
  | readonly ['constant', string]
  | readonly [Application['operation'], number, number];

export interface Listing {
  readonly steps: readonly Step[];
  /** The positions of the expressions among the steps. */
  readonly roots: readonly number[];
}

/** Lists some expressions. Each input is named by its position in `inputs`. */
export function listNodes(roots: readonly Node[], inputs: readonly Node[]): Listing {
  const nodes = ancestors(roots);
  const positions = new Map(nodes.map((node, position) => [node, position]));
  const steps = nodes.map((node): Step => {
    if (node.operation === 'constant') return ['constant', String(node.value)];
    if (node.operation === 'input') return ['input', inputs.indexOf(node)];
    return [node.operation, positions.get(node.left)!, positions.get(node.right)!];
  });
  return { steps, roots: roots.map((root) => positions.get(root)!) };
}

/** Adds the listed expressions to a graph. */
export function readListing(graph: Graph, { steps, roots }: Listing, inputs: readonly Node[]): Node[] {
  const nodes: Node[] = [];
  for (const step of steps) {
    if (step[0] === 'constant') nodes.push(graph.constant(Number(step[1])));
    else if (step[0] === 'input') nodes.push(inputs[step[1]]);
    else if (isUnary(step[0])) nodes.push(graph.unary(step[0], nodes[step[1]]));
    else nodes.push(graph.binary(step[0], nodes[step[1]], nodes[step[2]]));
  }
  return roots.map((root) => nodes[root]);
}

/** The inputs that the listed expressions read. */
export const inputsIn = ({ steps }: Listing): number[] =>
  steps.flatMap((step) => (step[0] === 'input' ? [step[1]] : []));

/** Whether each expression is a constant plus multiples of the inputs below `count`. */
export function isAffine({ steps, roots }: Listing, count: number): boolean {
  const degrees: number[] = [];
  for (const step of steps) {
    if (step[0] === 'constant') degrees.push(0);
    else if (step[0] === 'input') degrees.push(Number(step[1] < count));
    else {
      const [operation, left, right] = [step[0], degrees[step[1]], degrees[step[2]]];
      if (operation === '+' || operation === '-') degrees.push(Math.max(left, right));
      else if (operation === '*' || (operation === '/' && right === 0)) degrees.push(left + right);
      else degrees.push(left + right > 0 ? Infinity : 0);
    }
  }
  return roots.every((root) => degrees[root] <= 1);
}
