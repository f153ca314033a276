import { existsSync, writeFileSync } from 'node:fs';
import { beforeAll, describe, expect, it } from 'vitest';
import { loadConfig } from '../../../src/experiments/config/read.js';
import { openPlan } from '../../../src/experiments/planning/plan.js';
import { readResults } from '../../../src/experiments/storage/results-folder.js';
import { simulatorOf } from '../../../src/system/simulation/source.js';
import { regimelab } from '../../support/cli.js';
import { compute, mean, rowsOf, run, study, text } from '../study.js';

/** Independent normal draws, whose estimates have closed forms. */
const FILES = {
  'model.yaml': 'observables: [y]\nparameters: { mu: 1, sigma: 2 }\nmatrices: { c_y: [mu], g: [[sigma]] }\n',
};
const ESTIMATE = { mu: { lower: -9, upper: 9 }, sigma: { lower: 0.1, upper: 9 } };
const SETTINGS = {
  estimate: ESTIMATE,
  samples: 12,
  lengths: [20],
  figures: undefined,
  search: { searches: 2 },
};

const planOf = (settings, files = FILES) =>
  openPlan(loadConfig(study({ ...SETTINGS, ...settings }, files).config));
const deviation = (values, centre = mean(values)) =>
  Math.sqrt(mean(values.map((value) => (value - centre) ** 2)));
const mcse = (values) => deviation(values) / Math.sqrt(values.length - 1);

async function samplesOf(settings, files) {
  const { passes, samples } = await planOf(settings, files);
  const simulate = simulatorOf(passes[0].calibration.source);
  return Array.from({ length: samples }, (_, number) => [...simulate(number).observations]);
}

/** `fits` has each sample's estimate and standard error. */
function expectFigures(cell, truth, fits) {
  const errors = fits.map(([value]) => value - truth);
  const hits = errors.map((error, at) => Number(Math.abs(error) <= 1.645 * fits[at][1]));
  const rmse = deviation(errors, 0);
  const near = (value, standardError) => ({
    value: expect.closeTo(value, 4),
    standardError: expect.closeTo(standardError, 4),
  });
  expect(cell).toMatchObject({
    truth,
    bias: near(mean(errors), mcse(errors)),
    rmse: near(rmse, mcse(errors.map((error) => error ** 2)) / (2 * rmse)),
    coverage: near(mean(hits), mcse(hits)),
    samples: fits.length,
    failed: 0,
    withoutStandardError: 0,
  });
}

describe('the figures', () => {
  it('are those of the closed forms, for each length and for a filter model that sets a parameter', async () => {
    const settings = {
      lengths: [10, 20],
      filter_models: { correct: {}, centred: { parameters: { mu: 0 } } },
    };
    const { estimators } = await run({ ...SETTINGS, ...settings }, FILES);
    const samples = await samplesOf(settings);
    expect(estimators).toHaveLength(6);
    for (const cell of estimators) {
      const fits = samples.map((whole) => {
        const y = whole.slice(0, cell.length);
        const sd = deviation(y, cell.filterModel === 'centred' ? 0 : mean(y));
        return cell.parameter === 'mu'
          ? [mean(y), sd / Math.sqrt(y.length)]
          : [sd, sd / Math.sqrt(2 * y.length)];
      });
      expectFigures(cell, cell.parameter === 'mu' ? 1 : 2, fits);
    }
  });

  it("are of the posterior mode where there are priors, against each calibration's truth", async () => {
    const settings = {
      estimate: { mu: { prior: 'normal', mean: 0, sd: 0.5 } },
      calibrations: { moved: { mu: [1, 3] } },
    };
    const results = await run({ ...SETTINGS, ...settings }, FILES);
    const samples = await samplesOf(settings);
    const precision = 20 / 4 + 1 / 0.25;
    expect(results.study.method).toBe('posterior-mode');
    for (const [at, truth] of [1, 3].entries()) {
      const fits = samples.map((y) => [((20 / 4) * (mean(y) + truth - 1)) / precision, precision ** -0.5]);
      expectFigures(results.estimators[at], truth, fits);
    }
  });

  it('leave the estimates at a bound out of the coverage alone', async () => {
    const settings = { estimate: { mu: { lower: 1, upper: 9 } } };
    const [cell] = (await run({ ...SETTINGS, ...settings }, FILES)).estimators;
    const errors = (await samplesOf(settings)).map((y) => Math.max(mean(y) - 1, 0));
    const inside = errors.filter((error) => error > 0);
    expect(cell.bias.value).toBeCloseTo(mean(errors), 4);
    expect(cell.withoutStandardError).toBe(12 - inside.length);
    expect(cell.coverage.value).toBeCloseTo(
      mean(inside.map((error) => Number(error <= (1.645 * 2) / Math.sqrt(20)))),
    );
  });

  it('come with a warning where a parameter is not identified', async () => {
    const model = FILES['model.yaml'].replace('c_y: [mu]', 'c_y: [mu + nu]').replace('mu: 1', 'mu: 1, nu: 0');
    const estimate = { mu: ESTIMATE.mu, nu: ESTIMATE.mu };
    const { warnings, estimators } = await run(
      { ...SETTINGS, estimate, samples: 3 },
      { 'model.yaml': model },
    );
    expect(warnings.join()).toContain('"nu" is not identified in 3 of 3 samples');
    expect(estimators[0]).not.toHaveProperty('coverage');
  });
});

describe('the commands', () => {
  const { config, at } = study({ ...SETTINGS, filters: ['gpb(2)', 'imm(1)'] }, FILES);
  const csv = (name) => text(at(name, 'estimators.csv'));
  let whole;
  beforeAll(async () => {
    whole = await compute('run', config, '--out', at('whole'));
  });

  it('write estimators.csv, and a report that can be drawn again', async () => {
    expect(csv('whole')).toMatch(
      /^calibration,filter_model,filter,length,parameter,truth,bias,bias_mcse,rmse,mcse,coverage,coverage_mcse,samples,failed,/,
    );
    expect(existsSync(at('whole/results.csv'))).toBe(false);
    expect(whole.stdout).toContain(
      'IMM(1) against GPB(2): 20 periods. The RMSE is 1.000 to 1.000 times as large.',
    );
    expect((await regimelab('report', at('whole'))).stdout).toBe(whole.stdout);
  });

  it('give the same digits from shards, and after resuming', async () => {
    for (const index of [1, 2])
      await compute('run', config, '--shard', `${index}/2`, '--out', at(`shard${index}`));
    await regimelab('merge', at('shard2'), at('shard1'), '--out', at('merged'));
    await compute('run', config, '--samples', 5, '--out', at('resumed'));
    expect((await compute('run', config, '--out', at('resumed'))).stderr).toContain('Reused 5 samples');
    for (const name of ['merged', 'resumed']) {
      expect(csv(name)).toBe(csv('whole'));
      expect(text(at(name, 'report.json'))).toBe(text(at('whole/report.json')));
    }
    const changed = await compute('run', config, '--set', 'estimate.mu.lower=-8', '--out', at('resumed'));
    expect(changed.stderr).toContain('cannot be continued');
  });

  it('hold a study against its baseline', async () => {
    const check = (...words) => compute('check', config, '--baseline', at('whole'), ...words);
    expect((await check()).stdout).toContain('passed. All 4 cells agree');
    expect((await check('--seed', 2)).stdout).toContain('passed. All 4 cells agree');
    expect((await check('--set', 'estimate.mu.lower=0.9')).stdout).toContain(
      'base,correct,imm(1),20,mu: rmse',
    );
  });

  it('replay one sample with its fit', async () => {
    const rows = rowsOf((await compute('sample', config, 7)).stdout);
    const y = (await samplesOf({}))[6];
    expect(rows.map((row) => Number(row.y))).toEqual(y);
    expect(Number(rows[0]['estimate:mu'])).toBeCloseTo(mean(y), 4);
    expect(Number(rows[0]['standard_error:mu'])).toBeCloseTo(deviation(y) / Math.sqrt(20), 4);
  });

  it('count the fits that fail, and print no NaN', async () => {
    const { code, stdout } = await compute(
      'run',
      config,
      '--set',
      'search.polish=1',
      '--samples',
      2,
      '--out',
      at('failed'),
    );
    expect(code).toBe(1);
    expect(stdout).toContain('did not converge');
    expect(stdout + csv('failed')).not.toContain('NaN');
    expect(readResults(at('failed')).estimators[0]).toMatchObject({ samples: 0, failed: 2 });
  });

  it("leave a user's own estimators.csv alone", async () => {
    writeFileSync(at('estimators.csv'), 'mine');
    expect((await compute('run', config, '--out', at('.'))).code).toBe(2);
    expect(csv('.')).toBe('mine');
  });
});

it.each([
  [{ estimate: { muu: ESTIMATE.mu } }, /study.yaml:\d+.*estimate.muu: .*"mu"/],
  [
    { estimate: { muu: ESTIMATE.mu }, filter_models: { low: { parameters: { sigma: 1 } } } },
    /estimate.muu: .*"mu"/,
  ],
  [{ estimate: {} }, /estimate: name at least one parameter/],
  [{ estimate: 'all' }, /"all" is for a model with "autoregression"/],
  [{ estimate: { mu: {} } }, /estimate.mu: give it a prior/],
  [{ orderings: ['mu > nu'] }, /orderings.*"nu"/],
  [{ filters: ['imm(1)', 'particle(8)'] }, /filters.*cannot estimate/],
  [{ filters: ['known-regimes'] }, /needs the true regimes/],
  [{ statistics: ['bias'] }, /statistics: with "estimate"/],
  [{ estimate: undefined }, /search: this goes with "estimate"/],
  [{ filter_models: { centred: { parameters: { mu: 0 } } } }, /estimate.mu: every filter model sets it/],
])('refuses %j', async (settings, message) => {
  await expect(async () => planOf(settings)).rejects.toThrow(message);
});

it('warns of a truth that the estimator cannot reach', async () => {
  const { warnings } = await planOf({ parameters: { mu: 10 }, orderings: ['sigma > mu'] });
  expect(warnings.join()).toMatch(/"mu" is outside its bounds.*break an ordering/);
});
