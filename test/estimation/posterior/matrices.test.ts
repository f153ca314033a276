import { describe, expect, it } from 'vitest';
import { prepareData } from '../../../src/analysis/prepare.js';
import { planEstimation } from '../../../src/estimation/plan.js';
import { tabulate } from '../../../src/numerics/linear-algebra.js';
import { normals, sharedEngine, study } from '../support.js';
import { checkEvaluator, randomDraws } from './support.js';

const shared = sharedEngine();
const DRAWS = 20;
const columns = (seed: number, length: number): Record<string, number[]> => ({
  y: normals(seed, length),
  z: normals(seed + 1, length),
  x: normals(seed + 2, length),
});
const chains = (stay: string = 'p'): object => ({
  level: {
    transition: [
      [stay, `1 - ${stay}`],
      [0.3, 0.7],
    ],
    regimes: { low: { m: 'a' }, high: { m: 'a + 1', s: '2 * s' } },
  },
});
const ESTIMATE = {
  a: { lower: -1, upper: 1 },
  rho: { lower: -0.7, upper: 1.3 },
  s: { lower: 0.2, upper: 2 },
  p: { lower: 0.1, upper: 1.3 },
};

/** Some draws of each have no likelihood: they explode, or a probability or a correlation exceeds 1. */
const MODELS: Record<string, object> = {
  'an autoregression in the states, one of which is observed': {
    states: ['u', 'v'],
    observables: ['y'],
    matrices: {
      c_alpha: ['m', 0],
      T: [
        ['rho', '-a / 5'],
        [1, 0],
      ],
      R: [['s'], [0]],
      Z: [[1, 0]],
    },
    chains: chains(),
  },
  'three regimes, and a state that the data reveal': {
    states: ['u'],
    observables: ['y'],
    parameters: { a: 0, rho: 0.5, s: 1, p: 0.9, m: 0 },
    matrices: { c_alpha: ['m'], T: [['rho']], R: [['s']], Z: [[1]] },
    chains: {
      level: {
        transition: [
          ['p', '(1 - p) / 2', '(1 - p) / 2'],
          [0.1, 0.7, 0.2],
          [0.3, 0.3, 0.4],
        ],
        regimes: { low: { m: 'a' }, high: { s: '2 * s' }, far: { m: 60 } },
      },
    },
  },
  "a lagged mean, whose far regime often defeats Hamilton's recursion": {
    states: ['u', 'v'],
    observables: ['y'],
    matrices: {
      c_alpha: ['m', 0],
      T: [
        [0, 0],
        [1, 0],
      ],
      Z: [[1, '-rho']],
      g: [['s / 20']],
    },
    chains: chains(),
  },
  'lags, a covariance and transitions that vary': {
    observables: ['y', 'z'],
    regressors: ['x'],
    matrices: {
      c_y: ['m + a * y(-1)', 'x / s'],
      measurement_covariance: [
        ['s^2', 'rho * s'],
        ['s * rho', 1],
      ],
    },
    chains: chains('logistic(p + x)'),
  },
  'ten states that all drive one another differently in three regimes, and whose start is iterated': {
    states: tabulate(10, (at) => `u${at}`),
    observables: ['y'],
    parameters: { a: 0, rho: 0.5, s: 1, p: 0.9, m: 0, b: 0.05 },
    matrices: {
      c_alpha: tabulate(10, (at) => (at === 0 ? 'm' : 0)),
      T: tabulate(10, (row) =>
        tabulate(10, (column) =>
          row === column ? 'rho' : `b * ${Math.sin(row + 3 * column) * 10 ** (row / 3 - column / 3)}`,
        ),
      ),
      R: tabulate(10, (row) => [`s * ${10 ** (row / 3)}`, row % 2]),
      Z: [tabulate(10, (column) => 10 ** (-column / 3))],
      g: [[1]],
    },
    chains: {
      level: {
        transition: [
          ['p', '(1 - p) / 2', '(1 - p) / 2'],
          [0.1, 0.7, 0.2],
          [0.3, 0.3, 0.4],
        ],
        regimes: { low: { m: 'a' }, high: { b: 'a / 10' }, far: { b: -0.03 } },
      },
    },
  },
  'two chains, of which one leaves the dynamics alone, and a covariance of rank one': {
    states: ['u', 'v'],
    observables: ['y'],
    parameters: { a: 0, rho: 0.5, s: 1, p: 0.9, m: 0, b: 0.2 },
    matrices: {
      c_alpha: ['m', 1],
      T: [
        ['rho', 'b'],
        ['-b', 0.3],
      ],
      state_covariance: [
        ['s^2', 's'],
        ['s', 1],
      ],
      Z: [[1, 1]],
      g: [[1]],
    },
    chains: {
      slope: {
        transition: [
          [0.8, 0.2],
          [0.4, 0.6],
        ],
        regimes: { flat: {}, steep: { b: 'a / 2' } },
      },
      ...chains(),
    },
  },
  'a start for period 1, with stated probabilities': {
    states: ['u'],
    observables: ['y'],
    regressors: ['x'],
    matrices: { c_alpha: ['m + a * x'], T: [['rho']], R: [['s']], Z: [[1]], g: [[0.5]] },
    chains: chains(),
    initial: { period: 1, mean: ['a'], covariance: [['s^2']], probabilities: ['p', '1 - p'] },
  },
  'loadings that vary, on diffuse states in different units': {
    states: ['u', 'v'],
    observables: ['y'],
    regressors: ['x'],
    matrices: {
      c_y: ['m'],
      T: [
        [1, 0],
        [0, 'rho'],
      ],
      R: [['s'], ['a']],
      Z: [[1, '100 * p^4 * x']],
      g: [['exp(x / 4)']],
    },
    chains: chains(),
    initial: 'diffuse',
  },
};

describe('the likelihood in lanes is that of solve and the filter', () => {
  it.each(Object.entries(MODELS))('for %s', async (_, own) => {
    const model = { parameters: { a: 0, rho: 0.5, s: 1, p: 0.9 }, ...own };
    const { config } = study({ model, data: columns(1, 12), estimate: ESTIMATE, filter: 'gpb(2)' });
    const { problem } = await planEstimation(config);
    const others = [prepareData(problem.model, columns(4, 12)), prepareData(problem.model, columns(7, 9))];
    const { inLanes, differentiated, rejected } = await checkEvaluator(
      problem,
      shared.engine,
      randomDraws(problem, DRAWS, others),
    );
    expect(rejected).toBeGreaterThan(0);
    if ('initial' in own && own.initial === 'diffuse') return;
    expect([inLanes, differentiated]).toEqual([DRAWS - rejected, DRAWS - rejected]);
  });
});

it('leaves a state stationary at a draw in which no diffuse state drives it', async () => {
  const model = {
    states: ['trend', 'cycle'],
    observables: ['y'],
    parameters: { a: 0 },
    matrices: {
      T: [
        [1, 0],
        ['a', 0.5],
      ],
      R: [
        [1, 0],
        [0, 1],
      ],
      Z: [[1, 1]],
      g: [[1]],
    },
    initial: { diffuse: ['trend'] },
  };
  const { config } = study({ model, data: columns(1, 12), estimate: { a: { lower: 0, upper: 0.4 } } });
  const { problem } = await planEstimation(config);
  const draws = [0, 0.1].map((a) => ({ values: [a], data: problem.data }));
  expect((await checkEvaluator(problem, shared.engine, draws)).rejected).toBe(0);
});
