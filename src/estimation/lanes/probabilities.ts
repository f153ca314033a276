// What `faultOfProbabilities` and `rescaled` do on numbers, as requirements and nodes.
import { IN_EACH_PERIOD, type Circuit } from '../../kernels/circuit/circuit.js';
import { ONE, ZERO, type Node } from '../../numerics/graph/index.js';
import type { Rows } from '../../numerics/linear-algebra.js';
import { allowanceFor, ARITHMETIC_ROUNDING, PLAINLY_ONE } from '../../system/chains.js';
import { INVALID } from './scope.js';

/**
 * Checks and rescales each row of probabilities. The chain's structure is taken from the constant zeros, so a draw
 * that makes another probability zero is left to the plain method.
 */
export function probabilityRows(circuit: Circuit, rows: Rows<Node>): Node[][] {
  const { graph } = circuit;
  const atMost = (value: Node, bound: number): Node => graph.binary('<=', value, graph.constant(bound));
  const errors = rows.map((row) => graph.unary('abs', graph.subtract(graph.sum(row), ONE)));
  rows.forEach((row, at) => {
    circuit.require(atMost(errors[at], allowanceFor(row.length)), INVALID);
    for (const value of row)
      circuit.require(graph.binary('>=', value, graph.constant(-ARITHMETIC_ROUNDING)), INVALID);
  });
  return rows.map((row, at) => {
    // Rows that sum to 1 only roughly may belong to a matrix that is transposed.
    if (errors[at].operation !== 'constant') circuit.require(atMost(errors[at], PLAINLY_ONE));
    const clipped = row.map((value) => {
      if (value.operation === 'constant') return value.value > 0 ? value : ZERO;
      if (circuit.depthOf(value) === IN_EACH_PERIOD) return graph.binary('max', value, ZERO);
      circuit.require(value);
      return value;
    });
    const total = graph.sum(clipped);
    return clipped.map((value) => circuit.divide(value, total));
  });
}
