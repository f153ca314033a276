import type { Peak } from '../result.js';

const SAME_LOG_POSTERIOR = 0.05;
/** Two modes are the same if they lie within this many standard errors. */
const SAME_PLACE = 0.5;

/** A parameter that has no standard error at either peak, as on a ridge, cannot tell them apart. */
function isSameMode(first: Peak, second: Peak): boolean {
  const near = first.estimates.every(({ value, standardError }, index) => {
    const other = second.estimates[index];
    return Math.abs(value - other.value) <= SAME_PLACE * (standardError ?? other.standardError ?? Infinity);
  });
  return near && Math.abs(first.logPosterior - second.logPosterior) <= SAME_LOG_POSTERIOR;
}

/** The distinct modes, highest first, each as the highest peak on it; and for each peak, its mode. */
export function findModes(peaks: readonly Peak[]): { modes: Peak[]; modeOf: number[] } {
  const modes: Peak[] = [];
  for (const peak of peaks.toSorted((a, b) => b.logPosterior - a.logPosterior)) {
    if (!modes.some((mode) => isSameMode(mode, peak))) modes.push(peak);
  }
  return { modes, modeOf: peaks.map((peak) => modes.findIndex((mode) => isSameMode(mode, peak))) };
}
