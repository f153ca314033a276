import { join } from 'node:path';
import { expect, it } from 'vitest';
import { filterData } from '../../../src/analysis/filtering/filter.js';
import { estimate } from '../../../src/estimation/estimate.js';
import { loadModel } from '../../../src/models/load.js';
import { normals, sharedEngine, study } from '../../estimation/support.js';

const shared = sharedEngine();
const y = normals('order', 60).map((noise, period) => noise + (Math.floor(period / 5) % 2) * 2);

/** A switching mean with an AR(2) about it. The last three regimes decide the density, so gpb(3) is exact. */
const autoregression = (first, second) => ({
  states: ['z', 'z1'],
  observables: ['y'],
  matrices: {
    T: [
      [first, second],
      [1, 0],
    ],
    R: [[0.7], [0]],
    Z: [[1, 0]],
    c_y: ['mu'],
  },
  chains: {
    s: {
      transition: [
        [0.8, 0.2],
        [0.2, 0.8],
      ],
      regimes: { low: { mu: 0 }, high: { mu: 2 } },
    },
  },
});

async function filter(model, options) {
  const warnings = [];
  const loaded = loadModel(join(study({ model, data: { y } }).folder, 'model.yaml'));
  const onWarning = (message) => warnings.push(message);
  return { warnings, result: await filterData(loaded, { y }, { ...shared, ...options, onWarning }) };
}

it('the default filter names the exact order, and keeps its own result', async () => {
  const model = autoregression(0.2, -0.6);
  const [unnamed, named] = [await filter(model), await filter(model, { filter: 'imm(1)' })];
  expect(unnamed.warnings).toEqual([expect.stringContaining('gpb(3), at which they stop moving')]);
  expect(named).toEqual({ warnings: [], result: unnamed.result });
});

it('nothing is said where nothing moves', async () => {
  expect((await filter(autoregression(0.001, 0.001))).warnings).toEqual([]);
});

it('an estimation checks the default filter too', async () => {
  const parts = { model: autoregression(0.2, -0.6), data: { y } };
  const warningsOf = async (more) => (await estimate(study({ ...parts, ...more }).config, shared)).warnings;
  expect(await warningsOf({})).toEqual([expect.stringContaining('gpb(3)')]);
  expect(await warningsOf({ filter: 'imm(1)' })).toEqual([]);
});
