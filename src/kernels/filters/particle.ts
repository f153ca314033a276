import type { Family } from './family.js';

/**
 * The discrete particle filter of Fearnhead and Clifford (2003): a Kalman filter along each of N regime paths.
 * Each branches into every regime, and N of those histories survive. Nothing is merged.
 */
export const particle: Family = {
  resamples: true,
  branching(particles, regimes) {
    // Period 1 has a history for each pair of regimes, and every start needs as many histories as the others.
    const mixtures = regimes * Math.ceil(particles / regimes);
    const histories = mixtures * regimes;
    return { histories, mixtures, groups: histories, starts: regimes ** 2, interacting: 0, pooled: 0 };
  },
};
