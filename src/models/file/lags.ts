import { counted, quote } from '../../runtime/names.js';
import { MAX_LAG } from '../../system/limits.js';
import { lagName, lagOfName, type Lag } from '../expressions/index.js';
import { allFormulas, type Declarations, type Specification } from './specification.js';
import { stateNames } from './state-dependence.js';

/** The lags that the file uses: series by series, the observables first, and the shortest first. */
export function readLags(specification: Omit<Specification, 'lags'>, declared: Declarations): Lag[] {
  const series = [...declared.observables, ...specification.regressors];
  const { lagged } = stateNames(specification, declared);
  const lags = new Map<string, Lag>();
  for (const { names, site } of allFormulas(specification)) {
    for (const lag of names.flatMap((name) => lagOfName(name) ?? [])) {
      const written = quote(lagName(lag));
      if (lagged.includes(lagName(lag))) continue;
      if (lagged.includes(lagName({ ...lag, periods: 1 })))
        throw site.error(
          `in ${written}, only last period's value of a state can be used. Carry the lag as a further state.`,
        );
      if (!series.includes(lag.series))
        throw site.error(
          `in ${written}, ${quote(lag.series)} is not a state, an observable, a regressor or a function.`,
        );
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
