import type { Family } from './family.js';

/** Generalised pseudo-Bayes: the histories that differ only in their oldest regime merge. */
export const gpb: Family = {
  label: 'GPB',
  branching(order, regimes, byHistory) {
    const [histories, mixtures] = [regimes ** order, regimes ** (order - 1)];
    const [groups, starts] =
      order === 1 ? [regimes, regimes] : [mixtures, byHistory ? histories : regimes ** 2];
    return { histories, mixtures, groups, starts, interacting: 0, pooled: Number(mixtures === 1) };
  },
};
