import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it, vi } from 'vitest';
import { parseOwnCsv } from '../../../src/runtime/files/csv.js';
import { compareEstimations } from '../../../src/estimation/compare.js';
import { estimate } from '../../../src/estimation/estimate.js';
import { regimelab, spawnRegimelab } from '../../support/cli.js';
import { mean, NORMAL_MODEL, normals, sharedEngine, study, sum } from '../support.js';

const WASM = ['--engine', 'wasm', '--threads', 1];
const shared = sharedEngine();
const read = (...parts) => readFileSync(join(...parts), 'utf8');
const words = (text) => text.replaceAll(/\s+/g, ' ');

const Y = normals('levels', 8).map((noise, period) => noise + (period > 3 ? 5 : 0));
const SETTINGS = {
  data: { y: Y },
  estimate: { mu: { prior: 'normal', mean: 0, sd: 3 } },
  sampler: { particles: 300, steps: 10 },
};
/** The level is 0 or mu, by the toss of a coin in each period. */
const SWITCHING = {
  states: ['level'],
  observables: ['y'],
  parameters: { mu: 1 },
  matrices: { c_alpha: ['m'], T: [[0]], Z: [[1]], g: [[1]] },
  chains: {
    coin: {
      transition: [
        [0.5, 0.5],
        [0.5, 0.5],
      ],
      regimes: { off: { m: 0 }, on: { m: 'mu' } },
    },
  },
};

const normal = (value) => Math.exp(-(value ** 2) / 2) / Math.sqrt(2 * Math.PI);
/** The integral of f(mu) × prior × likelihood, by the midpoint rule. */
function integrate(density, f = () => 1) {
  const grid = Array.from({ length: 3000 }, (_, at) => (at - 1499.5) / 100);
  return sum(grid.map((mu) => Y.reduce((all, y) => all * density(y, mu), (f(mu) * normal(mu / 3)) / 300)));
}
const mixed = (y, mu) => (normal(y) + normal(y - mu)) / 2;
const constant = (y, mu) => normal(y - mu);

describe('regimelab estimate --posterior', () => {
  const places = {};
  let printed;
  beforeAll(async () => {
    places.switching = study({ model: SWITCHING, ...SETTINGS });
    places.constant = study({ model: NORMAL_MODEL, ...SETTINGS });
    const { config, out } = places.switching;
    printed = await regimelab('estimate', config, '--posterior', '--out', out, ...WASM);
    await estimate(places.constant.config, { ...shared, posterior: true, out: places.constant.out });
  });

  it('writes the marginal likelihood, the draws and a report', () => {
    const { out } = places.switching;
    expect(printed.code, printed.stderr).toBe(0);
    expect(printed.stdout).toContain('4 independent runs agree, and find one mode.');
    const { posterior } = JSON.parse(read(out, 'estimation.json'));
    expect(posterior.logMarginalLikelihood.value).toBeCloseTo(Math.log(integrate(mixed)), 1);
    const [header, ...rows] = parseOwnCsv(read(out, 'draws.csv'));
    expect(header).toEqual(['mu', 'run']);
    expect(rows).toHaveLength(1200);
    expect(mean(rows.map(([mu]) => Number(mu)))).toBeCloseTo(
      integrate(mixed, (mu) => mu) / integrate(mixed),
      1,
    );
    expect(readdirSync(join(out, 'figures'))).toHaveLength(4);
  });

  it("has the parameters' uncertainty in the regimes and the states", () => {
    const { out } = places.switching;
    const regimes = parseOwnCsv(read(out, 'posterior-regimes.csv')).filter((row) => row[2] === 'on');
    const states = parseOwnCsv(read(out, 'posterior-states.csv')).slice(1);
    for (const [period, y] of Y.entries()) {
      const moment = (power) =>
        integrate(mixed, (mu) => (mu ** power * normal(y - mu)) / (2 * mixed(y, mu))) / integrate(mixed);
      expect(Number(regimes[period][4])).toBeCloseTo(moment(0), 1.5);
      expect(Number(states[period][3])).toBeCloseTo(moment(1), 0.9);
      expect(Number(states[period][4])).toBeCloseTo(Math.sqrt(moment(2) - moment(1) ** 2), 0.9);
    }
  });

  it('sets estimations side by side, and says when their data differ', async () => {
    const folders = [places.constant.out, places.switching.out];
    const [worse, better] = compareEstimations(folders);
    expect(worse.logBayesFactor.value).toBeCloseTo(Math.log(integrate(constant) / integrate(mixed)), 1);
    expect(better.probability + worse.probability).toBeCloseTo(1, 10);
    expect(words((await regimelab('report', ...folders)).stdout)).toContain(
      `The data favour ${folders[1]} over`,
    );

    const { config, out } = study({ model: NORMAL_MODEL, ...SETTINGS, skip: 1 });
    await estimate(config, { ...shared, posterior: true, out });
    const { stdout } = await regimelab('report', folders[0], out);
    expect(stdout).toContain('the data differ');
    expect(stdout).not.toContain('Bayes factor');

    await estimate(config, { ...shared, out });
    expect(existsSync(join(out, 'draws.csv'))).toBe(false);
    expect(await regimelab('report', folders[0], out)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('Estimate with --posterior.'),
    });
  });

  it('ends in the same digits after an interruption in any phase', async () => {
    const { config, out } = study({ model: NORMAL_MODEL, ...SETTINGS });
    const stages = [];
    for (let result; !result;) {
      const controller = new AbortController();
      const onProgress = ({ stage }) =>
        !/Searching|Polishing/.test(stage) && stages.push(stage) && controller.abort();
      const options = { ...shared, posterior: true, out, signal: controller.signal, onProgress };
      result = await estimate(config, options).catch(
        (error) => expect(error.name).toBe('CancelledError') && undefined,
      );
    }
    expect(stages.length).toBeGreaterThan(10);
    for (const file of ['estimation.json', 'draws.csv'])
      expect(read(out, file)).toBe(read(places.constant.out, file));
  });

  it('resumes after kill -9, on other threads, with the same digits', async () => {
    const { config, folder, out } = study({
      model: SWITCHING,
      ...SETTINGS,
      sampler: { particles: 1000 },
    });
    const command = ['estimate', config, '--posterior', '--out', out, '--engine', 'wasm'];
    const child = spawnRegimelab([...command, '--threads', 2], { stdio: 'ignore' });
    const ended = once(child, 'exit');
    const saved = () => expect(readdirSync(join(out, 'checkpoints')).join()).toContain('sampler-');
    await vi.waitFor(saved, { timeout: 120_000, interval: 20 }).finally(() => child.kill('SIGKILL'));
    await ended;
    expect(existsSync(join(out, 'draws.csv'))).toBe(false);
    expect((await regimelab(...command, '--threads', 1)).stderr).toContain('Resuming the sampler after');
    await estimate(config, { ...shared, posterior: true, out: join(folder, 'whole') });
    for (const file of ['draws.csv', 'posterior-states.csv'])
      expect(read(out, file)).toBe(read(folder, 'whole', file));
  });

  it.each([
    [
      { estimate: { mu: { lower: -1, upper: 1 } } },
      [],
      '"mu" has none. For a flat one, give "prior: uniform"',
    ],
    [{ estimate: undefined }, [], 'there is no posterior to sample'],
    [{ sampler: { runs: 2 } }, [], 'sampler.runs'],
    [{ sampler: { steps: 50 } }, ['--particles', 200], '50 steps need at least 500 particles'],
    [{}, ['--particles', 3], 'expected a whole number from 100'],
  ])('refuses %j %j', async (settings, flags, message) => {
    const { config, out } = study({ model: NORMAL_MODEL, ...SETTINGS, ...settings });
    const { code, stderr } = await regimelab(
      'estimate',
      config,
      '--posterior',
      '--out',
      out,
      ...flags,
      ...WASM,
    );
    expect(stderr).toContain(message);
    expect(code).toBe(2);
  });

  it('samples a .mod file with its own priors, and refuses one that has none', async () => {
    const text = (entry) =>
      'var y; varexo e; parameters mu; mu = 0; model; y = mu + e; end; shocks; var e; stderr 1; end; varobs y;\n' +
      `estimated_params;\n${entry};\nend; estimation(datafile='data.csv', mh_replic=20000);`;
    const files = { 'bayes.mod': text('mu, normal_pdf, 0, 3'), 'bare.mod': text('mu, 0, -9, 9') };
    const { folder, out } = study({ model: NORMAL_MODEL, ...SETTINGS, files });
    const run = (file) =>
      regimelab('estimate', join(folder, file), '--posterior', '--particles', 200, '--out', out, ...WASM);
    expect((await run('bare.mod')).stderr).toMatch(/bare\.mod:3.*"mu" has none/);
    expect((await run('bayes.mod')).code).toBe(0);
    const { logMarginalLikelihood } = JSON.parse(read(out, 'estimation.json')).posterior;
    expect(logMarginalLikelihood.value).toBeCloseTo(Math.log(integrate(constant)), 1);
  });

  it("leaves a user's draws.csv alone", async () => {
    const { config, out } = study({ model: NORMAL_MODEL, ...SETTINGS });
    mkdirSync(out);
    writeFileSync(join(out, 'draws.csv'), 'mine\n');
    await expect(estimate(config, { ...shared, posterior: true, out })).rejects.toThrow('is not replaced');
    await estimate(config, { ...shared, out });
    expect(read(out, 'draws.csv')).toBe('mine\n');
  });
});
