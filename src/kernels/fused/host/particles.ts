// What the host settles for a particle filter: how many paths it follows, and its random numbers.
import { areAlike, indices, maximum, sum } from '../../../numerics/linear-algebra.js';
import { openStream, uniform } from '../../../numerics/random.js';
import type { SwitchingSystem } from '../../../system/system.js';
import type { FilterTask, OwnDraws } from '../../engine.js';
import type { Branching } from '../../filters/family.js';
import { familyOf } from '../../filters/filters.js';
import type { RealArray } from '../../precision.js';
import type { Settings } from '../settings.js';
import { isSmoothed } from '../shape.js';

const PURPOSE = 'resampling';

/** The smoother pairs every future with every particle, so it follows fewer: this many for each root of N. */
const FUTURES_PER_ROOT = 2;

/** The family's branching, which a particle filter fits to the task. */
export function branchingOf({
  filter,
  systems,
  length,
  estimates,
}: FilterTask): Branching & Pick<Settings, 'particles' | 'futures'> {
  const [family, regimes] = [familyOf(filter), systems[0].matrices.length];
  const byHistory = systems[0].initial.byHistory !== undefined;
  if (!family.resamples) {
    const counts = family.branching(filter.order, regimes, byHistory);
    // Where each history has its own transition, no two have the same future.
    const groups = systems[0].formulas?.transition ? counts.histories : counts.groups;
    return { ...counts, groups, particles: 0, futures: 0 };
  }

  const fromRegimes = systems.some(startsByRegime);
  const paths = systems.map((system) => countPaths(system, length, fromRegimes, filter.order));
  const particles = Math.min(filter.order, maximum(paths));
  // Where the filter loses no path, the smoother must lose none either.
  const wanted = maximum([
    Math.ceil(FUTURES_PER_ROOT * Math.sqrt(filter.order)),
    ...paths.filter(Number.isFinite),
  ]);
  return {
    ...family.branching(particles, regimes),
    starts: fromRegimes ? regimes ** 2 : regimes,
    particles,
    futures: estimates.some(isSmoothed) ? Math.min(wanted, particles) : 0,
  };
}

/** Whether the regime of period 0 tells of the states, and so is part of a path. */
function startsByRegime({ initial: { period, means, covariances } }: SwitchingSystem): boolean {
  return period === 0 && !(areAlike(means) && areAlike(covariances.map((matrix) => matrix.flat())));
}

/** The regime paths that can happen, or Infinity if more than `particles` of them can before the last period. */
function countPaths(
  system: SwitchingSystem,
  length: number,
  fromRegimes: boolean,
  particles: number,
): number {
  const { initial, schedule, transition } = system;
  let paths = initial.probabilities.map((probability) => Number(probability > 0));
  for (let period = initial.period; period < length; period++) {
    if (period > 0 && sum(paths) > particles) return Infinity;
    const [before, Q] = [paths, schedule?.transition?.[period] ?? transition];
    paths = indices(Q.length).map((to) => sum(before.map((count, from) => (Q[from][to] > 0 ? count : 0))));
    if (period === 0 && !fromRegimes) paths = paths.map(Math.sign);
  }
  return sum(paths);
}

/** Fills the `uniforms` memory of the packs whose first sample is `first` in the task. It holds `size` a lane. */
export function writeUniforms(
  target: RealArray,
  size: number,
  draws: OwnDraws | undefined,
  { first, count, lanes }: Record<'first' | 'count' | 'lanes', number>,
): void {
  for (let slot = 0; size > 0 && slot < count * lanes; slot++) {
    const sample = draws?.first === undefined ? 0 : draws.first + first + slot;
    const stream = openStream(draws?.seed ?? 1, sample, PURPOSE);
    const start = Math.floor(slot / lanes) * size * lanes + (slot % lanes);
    for (let index = 0; index < size; index++) target[start + index * lanes] = uniform(stream);
  }
}
