import { describe, expect, it } from 'vitest';
import { CancelledError } from '../../../src/runtime/errors.js';
import { filterData } from '../../../src/analysis/filtering/filter.js';
import { openEngine } from '../../../src/kernels/selection/choose.js';
import { buildModel } from '../../../src/models/load.js';
import { filterFigures } from '../../../src/reports/builders/filter-figures.js';
import { refusal } from '../../data/tables.js';

const ENGINE = { engine: 'wasm', threads: 1 };

const localLevel = (observables = ['y']) =>
  buildModel({
    states: ['level'],
    observables,
    matrices: {
      T: [[1]],
      R: [[1]],
      Z: observables.map(() => [1]),
      measurement_covariance: observables.map((row) => observables.map((column) => Number(row === column))),
    },
    initial: { mean: [0], covariance: [[1]] },
  });

describe('filterData', () => {
  it.each([
    ['a list', [3, null]],
    ['a typed array', Float64Array.of(3, NaN)],
    ['rows', [[3], [undefined]]],
    ['series by name', { Y: [3, null], unused: 'anything' }],
  ])('takes %s', async (_, data) => {
    const result = await filterData(localLevel(), data, { ...ENGINE, forecast: 1 });
    // The level is N(0, 2) before the first observation, and so y is N(0, 3).
    const close = (rows) => rows.map((value) => [expect.closeTo(value, 12)]);
    expect(result.logLikelihood).toBeCloseTo(-0.5 * (Math.log(2 * Math.PI * 3) + 3), 12);
    expect(result.predicted).toMatchObject({ states: close([0, 2]), variances: close([2, 5 / 3]) });
    expect(result.smoothed).toMatchObject({ states: close([2, 2]), variances: close([2 / 3, 5 / 3]) });
    expect(result.forecast).toMatchObject({ observables: close([2]), observableVariances: close([11 / 3]) });
  });

  it.each([
    [[], {}, /no periods/],
    ['data.csv', {}, /must be a table or arrays/],
    [[[1, 2]], {}, /row 1 of the data has 2 values, not one for each of y/],
    [{ z: [1] }, {}, /unknown column "y"/],
    [[1, '2'], {}, /"y" in period 2 is of type string/],
    [[1, Infinity], {}, /"y" in period 2 is Infinity/],
    [[1], { skip: 1 }, /leaves none of the 1 period/],
    [[1], { skip: -1 }, /skip must be a whole number/],
    [[1], { forecast: 1e9 }, /from 0 to 100000/],
    [[1], { smoother: 'postrior' }, /Did you mean "posterior"/],
    [[1], { states: ['levl'] }, /Did you mean "level"/],
    [[1], { filter: 'known-regimes' }, /needs the true regimes/],
  ])('refuses %j with %j', async (data, options, message) => {
    expect(await refusal(filterData(localLevel(), data, { ...ENGINE, ...options }))).toMatch(message);
  });

  it('refuses series of different lengths, and one column for two observables', async () => {
    const model = localLevel(['y', 'Y']);
    expect(await refusal(filterData(model, { y: [1], Y: [1, 2] }, ENGINE))).toMatch(/y has 1, Y has 2/);
    expect(await refusal(filterData(model, { y: [1] }, ENGINE))).toMatch(/"y" and "Y" each need a column/);
  });

  it('warns of a series that is never observed', async () => {
    const warnings = [];
    await filterData(localLevel(['a', 'b']), [[1, null]], {
      ...ENGINE,
      onWarning: (text) => warnings.push(text),
    });
    expect(warnings).toContain('"b" is missing in every period.');
  });

  it('can be cancelled midway, and leaves a given engine open', async () => {
    const engine = await openEngine(ENGINE);
    const controller = new AbortController();
    const options = { engine, forecast: 1, signal: controller.signal, onProgress: () => controller.abort() };
    await expect(filterData(localLevel(), [3], options)).rejects.toBeInstanceOf(CancelledError);
    expect((await filterData(localLevel(), [3], { engine })).updated.states[0][0]).toBeCloseTo(2, 12);
    await engine.close();
  });
});

it('draws 90% bands, on a scale that a diffuse start does not flatten', async () => {
  const matrices = { T: [[1]], R: [[1]], Z: [[1]], g: [[1]] };
  const model = buildModel({ states: ['level'], observables: ['y'], matrices, initial: 'diffuse' });
  const result = await filterData(model, [null, 1, 2, 3, 2], {
    smoother: 'none',
    engine: 'wasm',
    threads: 1,
  });
  const [panel] = filterFigures(result).find((figure) => figure.id === 'states').panels;

  // After one observation the level is N(1, 1).
  const { lower, upper } = panel.series[0].band;
  expect([lower[1], upper[1]]).toEqual([expect.closeTo(-0.645, 3), expect.closeTo(2.645, 3)]);
  expect(upper[0]).toBeGreaterThan(1000);
  expect(panel.yRange[0]).toBeLessThan(lower[1]);
  expect(panel.yRange[1]).toBeLessThan(5);
});
