import { expect, it } from 'vitest';
import { buildModel } from '../../src/index.js';
import { restingPoints } from '../../src/system/steady-state.js';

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
