import { describe, expect, it } from 'vitest';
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
