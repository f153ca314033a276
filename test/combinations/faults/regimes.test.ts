import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { buildModel, filterData, loadData, loadModel } from '../../../src/index.js';
import { filter, filterJson } from '../../analysis/filtering/command.js';
import { expectClose } from '../../kernels/suite/expectations.js';
import { regimelab } from '../../support/cli.js';
import { scratchFolder } from '../../support/folders.js';
import { describeWith, program } from '../../support/requirements.js';
import { caseOf } from './support.js';

const fileOf = (text) => join(scratchFolder({ 'file.csv': text }), 'file.csv');

it('dates the regimes over the posterior after the rows that supply lags', async () => {
  const [{ path }, out] = [caseOf('posterior-regimes-dated-early-with-lags'), scratchFolder()];
  const options = ['--posterior', '--particles', 500, '--threads', 1, '--out', out];
  const { stdout } = await regimelab('estimate', path('fit.yaml'), ...options);
  expect(stdout).toContain(
    'Over the posterior, level: high, 2001Q1 to 2009Q4, is above 0.5 in 2005Q1 to 2006Q4',
  );
  const rows = readFileSync(join(out, 'posterior-regimes.csv'), 'utf8')
    .trim()
    .split('\n')
    .map((line) => line.split(','));
  const high = rows
    .filter(([, , regime, , mean]) => regime === 'high' && mean > 0.5)
    .map(([, , , period]) => period);
  expect([high[0], high.at(-1), high.length]).toEqual(['2005Q1', '2006Q4', 8]);
});

describe('regimes in the rows that supply lags', () => {
  const { inputs, path, expected } = caseOf('regimes-on-lag-rows-ignored');

  it.each(['gpb(3)', 'gpb(4)', 'gpb(2)', 'imm(1)', 'particle(4)'])(
    'enter a switching mean under %s',
    async (name) => {
      const result = await filterJson(...inputs, '--regimes', path('data.csv'), '--shocks', '--filter', name);
      expectClose(
        [result.logLikelihood, ...result.smoothed.shocks.flat()],
        [expected.logLikelihood, ...expected.shocks],
        1e-8,
      );
      // The path is low, low, high, high, high, low, low, high, from the ergodic 1/3.
      expect(result.imposed.logProbability).toBeCloseTo(
        Math.log((0.8 * 0.2 * 0.9 * 0.9 * 0.1 * 0.8 * 0.2) / 3),
        12,
      );
    },
  );

  it('are those of a regime that is given for all periods', async () => {
    const [model, data] = [loadModel(inputs[0]), await loadData(inputs[1], { columns: ['y'] })];
    const run = async (regime) => (await filterData(model, data, { regimes: { regime } })).logLikelihood;
    expect(await run('low')).toBe(await run(Array(8).fill('low')));
  });

  const startingLow = buildModel({
    observables: ['y'],
    matrices: { c_y: ['mu + 0.5 * y(-2)'], g: [[1]] },
    chains: {
      c: {
        transition: [
          [0.9, 0.1],
          [0.2, 0.8],
        ],
        regimes: { low: { mu: 0 }, high: { mu: 1 } },
      },
    },
    initial: { probabilities: [1, 0] },
  });

  it('get a warning where they come before a given start, and are refused where it rules them out', async () => {
    const warnings = [];
    const run = (regimes) =>
      filterData(startingLow, { y: [1, 2, 3, 4] }, { regimes, onWarning: (text) => warnings.push(text) });
    await run(['high', 'low', 'high', null]);
    expect(warnings).toEqual([expect.stringContaining('The regimes up to period 1 are not used')]);
    await expect(run([null, 'high', null, null])).rejects.toThrow('the path is impossible in period 2');
  });
});

describe('a column t that skips periods', () => {
  const { inputs, text, expected } = caseOf('regimes-column-t-not-read');
  const lines = text('regimes.csv').trim().split('\n');

  it.each([
    ['alone', lines],
    ['beside the index that pandas writes', lines.map((line, row) => `${row === 0 ? '' : row - 1},${line}`)],
    ['under the name obs', lines.with(0, 'obs,regime')],
  ])('names the periods of the regimes, %s', async (_, rows) => {
    const result = await filterJson(...inputs, '--regimes', fileOf(rows.join('\n')));
    expect(result.imposed.regimes.flat()).toEqual(expected.imposedFromPeriod2);
    expect(result.logLikelihood).toBeCloseTo(expected.logLikelihood, 9);
  });

  it("is a series where the data's own file has the regimes", async () => {
    const file = fileOf('t,y,regime\n2,0.1,\n3,0.4,high\n7,0.2,\n13,1,low\n15,0.3,\n');
    const result = await filterJson(inputs[0], file, '--regimes', file);
    expect(result.imposed.regimes.flat()).toEqual(['high', null, 'low', null]);
  });
});

describe("a panel's regimes", () => {
  const { inputs, path, text, expected } = caseOf('panel-regimes-by-group');
  const cellsOf = (file) =>
    text(file)
      .trim()
      .split('\n')
      .map((line) => line.split(','));
  const [data, regimes] = [cellsOf('data.csv'), cellsOf('regimes.csv')];
  const run = (file, series = inputs[1]) => filterJson(inputs[0], series, '--group', 'id', '--regimes', file);

  it("are each group's own, in a file, in the data's file and in memory", async () => {
    const joined = fileOf(data.map((cells, row) => [...cells, regimes[row][2]]).join('\n'));
    const column = (rows, at) => rows.slice(1).map((cells) => cells[at]);
    const [id, y, regime] = [column(data, 0), column(data, 2).map(Number), column(regimes, 2)];
    const results = [
      await run(path('regimes.csv')),
      await run(joined, joined),
      await filterData(loadModel(inputs[0]), { id, y }, { group: 'id', regimes: { id, regime } }),
    ];
    for (const { logLikelihood } of results) expect(logLikelihood).toBeCloseTo(expected.logLikelihood, 9);
  });

  it('may be spells, and leave a group free', async () => {
    const { groups } = await run(fileOf('id,from,to,regime\nb,3,4,high\na,2,2,low\nb,11,12,low\n'));
    const initials = ({ imposed }) => imposed.regimes.map(([regime]) => regime?.[0] ?? '.').join('');
    expect(groups.map(initials)).toEqual(['l..........', '.hh......ll', '...........']);
  });

  it('get a warning for a group that the data lack', async () => {
    const file = fileOf('id,period,regime\na,2,low\nB,2,low\n');
    const { stderr } = await filter(...inputs, '--group', 'id', '--regimes', file);
    expect(stderr).toContain('the data have no id "B", whose regimes are not used');
  });
});

it('gives the quantile residuals of the whole mixture where the mean switches', async () => {
  const { inputs, expected } = caseOf('quantile-residuals-switching-mean');
  const { fitted, residualTests } = await filterJson(...inputs);
  expectClose(fitted.quantileResiduals.flat(), expected.quantileResiduals, 1e-6);
  expect(residualTests[0].normality.pValue).toBeCloseTo(expected.jarqueBeraP, 6);
});

it('forecasts a switching VAR exactly under gpb(1)', async () => {
  const { inputs, expected } = caseOf('gpb1-forecast-with-lags');
  const { forecast } = await filterJson(...inputs, '--filter', 'gpb(1)', '--forecast', 2);
  expectClose(forecast.observables.flat(), expected.forecast.observables.flat(), 1e-8);
});

describe('a chain with an absorbing regime', () => {
  const { inputs, text, expected } = caseOf('absorbing-start-silent');

  it('gets a warning from the default start, and none from a given one', async () => {
    expect((await filter(...inputs)).stderr).toMatch(
      /"well", "mild" of the chain "stage" can never occur.*initial\.probabilities/,
    );
    const folder = scratchFolder({
      'model.yaml': `${text('model.yaml')}\ninitial: { probabilities: [1, 0, 0] }`,
    });
    const { stdout, stderr } = await filter(join(folder, 'model.yaml'), inputs[1], '--json');
    expect(JSON.parse(stdout).logLikelihood).toBeCloseTo(expected.logLikelihoodIfStartedWell, 9);
    expect(stderr).not.toContain('never');
  });

  it('gets none where a later period lets it leave', () => {
    const model = buildModel({
      ...{ observables: ['y'], regressors: ['x'], matrices: { g: [['sd']] } },
      chains: {
        c: {
          transition: [
            [0.9, 0.1],
            ['x', '1 - x'],
          ],
          regimes: { low: { sd: 1 }, high: { sd: 2 } },
        },
      },
    });
    expect(model.solve({ regressors: [[0], [0]] }).warnings).toHaveLength(1);
    expect(model.solve({ regressors: [[0], [0.1]] }).warnings).toEqual([]);
  });
});

describeWith(program('cc'), 'the particle filter on a model that carries no state', () => {
  it('compiles as C', async () => {
    const { inputs, expected } = caseOf('particle-does-not-compile');
    const { stdout } = await regimelab(
      'filter',
      ...inputs,
      '--filter',
      'particle(32)',
      '--engine',
      'native',
      '--threads',
      1,
    );
    expect(stdout).toContain(`Log-likelihood: ${expected.logLikelihood.toFixed(6)}`);
  });
});
