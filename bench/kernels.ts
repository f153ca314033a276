import { measureSpeedTable } from '../dist/analysis/benchmark/measure.js';
import { statsmodels, YARDSTICK_SIZE } from '../dist/analysis/benchmark/rivals.js';
import { alternate, secondOfTwo } from '../dist/analysis/benchmark/timing.js';
import { simulateWorkload, warmUp } from '../dist/analysis/benchmark/workload.js';
import { findModel } from '../dist/runtime/bundled.js';
import { parseFilter } from '../dist/kernels/filters/filters.js';
import { PRECISIONS } from '../dist/kernels/precision.js';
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
  usualEngine,
  YARDSTICK,
  yardsticks,
} from './setting.js';

const ROUNDS = 5;
const ORDER_ROUNDS = 3;
const ORDER_SAMPLES = 64;

const model = loadModel(findModel('fgr2015'));

/** IMM(1), with and without a smoother, beside the yardstick and statsmodels. */
export async function benchKernels(): Promise<void> {
  const workload = simulateWorkload(model, YARDSTICK_SIZE.samples, YARDSTICK_SIZE.length);
  const filter = parseFilter('imm(1)');
  const trials = new Map(yardsticks('widest', '128'));
  const python = statsmodels(model, workload, workload.systems[0].regimes.length, THREADS);
  if (python) trials.set('statsmodels', python);
  else skip('statsmodels', 'Python does not find it.');
  const programs = [...trials.keys()];

  const fused = (await availableFusedEngines()).flatMap((name) =>
    PRECISIONS.map((own) => openOrSkip(name, own)),
  );
  const engines = (await Promise.all([...fused, openOrSkip('tensor')])).filter(
    (engine) => engine !== undefined,
  );
  const once = new Map<string, number>();
  for (const engine of engines) {
    const name = `${engine.info.name}, ${engine.info.precision}`;
    programs.push(name);
    const { trial, firstSeconds } = await warmUp(engine, workload, filter, undefined);
    // Without a GPU the tensor engine takes many seconds, which one run measures well enough.
    if (engine.info.name === 'tensor' && !engine.info.gpu) once.set(name, firstSeconds);
    else {
      trials.set(name, secondOfTwo(trial));
      trials.set(`${name}, smoothing`, (await warmUp(engine, workload, filter, 'posterior')).trial);
    }
  }
  const seconds = new Map([...(await alternate(trials, ROUNDS)), ...once]);
  for (const engine of engines) await engine.close();

  const rows = programs.map((name) => [
    name,
    seconds.get(name),
    ratio(seconds, name, YARDSTICK),
    seconds.get(`${name}, smoothing`),
  ]);
  const labels = ['program', 'likelihood, s', '÷ yardstick', 'with smoothing, s'];
  printTable('IMM(1) on 504 samples of 1,000 periods', labels, rows);
}

/** The paper's speed table. */
export async function benchOrders(): Promise<void> {
  const workload = simulateWorkload(model, ORDER_SAMPLES, YARDSTICK_SIZE.length);
  const name = await usualEngine();
  const engine = (await openOrSkip(name))!;
  const rows = await measureSpeedTable(engine, { model, workload, rounds: ORDER_ROUNDS }, 'paper');
  await engine.close();
  const document = speedTableDocument(rows, workload.samples, workload.length);
  console.log(renderTerminal({ ...document, title: `${document.title}, on ${name}` }));
}
