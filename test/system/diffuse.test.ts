import { expect, it } from 'vitest';
import { buildModel } from '../../src/index.js';
import { separateDiffuse } from '../../src/system/diffuse.js';
import { restingPoints } from '../../src/system/steady-state.js';
import { systemOf } from '../kernels/oracle/random-systems.js';

it('keeps the constant of the likelihood where only a sum of diffuse states is observed', () => {
  const matrices = [
    {
      c_y: [0],
      Z: [[1, 1e-7]],
      g: [[1]],
      c_alpha: [0, 0],
      T: [
        [1, 0],
        [0, 1],
      ],
      R: [[1], [0]],
    },
  ];
  const initial = {
    period: 0,
    means: [[0, 0]],
    covariances: [
      [
        [1e6, 0],
        [0, 1e6],
      ],
    ],
    probabilities: [1],
    diffuse: [0, 1],
  };
  const { variances, logScale } = separateDiffuse(systemOf({ matrices, initial }));
  expect(variances[1]).toBeGreaterThan(1e19);
  expect(Math.log(variances[0] + 1e-14 * variances[1]) + logScale).toBeCloseTo(Math.log(1e6 + 1e-8), 10);
});

it.each([1e-14, 1, 1e14])('finds a steady state when the units of two states differ by %d', (unit) => {
  const [[first, second]] = restingPoints([
    {
      c_alpha: [1, unit],
      T: [
        [0.5, 0.2 / unit],
        [0.2 * unit, 0.5],
      ],
    },
  ]);
  expect(first).toBeCloseTo(1 / 0.3, 12);
  expect(second / unit).toBeCloseTo(1 / 0.3, 12);
});

it('starts exactly diffuse unless the model gives a variance', () => {
  const matrices = { T: [[1]], R: [[1]], Z: [[1]], g: [[1]] };
  const startOf = (initial) =>
    buildModel({ states: ['level'], observables: ['y'], matrices, initial }).solve().system.initial;
  expect(startOf('diffuse').diffuse).toEqual([0]);
  const given = startOf({ diffuse: ['level'], diffuse_variance: 1e6 });
  expect([given.diffuse, given.covariances]).toEqual([undefined, [[[1e6]]]]);
});
