// The names that an autoregression gives its parameters.
import { indices } from '../../../numerics/linear-algebra.js';
import { firstRepeat } from '../../../runtime/names.js';
import type { Autoregression } from '../../file/schema.js';
import type { RegressionLayout } from '../../regression-layout.js';

export interface Outline extends Omit<Autoregression, 'regimes'> {
  readonly regimes: readonly string[];
  readonly observables: readonly string[];
  readonly regressors: readonly string[];
}

/** Turns the names into parts of a parameter's name. Where two would look alike, all are numbered instead. */
function asWords(names: readonly string[]): string[] {
  const words = names.map((name) => name.replaceAll(/[^\p{L}\p{N}]+/gu, '_'));
  return firstRepeat(words) < 0 ? words : names.map((_, index) => String(index + 1));
}

export function layoutOf({ lags, regimes, switching, observables, regressors }: Outline): RegressionLayout {
  const [labels, inputs] = [asWords(regimes), asWords(regressors)];
  const isVector = observables.length > 1;
  const series = isVector ? asWords(observables).map((word) => `_${word}`) : [''];
  const location = switching.includes('mean') ? 'mean' : 'intercept';
  return {
    hasMeans: location === 'mean',
    lags,
    regimes: labels.map((label) => {
      const ending = (part: (typeof switching)[number]): string =>
        switching.includes(part) && labels.length > 1 ? `_${label}` : '';
      const coefficientsOf = (own: string): string[] => [
        ...inputs.map((input) => `beta${own}_${input}`),
        ...series.flatMap((other) => indices(lags).map((lag) => `lag${lag + 1}${own}${other}`)),
      ];
      return {
        locations: series.map((own) => location + own + ending(location)),
        coefficients: series.map((own) => coefficientsOf(own).map((name) => name + ending('coefficients'))),
        factor: series.map((own, row) =>
          series
            .slice(0, row + 1)
            .map((other) => (isVector ? `chol${own}${other}` : 'sd') + ending('covariance')),
        ),
      };
    }),
    transition: labels.map((from) => labels.map((to) => (from === to ? undefined : `p_${from}_${to}`))),
  };
}
