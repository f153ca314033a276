import { NUMBERS, type Arithmetic } from '../../numerics/arithmetic.js';
import { operate } from './evaluate.js';
import type { Operator } from './expression.js';
import { functionOf, type Graph, isUnary, type Node } from './graph.js';

/** Computes some nodes of a graph in place, from the inputs that stand in `values`. */
export type Tape = (values: Float64Array, arithmetic?: Arithmetic) => void;

const INLINE: readonly Operator[] = ['+', '-', '*', '/', '^'];
const [ADD, SUBTRACT, MULTIPLY, DIVIDE, POWER, CALL_UNARY, CALL_BINARY] = [0, 1, 2, 3, 4, 5, 6];

/** An instruction is its code, its target and its two operands. */
const WIDTH = 4;

/** One value for each node of the graph as it now stands: the constants, and NaN elsewhere. */
export function createValues(graph: Graph, arithmetic: Arithmetic = NUMBERS): Float64Array {
  return Float64Array.from(graph.definitions, (node) =>
    arithmetic.constant(node.operation === 'constant' ? node.value : NaN),
  );
}

/** A flat list of instructions: quick to run, and no user's text becomes JavaScript. */
export function compileTape(graph: Graph, roots: Iterable<Node>): Tape {
  const words: number[] = [];
  const functions: ((...operands: number[]) => number)[] = [];
  for (const node of graph.ancestors(roots)) {
    const definition = graph.definitions[node];
    if (!('left' in definition)) continue;
    const { operation, left, right } = definition;
    const inline = INLINE.indexOf(operation as Operator);
    words.push(inline >= 0 ? inline : isUnary(operation) ? CALL_UNARY : CALL_BINARY, node, left, right);
    functions.push(functionOf(operation));
  }
  const instructions = Int32Array.from(words);

  function trace(values: Float64Array, arithmetic: Arithmetic): void {
    functions.forEach((apply, index) => {
      const [code, target, ...operands] = instructions.subarray(index * WIDTH, (index + 1) * WIDTH);
      const [left, right] = operands.map((operand) => values[operand]);
      if (code === CALL_UNARY) values[target] = arithmetic.apply(apply, left);
      else if (code === CALL_BINARY) values[target] = arithmetic.apply(apply, left, right);
      else values[target] = operate(INLINE[code], left, right, arithmetic);
    });
  }

  return (values, arithmetic) => {
    if (arithmetic?.traces) return trace(values, arithmetic);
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
