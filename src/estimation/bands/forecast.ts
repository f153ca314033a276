// The posterior predictive distribution: a forecast with the uncertainty of both the shocks and the parameters in it.
import { weightedSum } from '../../analysis/expectations.js';
import { mixtureQuantile } from '../../analysis/normal-mixture.js';
import type { Forecast } from '../../analysis/result.js';
import type { Matrix } from '../../numerics/linear-algebra.js';

const average = (all: readonly Matrix[]): Matrix =>
  all[0].map((row, at) =>
    weightedSum(
      row.length,
      all.map(() => 1 / all.length),
      (draw) => all[draw][at],
    ),
  );

/**
 * Mixes the draws' forecasts with equal weights. The moments are exact. For the quantiles each draw's forecast is
 * taken as normal, or as log-normal for a variable in logs.
 */
export function pooledForecast(
  own: Forecast,
  forecasts: readonly Forecast[],
  isLog: readonly boolean[],
): Forecast {
  /** Gives the mean of the draws' means, and their covariance `between` draws. */
  function spreadOf(key: 'states' | 'observables'): {
    means: Matrix;
    between: (period: number, first: number, second: number) => number;
  } {
    const means = average(forecasts.map((one) => one[key]));
    const between = (period: number, first: number, second: number): number =>
      forecasts.reduce(
        (total, { [key]: { [period]: row } }) =>
          total + (row[first] - means[period][first]) * (row[second] - means[period][second]),
        0,
      ) / forecasts.length;
    return { means, between };
  }
  const [states, observables] = [spreadOf('states'), spreadOf('observables')];
  const variancesOf = (key: 'variances' | 'observableVariances', { between }: typeof states): Matrix =>
    average(forecasts.map((one) => one[key])).map((row, period) =>
      row.map((within, at) => within + between(period, at, at)),
    );
  function quantilesAt(period: number, at: number, levels: readonly number[]): number[] {
    const mixture = forecasts.map((one) => {
      const [mean, deviation] = [one.observables[period][at], Math.sqrt(one.observableVariances[period][at])];
      const probability = 1 / forecasts.length;
      return isLog[at]
        ? { probability, mean: Math.log(mean), deviation: deviation / mean }
        : { probability, mean, deviation };
    });
    return levels.map((level) => mixtureQuantile(mixture, level)).map(isLog[at] ? Math.exp : Number);
  }
  // A condition holds exactly, so the rounding of an average must not blur it.
  const unlessGiven = (values: Matrix, given: (condition: number) => number): Matrix =>
    values.map((row, period) =>
      row.map((value, at) => {
        const condition = own.conditions?.[period][at] ?? NaN;
        return Number.isNaN(condition) ? value : given(condition);
      }),
    );
  const { quantiles, covariances } = own;
  return {
    ...own,
    states: states.means,
    variances: variancesOf('variances', states),
    probabilities: average(forecasts.map(({ probabilities }) => probabilities)),
    observables: unlessGiven(observables.means, Number),
    observableVariances: unlessGiven(variancesOf('observableVariances', observables), () => 0),
    ...(covariances && {
      covariances: covariances.map((_, period) =>
        average(forecasts.map((one) => one.covariances![period])).map((row, first) =>
          row.map((within, second) => within + states.between(period, first, second)),
        ),
      ),
    }),
    ...(quantiles && {
      quantiles: {
        ...quantiles,
        observables: own.observables.map((row, period) =>
          row.map((_, at) => quantilesAt(period, at, quantiles.levels)),
        ),
      },
    }),
  };
}
