import { cpSync, existsSync, writeFileSync } from 'node:fs';
import { beforeAll, describe, expect, it } from 'vitest';
import { compareWithBaseline } from '../../src/experiments/check.js';
import { loadConfig } from '../../src/experiments/config/read.js';
import { planExperiment } from '../../src/experiments/planning/plan.js';
import { runPlan } from '../../src/experiments/run.js';
import { scalarImmEngine } from './scalar-imm.js';
import { compute, engine, study, text, wasmOpener } from './study.js';

describe('check', () => {
  const { config, at } = study({ samples: 60, statistics: ['bias', 'coverage', 'classification'] });
  const check = (folder, ...words) => compute('check', config, '--baseline', at(folder), ...words);
  const CELL = 'base,correct,imm(1),30,30,updated,drift';

  /** A copy of the baseline, with the line of one cell changed. */
  function tamper(name, change) {
    cpSync(at('baseline'), at(name), { recursive: true });
    const lines = text(at(name, 'results.csv')).split('\n');
    writeFileSync(
      at(name, 'results.csv'),
      lines.flatMap((line) => (line.startsWith(CELL) ? change(line.split(',')) : line)).join('\n'),
    );
    return name;
  }
  const scaled = (factor) => tamper(`times-${factor}`, (fields) => fields.with(7, fields[7] * factor).join());

  beforeAll(async () => expect((await check('baseline', '--update')).code).toBe(0));

  it('passes on its own baseline, which holds no samples', async () => {
    expect(await check('baseline')).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/passed. All 8 cells.*same draws/),
    });
    expect(existsSync(at('baseline/batches'))).toBe(false);
  });

  it('fails on half a per cent in one cell, and names it', async () => {
    for (const factor of [1.005, 0.995]) {
      const { code, stdout } = await check(scaled(factor));
      expect(code).toBe(1);
      expect(stdout).toContain('1 of 8 cells');
      expect(stdout).toContain(`${CELL}: rmse`);
    }
  });

  it('with other draws allows for chance, and for no more', async () => {
    expect(await check(scaled(1.005), '--seed', 2)).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('statistically'),
    });
    expect(await check(scaled(1.3), '--seed', 2)).toMatchObject({
      code: 1,
      stdout: expect.stringContaining(CELL),
    });
    expect((await check('baseline', '--samples', 30)).stdout).toMatch(/passed.*statistically/);
  });

  it.each([
    ['a cell that the baseline lacks', () => [], 'missing from the baseline'],
    [
      'a cell that the run lacks',
      (fields) => [fields.join(), fields.with(6, 'gone').join()],
      'gone: missing from this run',
    ],
    [
      'other failures',
      (fields) => fields.with(9, 59).with(10, 1).join(),
      '0 of 60 samples failed, against 1',
    ],
    ['another coverage', (fields) => fields.with(13, 0.5).join(), 'coverage 0.5 became'],
    ['an empty RMSE', (fields) => fields.with(7, '').join(), 'rmse is missing from the baseline'],
  ])('fails on %s', async (name, change, message) => {
    expect(await check(tamper(name, change))).toMatchObject({
      code: 1,
      stdout: expect.stringContaining(message),
    });
  });

  it('refuses a damaged or absent baseline', async () => {
    const damaged = await check(tamper('damaged', (fields) => fields.with(7, 'NaN').join()));
    expect(damaged).toMatchObject({ code: 2, stderr: expect.stringContaining('results.csv:3: rmse "NaN"') });
    expect(await check('nowhere')).toMatchObject({ code: 2, stderr: expect.stringContaining('--update') });
  });

  it('repeats the --samples and --seed of the run that it is held against', async () => {
    await compute('run', config, '--out', at('small'), '--samples', 8, '--seed', 'word');
    expect((await check('small')).stdout).toMatch(/passed.*same draws/);
  });

  it('has its baseline overwritten only when asked', async () => {
    const folder = 'kept';
    await check(folder, '--update', '--set', 'parameters.rho=0.3');
    const before = text(at(folder, 'results.csv'));
    expect(await compute('run', config, '--out', at(folder))).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('baseline'),
    });
    expect((await check(folder)).code).toBe(1);
    expect(text(at(folder, 'results.csv'))).toBe(before);
    await compute('run', config, '--out', at(folder), '--overwrite');
    expect((await check(folder)).code).toBe(0);
  });

  it('with other draws takes one failed sample for chance, but not many', async () => {
    const plan = planExperiment(loadConfig(config, { samples: 8 }));
    const results = await runPlan(plan, engine, {});
    const counting = (seed, samples, failed) => ({
      manifest: { ...results.manifest, seed, samples: samples + failed },
      cells: results.cells.map((cell) => ({ ...cell, samples, failed })),
    });
    const drifts = (now) => compareWithBaseline(now, counting(1, 500, 0), plan.design).drifts;
    expect(drifts(counting(2, 7, 1))).toEqual([]);
    expect(drifts(counting(2, 470, 30))[0].reason).toBe('30 of 500 samples failed, against 0 of 500');
    expect(() => compareWithBaseline(counting(2, 1, 0), counting(1, 1, 0), plan.design)).toThrow(
      'one sample',
    );
  });

  it('does not trust the small spread of a few samples', () => {
    const { design } = planExperiment(loadConfig(config));
    const scores = (seed, samples, value, standardError) => ({
      manifest: { seed, samples, burnIn: 20 },
      cells: [{ ...design.cells[0].key, samples, failed: 0, rmse: { value, standardError } }],
    });
    // With the baseline's spread of 0.2, the mean of 4 samples has an mcse of 0.1.
    const drifts = (value) =>
      compareWithBaseline(scores(2, 4, value, 0.001), scores(1, 400, 1, 0.01), design).drifts;
    expect([drifts(0.8), drifts(0.4)].map(({ length }) => length)).toEqual([0, 1]);
  });

  it('raises no false alarm between any two of twelve seeds', async () => {
    const plans = Array.from({ length: 12 }, (_, seed) =>
      planExperiment(loadConfig(config, { seed, samples: 8 + 12 * seed })),
    );
    const runs = await Promise.all(plans.map((plan) => runPlan(plan, engine, {})));
    const drifts = runs.flatMap((a, index) =>
      runs.slice(0, index).flatMap((b) => compareWithBaseline(a, b, plans[0].design).drifts),
    );
    expect(drifts).toEqual([]);
  });
});

it('fails on a filter that leaves the spread out of the mixing, and passes with it in', async () => {
  const model = `states: [x]
observables: [y]
matrices: { c_alpha: [mu], T: [[0.7]], R: [[0.5]], Z: [[1]], g: [[1]] }
chains:
  cycle:
    transition: [[0.9, 0.1], [0.2, 0.8]]
    regimes: { up: { mu: 0.6 }, down: { mu: -0.6 } }
`;
  const { config, at } = study({ samples: 50, lengths: 100, smoothers: [] }, { 'model.yaml': model });
  await compute('check', config, '--baseline', at('baseline'), '--update');

  wasmOpener.mockResolvedValueOnce(scalarImmEngine({ spread: true }));
  expect((await compute('check', config, '--baseline', at('baseline'))).code).toBe(0);
  wasmOpener.mockResolvedValueOnce(scalarImmEngine({ spread: false }));
  const { code, stdout } = await compute('check', config, '--baseline', at('baseline'));
  expect(code).toBe(1);
  expect(stdout).toMatch(/imm\(1\),100,100,updated,x: rmse .* became/);
});
