// The normalised estimation error squared, e′ P⁻¹ e, of the scored states together (Bar-Shalom, Li and Kirubarajan).
import type { EstimateArrays, FilterOutput, Truth } from './engine.js';
import type { Precision } from './precision.js';
import type { SampleData } from './tasks.js';

/** The order of the means in `ScoreOutput.joint`. */
export const JOINT_SCORES = ['nees', 'rank', 'unexplained'] as const;
export type JointScore = (typeof JOINT_SCORES)[number];

/**
 * A variance below this share of a state's scale may be rounding, so its direction is left out. Leaving out a real one
 * only costs a degree of freedom, while keeping a false one would ruin the figure. So the share is generous.
 */
export const NEGLIGIBLE_VARIANCE: Readonly<Record<Precision, number>> = { float64: 1e-9, float32: 1e-4 };
/** The square of the standard deviations beyond which an error cannot come from a negligible variance. */
export const FAR = 100;

/** One estimate's error and covariance, each state in units of its scale. */
class Normaliser {
  private readonly errors: Float64Array;
  private readonly covariance: Float64Array;
  private readonly units: Float64Array;
  /** The squared error that a state may have where it is taken for known. */
  private readonly allowed: Float64Array;
  /** The states that are still to be eliminated come first. */
  private readonly order: Int32Array;

  constructor(
    private readonly size: number,
    private readonly negligible: number,
  ) {
    [this.errors, this.units, this.allowed] = [0, 0, 0].map(() => new Float64Array(size));
    this.covariance = new Float64Array(size * size);
    this.order = new Int32Array(size);
  }

  /** `truth` begins at `truthAt` for this `row` [sample][period] of the estimate. */
  load(
    { means, variances, covariances }: EstimateArrays,
    row: number,
    truth: Float64Array,
    truthAt: number,
    scales: Float64Array,
  ): void {
    const { size, negligible, errors, covariance, units, allowed, order } = this;
    for (let state = 0; state < size; state++) {
      const real = truth[truthAt + state];
      units[state] = 1 / Math.sqrt(Math.max(variances![row * size + state], scales[state]) || 1);
      errors[state] = (means[row * size + state] - real) * units[state];
      allowed[state] = FAR * negligible * (1 + negligible * (real * units[state]) ** 2);
      order[state] = state;
    }
    for (let column = 0, at = (row * size * (size + 1)) / 2; column < size; column++) {
      for (let line = column; line < size; line++) {
        covariance[line * size + column] = covariance[column * size + line] =
          covariances![at++] * units[line] * units[column];
      }
    }
  }

  /** Writes the `JOINT_SCORES`, by an LDL′ factorisation that takes the largest variance first and so finds the rank. */
  score(target: Float64Array, at: number): void {
    const { size, negligible, errors, covariance, allowed, order } = this;
    let [nees, left] = [0, size];
    while (left > 0) {
      let best = 0;
      for (let i = 1; i < left; i++) {
        if (covariance[order[i] * (size + 1)] > covariance[order[best] * (size + 1)]) best = i;
      }
      const pivot = order[best];
      const variance = covariance[pivot * (size + 1)];
      if (!(variance > negligible)) break;
      order[best] = order[--left];
      nees += errors[pivot] ** 2 / variance;
      for (let i = 0; i < left; i++) {
        const line = order[i];
        const slope = covariance[line * size + pivot] / variance;
        errors[line] -= slope * errors[pivot];
        for (let j = 0; j < left; j++)
          covariance[line * size + order[j]] -= slope * covariance[pivot * size + order[j]];
      }
    }
    let unexplained = 0;
    for (let i = 0; i < left; i++) if (errors[order[i]] ** 2 > allowed[order[i]]) unexplained = 1;
    target[at] = nees;
    target[at + 1] = size - left;
    target[at + 2] = unexplained;
  }
}

/** One sample's true states as the filter holds them. A level without a logarithm is as far off as a number can say. */
function asEstimated(
  { states, estimatedInLogs = [] }: Truth,
  from: number,
  to: number,
  size: number,
): Float64Array {
  const levels = states.subarray(from * size, to * size);
  if (!estimatedInLogs.includes(true)) return levels;
  return levels.map((level, at) =>
    estimatedInLogs[at % size] ? Math.log(Math.max(level, Number.MIN_VALUE)) : level,
  );
}

/** Each state's mean squared change: the size of the variances from which the filter's is left by subtraction. */
function scalesOf(path: Float64Array, size: number): Float64Array {
  if (path.length === size) return path.map((value) => Math.min(1, value ** 2));
  const scales = new Float64Array(size);
  for (let at = size; at < path.length; at++) scales[at % size] += (path[at] - path[at - size]) ** 2;
  return scales.map((squares) => squares / (path.length / size - 1));
}

/** Fills `joint`, [sample][window][estimate][joint score], with the means over each window. */
export function scoreJointly(
  task: SampleData,
  output: FilterOutput,
  truth: Truth,
  joint: Float64Array,
): void {
  const { samples, length } = task;
  const { windows, negligibleVariance = NEGLIGIBLE_VARIANCE.float64 } = truth;
  const [size, width, estimates] = [task.states.length, JOINT_SCORES.length, output.estimates.length];
  const normaliser = new Normaliser(size, negligibleVariance);
  const byPeriod = new Float64Array(length * width);

  for (let sample = 0; sample < samples; sample++) {
    const path = asEstimated(truth, sample * length, (sample + 1) * length, size);
    const scales = scalesOf(path, size);
    const failed = Number.isNaN(output.logLikelihoods[sample]);
    output.estimates.forEach((arrays, estimate) => {
      for (let period = 0; period < length; period++) {
        normaliser.load(arrays, sample * length + period, path, period * size, scales);
        normaliser.score(byPeriod, period * width);
      }
      windows.forEach(({ from, to }, window) => {
        const start = ((sample * windows.length + window) * estimates + estimate) * width;
        for (let score = 0; score < width; score++) {
          let total = 0;
          for (let period = from; period < to; period++) total += byPeriod[period * width + score];
          joint[start + score] = failed ? NaN : total / (to - from);
        }
      });
    });
  }
}
