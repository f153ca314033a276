// What changes in a solution when some of its states are the logarithms of their variables.
import type { Algebra, Rows } from '../numerics/algebra.js';
import type { Vector } from '../numerics/linear-algebra.js';
import type { GivenStart } from '../system/start.js';

/** A smaller steady state is the rounding of zero, and has no logarithm. */
export const LEAST_LEVEL = 1e-12;

/** The variables that `log_variables: all` stands for. `steadyState` is [regime][variable], in levels. */
export function positiveVariables(variables: readonly string[], steadyState: readonly Vector[]): string[] {
  return variables.filter((_, at) => steadyState.every((point) => point[at] > LEAST_LEVEL));
}

/** A model file gives its start in levels. `atRest` is [regime][state], with the logs taken. */
export function startInLogs<Value>(
  algebra: Algebra<Value>,
  given: GivenStart<Value>,
  { isLog, declared }: { readonly isLog: readonly boolean[]; readonly declared: number },
  atRest: Rows<Value>,
  { log, exp }: Record<'log' | 'exp', (value: Value) => Value>,
): GivenStart<Value> {
  if (!isLog.includes(true)) return given;
  const means = given.means?.map((mean) =>
    mean.map((value, state) => (isLog[state] && state < declared ? log(value) : value)),
  );
  const covariances = given.covariances?.map((covariance, regime) => {
    const slopes = (means ?? atRest)[regime].map((centre, state) =>
      isLog[state] ? exp(algebra.subtract(algebra.zero, centre)) : algebra.one,
    );
    return covariance.map((row, i) =>
      row.map((value, j) => algebra.multiply(algebra.multiply(value, slopes[i]), slopes[j])),
    );
  });
  return { ...given, means, covariances };
}
