import { expect } from 'vitest';
import seedrandom from 'seedrandom';

export const TRACKER = {
  states: ['x', 'v'],
  observables: ['z'],
  parameters: { dt: 1 },
  matrices: {
    T: [
      [1, 'dt'],
      [0, 1],
    ],
    R: [['q * dt^2 / 2'], ['q * dt']],
    Z: [[1, 0]],
    g: [[2]],
  },
  chains: {
    s: {
      transition: [
        [0.95, 0.05],
        [0.1, 0.9],
      ],
      regimes: { quiet: { q: 0.1 }, agile: { q: 2 } },
    },
  },
  initial: {
    mean: [0, 10],
    covariance: [
      [4, 0],
      [0, 4],
    ],
  },
};

/** The time step and two lags move its matrices, its intercept and its transitions. */
export const VARYING = {
  ...TRACKER,
  parameters: {},
  regressors: ['dt'],
  matrices: {
    ...TRACKER.matrices,
    c_y: ['0.05 * w(-1) + dt(-2)', 0],
    Z: [
      [1, 0],
      [0, 1],
    ],
    g: [
      [2, 0],
      [0, 3],
    ],
  },
  chains: {
    s: {
      ...TRACKER.chains.s,
      transition: [
        ['exp(-dt / 9)', '1 - exp(-dt / 9)'],
        [0.1, 0.9],
      ],
    },
  },
  observables: ['z', 'w'],
};

/** Series by name, with some values of z missing. */
export function track(length, seed) {
  const random = seedrandom(`track ${seed}`);
  const series = (valueAt) => Array.from({ length }, (_, period) => valueAt(period));
  return {
    z: series((period) => (period % 5 === 3 ? null : 10 * (period + 1) + 12 * random())),
    w: series(() => 8 + 4 * random()),
    dt: series(() => 0.5 + random()),
  };
}

/** One table with the tracks' rows in order of time, and their names under `id`. */
export function interleave(tracks) {
  const rows = tracks
    .flatMap((own, index) => own.z.map((_, period) => ({ own, period, id: `track ${index}` })))
    .sort((first, second) => first.period - second.period);
  const column = (name) => [name, rows.map(({ own, period }) => own[name][period])];
  return { id: rows.map(({ id }) => id), ...Object.fromEntries(Object.keys(tracks[0]).map(column)) };
}

/** Key by key, with numbers equal but for rounding. */
export function expectSameResult(actual, expected, path = 'result') {
  if (typeof expected === 'number' && !Number.isNaN(expected)) {
    if (!(Math.abs(actual - expected) <= 1e-9 * Math.max(1, Math.abs(expected))))
      expect.fail(`${path}: ${actual} is not ${expected}`);
  } else if (typeof expected === 'object' && expected !== null) {
    if (Object.keys(actual).length !== Object.keys(expected).length) expect.fail(`${path}: the keys differ`);
    for (const key of Object.keys(expected)) expectSameResult(actual[key], expected[key], `${path}.${key}`);
  } else if (!Object.is(actual, expected)) expect.fail(`${path}: ${actual} is not ${expected}`);
}
