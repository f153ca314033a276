// Probabilities are kept in logs, so that a history outlives any outlier.
import type { Code } from '../../codegen/builder.js';
import { exp, log } from '../../codegen/elementary.js';
import type { Int } from '../../codegen/integers.js';
import { add, divide, less, maximum, multiply, select, subtract, type Real } from '../../codegen/reals.js';

/** Stands for log 0. Unlike −∞, its difference from itself is a number. */
export const LOG_ZERO = -1e300;

export const logOf = (probability: number): number => (probability > 0 ? Math.log(probability) : LOG_ZERO);

/** log(a b), from log a and log b. */
export function logProduct(left: Real, right: Real): Real {
  return maximum(add(left, right), LOG_ZERO);
}

/** `value` where the log probability is not that of zero, and 0 where it is. */
export function ifPossible(logProbability: Real, value: Real): Real {
  return select(less(LOG_ZERO, logProbability), value, 0);
}

/** Each weight as a share of the largest, and the log of that. Of two, one is 1, which saves an exponential. */
export function relativeWeights(code: Code, logs: readonly Real[]): { weights: Real[]; largest: Real } {
  const largest = code.real(logs.reduce(maximum));
  if (logs.length !== 2) return { weights: logs.map((own) => exp(code, subtract(own, largest))), largest };
  const firstIsLess = less(logs[0], logs[1]);
  const other = exp(code, subtract(select(firstIsLess, logs[0], logs[1]), largest));
  const weights = [select(firstIsLess, other, 1), select(firstIsLess, 1, other)];
  return { weights: weights.map((weight) => code.real(weight)), largest };
}

/** Log weights as shares of their total, and the log of that total. The shares of nothing are all 0. */
export function normalise(code: Code, logWeights: readonly Real[]): { shares: Real[]; logTotal: Real } {
  const logs = logWeights.map((logWeight) => code.real(logWeight));
  if (logs.length === 1) return { shares: [code.real(ifPossible(logs[0], 1))], logTotal: logs[0] };

  const { weights, largest } = relativeWeights(code, logs);
  const total = code.real(weights.reduce(add));
  const scale = code.real(ifPossible(largest, divide(1, total)));
  return {
    shares: weights.map((weight) => code.real(multiply(weight, scale))),
    logTotal: code.real(add(largest, log(code, total))),
  };
}

/** The log of the sum of any number of weights, given in logs. */
export function logSum(code: Code, count: Int, logWeight: (index: Int) => Real): Real {
  const largest = code.accumulator(LOG_ZERO);
  code.loop(0, count, (index) => code.update(largest, maximum(logWeight(index), largest)));
  const total = code.accumulator(0);
  code.loop(0, count, (index) =>
    code.update(total, add(total, exp(code, subtract(logWeight(index), largest)))),
  );
  return code.real(add(largest, log(code, total)));
}
