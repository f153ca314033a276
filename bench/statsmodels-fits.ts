// statsmodels in a process that stays warm from one fit to the next.
import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { pythonWithStatsmodels } from '../dist/analysis/benchmark/rivals.js';

interface Job {
  /** [sample][period] */
  readonly samples: readonly (readonly number[])[];
  /** [regressor][period] */
  readonly exog: readonly (readonly number[])[];
  readonly lags: number;
  readonly options?: Readonly<Record<string, unknown>>;
}

export interface Statsmodels {
  /** The log-likelihood is the first sample's. */
  fit(job: Job): Promise<{ seconds: number; logLikelihood: number }>;
  close(): void;
}

export function openStatsmodels(): Statsmodels | undefined {
  const python = pythonWithStatsmodels();
  if (!python) return undefined;
  const script = fileURLToPath(new URL('statsmodels_fits.py', import.meta.url));
  const child = spawn(python, [script], {
    env: { ...process.env, OPENBLAS_NUM_THREADS: '1' },
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  const answers = createInterface(child.stdout)[Symbol.asyncIterator]();
  return {
    async fit(job) {
      child.stdin.write(`${JSON.stringify(job)}\n`);
      return JSON.parse((await answers.next()).value);
    },
    close: () => child.stdin.end(),
  };
}
