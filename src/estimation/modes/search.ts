// This folder finds the modes of a posterior that has many, by its gradient.
//
// One search climbs from many draws side by side. It then hops from its heaviest modes, until so many hops in a row
// have found no new mode that matters. A climb ignores the orderings at first. If it ends out of order, the regimes
// are renamed and it goes on within the orderings. Each state follows from the one before and the seed alone, so a
// search that is resumed ends in the same digits.
import { maximum, type Matrix, type Vector } from '../../numerics/linear-algebra.js';
import { openStream, uniform, type Stream } from '../../numerics/random.js';
import { resampleSystematically } from '../../numerics/resampling.js';
import { isOrdered, type ParameterSpace } from '../parameters.js';
import type { Density, Site } from '../unconstrained/density.js';
import { scatterOf } from '../unconstrained/normal.js';
import { afterTrial, nextTrial, startClimb, type Climb } from './climb.js';
import { hopFrom } from './hops.js';
import { applySwap, inOrder, type Labels } from './labels.js';
import { areOneMode, leadsTo, logMassOf, measureMode, type Mode } from './laplace.js';

/** A mode matters if its log mass is within this of the heaviest's. */
export const MATTERS = 6;
/** A climb that ends this far below the highest is not worth a Hessian. */
const OUT_OF_REACH = 25;
/** A climb that is out of reach is given up if so many more stretches like its last would not bring it there. */
const [STRETCH, MOST_STRETCHES] = [10, 10];
const MOST_TRIALS_PER_PARAMETER = 40;
/** A climb goes on if the true Hessian promises this gain, but no more than so many times. */
const [WORTH_GOING_ON, MOST_RESTARTS] = [0.02, 3];
/** A mode is half as likely to be hopped from if its log mass is lower by this. */
const HALVING = 3;
/** A search stops after this many times its `hops`, even if it still finds modes. */
const MOST_ROUNDS = 12;

export interface ClimbSettings {
  readonly seed: number | string;
  /** This counts the independent searches from 0. */
  readonly index: number;
  /** The number of climbs that start from draws, which is also the number that run side by side. */
  readonly climbs: number;
  /** The search ends after this many hops in a row that find no new mode that matters. */
  readonly hops: number;
}

export interface ReachedMode extends Mode {
  /** The number of climbs that ended at this mode. */
  readonly reached: number;
}

/** A climb under way. It has only a `start` until that has been evaluated. */
interface Climber {
  readonly isFree: boolean;
  readonly start?: { readonly position: Vector; readonly inverse?: Matrix };
  readonly climb?: Climb;
  readonly trials: number;
  readonly restarts: number;
  /** This is the log density at the start of the present stretch. */
  readonly mark?: number;
}

export interface ModeSearch {
  readonly steps: number;
  readonly climbers: readonly Climber[];
  /** The heaviest comes first. */
  readonly modes: readonly ReachedMode[];
  /** These count the hops that were started, in all and before the last new mode that matters. */
  readonly hops: number;
  readonly hopsAtLastFind: number;
}

export interface Surface {
  readonly space: ParameterSpace;
  readonly labels: Labels;
  readonly ordered: Density;
  readonly free: Density;
}

function climberAt(values: Vector, isFree: boolean, surface: Surface, inverse?: Matrix): Climber {
  const position = surface[isFree ? 'free' : 'ordered'].transform.positionOf(values);
  const start = inverse ? { position, inverse } : { position };
  return { isFree: isFree && surface.space.orderings.length > 0, start, trials: 0, restarts: 0 };
}

export function startSearch(starts: readonly Vector[], surface: Surface, isFree: boolean = true): ModeSearch {
  const climbers = starts.map((values) => climberAt(values, isFree, surface));
  return { steps: 0, climbers, modes: [], hops: 0, hopsAtLastFind: 0 };
}

export const hasEnded = ({ climbers }: ModeSearch): boolean => climbers.length === 0;

/** Tells whether the search stopped because it had made too many hops, and not because it found nothing new. */
export const wasCutShort = (search: ModeSearch, { hops }: ClimbSettings): boolean =>
  search.hops - search.hopsAtLastFind < hops;

/** Gives the climb as it goes on, a mode that it has reached, or nothing if it is given up. */
async function advance(
  climber: Climber,
  { modes, highest }: { modes: readonly Mode[]; highest: number },
  surface: Surface,
): Promise<Climber | Mode | undefined> {
  const { isFree, start, trials, restarts, mark = -Infinity } = climber;
  const density = isFree ? surface.free : surface.ordered;
  const [trial] = await density.sitesAt([start?.position ?? nextTrial(climber.climb!)]);
  const climb = start ? trial && startClimb(trial, start.inverse) : afterTrial(climber.climb!, trial);
  if (!climb) return undefined;

  const { site, inverse } = climb;
  const { values } = density.transform.at(site.position);
  const isInOrder = isOrdered(surface.space, values);
  const known = isInOrder && modes.find((mode) => leadsTo(mode, site));
  if (known) return known;
  const behind = highest - OUT_OF_REACH - site.logDensity;
  const endsStretch = trials % STRETCH === 0;
  const ended = climb.ended || trials > MOST_TRIALS_PER_PARAMETER * (values.length + 5);
  if (behind > 0 && (ended || (endsStretch && behind > MOST_STRETCHES * (site.logDensity - mark))))
    return undefined;
  if (!ended)
    return { isFree, climb, trials: trials + 1, restarts, mark: endsStretch ? site.logDensity : mark };
  if (isFree)
    return climberAt(
      inOrder(surface.space, surface.labels, values),
      false,
      surface,
      isInOrder ? inverse : undefined,
    );

  const mode = await measureMode(density, site, inverse);
  if (mode.promise < WORTH_GOING_ON || restarts === MOST_RESTARTS) return mode;
  const restarted = startClimb(site, scatterOf(mode.normal.directions));
  return { isFree, climb: restarted, trials: 1, restarts: restarts + 1, mark: site.logDensity };
}

/** Counts a climb's end, or another search's mode, among the modes. The higher of two places stands for both. */
export function withMode<Kept extends ReachedMode>(
  modes: readonly Kept[],
  mode: Kept,
  merge: (higher: Kept, lower: Kept) => Kept = (higher) => higher,
): Kept[] {
  const same =
    modes.find((other) => other.normal === mode.normal) ?? modes.find((other) => areOneMode(other, mode));
  const joined = same && {
    ...(mode.logDensity > same.logDensity ? merge(mode, same) : merge(same, mode)),
    reached: same.reached + mode.reached,
  };
  return [...modes.filter((other) => other !== same), joined ?? mode].sort(
    (a, b) => logMassOf(b) - logMassOf(a),
  );
}

function hop(modes: readonly Mode[], surface: Surface, stream: Stream): Climber {
  const weights = modes.map((mode) => 2 ** ((logMassOf(mode) - logMassOf(modes[0])) / HALVING));
  const mode = modes[resampleSystematically(weights, 1, uniform(stream))[0]];
  const { labels, ordered, free } = surface;
  const values = hopFrom(mode, { labels, ordered: ordered.transform, free: free.transform }, stream);
  return climberAt(values, true, surface, scatterOf(mode.normal.directions));
}

/** Where no ordering tells two regimes apart, a mode has a mirror image, which chance alone might not find. */
function towardsMirrors({ normal }: Mode, surface: Surface): Climber[] {
  const { values } = surface.ordered.transform.at(normal.centre);
  return surface.labels.swaps
    .map((swap) => applySwap(swap, values))
    .filter((swapped) => isOrdered(surface.space, swapped))
    .map((swapped) => climberAt(swapped, false, surface));
}

/** Takes every climb one trial further, and starts hops in the place of those that have ended. */
export async function stepSearch(
  search: ModeSearch,
  surface: Surface,
  settings: ClimbSettings,
): Promise<ModeSearch> {
  let { modes, hops, hopsAtLastFind } = search;
  const kept = search.climbers.flatMap(({ isFree, climb }): Site[] => (climb && !isFree ? [climb.site] : []));
  const highest = maximum([-Infinity, ...[...modes, ...kept].map(({ logDensity }) => logDensity)]);
  const outcomes = await Promise.all(search.climbers.map((one) => advance(one, { modes, highest }, surface)));

  const climbers = outcomes.filter((outcome) => outcome !== undefined && 'trials' in outcome);
  for (const mode of outcomes.filter((outcome) => outcome !== undefined && 'normal' in outcome)) {
    const { length } = modes;
    modes = withMode(modes, { ...mode, reached: 1 });
    if (modes.length === length || logMassOf(mode) < logMassOf(modes[0]) - MATTERS) continue;
    hopsAtLastFind = hops;
    if (hops < MOST_ROUNDS * settings.hops) climbers.push(...towardsMirrors(mode, surface));
  }

  // The first hops wait until most of the first climbs have shown where to hop from.
  const mayHop = modes.length > 0 && (hops > 0 || climbers.length <= settings.climbs / 4);
  const last = Math.min(hopsAtLastFind + settings.hops, MOST_ROUNDS * settings.hops);
  for (; mayHop && hops < last && climbers.length < settings.climbs; hops++)
    climbers.push(hop(modes, surface, openStream(settings.seed, settings.index, `hop ${hops}`)));
  return { steps: search.steps + 1, climbers, modes, hops, hopsAtLastFind };
}
