import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { vi } from 'vitest';
import { stringify } from 'yaml';
import { runExperiment } from '../../src/experiments/run.js';
import { openEngine } from '../../src/kernels/selection/choose.js';
import { OPENERS } from '../../src/kernels/selection/openers.js';
import { regimelab } from '../support/cli.js';
import { scratchFolder } from '../support/folders.js';

/** Two states, two chains, and a steady state away from 0. */
export const MODEL = `states: [level, drift]
observables: [first, second]
parameters: { rho: 0.8, noise: 0.7 }
matrices:
  c_alpha: [1, 0.5]
  T: [[rho, 0.2], [0, phi]]
  R: [[sigma, 0], [0, 0.4]]
  Z: [[1, 0], [0.5, 1]]
  g: [[noise, 0], [0, noise]]
chains:
  mood:
    transition: [[0.9, 0.1], [0.2, 0.8]]
    regimes: { calm: { sigma: 0.3 }, wild: { sigma: 2 } }
  pace:
    transition: [[0.95, 0.05], [0.1, 0.9]]
    regimes: { slow: { phi: 0.1 }, fast: { phi: 0.7 } }
`;

const SETTINGS = { model: 'model.yaml', samples: 20, lengths: [30], burn_in: 20, figures: [] };

/** A folder with a model and `study.yaml`, which has these settings over some small ones. */
export function study(settings = {}, files = {}) {
  const config = stringify({ ...SETTINGS, ...settings });
  const folder = scratchFolder({ 'model.yaml': MODEL, 'study.yaml': config, ...files });
  return { config: join(folder, 'study.yaml'), at: (...parts) => join(folder, ...parts) };
}

export const engine = await openEngine({ engine: 'wasm', threads: 1 });

// Commands on one thread are lent that engine, so that each kernel is compiled once for all tests.
const openWasm = OPENERS.wasm;
export const wasmOpener = vi.fn(async (request) =>
  request.threads === 1 ? { ...engine, close: async () => {} } : openWasm(request),
);

export const run = (settings, files, options) =>
  runExperiment(study(settings, files).config, { engine, ...options });

/** The engine, with each pass that it scores noted in `tasks`. */
export function watchedEngine(onScore = () => {}) {
  const tasks = [];
  const sweep = (task) => {
    for (const pass of task.passes) onScore(pass, tasks.push({ ...pass, samples: task.samples }));
    return engine.sweep(task);
  };
  return { ...engine, tasks, sweep, close: async () => {} };
}

export async function compute(...words) {
  OPENERS.wasm = wasmOpener;
  try {
    return await regimelab(...words, '--engine', 'wasm', '--threads', 1);
  } finally {
    OPENERS.wasm = openWasm;
  }
}

export const text = (path) => readFileSync(path, 'utf8');
export const rowsOf = (csv) => parse(csv, { columns: true });

export function cellOf(results, key) {
  const found = results.cells.filter((cell) =>
    Object.entries(key).every(([name, value]) => cell[name] === value),
  );
  if (found.length !== 1) throw new Error(`${found.length} cells fit ${JSON.stringify(key)}.`);
  return found[0];
}

export const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
