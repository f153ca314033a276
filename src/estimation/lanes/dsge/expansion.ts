// Every regime's equations to first order, as nodes. `models/families/dsge/perturbation` explains the two expansions.
import type { Circuit } from '../../../kernels/circuit/circuit.js';
import { NO_EFFECT, withoutDerived } from '../../../models/families/dsge/perturbation/partition.js';
import type { FirstOrderSolution } from '../../../models/families/dsge/solution/first-order.js';
import type { Rows } from '../../../numerics/algebra.js';
import { sameValues } from '../../../numerics/vectors.js';
import { forward, ONE, ZERO, type Node } from '../../../numerics/graph/index.js';
import { indices } from '../../../numerics/linear-algebra.js';
import { INVALID } from '../scope.js';
import { PARTS, type Equations, type ParameterNodes, type Slopes, type Standing } from './equations.js';
import { noisesOf, type NoiseNodes } from './noise.js';
import { isWithin, requireAll, UNDECIDED } from './requirements.js';
import { steadyStateOf } from './steady-state.js';

export interface ExpandedRegime extends Slopes, NoiseNodes {
  /** [variable of the form] */
  readonly steadyState: readonly Node[];
  /** [next regime]: the slopes of the leads when that regime follows. `lead` is their mean. */
  readonly leadTo: Rows<Node>;
  /** [equation]: its expected value at the steady state, where that need not be zero. */
  readonly residual?: readonly Node[];
}

export interface RegimeNodes {
  readonly parameters: readonly ParameterNodes[];
  readonly transition: Rows<Node>;
  /** This is the solution at the reference draw, whose choices hold for all draws. */
  readonly reference: FirstOrderSolution;
  /** [equation]: the inverse of its steepest slope there. */
  readonly weights: Float64Array;
  readonly isLinear: boolean;
}

export function expand(equations: Equations, regimes: RegimeNodes): ExpandedRegime[] {
  return (regimes.reference.expansion === 'ergodic' ? expandAtErgodicMean : expandByRegime)(
    equations,
    regimes,
  );
}

function expandByRegime(
  equations: Equations,
  { parameters, transition, reference, weights }: RegimeNodes,
): ExpandedRegime[] {
  const points: (readonly Node[])[] = [];
  reference.points.forEach((own, regime) => {
    const shared = points.find((_, other) => sameValues(reference.points[other].variable, own.variable));
    points.push(
      steadyStateOf(equations, { parameters: parameters[regime], reference: own, weights, shared }),
    );
  });
  const all = parameters.map((own, regime) => equations.standAt(own, points[regime]));
  const hasLeads = all.some((next) => equations.followedBy(all[0], next) !== all[0]);
  return all.map((standing, regime) => {
    const residual = hasLeads ? expectedResiduals(equations, all, regime, transition[regime]) : undefined;
    if (residual) equations.circuit.requireFinite(residual, INVALID);
    return {
      steadyState: equations.steadyState(parameters[regime], points[regime]),
      ...expectedSlopes(equations, all, regime, transition[regime]),
      ...noisesOf(equations, standing),
      residual,
    };
  });
}

function expandAtErgodicMean(
  equations: Equations,
  { parameters, transition, reference, weights, isLinear }: RegimeNodes,
): ExpandedRegime[] {
  const { circuit, modFile } = equations;
  const { graph } = circuit;
  const held = reference.atErgodicMean;
  const { free, switching } = withoutDerived(modFile, (own) => equations.completed(own), parameters, held);
  const shares = ergodicShares(circuit, transition);
  const means = new Map(
    switching.map((name) => [
      name,
      circuit.dot(
        shares,
        parameters.map((own) => own.get(name)!),
      ),
    ]),
  );
  /** The named parameters go this share of the way from their means to the regime's values. */
  function perturbed(regime: number, names: readonly string[], share: Node): ParameterNodes {
    const moved = [...means]
      .filter(([name]) => names.includes(name))
      .map(
        ([name, mean]) =>
          [
            name,
            graph.add(mean, graph.multiply(share, graph.subtract(free[regime].get(name)!, mean))),
          ] as const,
      );
    return equations.completed(new Map([...free[regime], ...moved]));
  }

  const atMean = perturbed(0, switching, ZERO);
  const point = steadyStateOf(equations, { parameters: atMean, reference: reference.points[0], weights });
  const steadyState = equations.steadyState(atMean, point);
  const standingAt = (names: readonly string[], share: Node): Standing[] =>
    parameters.map((_, regime) => equations.standAt(perturbed(regime, names, share), point));
  const share = graph.input();
  const [all, along, actual] = [standingAt(held, ZERO), standingAt(held, share), standingAt([], ZERO)];
  if (held.length === 0 && !isLinear) {
    // The solver on numbers would hold some parameters where they move the steady state.
    const misfit = equations.residuals(equations.standAt(atMean, point));
    const isKept = (residual: Node, at: number): Node =>
      isWithin(circuit, graph.subtract(residual, misfit[at]), NO_EFFECT / weights[at]);
    requireAll(
      circuit,
      all.flatMap((standing) => equations.residuals(standing).map(isKept)),
      UNDECIDED,
    );
  }

  return all.map((_, regime) => {
    const moving = expectedResiduals(equations, along, regime, transition[regime]);
    const slopes = forward(graph, moving, (input) => (input === share ? ONE : undefined));
    const linear = moving.map((level, at) => graph.add(level, slopes[at]));
    const residual = graph.substituteAll(linear, (input) => (input === share ? ZERO : undefined));
    circuit.requireFinite(residual, INVALID);
    const own = expectedSlopes(equations, all, regime, transition[regime]);
    return { steadyState, ...own, ...noisesOf(equations, actual[regime]), residual };
  });
}

/** The shares π solve (I − Q + 1 1′)′ π = 1 where there is one long run. */
function ergodicShares(circuit: Circuit, transition: Rows<Node>): Node[] {
  const square = transition.map((_, to) =>
    transition.map((row, from) => circuit.subtract(circuit.constant(from === to ? 2 : 1), row[to])),
  );
  const { columns, isAccurate } = circuit.solve(square, [transition.map(() => ONE)]);
  circuit.require(isAccurate, UNDECIDED);
  return columns[0];
}

/** An entry that does not depend on the next regime stays the node that it is. */
function expectation({ graph }: Circuit, chances: readonly Node[], terms: Rows<Node>): Node[] {
  return terms[0].map((first, at) => {
    const own = terms.map((term) => term[at]);
    return own.every((node) => node === first) ? first : graph.dot(chances, own);
  });
}

/** Lists what `compute` gives for each regime that may follow, and computes it once where none changes the equations. */
function forEachNext<Result>(
  equations: Equations,
  all: readonly Standing[],
  regime: number,
  compute: (standing: Standing) => Result,
): Result[] {
  const alone = compute(all[regime]);
  return indices(all.length).map((next) => {
    const standing = equations.followedBy(all[regime], all[next]);
    return standing === all[regime] ? alone : compute(standing);
  });
}

function expectedResiduals(
  equations: Equations,
  all: readonly Standing[],
  regime: number,
  chances: readonly Node[],
): Node[] {
  const terms = forEachNext(equations, all, regime, (standing) => equations.residuals(standing));
  return expectation(equations.circuit, chances, terms);
}

function expectedSlopes(
  equations: Equations,
  all: readonly Standing[],
  regime: number,
  chances: readonly Node[],
): Slopes & Pick<ExpandedRegime, 'leadTo'> {
  const pairs = forEachNext(equations, all, regime, (standing) => equations.slopes(standing));
  const [lead, current, lag, shock] = PARTS.map((part) =>
    expectation(
      equations.circuit,
      chances,
      pairs.map((pair) => pair[part]),
    ),
  );
  return { lead, current, lag, shock, leadTo: pairs.map((pair) => pair.lead) };
}
