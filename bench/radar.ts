// The unscented IMM filter on examples/radar, against the same filter in numpy. Each side has one thread.
import { spawn, spawnSync } from 'node:child_process';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { alternate, type Trial } from '../dist/analysis/benchmark/timing.js';
import { simulateWorkload, warmUp } from '../dist/analysis/benchmark/workload.js';
import { loadModel, openEngine } from '../dist/index.js';
import { parseFilter } from '../dist/kernels/filters/filters.js';
import { printTable, ratio, skip, usualEngine } from './setting.js';

const PYTHON = '/usr/bin/python3';
const [SAMPLES, LENGTH, ROUNDS] = [1000, 100, 5];
const [BASE, TENFOLD] = ['imm-ukf(1)', 'imm-ukf(1), ten times the samples'];

export async function benchRadar(): Promise<void> {
  if (spawnSync(PYTHON, ['-c', 'import numpy']).status !== 0) return skip('the radar', 'It needs numpy.');
  const model = loadModel('examples/radar');
  const workload = simulateWorkload(model, SAMPLES, LENGTH);
  const engine = await openEngine({ engine: await usualEngine(), threads: 1 });
  const ours = await warmUp(engine, workload, parseFilter(BASE));

  const [{ matrices, transition, initial }] = workload.systems;
  const given = {
    samples: SAMPLES,
    observations: [...workload.observations],
    dt: model.parameters.dt,
    transition,
    R: matrices.map(({ R }) => R),
    g: matrices.map(({ g }) => g),
    mean: initial.means[0],
    covariance: initial.covariances[0],
    probabilities: initial.probabilities,
  };
  const env = { ...process.env, OMP_NUM_THREADS: '1', OPENBLAS_NUM_THREADS: '1' };
  const script = fileURLToPath(new URL('numpy_imm.py', import.meta.url));
  const python = spawn(PYTHON, ['-B', script], { env, stdio: ['pipe', 'pipe', 'inherit'] });
  const lines = createInterface(python.stdout)[Symbol.asyncIterator]();
  python.stdin.write(`${JSON.stringify(given)}\n`);
  const inNumpy: Trial = async () => {
    python.stdin.write('\n');
    const [seconds, logLikelihood] = String((await lines.next()).value)
      .split(' ')
      .map(Number);
    if (!(Math.abs(logLikelihood - ours.logLikelihood) < 1e-6))
      throw new Error(`numpy's mean log-likelihood is ${logLikelihood}, and ours is ${ours.logLikelihood}.`);
    return seconds;
  };

  const trials = new Map([
    [BASE, ours.trial],
    ['imm-ukf(1) in numpy', inNumpy],
    [TENFOLD, (await warmUp(engine, simulateWorkload(model, 10 * SAMPLES, LENGTH), parseFilter(BASE))).trial],
    ['imm-ukf(1), smoothed', (await warmUp(engine, workload, parseFilter(BASE), 'posterior')).trial],
    ['imm-ekf(1)', (await warmUp(engine, workload, parseFilter('imm-ekf(1)'))).trial],
  ]);
  const seconds = await alternate(trials, ROUNDS).finally(() => python.stdin.end());
  await engine.close();
  const rows = [...seconds].map(([name, taken]) => [name, 1000 * taken, ratio(seconds, name, BASE)]);
  const title = `${SAMPLES} radar tracks of ${LENGTH} periods, on one thread of ${engine.info.name}`;
  printTable(title, ['likelihoods by', 'ms', 'ratio'], rows);
}
