import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import {
  buildModel,
  filterBands,
  filterData,
  loadModel,
  replayShocks,
  simulate,
} from '../../../src/index.js';
import { regimelab } from '../../support/cli.js';
import { projectPath, scratchFolder } from '../../support/folders.js';
import { drawsWithin, expectQuantiles, modelsAt } from './support.js';

const saved = (name) => projectPath('test/fixtures/version-0.2', name);
const mean = (values) => values.reduce((total, value) => total + value) / values.length;
const read = (...parts) => readFileSync(join(...parts), 'utf8');

describe('filtering over draws', () => {
  it('gives the quantiles of a plain loop, with conditions, imposed regimes, shocks and a replay', async () => {
    const model = loadModel('examples/new-keynesian');
    const sample = simulate(model, { length: 12, seed: 3 });
    const data = Object.fromEntries(model.observables.map((name) => [name, [...sample.column(name)]]));
    data.inflation[11] = NaN;
    const draws = drawsWithin({ kappa: [0.05, 0.2], phi_hawkish: [1.6, 2.4] }, 6);
    const known = { regimes: { volatility: 'calm' } };
    const options = {
      ...known,
      forecast: 2,
      shocks: true,
      conditions: { interest_rate: [0.5, NaN] },
      quantiles: [],
    };
    const replay = { policy: 'dovish' };
    const { bands, forecast } = await filterBands(model, data, draws, { ...options, replay });

    const loop = [];
    for (const own of modelsAt(model, draws)) {
      const { smoothed, replayed } = await replayShocks(own, data, replay, known);
      const states = replayed.states.map((row, period) =>
        row.map((value, at) => value - smoothed.states[period][at]),
      );
      loop.push({ ...(await filterData(own, data, options)), replayed, effect: { states } });
    }
    expectQuantiles(bands, loop, ({ smoothed, forecast, decomposition, replayed, effect }) =>
      [
        smoothed.states,
        smoothed.observables,
        smoothed.shocks,
        forecast.observables,
        decomposition.observables,
        replayed.observables,
        effect.states,
      ].flat(3),
    );
    const means = loop.map((one) => one.forecast.observables[1][0]);
    const squares = loop.map((one, draw) => one.forecast.observableVariances[1][0] + means[draw] ** 2);
    expect(forecast.observables[1][0]).toBeCloseTo(mean(means), 12);
    expect(forecast.observableVariances[1][0]).toBeCloseTo(mean(squares) - mean(means) ** 2, 12);
    expect([forecast.observables[0][1], forecast.observableVariances[0][1]]).toEqual([0.5, 0]);
  });

  it('mixes the draws in the fan', async () => {
    const matrices = { T: [[0]], R: [[1]], Z: [[1]], c_y: ['mu'] };
    const model = buildModel({ states: ['x'], observables: ['y'], parameters: { mu: 0 }, matrices });
    const draws = { names: ['mu'], values: [[-50], [50]] };
    const { forecast } = await filterBands(model, { y: [0, 1] }, draws, {
      forecast: 1,
      quantiles: [0.25, 0.9875],
    });
    // Each draw has half of the mass, so these are the median of one and the 97.5% point of the other.
    expect(forecast.quantiles.observables[0][0]).toEqual([
      expect.closeTo(-50, 8),
      expect.closeTo(51.959964, 5),
    ]);
  });
});

describe('the commands', () => {
  const draws = ['--draws', saved('posterior'), '--max-draws', '5'];

  it('solve writes the bands, and holds a parameter that --set names', async () => {
    const out = join(scratchFolder(), 'out');
    const words = ['solve', saved('model.yaml'), ...draws, '--horizon', '1', '--out', out];
    expect((await regimelab(...words, '--set', 'rho=0.5')).code).toBe(0);
    const lines = read(out, 'impulse-responses.csv').split('\n');
    expect(lines[0]).toBe('regime,shock,kind,variable,horizon,response,q05,q16,q50,q84,q95');
    expect(lines).toContain('wild,shock_1,state,level,1,1,1,1,1,1,1');
    expect(read(out, 'moment-bands.csv')).toContain('observable,y,variance share,measurement error,');
    expect(read(out, 'report.md')).toContain('medians over 5 draws');
  });

  it('filter writes the bands, with dates and shading, and removes them when it is run without draws', async () => {
    const folder = scratchFolder({ 'data.csv': 'y,slump\n5.1,0\n4.2,1\n3.3,1\n6.4,0\n5.2,0\n' });
    const out = join(folder, 'out');
    const words = [
      'filter',
      saved('model.yaml'),
      join(folder, 'data.csv'),
      '--start',
      '1979Q4',
      '--out',
      out,
    ];
    const more = ['--shade', 'slump', '--forecast', '1', '--replay', 'volatility=calm'];
    expect((await regimelab(...words, ...draws, ...more)).code).toBe(0);
    expect(read(out, 'bands.csv')).toMatch(
      /^1981Q1,forecast,observable,y,,[^]*^1979Q4,effect,state,level,,/m,
    );
    const regimes = read(out, 'figures/regimes.svg');
    expect(['>slump<', 'volatility: calm', 'volatility: wild'].map((text) => regimes.includes(text))).toEqual(
      [true, true, false],
    );
    await regimelab(...words);
    expect(['bands.csv', 'figures/state-bands.svg'].filter((name) => existsSync(join(out, name)))).toEqual(
      [],
    );
  });

  it.each([
    [['--start', 'soon'], 'start must be a year, a quarter or a month'],
    [['--start', '1980Q1', '--shade', 'y', '--out', 'unused'], 'a series to shade by is 0 or 1'],
    [['--draws', saved('posterior'), '--out', saved('posterior')], "would replace the estimation's own"],
  ])('filter refuses %j', async (words, message) => {
    const { code, stderr } = await regimelab('filter', saved('model.yaml'), saved('sample.csv'), ...words);
    expect([code, stderr]).toEqual([2, expect.stringContaining(message)]);
  });
});

describe('a file of equations', () => {
  const folder = scratchFolder({
    'a.mod': String.raw`var y $\hat{y}$ (long_name='Output') p $\pi^{*}$ z $\frac{a}{b}$; varexo e $\varepsilon$;
      model; y = 0.5 * y(-1) + e; p = y; z = p; end; shocks; var e = 1; end; varobs y; set_time(1999M12);`,
    'b.mod': `var y (long_name='Output') before half; varexo e;
      model; y = 0.5 * y(-1) + e; before = y(-1); half = y(-1) / 2; end; shocks; var e = 1; end;`,
    'a.rs': String.raw`@endogenous y "Output # $y_t$", p z "$\Omega$ gap"
      @exogenous e "Demand"
      @model y = 0.5 * y{-1} + e; p = y; z = p;`,
  });

  it('gives labels', () => {
    const labelsOf = (name) => Object.fromEntries(loadModel(join(folder, name)).labels);
    expect(labelsOf('a.mod')).toEqual({ y: 'Output (y\u0302)', p: 'π*', e: 'ε' });
    expect(labelsOf('a.rs')).toEqual({ y: 'Output (y_t)', z: 'Ω gap', e: 'Demand' });
  });

  it('has figures under those labels, without the states that only carry a lag', async () => {
    await regimelab('solve', join(folder, 'b.mod'), '--out', join(folder, 'out'));
    const figure = read(folder, 'out/figures/responses-e.svg');
    expect([...figure.matchAll(/font-weight="bold">([^<]*)/g)].map(([, title]) => title)).toEqual([
      'Output',
      'half',
    ]);
  });

  it('dates undated data by set_time, unless start does', async () => {
    const [model, data] = [loadModel(join(folder, 'a.mod')), { y: [1, 2] }];
    expect((await filterData(model, data)).periods).toEqual(['1999-12', '2000-01']);
    expect((await filterData(model, data, { start: 1950 })).periods).toEqual(['1950', '1951']);
    const panel = await filterData(
      model,
      { y: [1, 2, 3], unit: ['a', 'b', 'b'] },
      { group: 'unit', start: '2001Q4' },
    );
    expect(panel.groups.map(({ periods }) => periods)).toEqual([['2001Q4'], ['2001Q4', '2002Q1']]);
  });
});
