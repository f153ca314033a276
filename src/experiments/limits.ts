export const MAX_SAMPLES = 100_000_000;
export const MAX_PERIODS = 1_000_000;
/** Calibrations × filter models × filters × lengths. */
export const MAX_PASSES = 10_000;
/** The most steps that a swept parameter may take. */
export const MAX_STEPS = 200;
/** The numbers that are kept of each sample. */
export const MAX_MEASURES = 200_000;
/** The sums over samples that scores by period take, in all passes. */
export const MAX_POOLED_SUMS = 8_000_000;
/** The pairs of cells that tables of relative RMSEs compare. */
export const MAX_COMPARISONS = 2_000_000;
/** The most memory that one simulated sample may take, since it cannot be split. */
export const MAX_SAMPLE_MEGABYTES = 256;
export const MAX_EXTENDS = 16;
export const MAX_SHARDS = 100_000;
