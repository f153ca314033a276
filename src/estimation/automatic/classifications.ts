// Rough guesses of which regime each period is in. Each leads to one search's starting values.
import { indices, sum, tabulate, type Matrix, type Vector } from '../../numerics/linear-algebra.js';

const LLOYD_ROUNDS = 10;
/** A regime needs this part of an equal share of the periods, or it could not be fitted. */
const LEAST_SHARE = 0.2;

export interface Differences {
  /** Whether the intercepts, means or coefficients switch. */
  readonly inMean: boolean;
  readonly inCovariance: boolean;
}

function movingAverage(values: Vector, reach: number): number[] {
  return values.map((_, at) => {
    const window = values.slice(Math.max(0, at - reach), at + reach + 1);
    return sum(window) / window.length;
  });
}

/** [period]: its cluster by Lloyd's k-means on a line, from the lowest up. Equal shares where a cluster would starve. */
function cluster(scores: Vector, count: number): number[] {
  const ranked = indices(scores.length).sort((first, second) => scores[first] - scores[second]);
  let labels = tabulate(scores.length, () => 0);
  ranked.forEach((period, rank) => (labels[period] = Math.floor((rank * count) / scores.length)));
  const membersOf = (all: readonly number[]): Vector[] =>
    tabulate(count, (label) => scores.filter((_, period) => all[period] === label));
  for (let round = 0; round < LLOYD_ROUNDS; round++) {
    const centres = membersOf(labels).map((members) => sum(members) / members.length);
    const cuts = centres.slice(1).map((centre, at) => (centre + centres[at]) / 2);
    const next = scores.map((score) => cuts.filter((cut) => score > cut).length);
    if (membersOf(next).some(({ length }) => length < (LEAST_SHARE * scores.length) / count)) break;
    labels = next;
  }
  return labels;
}

/** [guess][period]. `observations` and the standardised `residuals` of one regime's fit are [period][observable]. */
export function classify(
  observations: Matrix,
  residuals: Matrix,
  regimes: number,
  differences: Differences,
): number[][] {
  if (regimes === 1) return [observations.map(() => 0)];
  const [level, residual] = [observations, residuals].map((rows) => rows.map(([first]) => first));
  const size = residuals.map((row) => Math.hypot(...row));
  const scores = [
    ...(differences.inMean ? [level, movingAverage(residual, 2), residual] : []),
    ...(differences.inCovariance ? [movingAverage(size, 2), movingAverage(size, 8)] : []),
    indices(level.length),
  ];
  const guesses = scores.map((score) => cluster(score, regimes));
  return [...new Map(guesses.map((labels) => [labels.join(), labels])).values()];
}
