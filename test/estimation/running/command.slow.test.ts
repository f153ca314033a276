import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it, vi } from 'vitest';
import { parse } from 'yaml';
import { estimate } from '../../../src/estimation/estimate.js';
import { planEstimation } from '../../../src/estimation/plan.js';
import { regimelab, spawnRegimelab } from '../../support/cli.js';
import { describeWith, reference, referencePath } from '../../support/requirements.js';
import { sharedEngine, study, SWITCHING_DATA, SWITCHING_MEAN } from '../support.js';

const shared = sharedEngine();
const read = (...parts) => readFileSync(join(...parts), 'utf8');
const words = (text) => text.replaceAll(/\s+/g, ' ');

const [LEVEL, STAY] = [
  { prior: 'normal', mean: 2, sd: 3 },
  { prior: 'beta', mean: 0.8, sd: 0.1 },
];
const SETTINGS = {
  model: SWITCHING_MEAN,
  data: SWITCHING_DATA,
  estimate: {
    ...{ 'mu(low)': LEVEL, 'mu(high)': LEVEL, 'level(low, low)': STAY, 'level(high, high)': STAY },
    sigma: { prior: 'inverse-gamma', mean: 1, sd: 'inf' },
  },
  search: {},
  sampler: { chains: 4, draws: 100 },
};

describe('estimate --posterior by Hamiltonian Monte Carlo', () => {
  let place, printed;
  const command = (out, threads = 1) => [
    'estimate',
    place.config,
    '--posterior',
    '--out',
    out,
    '--engine',
    'wasm',
    '--threads',
    threads,
  ];
  function expectSameFiles(out) {
    for (const file of ['estimation.json', 'draws.csv', 'posterior-regimes.csv'])
      expect(read(out, file).replace(/"threads": \d+/, '')).toBe(
        read(place.out, file).replace(/"threads": \d+/, ''),
      );
  }
  beforeAll(async () => {
    place = study(SETTINGS);
    printed = await regimelab(...command(place.out));
  });

  it('finds both mirror images, says how, and agrees with sequential Monte Carlo', async () => {
    expect(printed.code, printed.stderr).toBe(0);
    for (const text of [
      '4 independent runs agree, and find 2 modes.',
      'Hamiltonian Monte Carlo',
      'R-hat',
      'climbs by the gradient',
    ])
      expect(words(printed.stdout)).toContain(text);
    const { posterior, modes } = JSON.parse(read(place.out, 'estimation.json'));
    expect(modes.slice(0, 2)).toMatchObject(
      Array(2).fill({ mass: expect.closeTo(0.5, 2), reached: { searches: 4 } }),
    );
    expect(posterior.modes.map(({ mass }) => mass.value)).toEqual(Array(2).fill(expect.closeTo(0.5, 1.5)));
    const tempered = (await estimate(place.config, { ...shared, posterior: true, particles: 1000 }))
      .posterior;
    expect([posterior.method, tempered.method]).toEqual(['hmc', 'smc']);
    expect(posterior.logMarginalLikelihood.value).toBeCloseTo(tempered.logMarginalLikelihood.value, 1);
  });

  it('ends in the same digits after interruptions in every phase', async () => {
    const out = join(place.folder, 'interrupted');
    const stages = new Set();
    for (let result, reports = 3; !result; reports = Math.ceil(1.3 * reports)) {
      const controller = new AbortController();
      let seen = 0;
      const onProgress = ({ stage }) =>
        ++seen === reports && stages.add(stage.split(' ')[0]) && controller.abort();
      const options = { ...shared, posterior: true, out, signal: controller.signal, onProgress };
      result = await estimate(place.config, options).catch(
        (error) => void expect(error.name).toBe('CancelledError'),
      );
    }
    expect([...stages]).toEqual(expect.arrayContaining(['Searching', 'Warming', 'Sampling']));
    expectSameFiles(out);
  });

  it('resumes after kill -9, on other threads, with the same digits', async () => {
    const out = join(place.folder, 'killed');
    const child = spawnRegimelab(command(out, 2), { stdio: 'ignore' });
    const ended = once(child, 'exit');
    const saved = () => expect(readdirSync(join(out, 'checkpoints')).join()).toContain('sampler-');
    await vi.waitFor(saved, { timeout: 120_000, interval: 10 }).finally(() => child.kill('SIGKILL'));
    await ended;
    expect((await regimelab(...command(out))).stderr).toContain('Resuming the sampler after');
    expectSameFiles(out);
  });

  it('finds its own modes where the bee colony gives the estimates', async () => {
    const { config, out } = study({ ...SETTINGS, search: { searches: 1, cycles: 2 } });
    const warnings = [];
    const result = await estimate(config, {
      ...shared,
      posterior: true,
      out,
      onWarning: (one) => warnings.push(one),
    });
    expect(result).toMatchObject({
      search: { method: 'bee-colony' },
      posterior: { method: 'hmc', modes: { length: 2 } },
    });
    expect(warnings).toEqual([]);
  });

  it('opens the report of chains that are too short with a warning and its cure', async () => {
    const { config, out } = study({ ...SETTINGS, sampler: { chains: 2, draws: 20 } });
    const { stdout, code } = await regimelab('estimate', config, '--posterior', '--out', out, '--threads', 1);
    expect(code).toBe(0);
    expect(words(stdout).slice(0, 900)).toMatch(
      /Warning: The posterior has not converged.*R-hat.*sampler: \{ draws: 80 \}/,
    );
  });

  it.each([
    [
      { search: { method: 'gradient', cycles: 3 } },
      'search.cycles: this is for the method bee-colony, but the method is gradient.',
    ],
    [
      { sampler: { particles: 500, draws: 50 } },
      'sampler.draws: this is for the method hmc, but "particles" is for smc.',
    ],
    [{ sampler: { chains: 256, draws: 100_000 } }, 'can hold'],
  ])('refuses %j', async (changes, message) => {
    await expect(
      planEstimation(study({ ...SETTINGS, ...changes }).config, { posterior: true }),
    ).rejects.toThrow(message);
  });
});

describeWith(reference, 'Hamiltonian Monte Carlo, against exact answers', () => {
  it.each(['unequal-modes', 'hamilton', 'small-nk'])('%s', async (name) => {
    const pathOf = (file) => referencePath('inputs', 'posterior', name, file);
    const expected = JSON.parse(read(pathOf('expected.json')));
    const config = {
      ...parse(read(pathOf('estimate.yaml'))),
      data: pathOf('data.csv'),
      regimes: { show: {} },
    };
    const { posterior } = await estimate(
      { ...config, model: pathOf(config.model), sampler: { method: 'hmc' } },
      { ...shared, posterior: true },
    );
    expect(posterior.disagreements).toEqual([]);
    expect(
      Math.abs(posterior.logMarginalLikelihood.value - expected.logMarginalLikelihood.value),
    ).toBeLessThan(0.1);
    for (const { name: parameter, mean, sd } of posterior.parameters) {
      const exact = expected.parameters[parameter];
      expect(Math.abs(mean - exact.mean.value) / exact.sd.value, parameter).toBeLessThan(0.15);
      expect(Math.abs(sd / exact.sd.value - 1), parameter).toBeLessThan(0.15);
    }
  });
});
