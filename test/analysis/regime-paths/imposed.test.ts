import { join } from 'node:path';
import { afterAll, describe, expect, it } from 'vitest';
import { buildModel, filterData, InputError, openEngine } from '../../../src/index.js';
import { drawSample, randomSystem, withSchedule } from '../../kernels/oracle/random-systems.js';
import { scratchFolder } from '../../support/folders.js';
import { filter, filterJson } from '../filtering/command.js';
import { expectSame, modelOf, posteriorOfPaths } from '../systems.js';

const engine = await openEngine({ engine: 'wasm', threads: 1 });
afterAll(() => engine.close());

describe('an imposed path', () => {
  it.each([
    { start: 0, regimes: [null, 1, null, 0], filter: 'gpb(5)' },
    { start: 1, regimes: [null, null, 0, null], filter: 'gpb(4)' },
    { start: 1, regimes: [1, 0, 0, 1], filter: 'imm(1)', smoother: 'paper' },
    { start: 1, regimes: [0, 0, 1, 0], filter: 'gpb(1)' },
  ])('equals enumeration with $filter along $regimes', async ({ start, ...options }) => {
    const system = withSchedule(randomSystem(3, { states: 2, start }), 3, 4, ['transition']);
    const { rows } = drawSample(system, 3, 4);
    const result = await filterData(modelOf(system), rows, { ...options, engine });
    const exact = posteriorOfPaths(system, rows, (regime, t) => (options.regimes[t] ?? regime) === regime);
    expectSame(result.logLikelihood, exact.logLikelihood);
    expectSame(result.imposed.logProbability, exact.logProbability);
    expectSame(
      result.smoothed.states,
      exact.mean(({ states }) => states),
    );
    expectSame(
      result.smoothed.probabilities,
      exact.mean(({ path }) => path.map((regime) => [1 - regime, regime])),
    );
  });
});

const definition = {
  observables: ['y'],
  matrices: { c_y: ['mu'], g: [['sigma']] },
  chains: {
    zlb: {
      transition: [
        [0.9, 0.1],
        [0.2, 0.8],
      ],
      regimes: { none: { mu: 1 }, zlb: { mu: -1 } },
    },
    era: {
      transition: [
        [0.7, 0.3],
        [0, 1],
      ],
      regimes: { old: { sigma: 2 }, new: { sigma: 1 } },
    },
  },
  initial: { probabilities: [1, 0, 0, 0] },
};
const model = buildModel(definition);
const y = [0.5, -1, 2, 0.1];

describe('a path in memory', () => {
  const run = (regimes, options = {}) => filterData(model, y, { regimes, engine, ...options });

  it('may hold one chain throughout, and bears on the forecast', async () => {
    const { smoothed, forecast, imposed } = await run(
      { era: 'old', zlb: [null, '', null, null, 'zlb'] },
      { forecast: 1 },
    );
    expect(smoothed.probabilities.every(([, second, , fourth]) => second + fourth === 0)).toBe(true);
    expectSame(forecast.probabilities, [0, 0, 1, 0]);
    expectSame(forecast.observables, [-1]);
    expect(imposed.regimes.slice(3)).toEqual([
      [null, 'old'],
      ['zlb', 'old'],
    ]);
  });

  it('is possible however small its probability', async () => {
    const { imposed, logLikelihood } = await filterData(model, Array(3000).fill(1), {
      regimes: Array(3000).fill('none/old'),
      engine,
    });
    expectSame(imposed.logProbability, 3000 * Math.log(0.9 * 0.7));
    expectSame(logLikelihood, -1500 * Math.log(8 * Math.PI));
  });

  it.each([
    [{ era: [null, 'new', null, 'old'] }, {}, /impossible in period 4: .*"era" in "old"/],
    [{ eras: 'old' }, {}, /unknown chain "eras". Did you mean "era"/],
    [{ era: [null, 2] }, {}, /"era" in period 2: unknown regime "2"/],
    [{ era: 'old', regime: [null, 'zlb/new'] }, {}, /"era" is both "old" and "new" in period 2/],
    [{ era: Array(5).fill('old') }, {}, /1 row lie outside the data/],
    [{ era: ['old'] }, { from: 2 }, /not clear where/],
    [7, {}, /expected a file/],
  ])('refuses %j', async (regimes, options, message) => {
    await expect(run(regimes, options)).rejects.toThrow(InputError);
    await expect(run(regimes, options)).rejects.toThrow(message);
  });
});

describe('filter --regimes', () => {
  function words(text) {
    const data = `quarter,y\n${y.map((value, at) => `2001Q${at + 1},${value}\n`).join('')}`;
    const folder = scratchFolder({
      'model.json': JSON.stringify(definition),
      'data.csv': data,
      'path.csv': text,
    });
    return [join(folder, 'model.json'), join(folder, 'data.csv'), '--regimes', join(folder, 'path.csv')];
  }

  it.each([
    'zlb\n\nzlb\n\nnone\n',
    'zlb,era\n,\nzlb,NA\n,\nNone,\n',
    '\ufeffOur regimes\r\n\r\ndate;ZLB\r\n2001-10-01;none\r\n2001-04-01;zlb\r\n',
    'period,zlb\n2,zlb\n4,none\n',
    '"zlb"\n"1" NA\n"2" "zlb"\n"3" NA\n"4" "none"\n',
  ])('reads %j', async (text) => {
    const { imposed } = await filterJson(...words(text));
    expect(imposed.regimes.map(([zlb]) => zlb)).toEqual([null, 'zlb', null, 'none']);
  });

  it.each([
    'from,to,zlb\n2000Q1,2001Q2,zlb\n2001Q4,2005Q1,none\n',
    'zlb;End date;Start date\nnone;2001-12-31;2001-10-01\nzlb;2001-06-30;2001-01-01\n',
    'first,last,zlb\n1,2,zlb\n4,4,none\n',
  ])('reads the spells of %j', async (text) => {
    const { imposed } = await filterJson(...words(text));
    expect(imposed.regimes.map(([zlb]) => zlb)).toEqual(['zlb', 'zlb', null, 'none']);
  });

  it('keeps the rows beside those of the data under --from', async () => {
    const { imposed } = await filterJson(...words('regime\n\nzlb / old\n\nnone/new\n'), '--from', '2001Q2');
    expect(imposed.regimes).toEqual([
      ['zlb', 'old'],
      [null, null],
      ['none', 'new'],
    ]);
  });

  it.each([
    ['quarter,era\n2001Q1,new\n2001Q3,old\n', /path.csv:3: the path is impossible in period 2001Q3/],
    ['era\nold\nold\nold\nnwe\n', /path.csv:5: "era" in period 2001Q4: unknown regime "nwe"/],
    ['from,to,zlb\n2001Q3,2001Q2,zlb\n', /path.csv:2: the spell from 2001Q3 ends before it begins/],
    ['from,to,zlb\n2001Q1,2001Q3,zlb\n2001Q3,2001Q4,none\n', /path.csv:3: "zlb" is both/],
    ['year,era\n2001,old\n', /2001 covers several periods/],
    ['quarter,era\n1990Q1,old\n', /outside the data/],
    ['quarter,policy\n2001Q1,old\n', /no row of column names with any of "zlb", "era"/],
  ])('refuses %j', async (text, message) => {
    const { code, stderr } = await filter(...words(text));
    expect([code, stderr]).toEqual([2, expect.stringMatching(message)]);
  });

  it('says what the likelihood means, and what it did not read', async () => {
    const { stdout, stderr } = await filter(...words('quarter,zlb,eras\n2001Q2,zlb,old\n2002Q2,zlb,old\n'));
    expect(stdout.replaceAll('\n', ' ')).toMatch(/imposed in 1 period.*given the imposed/);
    expect(stderr).toMatch(/"eras" is not read[^]*1 period lie outside/);
  });
});
