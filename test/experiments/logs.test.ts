import { describe, expect, it } from 'vitest';
import { filterData, loadModel, runExperiment, simulate } from '../../src/index.js';
import { readResults } from '../../src/experiments/storage/results-folder.js';
import { INTERVAL_WIDTH } from '../../src/kernels/scoring.js';
import { projectPath } from '../support/folders.js';
import { cellOf, compute, engine, mean, rowsOf, study } from './study.js';

const equations = (command = '') => `var k y z; varexo e u; parameters size; size = 0.1;
  model; k = 2*k(-1)^0.6*exp(size*e); y = 3*k^0.3*exp(0.05*u); z = log(y); end;
  initval; k = 5; y = 5; z = 1; end; shocks; var e = 1; var u = 1; end; ${command}`;
const STEADY_K = 2 ** 2.5;
const modelText = (logs, seen, wild = 0.3) => `equations: m.mod
observables: [${seen}]
log_variables: [${logs}]
chains: { c: { transition: [[0.9, 0.1], [0.2, 0.8]], regimes: { calm: {}, wild: { size: ${wild} } } } }`;

const [SAMPLES, LENGTH] = [3, 25];
const studyOf = (truth, belief, settings = {}) =>
  study(
    {
      samples: SAMPLES,
      lengths: [LENGTH],
      variables: ['k'],
      scale: 'steady-state',
      statistics: ['bias', 'coverage'],
      filter_models: { other: { model: 'belief.yaml' } },
      ...settings,
    },
    { 'm.mod': equations(), 'model.yaml': truth, 'belief.yaml': belief },
  );

/** The same figures from `simulate` and `filterData`, which share no scoring with an experiment. */
async function byHand(at, sample) {
  const belief = loadModel(at('belief.yaml'));
  const data = simulate(loadModel(at('model.yaml')), { length: LENGTH, burnIn: 20, sample });
  const { smoothed } = await filterData(belief, data, { engine, filter: 'imm(1)' });
  const periods = data.truth.states.map(([truth], period) => {
    const [estimate, variance] = [smoothed.states[period][0], smoothed.variances[period][0]];
    const distance = belief.logVariables.includes('k')
      ? estimate * Math.log(truth / estimate)
      : truth - estimate;
    return {
      error: (estimate - truth) / STEADY_K,
      hit: Math.abs(distance) <= INTERVAL_WIDTH * Math.sqrt(variance),
    };
  });
  return {
    rmse: Math.sqrt(mean(periods.map(({ error }) => error ** 2))),
    bias: mean(periods.map(({ error }) => error)),
    coverage: mean(periods.map(({ hit }) => Number(hit))),
    first: { truth: data.truth.states[0][0], estimate: smoothed.states[0][0], seen: data.observations[0][0] },
  };
}

describe('an experiment', () => {
  it.each([
    ['k', 'k', 'z'],
    ['k', '', 'z'],
    ['', 'k', 'z'],
    ['k, y', 'k, y', 'y'],
    ['k, y', '', 'y'],
    ['', 'k, y', 'y'],
  ])(
    'scores in levels a truth in the logs of [%s] and a filter in those of [%s], seeing %s',
    async (truth, belief, seen) => {
      const { config, at } = studyOf(modelText(truth, seen), modelText(belief, seen));
      const cell = cellOf(await runExperiment(config, { engine }), { estimate: 'smoothed-posterior' });
      const samples = await Promise.all([1, 2, 3].map((sample) => byHand(at, sample)));
      for (const name of ['rmse', 'bias', 'coverage'])
        expect(cell[name].value).toBeCloseTo(mean(samples.map((sample) => sample[name])), 8);

      const [row] = rowsOf((await compute('sample', config, 1)).stdout);
      const { first } = samples[0];
      expect(Number(row['true:k'])).toBeCloseTo(first.truth, 8);
      expect(Number(row['smoothed-posterior:k'])).toBeCloseTo(first.estimate, 8);
      expect(Number(row[seen])).toBeCloseTo(first.seen, 8);
    },
  );

  it('fails the samples with an observation that has no logarithm', async () => {
    const { config } = studyOf(modelText('', 'y', 2), modelText('k, y', 'y', 2), { samples: 20 });
    const { cells, failures } = await runExperiment(config, { engine });
    expect(cells[0].failed).toBeGreaterThan(0);
    expect(cells[0].failed).toBeLessThan(20);
    expect(JSON.stringify(failures)).toMatch(
      /takes the logarithm of \\"y\\", which is -[\d.]+ in period \d+/,
    );
  });

  it("divides by the steady state in levels under Dynare's loglinear", async () => {
    const settings = { samples: 2, variables: ['k'], scale: 'steady-state' };
    const files = {
      'm.mod': equations('varobs y; stoch_simul(loglinear);'),
      'model.yaml': 'equations: m.mod\nlog_variables: all',
    };
    const [dynare, ours] = await Promise.all(
      ['m.mod', 'model.yaml'].map((model) =>
        runExperiment(study({ ...settings, model }, files).config, { engine }),
      ),
    );
    expect(dynare.cells[0].rmse.value).toBeCloseTo(ours.cells[0].rmse.value, 10);
  });
});

describe('paper/in-logs', () => {
  it('has the model of the other configs, but for its logs and the curvature of utilisation', () => {
    const [levels, logs] = ['fgr2015', 'fgr2015-logs'].map((name) => loadModel(name));
    expect(logs.parameters).toEqual({ ...levels.parameters, phi2: 0.002 });
    const [expected, ours] = [levels.with({ parameters: { phi2: 0.002 } }), logs].map((model) =>
      model.solve(),
    );
    expect(ours.system.transition).toEqual(expected.system.transition);
    const spread = ({ system }) =>
      system.initial.covariances.map(
        (own) => own[system.states.indexOf('R_DATA')][system.states.indexOf('R_DATA')],
      );
    spread(ours).forEach((variance, regime) => expect(variance / spread(expected)[regime]).toBeCloseTo(1, 7));
  });

  // IMM(1)'s updated RMSEs over 500 samples: paths solved in logs by version 0.1.0, and exponentiated outside it.
  // They are rounded to three decimals, and only capital's and investment's standard errors are known.
  const VARIABLES =
    'consumption capital output tobins_q investment labour_supply preference_shock labour_supply_shock';
  it.each([
    [
      'correct',
      [0.031, 0.2, 0.029, 0.009, 0.258, 0.029, 0.042, 0.072],
      { capital: 0.007, investment: 0.008 },
    ],
    [
      'always-hawkish',
      [0.067, 1.392, 0.038, 0.034, 2.123, 0.036, 0.107, 0.203],
      { capital: 0.077, investment: 0.12 },
    ],
  ])(
    'has a baseline within three standard errors of exponentiated paths, for %s',
    (filterModel, values, errors) => {
      const results = readResults(projectPath('results/in-logs'));
      VARIABLES.split(' ').forEach((variable, at) => {
        const { rmse, failed } = cellOf(results, { filterModel, variable, estimate: 'updated' });
        expect(failed).toBe(0);
        expect(Math.abs(rmse.value - values[at]), variable).toBeLessThan(
          0.0005 + 3 * (errors[variable] ?? rmse.standardError),
        );
      });
    },
  );
});
