import { join } from 'node:path';
import { afterAll, beforeAll } from 'vitest';
import { stringify } from 'yaml';
import { openEngine } from '../../src/kernels/selection/choose.js';
import { fillNormal, openStream } from '../../src/numerics/random.js';
import { scratchFolder } from '../support/folders.js';

/** One engine for a test file, so that each kernel is compiled once. */
export function sharedEngine() {
  const shared = {};
  beforeAll(async () => void (shared.engine = await openEngine({ engine: 'wasm', threads: 1 })));
  afterAll(() => shared.engine.close());
  return shared;
}

export function normals(seed, count) {
  const values = new Float64Array(count);
  fillNormal(openStream(seed, 0, 'test'), values, 0, count);
  return [...values];
}

export const sum = (values) => values.reduce((total, value) => total + value, 0);
export const mean = (values) => sum(values) / values.length;

export function csvOf(columns) {
  const series = Object.values(columns);
  const rows = [...series[0].keys()].map((period) => series.map((values) => values[period]).join(','));
  return [Object.keys(columns).join(','), ...rows, ''].join('\n');
}

export const SMALL_SEARCH = { searches: 1, sources: 6, cycles: 5 };

/** A folder with model.yaml, data.csv and estimation.yaml. Returns the config's path, and the folder. */
export function study({ model, data, files, ...config }) {
  const folder = scratchFolder({
    'model.yaml': typeof model === 'string' ? model : stringify(model),
    'data.csv': csvOf(data),
    'estimation.yaml': stringify({ model: 'model.yaml', data: 'data.csv', search: SMALL_SEARCH, ...config }),
    ...files,
  });
  return { folder, config: join(folder, 'estimation.yaml'), out: join(folder, 'out') };
}

export const byName = ({ parameters }) => Object.fromEntries(parameters.map((one) => [one.name, one]));

/** y = mu + sigma ε */
export const NORMAL_MODEL = {
  observables: ['y'],
  parameters: { mu: 0, sigma: 1 },
  matrices: { c_y: ['mu'], g: [['sigma']] },
};

/** A switching mean, with the numbers written into the chain. They are no guide to any estimate. */
export const SWITCHING_MEAN = {
  observables: ['y'],
  parameters: { sigma: 1 },
  matrices: { c_y: ['mu'], g: [['sigma']] },
  chains: {
    level: {
      transition: [
        [0.5, 0.5],
        [0.5, 0.5],
      ],
      regimes: { low: { mu: 0 }, high: { mu: 0 } },
    },
  },
};

export const PROBABILITY = { lower: 0.001, upper: 0.999 };

export const switchingMeanRanges = (lower, upper) => ({
  estimate: {
    'mu(low)': { lower, upper },
    'mu(high)': { lower, upper },
    sigma: { lower: 0.01, upper: 10 },
    'level(low, low)': PROBABILITY,
    'level(high, low)': PROBABILITY,
  },
  orderings: ['mu(high) > mu(low)'],
});

export const SWITCHING_DATA = {
  y: normals('switching', 90).map((noise, period) => noise + (Math.floor(period / 15) % 2) * 4),
};
