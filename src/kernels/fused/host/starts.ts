// What each history believes before the first observation.
import { dot, indices, type Matrix, type Vector } from '../../../numerics/linear-algebra.js';
import type { SwitchingSystem } from '../../../system/system.js';
import type { Filter } from '../../filters/filters.js';
import type { Counts } from '../settings.js';

export interface Gaussian {
  readonly mean: Vector;
  readonly covariance: Matrix;
}

/** Of the lagged states in period 0, or of all states in period 1, as the system's start has it. */
export interface Start extends Gaussian {
  /** Of each history with this start. Regimes before period 0 make no difference, and are equally likely. */
  readonly probability: number;
}

/** Start `s` belongs to the histories that leave `s` when divided by the number of starts. */
export function listStarts(
  system: SwitchingSystem,
  lagged: readonly number[],
  filter: Filter,
  counts: Counts,
): Start[] {
  const { period, means, covariances, probabilities } = system.initial;
  const regimes = probabilities.length;
  if (period === 1) {
    return indices(counts.starts).map((start) => ({
      mean: means[start % regimes],
      covariance: covariances[start % regimes],
      probability: (probabilities[start % regimes] * regimes) / counts.histories,
    }));
  }

  const Q = system.schedule?.transition?.[0] ?? system.transition;
  const before = indices(regimes).map((regime) => ({
    mean: lagged.map((state) => means[regime][state]),
    covariance: lagged.map((row) => lagged.map((column) => covariances[regime][row][column])),
  }));
  return indices(counts.starts).map((start) => {
    const to = start % regimes;
    const joint = probabilities.map((probability, from) => probability * Q[from][to]);
    if (counts.starts > regimes) {
      const from = Math.floor(start / regimes);
      return { ...before[from], probability: (joint[from] * counts.starts) / counts.histories };
    }
    const probability = joint.reduce((total, part) => total + part);
    const conditional = filter.family !== 'gpb' && probability > 0;
    return {
      ...mixture(before, conditional ? joint.map((part) => part / probability) : probabilities),
      probability,
    };
  });
}

function mixture(components: readonly Gaussian[], weights: Vector): Gaussian {
  const mean = components[0].mean.map((_, row) =>
    dot(
      weights,
      components.map((component) => component.mean[row]),
    ),
  );
  const covariance = mean.map(() => mean.map(() => 0));
  components.forEach((component, index) => {
    const gap = component.mean.map((value, row) => value - mean[row]);
    for (let row = 0; row < mean.length; row++) {
      for (let column = 0; column < mean.length; column++) {
        covariance[row][column] +=
          weights[index] * (component.covariance[row][column] + gap[row] * gap[column]);
      }
    }
  });
  return { mean, covariance };
}
