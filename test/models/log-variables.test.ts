import { describe, expect, it } from 'vitest';
import { filterData, impulseResponses, simulate } from '../../src/index.js';
import { expectClose, modelOf } from './support.js';

const REST = 'shocks; var e; stderr 0.1; var gap; stderr 0.05; end; varobs y gap;';
const text = (k, y) => `var k y gap; varexo e; parameters a level; a = 0.6; level = 2;
  model; ${k('')} = 0.2*${k('(+1)')}^0.5 + level*${k('(-2)')}^a*exp(e); ${y} = 3*${k('')}^0.3 + 1; gap = e; end;
  initval; k = 2; y = 2; end; ${REST}`;
const LEVELS = text((date) => `k${date}`, 'y');
const BY_HAND = text((date) => `exp(k${date})`, 'exp(y)');
const CHAINS = `expansion: regimes
chains: { c: { transition: [[0.9, 0.1], [0.2, 0.8]], regimes: { low: {}, high: { level: 2.3, a: 0.55 } } } }`;

const modelWith = (keys, equations = LEVELS) => modelOf(`equations: m.mod\n${keys}`, { 'm.mod': equations });
const inLevels = (rows) => rows.map(([k, y, gap]) => [Math.exp(k), Math.exp(y), gap]);

describe('log_variables', () => {
  const [ours, byHand] = [modelWith(`log_variables: all\n${CHAINS}`), modelWith(CHAINS, BY_HAND)];

  it('gives the system of a model that is written in logs, and its steady state in levels', () => {
    const [solution, expected] = [ours.solve(), byHand.solve()];
    expect(ours.logVariables).toEqual(['k', 'y']);
    expect(solution.system.logs).toEqual({ states: [0, 1, 3], observables: [0] });
    expectClose(
      solution.system.matrices.map(Object.values),
      expected.system.matrices.map(Object.values),
      1e-9,
    );
    expectClose(
      solution.steadyState.map((point) => point.slice(0, 3)),
      inLevels(expected.steadyState),
      1e-9,
    );
  });

  it('simulates, filters and forecasts in levels', async () => {
    const [sample, logs] = [ours, byHand].map((model) => simulate(model, { length: 12, burnIn: 5 }));
    expectClose(sample.truth.states, inLevels(logs.truth.states), 1e-8);
    const options = { forecast: 2, threads: 1, filter: 'imm(1)' };
    const [result, expected] = [
      await filterData(ours, sample, options),
      await filterData(byHand, logs, options),
    ];
    expect(result.logLikelihood).toBeCloseTo(expected.logLikelihood, 6);
    expect(result.observations).toEqual(sample.observations);
    for (const part of ['predicted', 'smoothed', 'forecast'])
      expectClose(result[part].states, inLevels(expected[part].states), 1e-7);
    const { observables, observableVariances } = expected.forecast;
    expect(result.forecast.observableVariances[1][0]).toBeCloseTo(
      observableVariances[1][0] * Math.exp(2 * observables[1][0]),
      8,
    );
  });

  it('leaves the impulse responses of one regime as they are in levels', () => {
    const [logs, levels] = ['log_variables: [k]', ''].map((keys) => impulseResponses(modelWith(keys))[0]);
    expectClose([logs.states, logs.observables], [levels.states, levels.observables], 1e-10);
  });

  it('takes a given start in levels', () => {
    const start = 'initial: { mean: [4, 5, 0], covariance: [[1, 0, 0], [0, 1, 0], [0, 0, 1]] }';
    const { means, covariances } = modelWith(`log_variables: [k]\n${start}`).solve().system.initial;
    expectClose([means[0][0], means[0][1], covariances[0][0][0]], [Math.log(4), 5, 1 / 16]);
  });

  it('refuses what has no logarithm', async () => {
    expect(() => modelWith('log_variables: [kk]')).toThrow(/log_variables.*unknown variable "kk"/);
    expect(() => modelWith('log_variables: [gap]').solve()).toThrow('its steady state is 0.');
    await expect(filterData(ours, { y: [5, -1], gap: [0, 0] })).rejects.toThrow('but it is -1 in period 2');
  });
});

it('observation_trends adds to the observables, from period 1', async () => {
  const [trending, plain] = [`${LEVELS} observation_trends; y (a/10); end;`, LEVELS].map((file) =>
    modelWith('', file),
  );
  const y = [6.1, 6.3, 6.2, 6.6];
  const gap = [0, 0.1, 0, -0.1];
  const result = await filterData(
    trending,
    { y: y.map((value, at) => value + 0.06 * (at + 1)), gap },
    { threads: 1 },
  );
  const expected = await filterData(plain, { y, gap }, { threads: 1 });
  expect(result.logLikelihood).toBeCloseTo(expected.logLikelihood, 6);
  expectClose(result.smoothed.states, expected.smoothed.states, 1e-8);
  const { observations, truth } = simulate(trending, { length: 3 });
  expectClose(
    observations.map(([seen], at) => seen - truth.states[at][1]),
    [0.06, 0.12, 0.18],
  );
});
