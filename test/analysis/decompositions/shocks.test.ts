import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { inverse, Matrix } from 'ml-matrix';
import { afterAll, describe, expect, it } from 'vitest';
import { buildModel, filterData, loadModel, openEngine, replayShocks, simulate } from '../../../src/index.js';
import { sum } from '../../kernels/oracle/gaussian.js';
import { drawSample, randomSystem, withSchedule } from '../../kernels/oracle/random-systems.js';
import { scratchFolder } from '../../support/folders.js';
import { describeWith, reference, referencePath } from '../../support/requirements.js';
import { filter, filterJson } from '../filtering/command.js';
import { expectSame, modelOf, posteriorOfPaths } from '../systems.js';

const engine = await openEngine({ engine: 'wasm', threads: 1 });
afterAll(() => engine.close());

const times = (rows, vector) => rows.map((row) => sum(row.map((entry, at) => entry * vector[at])));
const add = (...vectors) => vectors[0].map((_, at) => sum(vectors.map((vector) => vector[at])));
const less = (left, right) => left.map((value, at) => value - right[at]);
const totals = (parts) => parts.map((period) => period.map(sum));
const partOf = (decomposition, kind, name) =>
  decomposition[kind].map((period) => period.map((parts) => parts[decomposition.parts.indexOf(name)]));

/** η_t from period 2 on, read off the states of one regime path. */
const shocksAlong = (system, { path, states }) =>
  states.slice(1).map((state, before) => {
    const { c_alpha, T, R } = system.matrices[path[before + 1]];
    return times(inverse(new Matrix(R)).to2DArray(), less(state, add(c_alpha, times(T, states[before]))));
  });

describe('with a doubtful regime', () => {
  const system = randomSystem(5, { states: 2, start: 1 });
  const { rows } = drawSample(system, 5, 4);
  rows[2][0] = NaN;
  const exact = posteriorOfPaths(system, rows);
  const options = { filter: 'gpb(4)', engine };

  it('the shocks and the measurement errors equal enumeration, and the parts sum to the path', async () => {
    const { smoothed, decomposition } = await filterData(modelOf(system), rows, { ...options, shocks: true });
    expectSame(smoothed.shocks, [[0, 0], ...exact.mean((one) => shocksAlong(system, one))]);
    const signals = exact.mean(({ path, states }) =>
      path.map((regime, t) => add(system.matrices[regime].c_y, times(system.matrices[regime].Z, states[t]))),
    );
    const filled = rows.map((row, t) =>
      row.map((value, at) => (Number.isNaN(value) ? signals[t][at] : value)),
    );
    expectSame(totals(decomposition.states), smoothed.states);
    expectSame(totals(decomposition.observables), filled);
    const errors = partOf(decomposition, 'observables', 'measurement error');
    expectSame(errors.slice(1), filled.map((row, t) => less(row, signals[t])).slice(1));
  });

  it('a replay under a whole path is the mean of the replays of every history', async () => {
    const { replayed } = await replayShocks(modelOf(system), rows, { chain: 'regime1' }, options);
    const { c_alpha, T, R } = system.matrices[1];
    const replayOf = (one) =>
      shocksAlong(system, one).reduce(
        (states, shock) => [...states, add(c_alpha, times(T, states.at(-1)), times(R, shock))],
        [one.states[0]],
      );
    expectSame(replayed.states, exact.mean(replayOf));
  });

  it('a replay is the smoothed path until a regime is replaced', async () => {
    const { replayed, smoothed } = await replayShocks(modelOf(system), rows, [null, null, null, 0], {
      engine,
    });
    expectSame(replayed.states.slice(0, 3), smoothed.states.slice(0, 3));
    expectSame(replayed.observables.slice(0, 2), rows.slice(0, 2));
    expect(Math.abs(replayed.states[3][0] - smoothed.states[3][0])).toBeGreaterThan(1e-3);
  });
});

describe('along a known path', () => {
  const system = withSchedule(randomSystem(6, { states: 2 }), 6, 12, ['c_y', 'c_alpha']);
  const { rows, path } = drawSample(system, 6, 12);
  const options = { regimes: path, engine };

  it("switching is what the regimes' intercepts add, and nothing else", async () => {
    const { decomposition } = await filterData(modelOf(system), rows, { ...options, shocks: true });
    const [rest] = partOf(decomposition, 'states', 'steady state');
    let gap = [0, 0];
    const expected = path.map((regime) => {
      const { c_alpha, T } = system.matrices[regime];
      return (gap = less(add(c_alpha, times(T, add(rest, gap))), rest));
    });
    expectSame(partOf(decomposition, 'states', 'switching'), expected);
  });

  it('the same path gives back the smoothed states, and another follows its equations', async () => {
    const { smoothed } = await filterData(modelOf(system), rows, { ...options, shocks: true });
    const same = await replayShocks(modelOf(system), rows, path, options);
    expectSame(same.replayed.states, smoothed.states);
    expectSame(same.replayed.observables, rows);

    const other = path.map((regime, t) => (t % 3 === 1 ? 1 - regime : regime));
    const { states } = (await replayShocks(modelOf(system), rows, other, options)).replayed;
    const expected = other.slice(1).map((regime, before) => {
      const { T, R } = system.matrices[regime];
      const intercept = system.schedule.c_alpha[before + 1][regime];
      return add(intercept, times(T, states[before]), times(R, smoothed.shocks[before + 1]));
    });
    expectSame(states.slice(1), expected);
  });
});

it("gives a .mod file's correlated shocks of switching size in their own units", async () => {
  const folder = scratchFolder({
    'model.mod': `var a b; varexo u idle v; parameters s; s = 0.5;
      model(linear); a = 0.5*a(-1) + u; b = 2*u + v + idle; end;
      shocks; var u; stderr s; var v; stderr 3; corr u, v = 0.6; end; varobs a b;`,
  });
  const chains = {
    size: {
      transition: [
        [0.8, 0.2],
        [0.3, 0.7],
      ],
      regimes: { low: {}, high: { s: 2 } },
    },
  };
  const model = buildModel({ equations: join(folder, 'model.mod'), chains });
  const sample = simulate(model, { length: 10 });
  const { shocks, smoothed, decomposition } = await filterData(model, sample, { shocks: true, engine });
  const expected = sample.observations.slice(1).map(([a, b], before) => {
    const u = a - 0.5 * sample.observations[before][0];
    return [u, 0, b - 2 * u];
  });
  expect(shocks).toEqual(['u', 'idle', 'v']);
  expectSame(smoothed.shocks.slice(1), expected);
  expectSame(
    decomposition.states.slice(1).map(([, b]) => b),
    expected.map(([u, , v]) => [2 * u, 0, v, 0, 0, 0]),
  );
});

it('decomposes a drifting state from a diffuse start, with no remainder to hide in', async () => {
  const model = buildModel({
    states: ['level'],
    observables: ['y'],
    shocks: ['start'],
    matrices: { c_alpha: [0.5], T: [[1]], R: [[1]], Z: [[1]], g: [[1]] },
    initial: 'diffuse',
  });
  const y = [100, 102, 101, 104];
  const { smoothed, decomposition } = await filterData(model, y, { shocks: true, engine });
  expect(decomposition.parts).toEqual(['start', '(start)', 'steady state', 'measurement error']);
  expectSame(totals(decomposition.states), smoothed.states);
  expectSame(totals(decomposition.observables), y);
});

describe('filter --shocks', () => {
  const growth = simulate(loadModel('examples/lam-gnp'), { length: 12 }).column('growth');
  const data = () => join(scratchFolder({ 'data.csv': `growth\n${growth.join('\n')}\n` }), 'data.csv');

  it('writes tables and figures, which a run without it takes away', async () => {
    const [path, out] = [data(), scratchFolder()];
    const { smoothed } = await filterJson(
      'examples/lam-gnp',
      path,
      '--shocks',
      '--states',
      'cycle',
      '--out',
      out,
    );
    const read = (name) => parse(readFileSync(join(out, name)), { columns: true });
    expectSame(
      read('shocks.csv').map(({ mean }) => Number(mean)),
      smoothed.shocks,
    );
    const third = (name) =>
      read('decomposition.csv').filter(({ period, variable }) => period === '3' && variable === name);
    const total = (name) => sum(third(name).map(({ contribution }) => Number(contribution)));
    expectSame([total('cycle'), total('growth')], [smoothed.states[2], growth[2]]);
    expect(readFileSync(join(out, 'figures/decomposition.svg'), 'utf8')).toContain('switching');

    const { writeFilterResult } = await import('../../../src/analysis/filtering/export.js');
    await writeFilterResult(await filterData(loadModel('examples/lam-gnp'), growth, { engine }), out);
    expect(existsSync(join(out, 'shocks.csv'))).toBe(false);
  });

  it("refuses to replace the user's file, or to go without a smoother", async () => {
    const out = scratchFolder();
    writeFileSync(join(out, 'shocks.csv'), 'mine');
    const taken = await filter('examples/lam-gnp', data(), '--shocks', '--out', out);
    expect([taken.code, taken.stdout, existsSync(join(out, 'states.csv'))]).toEqual([2, '', false]);
    const { stderr } = await filter('examples/lam-gnp', data(), '--shocks', '--smoother', 'none');
    expect(stderr).toMatch(/need a smoother/);
  });
});

describeWith(reference, 'the shocks of an invertible model', () => {
  it('are those that the equations give', async () => {
    const path = (name) => referencePath('inputs', 'uses', 'smoothed-shocks', name);
    const { smoothed } = await filterJson(path('model.yaml'), path('data.csv'), '--shocks');
    const expected = JSON.parse(readFileSync(path('expected.json'), 'utf8')).smoothedShockFromPeriod2;
    expectSame(smoothed.shocks.slice(1), expected);
  });
});
