// Starting values where the mean switches: y − μ = Σ A_k (y(−k) − μ(−k)) + B x + L ε. On a trending series the root
// is near 1. The means then lie far from the data, and the gap between them is a jump in the series.
import type { RegressionLayout } from '../../models/regression-layout.js';
import { dot, indices, type Vector } from '../../numerics/linear-algebra.js';
import type { EstimatedParameter } from '../parameters.js';
import { fitFactors, regress, type Rows } from './least-squares.js';

type Values = ReadonlyMap<string, number>;

/** The names of an equation's coefficients on the lags of one series. */
function lagsOf(
  { regimes, lags }: RegressionLayout,
  regime: number,
  equation: number,
  series: number,
): string[] {
  const { coefficients } = regimes[regime];
  const first = coefficients[equation].length - (coefficients.length - series) * lags;
  return coefficients[equation].slice(first, first + lags);
}

/** The values with the means that fit best at their coefficients, and with the covariances of that fit. */
export function withBestMeans(layout: RegressionLayout, rows: Rows, labels: Vector, given: Values): Values {
  const { regimes } = layout;
  const names = [...new Set(regimes.flatMap(({ locations }) => locations))];
  const series = indices(regimes[0].locations.length);
  const columns = regimes.map(({ locations }) => locations.map((name) => names.indexOf(name)));
  // y − Σ A_k y(−k) − B x = μ − Σ A_k μ(−k) + L ε, with each equation in units of its noise.
  const lines = labels.map((regime, period) =>
    series.map((equation) => {
      const { coefficients, factor } = regimes[regime];
      const loadings = names.map((_, column) => Number(column === columns[regime][equation]));
      for (const other of series) {
        lagsOf(layout, regime, equation, other).forEach((name, lag) => {
          loadings[columns[labels[Math.max(0, period - lag - 1)]][other]] -= given.get(name)!;
        });
      }
      const slopes = coefficients[equation].map((name) => given.get(name)!);
      const target = rows.observations[period][equation] - dot(slopes, rows.regressors[period]);
      return { loadings, target, noise: given.get(factor[equation][equation]) || 1 };
    }),
  );
  const means = regress(
    lines.flat().map(({ loadings, noise }) => loadings.map((loading) => loading / noise)),
    lines.flat().map(({ target, noise }) => target / noise),
  );
  const values = new Map([...given, ...names.map((name, at) => [name, means[at]] as const)]);
  const residuals = lines.map((own) => own.map(({ loadings, target }) => target - dot(loadings, means)));
  fitFactors(layout, residuals, labels, values);
  return values;
}

type Role = Pick<EstimatedParameter, 'meanOf' | 'lagOf'>;

/** What a search needs to know of the means and the lags to cross a unit root. It cannot where any of them is fixed. */
export function rolesOf(layout: RegressionLayout, estimated: readonly string[]): Map<string, Role> {
  const roles = new Map<string, Role>();
  for (const [regime, { locations }] of layout.regimes.entries()) {
    for (const [equation, location] of locations.entries()) {
      roles.set(location, { meanOf: equation });
      for (const series of indices(locations.length)) {
        lagsOf(layout, regime, equation, series).forEach((name, at) => {
          if (!roles.has(name)) roles.set(name, { lagOf: { regime, equation, series, lag: at + 1 } });
        });
      }
    }
  }
  return [...roles.keys()].every((name) => estimated.includes(name)) ? roles : new Map<string, Role>();
}
