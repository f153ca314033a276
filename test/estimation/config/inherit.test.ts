import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { planEstimation } from '../../../src/estimation/plan.js';
import { loadModel, openPosterior } from '../../../src/index.js';
import { casePath, expectedOf } from '../../models/families/dynare/support.js';
import { scratchFolder } from '../../support/folders.js';

const [MOD, DATA] = ['estimation.mod', 'estimation_data.m'].map((name) =>
  readFileSync(casePath(name), 'utf8'),
);
const SWITCHING = `equations: m.mod
chains:
  risk:
    transition: [[0.9, 0.1], [0.2, 0.8]]
    regimes: { calm: { stderr news: 0.01 }, wild: { stderr news: 0.04, pers: 0.3 } }`;

const folderWith = (mod = MOD) =>
  scratchFolder({
    'm.mod': mod,
    'estimation_data.m': DATA,
    's.yaml': SWITCHING,
    'new_values.m': "set_param_value('disc', 0.9);",
    'new_sample.m': 'options_.presample = 9;',
  });
const planOf = (mod) => planEstimation(join(folderWith(mod), 'm.mod'));
const byName = ({ problem }) => Object.fromEntries(problem.parameters.map((one) => [one.name, one]));

describe("a .mod file's own estimation", () => {
  it("has Dynare's log posterior at Dynare's mode", async () => {
    const { mode, logPosterior } = expectedOf('estimation');
    const posterior = await openPosterior(casePath('estimation.mod'), { threads: 1 });
    const [found] = await posterior.evaluate([posterior.names.map((name) => mode[name])]);
    await posterior.close();
    expect(posterior.names).toEqual(Object.keys(mode));
    expect(found.logPosterior).toBeCloseTo(logPosterior, 6);
  });

  it('takes starts and bounds from the blocks that amend them', async () => {
    const blocks = `level = 2.5; estimated_params_init(use_calibration); pers, disc/2; end;
      estimated_params_bounds; stderr news, 0.001, 0.5; end; varobs`;
    expect(
      byName(await planOf(MOD.replace('level, 1.9, 1, 4,', 'level,').replace('varobs', blocks))),
    ).toMatchObject({
      pers: { start: 0.475 },
      level: { start: 2.5 },
      'stderr news': { start: 0.03, lower: 0.001, upper: 0.5 },
    });
  });

  it('holds a parameter that the file computes from an estimated one, and says so', async () => {
    const { problem, notes } = await planOf(
      MOD.replace('disc = 0.95; level = 2;', 'level = 2; disc = 1.9/level;'),
    );
    expect(problem.model.with({ parameters: { level: 3 } }).parameters.disc).toBe(0.95);
    expect(notes.join()).toContain('the estimates do not move disc');
  });

  it('says that Dynare 5.3 would not add a second estimated_params block to the first', async () => {
    const { notes } = await planOf(
      MOD.replace('varobs', 'estimated_params; disc, beta_pdf, 0.9, 0.02; end; varobs'),
    );
    expect(notes.join()).toContain('Dynare 5.3 estimates only what the last one lists');
  });

  it.each([
    ['beta_pdf, 0.6, 0.15', 'beta_pdf, 0.6, 0.9', /m\.mod:11:3: .*needs an sd below/],
    ['beta_pdf', 'betta_pdf', /m\.mod:11:3: unknown prior "betta_pdf"/],
    ['order=1', 'order=2', /m\.mod:17:\d+: the option order=2 is not supported/],
    ['nobs=100', 'nobs=[90:100]', /nobs must be one whole number/],
    ['nobs=100', 'nobs=200', /needs row 202, but the data have 120 rows/],
    ['nobs=100', 'prefilter=1', /the model gives "payout" one/],
    ['=estimation_data', '=absent', /there is no .*absent\.m,/],
    ['varobs', 'stoch_simul; disc = 0.9;\nvarobs', /m\.mod:16:14: this change to the estimation/],
    ['varobs', 'options_.presample = 9;\nvarobs', /m\.mod:16:1: this change to the estimation/],
    ['varobs', 'options_.prior_restrictions.status = 1;\nvarobs', /m\.mod:16:1: this change/],
    ['varobs', 'std(news).prior(shape=gamma, mean=1, stdev=1);\nvarobs', /m\.mod:16:1: this change/],
    ['varobs', "data(file='d.csv', first_obs=1990Q1);\nvarobs", /m\.mod:16:1: this change/],
    ['varobs', 'stoch_simul;\nnew_values;\nvarobs', /m\.mod:17:1: this change/],
    ['varobs', 'new_sample;\nvarobs', /m\.mod:16:1: this change/],
  ])('is refused with %s as %s, though the model loads', async (old, written, message) => {
    const path = join(folderWith(MOD.replace(old, written)), 'm.mod');
    expect(loadModel(path).states).toEqual(['price', 'payout']);
    await expect(planEstimation(path)).rejects.toThrow(message);
  });
});

describe('a config', () => {
  const folder = folderWith();

  it('without data inherits, and each regime gets the prior of the parameter that it replaces', async () => {
    const plan = await planEstimation({
      model: join(folder, 's.yaml'),
      parameters: { level: 2 },
      estimate: { 'pers(wild)': {}, 'risk(calm, wild)': { prior: 'beta', mean: 0.1, sd: 0.05 } },
    });
    expect(plan.problem.parameters.map(({ name, prior, start }) => [name, prior.mean, start])).toEqual([
      ['pers', 0.6, 0.6],
      ['stderr news(calm)', 0.03, 0.01],
      ['stderr news(wild)', 0.03, 0.04],
      ['stderr payout', 0.015, 0.015],
      ['pers(wild)', 0.6, 0.6],
      ['risk(calm, wild)', 0.1, undefined],
    ]);
    expect(plan.problem).toMatchObject({ skip: 2, data: { length: 100 } });
  });

  it('with data inherits only if it says so', async () => {
    const config = { model: join(folder, 'm.mod'), data: join(folder, 'estimation_data.m') };
    const { problem, notes } = await planEstimation(config);
    expect(problem).toMatchObject({ parameters: [], skip: 0, data: { length: 120 } });
    expect(problem.model.parameters['stderr payout']).toBe(0);
    expect(notes.join()).toContain('add "inherit: true"');

    const inheriting = await planEstimation({ ...config, inherit: true, skip: 0, from: 11 });
    expect(inheriting.problem).toMatchObject({ parameters: { length: 4 }, skip: 0, data: { length: 92 } });
  });
});
