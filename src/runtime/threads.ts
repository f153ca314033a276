import { availableParallelism } from 'node:os';

export const MAX_THREADS = 1024;

/** The cores that this process may use. Slurm's grant counts even where it does not pin the task. */
export function defaultThreads(): number {
  const granted = Number(process.env.SLURM_CPUS_PER_TASK ?? process.env.SLURM_CPUS_ON_NODE);
  return Number.isInteger(granted) && granted > 0 ? granted : availableParallelism();
}
