// Which mode each draw belongs to. The runs' mixtures cover the posterior; two of their components are on one
// mode unless the posterior itself has a valley between them.
import {
  indices,
  maximum,
  minimum,
  tabulate,
  zeroVector,
  type Vector,
} from '../../numerics/linear-algebra.js';
import { densityAt, type Mixture } from '../samplers/mixture.js';
import type { Target } from '../samplers/target.js';
import type { WeightedRun } from './weighted-draws.js';

/**
 * The valley between two modes lies at least this far below the lower peak, in log density. Two equal normal
 * densities are then 4.2 sd apart.
 */
const LEAST_DEPTH = 1.5;
const POINTS_BETWEEN = 7;
/** Whose mixtures are looked at: the cost grows as their square. */
const MOST_RUNS = 8;
/** A lighter mode is a few stray draws, which join their neighbours. */
const LEAST_MASS = 0.002;

async function logDensities(target: Target, positions: readonly Vector[]): Promise<number[]> {
  const evaluated = await target.evaluate(positions);
  return evaluated.map((one) => (one ? one.logPrior + one.logLikelihood : -Infinity));
}

function pointsBetween(from: Vector, to: Vector): Vector[] {
  return tabulate(POINTS_BETWEEN, (point) =>
    from.map((at, axis) => at + ((point + 1) / (POINTS_BETWEEN + 1)) * (to[axis] - at)),
  );
}

/** Gives each centre the highest centre of its mode. Centres are joined over the highest passes first. */
async function joinCentres(target: Target, centres: readonly Vector[], heights: Vector): Promise<number[]> {
  const pairs = centres.flatMap((_, first) => indices(first).map((second) => [first, second]));
  const between = await logDensities(
    target,
    pairs.flatMap(([first, second]) => pointsBetween(centres[first], centres[second])),
  );
  const passes = pairs.map((ends) => ({
    ends,
    height: minimum([...between.splice(0, POINTS_BETWEEN), ...ends.map((end) => heights[end])]),
  }));
  let peaks = indices(centres.length);
  const open = passes.filter(({ height }) => height > -Infinity);
  for (const { ends, height } of open.sort((left, right) => right.height - left.height)) {
    const [lower, higher] = ends.map((end) => peaks[end]).sort((a, b) => heights[a] - heights[b]);
    if (heights[lower] - height < LEAST_DEPTH) peaks = peaks.map((peak) => (peak === lower ? higher : peak));
  }
  return peaks;
}

/** [run][draw]: the mode whose components have most of the density there. */
function assign(runs: readonly WeightedRun[], components: Mixture, peaks: readonly number[]): number[][] {
  const isOne = new Set(peaks).size <= 1;
  return runs.map(({ particles }) =>
    particles.map(({ position }) => {
      if (isOne) return peaks.at(0) ?? 0;
      const totals = zeroVector(maximum(peaks) + 1);
      densityAt(components, position).shares.forEach((share, at) => (totals[peaks[at]] += share));
      return totals.indexOf(maximum(totals));
    }),
  );
}

/** The modes that have draws, heaviest first. */
function rank(runs: readonly WeightedRun[], assigned: readonly Vector[]): [peak: number, mass: number][] {
  const masses = new Map<number, number>();
  for (const [run, { weights }] of runs.entries()) {
    for (const [draw, peak] of assigned[run].entries()) {
      masses.set(peak, (masses.get(peak) ?? 0) + weights[draw] / runs.length);
    }
  }
  return [...masses].sort((left, right) => right[1] - left[1]);
}

/** [run][draw]: its mode, counted from 0 for the heaviest. */
export async function findBasins(
  runs: readonly WeightedRun[],
  mixtures: readonly Mixture[],
  target: Target,
): Promise<number[][]> {
  const all = mixtures.slice(0, MOST_RUNS).flat();
  const centres = all.map(({ centre }) => centre);
  const heights = await logDensities(target, centres);
  const peaks = await joinCentres(target, centres, heights);
  const among = (isKept: (at: number) => boolean): number[][] =>
    assign(
      runs,
      all.filter((_, at) => isKept(at)),
      peaks.filter((_, at) => isKept(at)),
    );

  const first = among((at) => heights[at] > -Infinity);
  const found = rank(runs, first);
  const heavy = new Set(found.flatMap(([peak, mass]) => (mass >= LEAST_MASS ? [peak] : [])));
  const assigned = heavy.size < found.length ? among((at) => heavy.has(peaks[at])) : first;
  const order = rank(runs, assigned).map(([peak]) => peak);
  return assigned.map((row) => row.map((peak) => order.indexOf(peak)));
}
