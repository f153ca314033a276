import { measureSpeedTable } from '../dist/analysis/benchmark/measure.js';
import { statsmodels, YARDSTICK_SIZE } from '../dist/analysis/benchmark/rivals.js';
import { alternate, secondOfTwo } from '../dist/analysis/benchmark/timing.js';
import { simulateWorkload, warmUp } from '../dist/analysis/benchmark/workload.js';
import { findModel } from '../dist/runtime/bundled.js';
import { ENGINE_NAMES } from '../dist/kernels/engine.js';
import { parseFilter } from '../dist/kernels/filters/filters.js';
import { loadModel } from '../dist/models/load.js';
import { speedTableDocument } from '../dist/reports/builders/benchmark-report.js';
import { renderTerminal } from '../dist/reports/formats/terminal.js';
import {
  availableFusedEngines,
  openOrSkip,
  printTable,
  ratio,
  skip,
  THREADS,
  YARDSTICK_OF,
  yardsticks,
} from './setting.js';

const ROUNDS = 7;
const ORDER_ROUNDS = 5;
const ORDER_SAMPLES = 64;

const model = loadModel(findModel('fgr2015'));

/** IMM(1), with and without a smoother, beside the yardstick and statsmodels. */
export async function benchKernels(): Promise<void> {
  const workload = simulateWorkload(model, YARDSTICK_SIZE.samples, YARDSTICK_SIZE.length);
  const filter = parseFilter('imm(1)');
  const trials = new Map(yardsticks());
  const python = statsmodels(model, workload, workload.systems[0].regimes.length, THREADS);
  if (python) trials.set('statsmodels', python);
  else skip('statsmodels', 'Python does not find it.');

  const inFloat32 = (await availableFusedEngines()).map((name) => openOrSkip(name, 'float32'));
  const opened = await Promise.all([...ENGINE_NAMES.map((name) => openOrSkip(name)), ...inFloat32]);
  const engines = opened.filter((engine) => engine !== undefined);
  const slow = new Map<string, number>();
  for (const engine of engines) {
    for (const smoother of [undefined, 'posterior', 'paper'] as const) {
      const name = `${engine.info.name} in ${engine.info.precision}, ${smoother ?? 'likelihood'}`;
      // Without a GPU the tensor engine takes many seconds, which one run measures well enough.
      const isSlow = engine.info.name === 'tensor' && !engine.info.gpu;
      if (isSlow && smoother === 'paper') continue;
      const { trial, firstSeconds } = await warmUp(engine, workload, filter, smoother);
      if (isSlow) slow.set(name, firstSeconds);
      else trials.set(name, secondOfTwo(trial));
    }
  }
  const seconds = new Map([...(await alternate(trials, ROUNDS)), ...slow]);
  for (const engine of engines) await engine.close();

  const rows = [...seconds].map(([name, own]) => [
    name,
    own,
    ratio(seconds, name, YARDSTICK_OF.wasm),
    ratio(seconds, name, YARDSTICK_OF.opencl),
    ratio(seconds, name, `${name.split(',')[0]}, likelihood`),
  ]);
  const labels = [
    'program',
    'seconds',
    `÷ ${YARDSTICK_OF.wasm}`,
    `÷ ${YARDSTICK_OF.opencl}`,
    '÷ its likelihood',
  ];
  printTable('IMM(1) on 504 samples of 1,000 periods', labels, rows);
}

/** The paper's speed table. */
export async function benchOrders(): Promise<void> {
  const workload = simulateWorkload(model, ORDER_SAMPLES, YARDSTICK_SIZE.length);
  for (const name of await availableFusedEngines()) {
    const engine = await openOrSkip(name);
    if (!engine) continue;
    const rows = await measureSpeedTable(engine, { model, workload, rounds: ORDER_ROUNDS }, 'paper');
    await engine.close();
    const document = speedTableDocument(rows, workload.samples, workload.length);
    console.log(renderTerminal({ ...document, title: `${document.title}, on ${name}` }));
  }
}
