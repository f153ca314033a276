import { availableParallelism } from 'node:os';
import { spareAddresses } from './address-space.js';
import { MEGABYTE } from './sizes.js';

export const MAX_THREADS = 1024;
/** The addresses that a thread needs, for a worker that filters and one that draws, with their data. */
const ADDRESSES_A_THREAD = 400 * MEGABYTE;

/** The number of these threads that a limit on virtual memory has room for. */
export function fittingThreads(threads: number): number {
  return Math.max(1, Math.min(threads, Math.floor(spareAddresses() / ADDRESSES_A_THREAD)));
}

/** The cores that this process may use. Slurm's grant counts even where it does not pin the task. */
export function defaultThreads(): number {
  const granted = Number(process.env.SLURM_CPUS_PER_TASK ?? process.env.SLURM_CPUS_ON_NODE);
  return Number.isInteger(granted) && granted > 0 ? granted : availableParallelism();
}
