// The square roots of the covariances of the shocks and of the measurement errors, as nodes.
import { Noise } from '../../../models/families/dsge/noise.js';
import type { Rows } from '../../../numerics/algebra.js';
import { ONE, ZERO, type Node } from '../../../numerics/graph/index.js';
import { indices, tabulate } from '../../../numerics/linear-algebra.js';
import { INVALID } from '../scope.js';
import type { Equations, Standing } from './equations.js';
import { isWithin, requireAll, UNDECIDED } from './requirements.js';

/** A noise with a smaller share of its variance for itself needs the pivoting of the solver on numbers. */
const LEAST_OWN_SHARE = 1e-8;

export interface NoiseNodes {
  readonly shockFactor: Rows<Node>;
  readonly g: Rows<Node>;
}

export function noisesOf(equations: Equations, standing: Standing): NoiseNodes {
  const { shocks, observables, moments } = equations.modFile;
  const errors = new Noise(observables, moments);
  const g = factorOf(equations, standing, errors).map((row) => errors.sizes.map(({ column }) => row[column]));
  return { g, shockFactor: factorOf(equations, standing, new Noise(shocks, moments)) };
}

function factorOf(equations: Equations, standing: Standing, { names, sizes, links }: Noise): Node[][] {
  const { circuit } = equations;
  const { graph } = circuit;
  const valueOf = (node: Node): Node => equations.copy(standing, [node])[0];
  const deviations = names.map(() => names.map(() => ZERO));
  for (const { row, kind, node } of sizes)
    deviations[row][row] = graph.unary(kind === 'deviation' ? 'abs' : 'sqrt', valueOf(node));
  const covariance = deviations.map((row) => row.map((deviation) => graph.multiply(deviation, deviation)));
  for (const { row, column, node, scale } of links)
    covariance[row][column] = covariance[column][row] = graph.multiply(valueOf(node), valueOf(scale ?? ONE));
  circuit.requireFinite(covariance.flat(), INVALID);
  const correlations = links.filter(({ kind }) => kind === 'correlation');
  requireAll(
    circuit,
    correlations.map(({ node }) => isWithin(circuit, valueOf(node), 1)),
    INVALID,
  );

  // Cholesky's factor keeps the deviation of a noise that is linked to no earlier one.
  const factor = tabulate(names.length, () => names.map(() => ZERO));
  for (const column of indices(names.length)) {
    const explained = (row: number): Node => graph.dot(factor[row].slice(0, column), factor[column]);
    const variance = covariance[column][column];
    const own = graph.subtract(variance, explained(column));
    factor[column][column] = own === variance ? deviations[column][column] : graph.unary('sqrt', own);
    if (links.some((link) => link.row === column || link.column === column))
      circuit.require(
        graph.subtract(own, graph.multiply(graph.constant(LEAST_OWN_SHARE), variance)),
        UNDECIDED,
      );
    for (const row of indices(names.length).slice(column + 1)) {
      const rest = graph.subtract(covariance[row][column], explained(row));
      factor[row][column] = circuit.divide(rest, factor[column][column]);
    }
  }
  return factor;
}
