// Other programs, timed beside ours.
import { execFile, spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { ComputationError } from '../../runtime/errors.js';
import { packagePath } from '../../runtime/package.js';
import type { Model } from '../../models/model.js';
import type { Trial } from './timing.js';
import type { Workload } from './workload.js';

/** The one job that the yardstick does: IMM(1)'s likelihood on the paper's model. */
export const YARDSTICK_SIZE = { samples: 504, length: 1000 } as const;

/** Debian's packages are for its own Python, which need not be the first on the PATH. */
const PYTHONS = ['python3', '/usr/bin/python3'];
const STATSMODELS_SAMPLES = 16;

async function lastNumberPrinted(command: string, words: readonly string[], input?: string): Promise<number> {
  const running = promisify(execFile)(command, words, { env: { ...process.env, OPENBLAS_NUM_THREADS: '1' } });
  // If it dies before reading, its exit code tells of that.
  running.child.stdin?.on('error', () => {}).end(input);
  const { stdout } = await running.catch((error: Error) => {
    throw new ComputationError(`${command} failed: ${error.message.trim().split('\n').at(-1)}`);
  });
  return Number(stdout.trim().split(/\s+/).at(-1));
}

/** Hand-tuned C from the reference folder, if that is here. */
export function yardstick(width: '128' | 'widest', threads: number): Trial | undefined {
  const folder = process.env.REGIMELAB_REFERENCE_DIR;
  const script = folder && join(folder, 'yardstick', 'run');
  if (!script || !existsSync(script)) return undefined;
  return () => lastNumberPrinted('bash', [script, width, String(threads)]);
}

export function pythonWithStatsmodels(): string | undefined {
  return PYTHONS.find(
    (command) => spawnSync(command, ['-c', 'import statsmodels.tsa.statespace.kalman_filter']).status === 0,
  );
}

/**
 * statsmodels' compiled Kalman filter, if it is installed, with one pass for each regime history. It is timed
 * on a few samples in each regime and scaled up, as if its threads divided the work perfectly and mixing were free.
 */
export function statsmodels(
  model: Model,
  workload: Workload,
  histories: number,
  threads: number,
): Trial | undefined {
  const python = pythonWithStatsmodels();
  if (!python) return undefined;

  // It too is spared the states that the likelihood does not need.
  const { matrices, initial, observables } = model.solve({ keep: [] }).system;
  const samples = Math.min(workload.samples, STATSMODELS_SAMPLES);
  const observations = [...workload.observations.subarray(0, samples * workload.length * observables.length)];
  const input = JSON.stringify({ matrices, initial, observations, samples });
  const scale = ((workload.samples / samples) * (histories / matrices.length)) / threads;
  const script = packagePath('bench', 'statsmodels_filter.py');
  return async () => scale * (await lastNumberPrinted(python, [script], input));
}
