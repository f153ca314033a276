// For `estimate: all`: each parameter's range and scale, and the searches' starting values, all from the data.
import { columnOf, indices, toRows, type Vector } from '../../numerics/linear-algebra.js';
import { InputError } from '../../runtime/errors.js';
import { counted, quote } from '../../runtime/names.js';
import type { PreparedData } from '../../analysis/prepare.js';
import type { RegressionLayout } from '../../models/regression-layout.js';
import type { EstimatedParameter } from '../parameters.js';
import { classify } from './classifications.js';
import { fitKnownRegimes, meanOf, rootMeanSquare, type Rows } from './least-squares.js';
import { rolesOf, withBestMeans } from './switching-means.js';

/** This many rows are enough to find starting values. */
const MOST_ROWS = 5000;
/**
 * A regime's least deviation, as a share of that of a fit with one regime. The likelihood grows without limit as a
 * regime closes in on a few periods.
 */
const LEAST_DEVIATION = 1e-3;
/** Residuals below this share of a series' size are rounding. */
const EXACT_FIT = 1e-9;

type Range = Pick<EstimatedParameter, 'lower' | 'upper' | 'scale'>;

export interface AutomaticStart {
  readonly parameters: readonly EstimatedParameter[];
  /** [search][parameter] */
  readonly guesses: readonly Vector[];
}

function completeRows(samples: readonly PreparedData[]): Rows {
  const [observations, regressors]: Vector[][] = [[], []];
  for (const sample of samples) {
    for (const [period, row] of toRows(sample.observations, sample.length).entries()) {
      if (row.some(Number.isNaN) || observations.length === MOST_ROWS) continue;
      observations.push(row);
      regressors.push(sample.regressors?.[period] ?? []);
    }
  }
  return { observations, regressors };
}

function deviationOf(values: Vector): number {
  const mean = meanOf(values);
  return rootMeanSquare(values.map((value) => value - mean)) || Math.abs(mean) || 1;
}

/** Each parameter is centred on its value in the fit of one regime, and scaled by the data's units. */
function rangesOf(
  layout: RegressionLayout,
  rows: Rows,
  pooled: ReadonlyMap<string, number>,
): Map<string, Range> {
  const ranges = new Map<string, Range>();
  const [first] = layout.regimes;
  const inputs = rows.regressors[0].map((_, column) => deviationOf(columnOf(rows.regressors, column)));
  const free = (like: string, spread: number): Range => ({
    lower: -Infinity,
    upper: Infinity,
    scale: { centre: pooled.get(like)!, spread },
  });
  for (const row of indices(first.locations.length)) {
    const series = columnOf(rows.observations, row);
    const [deviation, noise] = [deviationOf(series), pooled.get(first.factor[row][row])!];
    for (const { locations, coefficients, factor } of layout.regimes) {
      ranges.set(
        locations[row],
        free(
          first.locations[row],
          layout.hasMeans || inputs.length === 0 ? deviation : rootMeanSquare(series),
        ),
      );
      coefficients[row].forEach((name, at) =>
        ranges.set(name, free(first.coefficients[row][at], deviation / inputs[at])),
      );
      factor[row].forEach((name, at) => ranges.set(name, free(first.factor[row][at], noise)));
      ranges.set(factor[row][row], {
        ...free(first.factor[row][row], noise),
        lower: LEAST_DEVIATION * noise,
      });
    }
  }
  return ranges;
}

/** `names` are the parameters to estimate, and `samples` the data: several where a panel is pooled. */
export function startFromData(
  layout: RegressionLayout,
  names: readonly string[],
  samples: readonly PreparedData[],
  observables: readonly string[],
): AutomaticStart {
  const rows = completeRows(samples);
  const { regimes } = layout;
  const { length } = rows.observations;
  if (
    length * observables.length <= names.length ||
    length <= regimes.length * (regimes[0].coefficients[0].length + 1)
  )
    throw new InputError(
      `${counted(length, 'complete period')} cannot determine ${counted(names.length, 'parameter')}.`,
    );

  const single = { ...layout, regimes: [regimes[0]], transition: [[undefined]] };
  const pooled = fitKnownRegimes(
    single,
    rows,
    rows.observations.map(() => 0),
  );
  const noise = regimes[0].factor.map((row) => pooled.values.get(row.at(-1)!)!);
  const exact = noise.findIndex(
    (size, at) => !(size > EXACT_FIT * rootMeanSquare(columnOf(rows.observations, at))),
  );
  if (exact >= 0)
    throw new InputError(
      `${quote(observables[exact])} is constant, or follows exactly from the other series and the lags, so the likelihood has no maximum.`,
    );

  const differs = (part: keyof (typeof regimes)[0]): boolean =>
    String(regimes[0][part]) !== String(regimes.at(-1)![part]);
  const differences = {
    inMean: differs('locations') || differs('coefficients'),
    inCovariance: differs('factor'),
  };
  const standardised = pooled.residuals.map((row) => row.map((value, at) => value / noise[at]));
  const ranges = rangesOf(layout, rows, pooled.values);
  const hasLaggedMeans = layout.hasMeans && layout.lags > 0;
  const roles = hasLaggedMeans ? rolesOf(layout, names) : undefined;
  return {
    // What has no range of its own is a transition probability.
    parameters: names.map((name) => ({
      name,
      ...(ranges.get(name) ?? { lower: 0, upper: 1 }),
      ...roles?.get(name),
    })),
    guesses: classify(rows.observations, standardised, regimes.length, differences).map((labels) => {
      const { values } = fitKnownRegimes(layout, rows, labels);
      const start = hasLaggedMeans ? withBestMeans(layout, rows, labels, values) : values;
      return names.map((name) => start.get(name)!);
    }),
  };
}
