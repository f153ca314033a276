import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import {
  buildModel,
  filterData,
  loadData,
  loadModel,
  openFilter,
  openPosterior,
} from '../../../src/index.js';
import { filter, filterJson } from '../../analysis/filtering/command.js';
import { expectClose } from '../../kernels/suite/expectations.js';
import { scratchFolder } from '../../support/folders.js';
import { caseOf } from './support.js';

async function likelihoodOf(config, draw, options) {
  const posterior = await openPosterior(config, { threads: 1, ...options });
  const [{ logLikelihood }] = await posterior.evaluate([draw]).finally(() => posterior.close());
  return logLikelihood;
}

describe('a panel', () => {
  it('leaves out a group with no more rows than lags, and says so', async () => {
    const { inputs, expected } = caseOf('panel-group-too-short');
    const warning = 'Left out: id "c", with no period after the 1 row that the lags take.';
    const { stdout, stderr } = await filter(...inputs, '--group', 'id', '--json');
    expect(JSON.parse(stdout).logLikelihood).toBeCloseTo(expected.logLikelihood, 9);
    expect(stderr).toContain(warning);

    const warnings = [];
    const config = {
      model: inputs[0],
      data: { file: inputs[1], group: 'id' },
      estimate: { lag1: { prior: 'normal', mean: 0, sd: 1 } },
    };
    const found = await likelihoodOf(config, [0.4], { onWarning: (text) => warnings.push(text) });
    expect(found).toBeCloseTo(expected.logLikelihood, 9);
    expect(warnings).toEqual([warning]);
  });

  it('gives a group what it has alone, though its states would explode after its last period', async () => {
    const { inputs, expected } = caseOf('panel-padding-overflows');
    const { groups } = await filterJson(...inputs, '--group', 'id');
    expect(groups[1].logLikelihood).toBeCloseTo(expected.short.logLikelihood, 8);
  });

  it('has the likelihood of its groups alone in an estimation too', async () => {
    const model = buildModel({
      ...{ states: ['s'], observables: ['y'], regressors: ['x'], parameters: { sd: 1 } },
      matrices: { T: [['x']], R: [['sd']], Z: [[1]], g: [[1]] },
    });
    const rows = (id, length) =>
      Array.from({ length }, (_, t) => [id, Math.sin(t), t === length - 1 ? 1e4 : 0.5]);
    const file = join(
      scratchFolder({ 'data.csv': ['id,y,x', ...rows('a', 200), ...rows('b', 140)].join('\n') }),
      'data.csv',
    );
    const { logLikelihood } = await filterData(model, await loadData(file, { group: 'id' }), { group: 'id' });
    const config = {
      model,
      data: { file, group: 'id' },
      estimate: { sd: { prior: 'normal', mean: 1, sd: 1 } },
    };
    expect(await likelihoodOf(config, [1])).toBeCloseTo(logLikelihood, 8);
  });

  it('takes names that print alike for one group', async () => {
    const { inputs } = caseOf('panel-group-nbsp');
    const { stdout, stderr } = await filter(...inputs, '--group', 'country', '--json');
    expect(JSON.parse(stdout).groups.map(({ periods }) => periods)).toEqual([['2020', '2021', '2022']]);
    expect(stderr).toContain('is spelt in ways that print alike');

    const id = ['Côte', 'Co\u0302te', 'Côte\u200b', 'côte'];
    const { groups } = await filterData(loadModel(inputs[0]), { id, y: [1, 2, 3, 4] }, { group: 'id' });
    expect(groups.map(({ name, periods }) => [name, periods.length])).toEqual([
      ['Côte', 3],
      ['côte', 1],
    ]);
  });
});

describe('a blank regressor', () => {
  const { inputs, expected } = caseOf('blank-accuracy-with-blank-fix');

  it('is accepted where only a missing observable uses it, whose variance is then not predicted', async () => {
    const { logLikelihood, updated, fitted } = await filterJson(...inputs);
    expectClose(
      [logLikelihood, updated.states.at(-1)[0]],
      [expected.logLikelihood, expected.lastState],
      1e-10,
    );
    expect([fitted.observables[0], fitted.variances[0]]).toEqual([[0], [null]]);

    const [online, table] = [await openFilter(loadModel(inputs[0])), await loadData(inputs[1])];
    const last = table
      .column('z')
      .map((z, row) => online.update([z, table.column('accuracy')[row]]))
      .at(-1);
    expectClose([last.logLikelihood, last.states[0]], [expected.logLikelihood, expected.lastState], 1e-10);
  });

  const modelWith = (matrices) =>
    buildModel({
      ...{ states: ['s'], observables: ['a', 'b'], regressors: ['x'], parameters: { sd: 'sqrt(x - 2)' } },
      matrices: {
        T: [[0.5]],
        R: [[1]],
        Z: [[1], [1]],
        measurement_covariance: [
          [1, 0],
          [0, 1],
        ],
        ...matrices,
      },
    });
  const data = { a: [1, 2, 3], b: [null, 1, 2], x: [null, 3, 4] };

  it.each([
    [
      'a covariance',
      {
        measurement_covariance: [
          [1, 'sd / 2'],
          ['sd / 2', 'sd^2'],
        ],
      },
    ],
    ['an intercept', { c_y: [0, 'sd'] }],
  ])('gives what any value would, in %s', async (_, matrices) => {
    const [blank, filled] = await Promise.all(
      [data.x, [9, 3, 4]].map((x) => filterData(modelWith(matrices), { ...data, x })),
    );
    expectClose(blank.smoothed.states.flat(), filled.smoothed.states.flat(), 1e-12);
    expect(Number.isNaN(blank.fitted.observables[0][1])).toBe('c_y' in matrices);
  });

  it.each([{ Z: [['sd'], [1]] }, { c_y: ['x', 'x'] }, { R: [['sd']] }])(
    'is refused where it is needed by %j',
    async (matrices) => {
      await expect(filterData(modelWith(matrices), data)).rejects.toThrow(
        'the regressor "x" is missing in period 1',
      );
      const online = await openFilter(modelWith(matrices));
      expect(() => online.update({ a: 1 })).toThrow('"x" is missing');
    },
  );
});

describe('a quarterly column in a monthly file', () => {
  const { path, text } = caseOf('quarterly-column-in-monthly-file');
  const growth = [Math.log(202 / 200), Math.log(205 / 202)].map((rate) => 100 * rate);
  const load = (source, levels = text('levels.csv')) =>
    loadData(
      join(
        scratchFolder({ 'source.yaml': `file: levels.csv\n${source}`, 'levels.csv': levels }),
        'source.yaml',
      ),
    );
  const observed = (table) =>
    table.column('gdp').flatMap((value, at) => (Number.isNaN(value) ? [] : [[table.periods[at], value]]));
  const near = (value) => expect.closeTo(value, 10);

  it('grows from its last value', async () => {
    const table = await loadData(path('source.yaml'));
    expect(observed(table)).toEqual([
      ['2020-06', near(growth[0])],
      ['2020-09', near(growth[1])],
    ]);
    expect(table.notes).toEqual(['"gdp" has a value every 3 months, so its log-growth is over that time.']);
  });

  it('has four periods a year, and no growth across a missing quarter', async () => {
    const levels = `${text('levels.csv').trim()}\n2020-10,,1\n2020-11,,1\n2020-12,,1\n2021-01,,1\n2021-02,,1\n2021-03,210,1\n`;
    const table = await load('series: { gdp: { transform: log-growth, annualise: true } }', levels);
    expect(observed(table)).toEqual([
      ['2020-06', near(4 * growth[0])],
      ['2020-09', near(4 * growth[1])],
    ]);
  });

  it('has whole quarters where the source is quarterly', async () => {
    const table = await load('frequency: quarterly\nseries: { gdp: { transform: log-growth } }');
    expect(observed(table)).toEqual([
      ['2020Q2', near(growth[0])],
      ['2020Q3', near(growth[1])],
    ]);
  });
});
