// Whether a sample's results in float32 are far enough from those in float64 to matter, and why.
import { dot, maximum, sum, tabulate } from '../../numerics/linear-algebra.js';
import { quote } from '../../runtime/names.js';
import { noiseOf } from '../../system/simulation/precision.js';
import type { EstimateArrays, FilterOutput, FilterTask } from '../engine.js';

/**
 * Root mean squares over the periods. Rounding that is unrelated to the estimation error, and a fraction δ of it,
 * adds δ²/2 to an RMSE. So these keep RMSEs within about 0.2%.
 */
const TOLERANCES = { logDensity: 0.02, probability: 0.005, mean: 0.003, variance: 0.02 };
/** A variance below this share of the state's own is as good as none. */
const LEAST_VARIANCE_SHARE = 1e-3;
/** A ratio from which rounding takes half of float32's digits. */
const COSTLY_RATIO = 3000;

interface Outputs<Output> {
  readonly rough: Output;
  readonly exact: Output;
}

type Finding = readonly [size: number, tolerance: number, describe: (size: string) => string];

/** The root mean square of the values that are given for the indices below `count`. */
function rootMeanSquare(count: number, valueAt: (index: number) => number): number {
  let total = 0;
  for (let index = 0; index < count; index++) total += valueAt(index) ** 2;
  return Math.sqrt(total / count);
}

/** [sample]: as a clause. Nothing where the sample has no result in float64 either. */
export function findDifferences(task: FilterTask, outputs: Outputs<FilterOutput>): (string | undefined)[] {
  const spreads = outputs.exact.estimates.map(({ means }) =>
    task.states.map((_, column) => spreadOfColumn(means, task.states.length, column)),
  );
  return tabulate(task.samples, (sample) => findDifference(task, outputs, sample, spreads));
}

/** `spreads` are by estimate and state. */
function findDifference(
  task: FilterTask,
  outputs: Outputs<FilterOutput>,
  sample: number,
  spreads: readonly (readonly number[])[],
): string | undefined {
  const { rough, exact } = outputs;
  if (Number.isNaN(exact.logLikelihoods[sample])) return undefined;
  const failure = rough.failures.find((one) => one.sample === sample);
  if (failure?.cause === 'overflow') return 'the filter overflows';
  if (failure?.cause === 'domain') return `rounding takes ${failure.formula} out of its domain`;
  if (failure) {
    return `rounding leaves ${quote(task.systems[0].observables[failure.observable])} no variance in period ${failure.period + 1}`;
  }

  const findings = [
    likelihoodFinding(task, outputs, sample),
    ...task.estimates.flatMap((name, at) =>
      estimateFindings(task, { rough: rough.estimates[at], exact: exact.estimates[at] }, sample, {
        name,
        spreads: spreads[at],
      }),
    ),
  ];
  const [size, , describe] = findings.find(([own, tolerance]) => !(own <= tolerance)) ?? [];
  return describe?.(size!.toPrecision(2));
}

function likelihoodFinding(
  task: FilterTask,
  { rough, exact }: Outputs<FilterOutput>,
  sample: number,
): Finding {
  if (task.estimates.length === 0) {
    const logLikelihood = exact.logLikelihoods[sample];
    const tolerance = TOLERANCES.logDensity * Math.sqrt(Math.max(task.length, Math.abs(logLikelihood)));
    return [
      Math.abs(rough.logLikelihoods[sample] - logLikelihood),
      tolerance,
      (size) => `the log-likelihood is off by ${size}`,
    ];
  }
  const gapAt = (period: number): number => {
    const at = sample * task.length + period;
    const right = exact.contributions[at];
    return (rough.contributions[at] - right) / Math.sqrt(Math.max(1, Math.abs(right)));
  };
  return [
    rootMeanSquare(task.length, gapAt),
    TOLERANCES.logDensity,
    (size) => `a period's log-likelihood is typically off by ${size}`,
  ];
}

function estimateFindings(
  task: FilterTask,
  { rough, exact }: Outputs<EstimateArrays>,
  sample: number,
  { name, spreads }: { name: string; spreads: readonly number[] },
): Finding[] {
  const system = task.systems[sample % task.systems.length];
  const gapIn = (part: keyof EstimateArrays, column: number, scale: (value: number) => number): number => {
    const [own, right] = [rough[part]!, exact[part]!];
    const width = right.length / (task.samples * task.length);
    return rootMeanSquare(task.length, (period) => {
      const at = (sample * task.length + period) * width + column;
      return own[at] === right[at] ? 0 : (own[at] - right[at]) / scale(right[at]);
    });
  };
  const probabilities = system.regimes.map((regime, column): Finding => [
    gapIn('probabilities', column, () => 1),
    TOLERANCES.probability,
    (size) => `the ${name} probability of ${quote(regime)} is off by ${size}`,
  ]);
  const states = task.states.flatMap((state, column): Finding[] => {
    // Where the estimates hardly move, the state's shocks give the scale.
    const spread = Math.max(spreads[column], ...system.matrices.map(({ R }) => Math.hypot(...R[state])));
    const subject = `of ${quote(system.states[state])} is off by`;
    const mean: Finding = [
      gapIn('means', column, () => spread),
      TOLERANCES.mean,
      (size) => `the ${name} mean ${subject} ${size} of its spread`,
    ];
    if (!task.variances) return [mean];
    const gap = gapIn('variances', column, (variance) => variance + LEAST_VARIANCE_SHARE * spread ** 2);
    return [mean, [gap, TOLERANCES.variance, (size) => `the ${name} variance ${subject} ${size} of itself`]];
  });
  return [...probabilities, ...states];
}

/** How far a state's finite estimates range, over all samples. A constant has a share of its level. */
function spreadOfColumn(means: Float64Array, width: number, column: number): number {
  const finite: number[] = [];
  for (let at = column; at < means.length; at += width)
    if (Number.isFinite(means[at])) finite.push(means[at]);
  const level = sum(finite) / finite.length;
  return Math.max(
    rootMeanSquare(finite.length, (at) => finite[at] - level),
    Math.abs(level) / COSTLY_RATIO,
  );
}

/** Says in a sentence what the largest ratio is between numbers that the filter subtracts and what is left of them. */
export function causeOfRounding({ systems: [system], observations }: FilterTask): string {
  const { means, covariances, diffuse = [] } = system.initial;
  const [{ c_y, Z }] = system.matrices;
  const width = system.observables.length;
  const causes = noiseOf(system).flatMap((noise, row): [ratio: number, cause: string][] => {
    const loadings = Z[row].map((loading, state) => (diffuse.includes(state) ? 0 : loading));
    const start =
      dot(
        loadings,
        covariances[0].map((line) => dot(line, loadings)),
      ) /
      noise ** 2;
    const centre = (system.schedule?.c_y?.[0][0] ?? c_y)[row] + dot(Z[row], means[0]);
    const distances = tabulate(
      observations.length / width,
      (at) => Math.abs(observations[at * width + row] - centre) || 0,
    );
    const distance = maximum(distances) / noise;
    const name = quote(system.observables[row]);
    return [
      [start, `The start gives ${name} a variance of ${start.toExponential(0)} times that of its noise.`],
      [distance, `${name} lies up to ${distance.toExponential(0)} times its noise from its initial mean.`],
    ];
  });
  const [worst] = causes
    .filter(([ratio]) => ratio > COSTLY_RATIO && ratio < Infinity)
    .sort(([a], [b]) => b - a);
  return (
    worst?.[1] ??
    'Its covariances are ill-conditioned: the observables nearly determine one another, or a state.'
  );
}
