// Far above real use; a model beyond them is refused before any work is done. See docs/models.md.

export const MAX_STATES = 500;
export const MAX_OBSERVABLES = 500;
export const MAX_REGRESSORS = 500;
export const MAX_LAG = 1000;
export const MAX_SHOCKS = 500;
export const MAX_PARAMETERS = 10_000;
export const MAX_CHAINS = 16;
export const MAX_REGIMES = 256;
/** Joint regimes times the square of the largest of the numbers of states, observables and shocks. */
export const MAX_MATRIX_ENTRIES = 4_000_000;

/** The most periods that a sample or its burn-in may have. */
export const MAX_SIMULATED_PERIODS = 10_000_000;
/** Periods times recorded series, in one sample. */
export const MAX_SIMULATED_VALUES = 100_000_000;
export const MAX_IMPULSE_VALUES = 5_000_000;
