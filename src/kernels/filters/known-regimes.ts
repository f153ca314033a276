import type { Family } from './family.js';
import { gpb } from './gpb.js';

/** The Kalman filter along the true regime path: one history has all the weight. */
export const knownRegimes: Family = { label: 'known regimes', knowsRegimes: true, branching: gpb.branching };
