import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { parseOwnCsv } from '../../src/runtime/files/csv.js';
import { estimate } from '../../src/estimation/estimate.js';
import { shapeKey } from '../../src/kernels/fused/shape.js';
import { regimelab, spawnRegimelab } from '../support/cli.js';
import { projectPath, scratchFolder } from '../support/folders.js';
import { describeWith, program, reference, referencePath } from '../support/requirements.js';
import { sharedEngine, study, SWITCHING_DATA, SWITCHING_MEAN, switchingMeanRanges } from './support.js';

const shared = sharedEngine();
const read = (...parts) => readFileSync(join(...parts), 'utf8');
const WASM = ['--engine', 'wasm', '--threads', 1];

it('an estimation resumes after kill -9 to the same estimates', async () => {
  const search = { searches: 3, sources: 10, cycles: 200 };
  const { config, out } = study({
    model: SWITCHING_MEAN,
    data: SWITCHING_DATA,
    ...switchingMeanRanges(-5, 9),
    search,
  });
  const child = spawnRegimelab(['estimate', config, '--out', out, ...WASM], { stdio: 'ignore' });
  const ended = once(child, 'exit');
  const saved = join(out, 'checkpoints');
  const hasSaved = () => existsSync(saved) && readdirSync(saved).some((name) => name.startsWith('search'));
  while (!hasSaved() && child.exitCode === null) await pause(5);
  child.kill('SIGKILL');
  expect((await ended)[1]).toBe('SIGKILL');

  const resumed = await regimelab('estimate', config, '--out', out, ...WASM);
  expect(resumed.stderr).toContain('Resuming after');
  const { modes, searches } = await estimate(config, shared);
  expect(JSON.parse(read(out, 'estimation.json'))).toMatchObject({ modes, searches });
});

describeWith(reference, 'on US data', () => {
  const downloads = () => referencePath('us-data', 'as-downloaded');
  const paperConfig = () => ({
    ...parse(read(projectPath('configs/paper/us-estimation.yaml'))),
    model: 'fgr2015-us',
    data: projectPath('configs/paper/us-data.yaml'),
    compare: { paper: {} },
    regimes: { show: {} },
  });

  it("one command draws the paper's figure, as it is committed", async () => {
    const out = scratchFolder();
    const { code, stderr } = await regimelab(
      'estimate',
      'paper/us-regimes',
      '--data',
      downloads(),
      '--out',
      out,
      ...WASM,
    );
    expect(code, stderr).toBe(0);
    // These dates are those of an independent implementation.
    expect(read(out, 'report.md')).toContain('1970Q3 to 1972Q3, 1974Q3 to 1978Q3, 2019Q1 to 2023Q3');
    expect(read(out, 'figures', 'regimes.svg')).toMatch(/gpb\(5\)/);
    expect(read(out, 'figures', 'regimes.svg')).toMatch(/NBER recession/);
    const rowsIn = (folder) => parseOwnCsv(read(folder, 'regimes.csv'), folder).slice(1);
    const [ours, committed] = [rowsIn(out), rowsIn(projectPath('results/us-regimes'))];
    expect(ours).toHaveLength(committed.length);
    expect(Math.max(...ours.map((row, at) => Math.abs(row.at(-1) - committed[at].at(-1))))).toBeLessThan(
      1e-6,
    );
  });

  it("the committed estimates are a mode, above the paper's", async () => {
    const committed = JSON.parse(read(projectPath('results/us-estimation/estimation.json')));
    const config = { ...paperConfig(), search: { searches: 1, sources: 2, cycles: 0 } };
    for (const { name, value } of committed.parameters) {
      config.estimate[name] = { ...config.estimate[name], start: value };
    }
    const result = await estimate(config, { ...shared, data: downloads() });
    expect(result.logPosterior).toBeCloseTo(committed.logPosterior, 3);
    expect(result.logPosterior).toBeGreaterThan(result.comparisons[0].fit.logPosterior);
  });

  it("a short posterior from the priors alone is another program's", async () => {
    const expected = JSON.parse(read(referencePath('inputs', 'real-size', 'us', 'expected.json')));
    const config = { ...paperConfig(), search: { climbs: 12, hops: 24 }, sampler: { chains: 4, draws: 100 } };
    const engine = program('gcc').present ? 'native' : 'wasm';
    const { posterior } = await estimate(config, { engine, data: downloads(), posterior: true });
    expect(Math.abs(posterior.logMarginalLikelihood.value - expected.logMarginalLikelihood)).toBeLessThan(
      0.25,
    );
    expect(posterior.admissiblePriorMass.value).toBeCloseTo(expected.admissiblePriorMass, 1.3);
    expect(posterior.modes[0].mass.value).toBeGreaterThan(0.95);
    for (const { name, mean } of posterior.modes[0].parameters) {
      const exact = expected.modes[0].parameters[name];
      expect(Math.abs(mean - exact.mean) / exact.sd, name).toBeLessThan(0.3);
    }
  });

  it('a search does not keep compiling, and ends alike on one thread and on two', async () => {
    const { estimate: all, ...rest } = paperConfig();
    const some = ['chi', 'rho_g', 'gamma_hawkish', 'gamma_dovish', 'sigma_mu_high', 'sigma_mu_low'];
    const search = { searches: 2, sources: 6, cycles: 3, polish: 8 };
    const config = { ...rest, search, estimate: Object.fromEntries(some.map((name) => [name, all[name]])) };
    const shapes = new Set();
    function evaluateDraws(task) {
      shapes.add(shapeKey(task.outline.shape));
      return shared.engine.evaluateDraws(task);
    }

    const alone = await estimate(config, { engine: { ...shared.engine, evaluateDraws }, data: downloads() });
    const together = await estimate(config, { engine: 'wasm', threads: 2, data: downloads() });
    expect([together.modes, together.searches]).toEqual([alone.modes, alone.searches]);
    expect(shapes.size).toBe(1);
  });
});
