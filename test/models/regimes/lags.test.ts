import { describe, expect, it } from 'vitest';
import { buildModel, estimate, filterData } from '../../../src/index.js';
import { byName, mean, normals, sharedEngine, study, sum } from '../../estimation/support.js';
import { expectClose } from '../support.js';
import { openCase, twoRegimes } from './support.js';

const shared = sharedEngine();
const [y, x] = [normals('y', 30), normals('x', 30)];

const regression = (regressors, [y1, x2]) =>
  buildModel({
    observables: ['y'],
    regressors,
    parameters: { stay: `logistic(1 + ${y1})` },
    matrices: { c_y: [`b * ${y1} + x - ${x2}`], g: [[1]] },
    chains: twoRegimes({ b: 0.2 }, { b: 0.7 }, [
      ['stay', '1 - stay'],
      [0.3, 0.7],
    ]),
  });
const lagged = regression(['x'], ['y(-1)', 'x( - 2 )']);

describe('lags of observables and regressors', () => {
  it("give the likelihood of Hamilton's filter, conditional on the first row", async () => {
    const { model, data, expected } = await openCase('lagged-observable');
    const result = await filterData(model, data, shared);
    expectClose(result.logLikelihood, expected.logLikelihood, 1e-10);
    expectClose(result.fitted.observables.flat(), expected.fitted, 1e-10);
    expect(result.periods).toEqual(data.periods.slice(1));
    expect(result.observations.flat()).toEqual(data.column('y').slice(1));
  });

  it('are the same as columns that were shifted by hand', async () => {
    const byHand = { y: y.slice(2), x: x.slice(2), y1: y.slice(1, -1), x2: x.slice(0, -2) };
    const expected = await filterData(regression(['x', 'y1', 'x2'], ['y1', 'x2']), byHand, shared);
    const result = await filterData(lagged, { y, x }, shared);
    expect([result.contributions, result.smoothed]).toEqual([expected.contributions, expected.smoothed]);
    expect(lagged.lags).toEqual([
      { series: 'y', periods: 1 },
      { series: 'x', periods: 2 },
    ]);
  });

  it('take their first rows from the range, and need only the values that are used', async () => {
    const { periods } = await filterData(
      lagged,
      { y: y.with(3, NaN).with(9, NaN), x },
      { ...shared, from: 4, to: 10 },
    );
    expect(periods).toEqual(['6', '7', '8', '9', '10']);
  });

  it('refuse a missing value in the first rows, and data that only supply lags', async () => {
    await expect(filterData(lagged, { y: y.with(1, NaN), x }, shared)).rejects.toThrow(
      '"y" is missing in period 2, but period 3 needs it for y(-1).',
    );
    await expect(filterData(lagged, { y, x }, { ...shared, to: 2 })).rejects.toThrow(
      "the model's lags take 2 rows, which leaves none of the 2 periods.",
    );
  });

  it.each([
    ['y', 'only its earlier values can be used, as in y(-1)'],
    ['y(+1)', 'A lag is written y(-1)'],
    ['y(-1.5)', 'A lag is written y(-1)'],
    ['z(-1)', '"z" is not a state, an observable, a regressor or a function'],
    ['y(-1001)', 'beyond the limit'],
  ])('refuse %s', (entry, message) => {
    expect(() => buildModel({ observables: ['y'], matrices: { c_y: [entry], g: [[1]] } })).toThrow(message);
  });

  it('are estimated as by least squares, and regimes are dated after them', async () => {
    const { config } = study({
      model: {
        observables: ['y'],
        parameters: { c: 0, phi: 0 },
        matrices: { c_y: ['c + phi * y(-1)'], g: [[1]] },
        chains: twoRegimes(null, null),
      },
      data: { y },
      estimate: { c: { lower: -2, upper: 2 }, phi: { lower: -1, upper: 1 } },
    });
    const result = await estimate(config, shared);
    const gaps = y.slice(0, -1).map((value, _, all) => value - mean(all));
    const slope = sum(gaps.map((gap, at) => gap * y[at + 1])) / sum(gaps.map((gap) => gap ** 2));
    expectClose(byName(result).phi.value, slope, 1e-5);
    const [window] = result.regimes.windows;
    expect([window.periods.length, window.lines[0].probabilities[0].length]).toEqual([29, 29]);
  });
});
