import { describe, expect, it } from 'vitest';
import { buildModel, filterData } from '../../../src/index.js';
import { expectClose } from '../suite/expectations.js';
import { errorsOf, expectLeastSquares, harmonics, regression, WAYS } from './problems.js';

describe.each(Object.keys(WAYS))('a diffuse start is least squares with %s', (way) => {
  it('on a regressor 1e5 of its spread from zero', async () =>
    expectLeastSquares(await WAYS[way](regression(3, 1e5))));

  it('on a trend and two harmonics of 365.25 periods', async () =>
    expectLeastSquares(await WAYS[way](harmonics(4, 365.25, 2, 90))));
});

it('warns, with the cure, of a regressor that float64 cannot tell from a constant', async () => {
  for (const offset of [1e9, 1e14]) {
    const { model, data, answer } = regression(3, offset);
    const { warnings } = await errorsOf(model, data, answer());
    expect(warnings).toEqual([expect.stringContaining('Centre regressors')]);
  }
});

it('smooths a turning target alike wherever it starts, though its regimes differ in their dynamics', async () => {
  const [turn, sin, cos] = [0.2, Math.sin(0.2), Math.cos(0.2)];
  // prettier-ignore
  const [straight, turning] = [
    [[1, 1, 0, 0], [0, 1, 0, 0], [0, 0, 1, 1], [0, 0, 0, 1]],
    [[1, sin / turn, 0, (cos - 1) / turn], [0, cos, 0, -sin], [0, (1 - cos) / turn, 1, sin / turn], [0, sin, 0, cos]],
  ];
  // prettier-ignore
  const model = buildModel({
    states: ['x', 'vx', 'y', 'vy'],
    observables: ['east', 'north'],
    matrices: { T: straight, R: [[0.5, 0], [1, 0], [0, 0.5], [0, 1]], Z: [[1, 0, 0, 0], [0, 0, 1, 0]], g: [[2, 0], [0, 2]] },
    chains: { motion: { transition: [[0.9, 0.1], [0.2, 0.8]], regimes: { straight: {}, turning: { T: turning } } } },
    initial: 'diffuse',
  });
  async function firstVelocity(origin, filter) {
    const [east, north] = [[0, 3, 3, 8, 9, 10], [1, 0, -3, -2, -5, -4]].map((own) => own.map((at) => origin + at)); // prettier-ignore
    const { smoothed } = await filterData(
      model,
      { east, north },
      { filter, fitted: false, onWarning: expect.unreachable },
    );
    return [smoothed.states[0][1], smoothed.variances[0][1]];
  }
  const [near, far] = [await firstVelocity(0, 'imm(1)'), await firstVelocity(25_000, 'imm(1)')];
  expectClose(far, near, 1e-6);
  expectClose(far, await firstVelocity(0, 'particle(64)'), 0.1);
});

it('warns where switching dynamics of diffuse states spoil the first smoothed estimates', async () => {
  // prettier-ignore
  const dynamics = (first, second) => [[1, 0, 0], [0, first, second], [0, 1, 0]];
  async function warningsWith(initial) {
    // prettier-ignore
    const model = buildModel({
      states: ['level', 'cycle', 'lag'],
      observables: ['y'],
      matrices: { T: dynamics(0.9, -0.3), R: [[1, 0], [0, 1], [0, 0]], Z: [[1, 1, 0]], g: [[1]] },
      chains: { speed: { transition: [[0.9, 0.1], [0.2, 0.8]], regimes: { slow: {}, quick: { T: dynamics(0.4, 0.2) } } } },
      initial,
    });
    const warnings = [];
    await filterData(
      model,
      { y: [1, 3, 2, 6, 5, 9] },
      { filter: 'imm(1)', fitted: false, onWarning: (text) => warnings.push(text) },
    );
    return warnings;
  }
  expect(await warningsWith('diffuse')).toEqual([expect.stringContaining('in the first periods are rough')]);
  expect(await warningsWith({ diffuse: ['level'] })).toEqual([]);
});
