import { covarianceFactor, dot, pick, transpose, type Matrix } from '../../../../numerics/linear-algebra.js';
import { DsgeSolver } from '../../dsge/solver.js';
import { readModFile } from '../read.js';
import type { ReadFile } from '../syntax/source.js';
import type { Answer } from './answer.js';

const HORIZON = 20;
/** A variable that moves less than this share of the largest response is judged by that share. */
const NEGLIGIBLE = 1e-4;

/** Gives the size 1 to shocks that have none, so that the check sees every shock. */
export function withAllSized(covariance: Matrix): Matrix {
  return covariance.map((row, i) => row.map((value, j) => (i === j && value === 0 ? 1 : value)));
}

/** [horizon][variable] */
function responses(impact: readonly number[], step: (now: readonly number[]) => number[]): Matrix {
  const path = [impact];
  while (path.length < HORIZON) path.push(step(path.at(-1)!));
  return path;
}

const largestOf = (values: readonly number[]): number =>
  values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);

/**
 * The largest relative difference between Dynare's steady state and impulse responses and those of this text, whose
 * shocks have the covariance that `withAllSized` gives. Throws an `InputError` where the text cannot be read or solved.
 */
export function differenceFromDynare(path: string, readFile: ReadFile, answer: Answer): number {
  const solver = new DsgeSolver(readModFile(path, readFile));
  const { matrices, steadyState } = solver.solve([solver.parameterValues(new Map())], [[1]], {
    patient: true,
  });
  const [{ T, R }] = matrices;
  const { declaredCount, lagged, toLags, toShocks } = answer;
  const differences = answer.steadyState
    .slice(0, declaredCount)
    .map((level, at) => (steadyState[0][at] - level) / Math.max(1, Math.abs(level)));

  const factor = covarianceFactor(withAllSized(answer.shockCovariance)) ?? [];
  for (const [shock, column] of transpose(factor).entries()) {
    const ours = responses(
      R.map((row) => row[shock]),
      (now) => T.map((row) => dot(row, now)),
    );
    const theirs = responses(
      toShocks.map((row) => dot(row, column)),
      (now) => {
        const past = pick(now, lagged);
        return toLags.map((row) => dot(row, past));
      },
    );
    const floor = NEGLIGIBLE * Math.max(largestOf(theirs.flat()), NEGLIGIBLE * largestOf(column)) || 1;
    for (const [variable, path] of transpose(theirs).slice(0, declaredCount).entries()) {
      const gap = largestOf(path.map((value, horizon) => ours[horizon][variable] - value));
      differences.push(gap / Math.max(largestOf(path), floor));
    }
  }
  return largestOf(differences);
}
