import type { Circuit, Fault } from '../../../kernels/circuit/circuit.js';
import { ONE, type Node } from '../../../numerics/graph/index.js';

/** The lanes cannot tell what becomes of such a draw, so the solver on numbers decides. */
export const UNDECIDED: Fault = {};

/** Requires that each of these flags is 1. */
export function requireAll(circuit: Circuit, flags: readonly Node[], fault: Fault): void {
  const product = [...new Set(flags)].reduce((all, flag) => circuit.graph.multiply(all, flag), ONE);
  circuit.require(product, fault);
}

/** The flag is 0 where the value is NaN. */
export function isWithin({ graph }: Circuit, value: Node, bound: number): Node {
  return graph.binary('<=', graph.unary('abs', value), graph.constant(bound));
}
