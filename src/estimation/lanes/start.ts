// What a system of nodes believes before the first observation. The rules are those of `system/start.ts`. Where they
// branch on a draw's numbers, the circuit takes the usual branch, and requires that the draw does.
import type { Circuit } from '../../kernels/circuit/circuit.js';
import type { SolvedChains } from '../../models/regimes/switching.js';
import { zerosIn } from '../../numerics/algebra.js';
import { ZERO, type Node } from '../../numerics/graph/index.js';
import { indices, submatrix, transpose, type Matrix, type Rows } from '../../numerics/linear-algebra.js';
import { completeStart, type GivenStart } from '../../system/start.js';
import { laggedBlock } from '../../system/stationary/lagged-block.js';
import type { StateEquation } from '../../system/stationary/moments.js';
import { EXPLOSIVE_RADIUS, meanSquareRadius, STATIONARY_RADIUS } from '../../system/stationary/stability.js';
import type { InitialState, RegimeMatrices, SwitchingSystem } from '../../system/system.js';
import {
  groupsOf,
  requireStable,
  stationaryCovariances,
  stationaryMeans,
  type Switched,
} from './stationary.js';

export interface NodeStartProblem {
  readonly circuit: Circuit;
  readonly matrices: readonly RegimeMatrices<Node>[];
  readonly chains: SolvedChains<Node>;
  readonly given?: GivenStart<Node>;
  /** [regime][state], for a DSGE model, whose solution must not explode even from a given start. */
  readonly steadyState?: Rows<Node>;
  /** Whether the steady state is every regime's mean. */
  readonly restsAlike?: boolean;
  /** This is 1 for the draws whose model may have a stable solution though this one is not. */
  readonly mayHaveAnother?: Node;
  /** This is the system at one draw. */
  readonly reference: SwitchingSystem;
}

function switchedBy(
  { circuit, reference: { matrices } }: NodeStartProblem,
  T: readonly Rows<Node>[],
  weights: readonly Rows<Node>[],
): Switched {
  const { states, units } = laggedBlock(
    matrices.map((own) => own.T),
    matrices.map(({ R }) => R),
  );
  return {
    circuit,
    T,
    weights,
    units: indices(T[0].length).map((state) => units[states.indexOf(state)] ?? 1),
  };
}

/** Tells whether some group of states has dynamics that no parameter moves, and that do not settle. */
function neverSettles(T: readonly Rows<Node>[], Q: Matrix): boolean {
  return groupsOf(T).some((group) => {
    const values = T.map((own) =>
      submatrix(own, group, group).map((row) => row.map((node) => ('value' in node ? node.value : NaN))),
    );
    return values.flat(2).every(Number.isFinite) && !(meanSquareRadius(values, Q) < STATIONARY_RADIUS);
  });
}

/** [regime][state]: where the states would rest if the regime lasted, or zeros after a unit root. */
function restingPoints(problem: NodeStartProblem): Rows<Node> {
  const { circuit, matrices, given } = problem;
  // The mean of a state whose variance is infinite changes no likelihood.
  const isIdle = given?.diffuse.length && given.diffuseVariance === undefined && !given.covariances;
  if (isIdle || matrices.some(({ T }) => neverSettles([T], [[1]])))
    return matrices.map(({ T }) => zerosIn(circuit, T.length));
  return matrices.map(({ T, c_alpha }) => stationaryMeans(switchedBy(problem, [T], []), [c_alpha])[0]);
}

/** A state is diffuse because an unknown one drives it only while the loading is not zero. */
function requireDriven({ circuit, matrices, given }: NodeStartProblem, diffuse: ReadonlySet<number>): void {
  for (const state of [...diffuse].filter((own) => !given!.diffuse.includes(own))) {
    for (const driver of [...diffuse].filter((other) => other !== state)) {
      const size = circuit.graph.sum(matrices.map(({ T }) => circuit.graph.unary('abs', T[state][driver])));
      if (size !== ZERO) circuit.require(size);
    }
  }
}

/** Gives nothing where no draw has a start. */
export function startOnNodes(problem: NodeStartProblem): InitialState<Node> | undefined {
  const { circuit, matrices, chains, given, steadyState, mayHaveAnother, reference } = problem;

  function reject(isStable: Node): void {
    if (mayHaveAnother) circuit.require(circuit.graph.binary('>=', isStable, mayHaveAnother));
    circuit.require(isStable, { cause: 'no-stable-solution' });
  }

  function moments(
    equations: readonly StateEquation<Node>[],
    diffuse: ReadonlySet<number>,
  ): Pick<InitialState<Node>, 'means' | 'covariances'> | undefined {
    requireDriven(problem, diffuse);
    const system = switchedBy(
      problem,
      equations.map(({ T }) => T),
      chains.weights,
    );
    if (neverSettles(system.T, reference.transition)) return undefined;
    const shared = problem.restsAlike ? steadyState![0] : undefined;
    const means = shared
      ? equations.map(() => shared)
      : stationaryMeans(
          system,
          equations.map(({ c_alpha }) => c_alpha),
        );
    if (!given?.covariances)
      return { means, covariances: stationaryCovariances(system, equations, means, reject) };
    // Without stationary moments the plain method starts at rest, which is the same if nothing has an intercept.
    if (!shared && means.flat().some((mean) => mean !== ZERO))
      requireStable(system, (isStable) => circuit.require(isStable));
    return { means, covariances: given.covariances };
  }

  const start = completeStart({
    algebra: circuit,
    matrices,
    probabilities: chains.probabilities,
    given,
    restingPoints: () => steadyState ?? restingPoints(problem),
    moments,
  });
  if (steadyState && (given || !chains.recurrent)) {
    const shrink = circuit.constant(EXPLOSIVE_RADIUS ** -0.5);
    const T = matrices.map((own) => own.T.map((row) => row.map((value) => circuit.multiply(shrink, value))));
    // The transposed equations, Y_i = T_i′ (Σ_j Q_ij Y_j) T_i, are stable exactly where the second moments are.
    const system = switchedBy(problem, T.map(transpose), chains.transitions);
    requireStable({ ...system, units: system.units.map((unit) => 1 / unit) }, reject);
  }
  return start?.initial;
}
