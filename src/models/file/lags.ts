import { counted, quote } from '../../runtime/names.js';
import { MAX_LAG } from '../../system/limits.js';
import { lagName, lagOfName, type Lag } from '../expressions/index.js';
import { allFormulas, type Declarations, type Specification } from './specification.js';

/** The lags that the file uses: series by series, the observables first, and the shortest first. */
export function readLags(specification: Omit<Specification, 'lags'>, declared: Declarations): Lag[] {
  const series = [...declared.observables, ...specification.regressors];
  const lags = new Map<string, Lag>();
  for (const { names, site } of allFormulas(specification)) {
    for (const lag of names.flatMap((name) => lagOfName(name) ?? [])) {
      const written = quote(lagName(lag));
      if (!declared.hasMatrices)
        throw site.error(`a model with "equations" cannot use a lag such as ${written} here.`);
      if (!series.includes(lag.series)) {
        const cure = declared.states.includes(lag.series)
          ? ' T holds the coefficients on lagged states.'
          : '';
        throw site.error(
          `in ${written}, ${quote(lag.series)} is not an observable, a regressor or a function.${cure}`,
        );
      }
      if (lag.periods > MAX_LAG)
        throw site.error(`${written} is beyond the limit of ${counted(MAX_LAG, 'period')}.`);
      lags.set(lagName(lag), lag);
    }
  }
  return [...lags.values()].sort(
    (first, second) =>
      series.indexOf(first.series) - series.indexOf(second.series) || first.periods - second.periods,
  );
}
