import { alternate, type Trial } from '../dist/analysis/benchmark/timing.js';
import { simulateWorkload, warmUp } from '../dist/analysis/benchmark/workload.js';
import { parseFilter } from '../dist/kernels/filters/filters.js';
import { loadModel } from '../dist/models/load.js';
import { findModel } from '../dist/runtime/bundled.js';
import { availableFusedEngines, openOrSkip, printTable, ratio } from './setting.js';

const [SAMPLES, LENGTH, ROUNDS] = [32, 250, 5];
const RUNS = [['gpb(4)'], ['particle(64)'], ['particle(64)', 'posterior']] as const;

/** Both filters take 256 Kalman steps a period on the paper's model. */
export async function benchParticles(): Promise<void> {
  const workload = simulateWorkload(loadModel(findModel('fgr2015')), SAMPLES, LENGTH);
  const rows = [];
  for (const name of await availableFusedEngines()) {
    const engine = await openOrSkip(name);
    if (!engine) continue;
    const trials = new Map<string, Trial>();
    for (const run of RUNS)
      trials.set(run.join(), (await warmUp(engine, workload, parseFilter(run[0]), run[1])).trial);
    const seconds = await alternate(trials, ROUNDS);
    await engine.close();
    const [merging, sampling, smoothing] = RUNS.map((run) => run.join());
    rows.push([
      name,
      seconds.get(merging),
      ratio(seconds, sampling, merging),
      ratio(seconds, smoothing, sampling),
    ]);
  }
  const labels = ['engine', 'GPB(4), seconds', 'particle(64) ÷ that', 'with smoothing ÷ its likelihood'];
  printTable(`The particle filter on ${SAMPLES} samples of ${LENGTH} periods`, labels, rows);
}
