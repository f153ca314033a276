import { ON_NUMBERS, outerProductIn } from '../numerics/algebra.js';
import type { Matrix, Vector } from '../numerics/linear-algebra.js';
import { backwardWeights, longRunDistributions, marginal } from '../system/chains.js';
import { stationaryMoments, type Moments } from '../system/stationary/moments.js';
import { chainRegimes, type SwitchingSystem } from '../system/system.js';

/** The distribution that a system settles into, whatever its start: the moments given each regime. */
export interface ErgodicDistribution extends Moments {
  /** [regime] */
  readonly probabilities: Vector;
  /** [chain]: Pr[s_{t-1} = column | s_t = row] */
  readonly weights: readonly Matrix[];
}

/** One chain's own transition matrix. */
export function transitionOfChain({ chains, transition }: SwitchingSystem, chain: number): Matrix {
  const { regimes } = chains[chain];
  const regimeOf = chainRegimes(chains, chain);
  return regimes.map((_, from) => marginal(transition[regimeOf.indexOf(from)], regimeOf, regimes.length));
}

/** Nothing where the system is not stationary, or where a chain's long run depends on its start. */
export function ergodicDistribution(system: SwitchingSystem): ErgodicDistribution | undefined {
  const transitions = system.chains.map((_, chain) => transitionOfChain(system, chain));
  const longRuns = transitions.map((Q) => longRunDistributions(Q));
  if (longRuns.some(({ length }) => length > 1)) return undefined;
  const weights = transitions.map((Q) => backwardWeights(Q));
  // A stationary start is these very moments.
  const moments = system.origin?.burnIn ? system.initial : stationaryMoments(system.matrices, weights);
  if (!moments) return undefined;
  const { means, covariances } = moments;
  return {
    means,
    covariances,
    weights,
    probabilities: outerProductIn(
      ON_NUMBERS,
      longRuns.map(([only]) => only),
    ),
  };
}
