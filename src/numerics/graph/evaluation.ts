import type { Graph } from './graph.js';
import { ancestors, type Node } from './node.js';
import { BINARY, isUnary, UNARY } from './operations.js';

/** Computes some nodes in place, from the inputs that stand in `values`. A node's value stands at its `id`. */
export type ComputeNodes = (values: Float64Array) => void;

const INLINE: readonly string[] = ['+', '-', '*', '/', '^'];
const [ADD, SUBTRACT, MULTIPLY, DIVIDE, POWER, CALL_UNARY, CALL_BINARY] = [0, 1, 2, 3, 4, 5, 6];

/** An instruction is its code, its target and its two operands. */
const WIDTH = 4;

/** Makes one value for each node that the graph has so far: the constants, and NaN elsewhere. */
export function createValues(graph: Graph): Float64Array {
  return Float64Array.from(graph.nodes, (node) => (node.operation === 'constant' ? node.value : NaN));
}

/** Lists the steps to the roots as flat instructions, which are quick to run. No user's text becomes JavaScript. */
export function compileEvaluation(roots: Iterable<Node>): ComputeNodes {
  const words: number[] = [];
  const functions: ((...operands: number[]) => number)[] = [];
  for (const node of ancestors(roots)) {
    if (!('left' in node)) continue;
    const { id, operation, left, right } = node;
    const inline = INLINE.indexOf(operation);
    words.push(inline >= 0 ? inline : isUnary(operation) ? CALL_UNARY : CALL_BINARY, id, left.id, right.id);
    functions.push(isUnary(operation) ? UNARY[operation].value : BINARY[operation].value);
  }
  const instructions = Int32Array.from(words);

  return (values) => {
    for (let at = 0; at < instructions.length; at += WIDTH) {
      const code = instructions[at];
      const target = instructions[at + 1];
      const left = values[instructions[at + 2]];
      const right = values[instructions[at + 3]];
      if (code === MULTIPLY) values[target] = left * right;
      else if (code === ADD) values[target] = left + right;
      else if (code === SUBTRACT) values[target] = left - right;
      else if (code === DIVIDE) values[target] = left / right;
      else if (code === POWER) values[target] = left ** right;
      else if (code === CALL_UNARY) values[target] = functions[at / WIDTH](left);
      else values[target] = functions[at / WIDTH](left, right);
    }
  };
}
