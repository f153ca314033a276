// The test of combinations holds nowcasts, missing lags and conditions against enumeration. These are the worked
// examples, the ways to give conditions, and the refusals.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { buildModel, filterData, replayShocks } from '../../../src/index.js';
import { scratchFolder } from '../../support/folders.js';
import { filter, filterJson } from '../filtering/command.js';

const ENGINE = { engine: 'wasm', threads: 1 };
const UNIT = [
  [1, 0],
  [0, 1],
];
const VAR = {
  observables: ['y', 'r'],
  matrices: { c_y: ['0.5 * y(-1) - 0.2 * r(-1)', '0.8 * r(-1)'], g: UNIT },
};
const SWITCHING = {
  observables: ['y', 'r'],
  parameters: { mean: 0 },
  matrices: { c_y: ['mean', 'mean'], g: UNIT },
  chains: {
    cycle: {
      transition: [
        [0.9, 0.1],
        [0.2, 0.8],
      ],
      regimes: { low: { mean: -3 }, high: { mean: 3 } },
    },
  },
};
const DATA = { y: [0, 1], r: [0, 1] };
const near = (rows) => rows.map((row) => row.map((value) => expect.closeTo(value, 10)));

function inputs(model, files) {
  const folder = scratchFolder({
    'model.json': JSON.stringify(model),
    'data.csv': 'quarter,y,r\n2020Q1,0,0\n2020Q2,1,1\n',
    ...files,
  });
  const at = (name) => join(folder, name);
  return { at, words: [at('model.json'), at('data.csv')] };
}

describe('a nowcast', () => {
  it('is in the summary, the CSV file and the figure', async () => {
    const factor = {
      states: ['f'],
      observables: ['y', 'r'],
      matrices: { T: [[0]], R: [[1]], Z: [[1], [1]], g: UNIT },
    };
    const { at, words } = inputs(factor, { 'data.csv': 'quarter,y,r\n2020Q2,0.1,0.3\n2020Q3,,-2\n' });
    const { stdout } = await filter(...words, '--out', at('out'));
    // Given r = −2, f has mean −1 and variance 0.5, and y adds noise of variance 1.
    expect(stdout).toMatch(/Nowcast of 2020Q3[^]*y +-1\.00 \(1\.22\)/);
    expect(readFileSync(at('out/observables.csv'), 'utf8')).toContain('2020Q3,smoothed,y,-1,1.5');
    expect(readFileSync(at('out/figures/observables.svg'), 'utf8')).toContain('nowcast');
  });

  it('refuses a missing lag that does not enter linearly', async () => {
    const model = buildModel({ observables: ['y'], matrices: { c_y: ['y(-1)^2'], g: [[1]] } });
    await expect(filterData(model, [1, null, 2], ENGINE)).rejects.toThrow('period 3 needs it for y(-1)');
  });
});

describe('conditions', () => {
  const expected = {
    observables: near([
      [0.3, 2],
      [-0.25, 2],
    ]),
    observableVariances: near([
      [1, 0],
      [1.25, 0],
    ]),
  };

  it('may be series by name, and leave the past as it was', async () => {
    const options = { ...ENGINE, forecast: 2 };
    const { forecast, ...past } = await filterData(buildModel(VAR), DATA, {
      ...options,
      conditions: { r: [2, 2] },
    });
    expect(forecast).toMatchObject(expected);
    expect(await filterData(buildModel(VAR), DATA, options)).toMatchObject(past);
  });

  it.each([
    'quarter,r\n2020Q3,2\n2020Q4,2\n',
    'R\n2\n2\n',
    'quarter,y,r\n2020Q2,1,1\n2020Q3,,2\n2020Q4,,2\n',
    ',r\n0,2\n1,2\n',
  ])('may be the file %j', async (text) => {
    const { at, words } = inputs(VAR, { 'path.csv': text });
    const { forecast } = await filterJson(...words, '--forecast', 2, '--conditions', at('path.csv'));
    expect(forecast).toMatchObject(expected);
  });

  it.each([
    ['quarter,r\n2020Q2,2\n', 2, 'path.csv:2: the condition on "r" in period 2020Q2 is before the forecast'],
    ['quarter,r\n2021Q1,2\n', 2, 'in period 2021Q1 is after the forecast, which ends in 2020Q4'],
    ['quarter,rate\n2020Q3,2\n', 2, 'the conditions name no observable'],
    ['quarter,r\n2020Q3,2\n', 0, 'Give their number with --forecast'],
  ])('refuse %j with a forecast of %i', async (text, horizon, message) => {
    const { at, words } = inputs(VAR, { 'path.csv': text });
    const { code, stderr } = await filter(...words, '--forecast', horizon, '--conditions', at('path.csv'));
    expect([code, stderr]).toEqual([2, expect.stringContaining(message)]);
  });

  it('say which series they leave out', async () => {
    const warnings = [];
    const conditions = { r: [2], yy: [1] };
    await filterData(buildModel(VAR), DATA, {
      ...ENGINE,
      forecast: 1,
      conditions,
      onWarning: (one) => warnings.push(one),
    });
    expect(warnings).toEqual([expect.stringContaining('leaves out "yy"')]);
  });

  it('are refused, with their period, where no shock can meet them', async () => {
    const model = buildModel({
      states: ['f'],
      observables: ['y', 'r'],
      matrices: { T: [[0.5]], R: [[1]], Z: [[1], [2]] },
    });
    const options = { ...ENGINE, forecast: 2, conditions: { y: [1, 1], r: [null, 5] } };
    await expect(filterData(model, { y: [0, 1], r: [null, null] }, options)).rejects.toThrow(
      'the condition on "r" in period 4 cannot be met',
    );
  });

  it('have the right fan where the paths are too many to follow, and the conditions are unlikely', async () => {
    // These conditions all but fix the regimes, along a path whose prior probability is below 1e-20.
    const r = Array.from({ length: 30 }, (_, step) => (step % 2 === 0 ? 3 : -3));
    const options = { ...ENGINE, forecast: r.length, conditions: { r }, quantiles: [0.5] };
    const { forecast } = await filterData(buildModel(SWITCHING), DATA, options);
    expect(forecast.quantiles.observables.map(([[median]]) => median)).toEqual(
      r.map((mean) => expect.closeTo(mean, 3)),
    );
  });
});

describe('--replay', () => {
  const model = {
    ...SWITCHING,
    states: ['f'],
    matrices: { c_alpha: ['mean'], T: [[0.5]], R: [[1]], Z: [[1], [2]], g: UNIT },
  };

  it("gives the library's replay, from a file or from a regime's name", async () => {
    const { at, words } = inputs(model, { 'high.csv': 'quarter,cycle\n2020Q1,high\n2020Q2,high\n' });
    const { smoothed, replayed } = await replayShocks(buildModel(model), DATA, { cycle: 'high' }, ENGINE);
    expect(replayed.states).not.toEqual(smoothed.states);
    for (const regimes of ['cycle=high', at('high.csv')]) {
      const { replay } = await filterJson(...words, '--replay', regimes, '--forecast', 1, '--out', at('out'));
      expect(replay).toEqual({ smoothed, replayed });
    }
    expect(readFileSync(at('out/replay.csv'), 'utf8')).toContain(
      `2020Q2,observable,r,1,${replayed.observables[1][1]}`,
    );
    expect(readFileSync(at('out/figures/replay.svg'), 'utf8')).toContain('replayed');
  });
});
