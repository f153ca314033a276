// A case's exact answer, in the form of `filterData`'s result. What is still diffuse is undefined, and is not compared.
import erfc from '@stdlib/math-base-special-erfc';
import { groupBy, logSum, sum } from '../kernels/oracle/gaussian.js';
import { covarianceOf, DIFFUSE_VARIANCE, enumerate, jointRegimes } from './enumeration.js';

export const LEVELS = [0.1, 0.6];

const normalCdf = (value) => erfc(-value / Math.SQRT2) / 2;
const logTotal = (paths) => logSum(paths.map(({ logWeight }) => logWeight));

/** The value at which a rising function reaches a level, by bisection. */
function invert(rising, level) {
  let [low, high] = [-1e3, 1e3];
  while (high - low > 1e-10) {
    if (rising((low + high) / 2) < level) low = (low + high) / 2;
    else high = (low + high) / 2;
  }
  return low;
}

function withProbabilities(paths) {
  const total = logTotal(paths);
  return paths.map((path) => ({ ...path, probability: Math.exp(path.logWeight - total) }));
}

const average = (paths, valueOf) => sum(paths.map((path) => path.probability * valueOf(path)));

/** The moments of some variables of a row. Paths with one `keyOf` count as having one mean. */
function momentsOf(paths, row, names, keyOf) {
  const meansOver = (some) =>
    names.map((name) => average(some, (path) => path.variables[row][name].mean) / average(some, () => 1));
  const means = meansOver(paths);
  const groups = keyOf ? groupBy(paths, keyOf) : paths.map((path) => [path]);
  const gaps = groups.map((some) => ({
    probability: average(some, () => 1),
    gap: meansOver(some).map((mean, at) => mean - means[at]),
  }));
  const covariance = names.map((left, i) =>
    names.map(
      (right, j) =>
        average(paths, ({ variables }) => covarianceOf(variables[row][left], variables[row][right])) +
        average(gaps, ({ gap }) => gap[i] * gap[j]),
    ),
  );
  const variances = covariance.map((line, at) => line[at]);
  return variances.some((variance) => variance > DIFFUSE_VARIANCE)
    ? undefined
    : { means, variances, covariance };
}

/** The delta method, where the model is solved in logs. */
function inLevels({ inLogs }, moments) {
  if (!inLogs || !moments) return moments;
  const means = moments.means.map(Math.exp);
  const covariance = moments.covariance.map((line, i) => line.map((value, j) => value * means[i] * means[j]));
  return { means, covariance, variances: covariance.map((line, at) => line[at]) };
}

/** The distribution function of one variable of a row. */
function cdfOf(paths, row, name) {
  const normals = paths.map(({ probability, variables: { [row]: own } }) => {
    return { probability, mean: own[name].mean, deviation: Math.sqrt(covarianceOf(own[name], own[name])) };
  });
  return (value) => average(normals, ({ mean, deviation }) => normalCdf((value - mean) / deviation));
}

/** Turns a list of records, one for each period, into a record of lists. */
function byKey(records, keys) {
  return Object.fromEntries(keys.map((key) => [key, records.map((record) => record?.[key])]));
}

/** `views` has, for each period, its row and the paths that tell of it. */
function estimateOf(draft, views) {
  const periods = views.map(({ row, paths, keyOf }) => {
    const moments = inLevels(draft, momentsOf(paths, row, draft.states, keyOf));
    const probabilities = jointRegimes(draft).map((_, regime) =>
      average(paths, ({ path }) => Number(path[row] === regime)),
    );
    return (
      moments && {
        states: moments.means,
        variances: moments.variances,
        covariances: moments.covariance,
        probabilities,
      }
    );
  });
  return byKey(periods, [
    'states',
    'variances',
    'probabilities',
    ...(draft.options.covariances ? ['covariances'] : []),
  ]);
}

function fittedOf(draft, { rows }, views) {
  const periods = views.map(({ row, paths }) => {
    const moments = momentsOf(paths, row, draft.observables);
    if (!moments) return undefined;
    const values = draft.observables.map((name) => rows[row].values[name] ?? NaN);
    const { means: observables, variances } = inLevels(draft, moments);
    return {
      observables,
      // The last observable's noise is what a blank regressor leaves unknown.
      variances: rows[row].blank ? variances.with(-1, NaN) : variances,
      residuals: values.map((value, at) => (value - moments.means[at]) / Math.sqrt(moments.variances[at])),
      quantileResiduals: values.map((value, at) => {
        const below = cdfOf(paths, row, draft.observables[at]);
        if (Number.isNaN(value)) return NaN;
        // So far out, the sum above has lost the digits of the upper tail.
        return below(value) > 1 - 1e-8 ? undefined : invert(normalCdf, below(value));
      }),
    };
  });
  return byKey(periods, ['observables', 'variances', 'residuals', 'quantileResiduals']);
}

function forecastOf(draft, { rows }, views) {
  const periods = views.map(({ row, paths, keyOf }) => {
    const moments = inLevels(draft, momentsOf(paths, row, draft.observables, keyOf));
    const quantilesOf = (name) =>
      LEVELS.map((level) => invert(cdfOf(paths, row, name), level)).map(draft.inLogs ? Math.exp : Number);
    return (
      moments && {
        observables: moments.means,
        observableVariances: moments.variances,
        quantiles: draft.observables.map(quantilesOf),
      }
    );
  });
  const { quantiles, ...moments } = byKey(periods, ['observables', 'observableVariances', 'quantiles']);
  return {
    periods: views.map(({ row }) => rows[row].label),
    ...estimateOf(draft, views),
    ...moments,
    quantiles: { observables: quantiles },
  };
}

function nowcastsOf(draft, { rows }, views) {
  const periods = views.map(({ row, paths, keyOf }) => {
    const moments = inLevels(draft, momentsOf(paths, row, draft.observables, keyOf));
    // A nonlinear model has no nowcasts, and a blank regressor leaves the last observable unknown.
    const isTold = (at) =>
      draft.observables[at] in rows[row].values ||
      !(draft.bends || (rows[row].blank && at === draft.observables.length - 1));
    return (
      moments && {
        observables: moments.means.map((mean, at) => (isTold(at) ? mean : undefined)),
        observableVariances: moments.variances.map((variance, at) => (isTold(at) ? variance : NaN)),
      }
    );
  });
  return byKey(periods, ['observables', 'observableVariances']);
}

/** Where observables feed back, their measurement errors count as shocks. */
const shockNames = ({ shocks, observables, lagRows }) => [
  ...shocks,
  ...(lagRows > 0 ? observables.map((name) => `noise ${name}`) : []),
];

function answerFor(draft, group, { merges }) {
  const { lagRows, options } = draft;
  const { periods, logImposed } = enumerate(draft, group);
  const viewsOf = (name) =>
    periods.map((own, at) => ({ row: lagRows + at, paths: withProbabilities(own[name]) }));
  const [predicted, updated] = ['predicted', 'updated'].map((name) => viewsOf(name).slice(0, group.length));
  // The smoothers of IMM and GPB count the spread between the paths up to a period, but not between their futures.
  const pastOf = (row) => (one) => Object.entries(one.path).filter(([earlier]) => earlier <= row);
  const smoothed = updated.map(({ row }) => ({
    row,
    paths: updated.at(-1).paths,
    keyOf: merges && pastOf(row),
  }));
  /** Conditions are data that only the forecast sees. */
  function viewsAhead() {
    const ahead = viewsOf('predicted').slice(group.length);
    if (!group.rows.some(({ conditions = {} }) => Object.keys(conditions).length > 0)) return ahead;
    const rows = group.rows.map((row) => ({ ...row, values: { ...row.values, ...row.conditions } }));
    const paths = withProbabilities(enumerate(draft, { rows }).periods.at(-1).updated);
    return ahead.map(({ row }) => ({ row, paths, keyOf: merges && pastOf(row) }));
  }
  const contributions = updated.map(
    (_, at) => logTotal(periods[at].updated) - logTotal(periods[at].predicted),
  );
  // A start about period 1 stands for all that period's shocks.
  const isStart = (row) => row === lagRows && draft.initial?.period === 1;
  const shocksIn = ({ row, paths }) =>
    momentsOf(paths, row, draft.states) &&
    Object.fromEntries(
      shockNames(draft).map((name) => [name, isStart(row) ? 0 : momentsOf(paths, row, [name]).means[0]]),
    );
  return {
    name: group.name,
    periods: updated.map(({ row }) => group.rows[row].label),
    logLikelihood: sum(contributions.slice(options.skip)),
    contributions,
    // The rest takes longer, and some paths have none of it.
    get predicted() {
      return estimateOf(draft, predicted);
    },
    get updated() {
      return estimateOf(draft, updated);
    },
    get smoothed() {
      return {
        ...estimateOf(draft, smoothed),
        ...nowcastsOf(draft, group, smoothed),
        shocks: options.shocks && smoothed.map(shocksIn),
      };
    },
    get fitted() {
      return fittedOf(draft, group, predicted);
    },
    get forecast() {
      return options.forecast > 0 ? forecastOf(draft, group, viewsAhead()) : undefined;
    },
    imposed: logImposed < -1e-9 ? { logProbability: logImposed } : undefined,
  };
}

/** The answer for each group that has a period. `merges` says whether the filter is IMM or GPB. */
export function exact(draft, { merges = true } = {}) {
  const groups = draft.groups
    .filter(({ length }) => length > 0)
    .map((group) => answerFor(draft, group, { merges }));
  return { logLikelihood: sum(groups.map(({ logLikelihood }) => logLikelihood)), groups };
}

/** The case as a path sees it that knows of no imposed regimes and makes no forecast. */
export function withDataAlone(draft) {
  const groups = draft.groups.map((group) => ({
    ...group,
    rows: group.rows.slice(0, draft.lagRows + group.length).map((row) => ({ ...row, imposed: {} })),
  }));
  return { ...draft, groups, options: { ...draft.options, forecast: 0 } };
}
