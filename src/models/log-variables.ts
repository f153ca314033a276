// What changes in a solution when some of its states are the logarithms of their variables.
import type { Arithmetic } from '../numerics/arithmetic.js';
import { indices, type Vector } from '../numerics/linear-algebra.js';
import type { GivenStart } from '../system/start.js';
import type { Site } from './file/site.js';

/** A smaller steady state is the rounding of zero, and has no logarithm. */
export const LEAST_LEVEL = 1e-12;

/** The variables that `log_variables: all` stands for. `steadyState` is [regime][variable], in levels. */
export function positiveVariables(variables: readonly string[], steadyState: readonly Vector[]): string[] {
  return variables.filter((_, at) => steadyState.every((point) => point[at] > LEAST_LEVEL));
}

/** A model file gives its start in levels. `atRest` is [regime][state], with the logs taken. */
export function startInLogs(
  given: GivenStart,
  { isLog, declared }: { readonly isLog: readonly boolean[]; readonly declared: number },
  atRest: readonly Vector[],
  site: Site,
  arithmetic: Arithmetic,
): GivenStart {
  const means = given.means?.map((mean) =>
    mean.map((value, state) => {
      if (!isLog[state] || state >= declared) return value;
      if (arithmetic.less(0, value)) return arithmetic.apply(Math.log, value);
      throw site.at('mean').failure(`a variable that is solved in logs needs a mean above 0, not ${value}.`);
    }),
  );
  const covariances = given.covariances?.map((covariance, regime) => {
    const centre = (means ?? atRest)[regime];
    const slopes = indices(centre.length).map((state) =>
      isLog[state] ? arithmetic.apply(Math.exp, arithmetic.subtract(0, centre[state])) : 1,
    );
    return covariance.map((row, i) =>
      row.map((value, j) => arithmetic.multiply(arithmetic.multiply(value, slopes[i]), slopes[j])),
    );
  });
  return { ...given, means, covariances };
}
