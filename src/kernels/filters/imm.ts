import type { Family } from './family.js';
import { gpb } from './gpb.js';

/** Interacting multiple models: a mixture for each next regime. Beyond order 1 that regime cancels, leaving GPB. */
export const imm: Family = {
  label: 'IMM',
  branching(order, regimes, byHistory) {
    const counts = gpb.branching(order, regimes, byHistory);
    return counts.pooled ? { ...counts, mixtures: regimes, interacting: 1, pooled: 0 } : counts;
  },
};
