import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { CancelledError } from '../../src/runtime/errors.js';
import { simulatorOf } from '../../src/system/simulation/source.js';
import { Memo } from '../../src/experiments/computing/memo.js';
import { loadConfig } from '../../src/experiments/config/read.js';
import { planExperiment } from '../../src/experiments/planning/plan.js';
import { runExperiment, runPlan } from '../../src/experiments/run.js';
import { cellOf, compute, engine, MODEL, rowsOf, run, study, text, watchedEngine } from './study.js';

const rmses = (results, keep = () => true) => results.cells.filter(keep).map((cell) => cell.rmse.value);
const closeTo = (values) => values.map((value) => expect.closeTo(value, 9));

describe('sweeps', () => {
  it('takes a shorter length as a prefix, which only the smoother can tell', async () => {
    const results = await run({ lengths: [12, 30], scored: [12] });
    const of = (length, estimate) =>
      cellOf(results, { length, scored: 12, estimate, variable: 'level' }).rmse.value;
    expect(of(12, 'updated')).toBeCloseTo(of(30, 'updated'), 12);
    expect(of(12, 'smoothed-posterior')).not.toBeCloseTo(of(30, 'smoothed-posterior'), 6);
    expect(rmses(results, (cell) => cell.length === 12)).toEqual(rmses(await run({ lengths: [12] })));
  });

  it('gives a calibration what an edited model file gives', async () => {
    const swept = await run({ calibrations: { base: null, noisy: { noise: 2 } } });
    const edited = await run({}, { 'model.yaml': MODEL.replace('noise: 0.7', 'noise: 2') });
    expect(rmses(swept, (cell) => cell.calibration === 'noisy')).toEqual(rmses(edited));
    expect(rmses(swept, (cell) => cell.calibration === 'base')).toEqual(rmses(await run()));
  });

  it('lines up another model file by name, whatever its order', async () => {
    const reordered = `states: [drift, level]
observables: [second, first]
matrices:
  c_alpha: [0.5, 1]
  T: [[phi, 0], [0.2, 0.8]]
  R: [[0.4, 0], [0, sigma]]
  Z: [[1, 0.5], [0, 1]]
  g: [[0.7, 0], [0, 0.7]]
chains:
  pace:
    transition: [[0.9, 0.1], [0.05, 0.95]]
    regimes: { fast: { phi: 0.7 }, slow: { phi: 0.1 } }
  mood:
    transition: [[0.8, 0.2], [0.1, 0.9]]
    regimes: { wild: { sigma: 2 }, calm: { sigma: 0.3 } }
`;
    const results = await run(
      {
        filters: ['imm(1)', 'known-regimes'],
        filter_models: { correct: {}, other: { model: 'other.yaml' } },
      },
      { 'other.yaml': reordered },
    );
    const [correct, other] = ['correct', 'other'].map((name) =>
      rmses(results, (cell) => cell.filterModel === name),
    );
    expect(other).toEqual(closeTo(correct));
  });

  it('pins a chain as a model without it would, on data from the true model', async () => {
    const without = MODEL.replace(/ {2}pace:[^]*/, '').replace('rho: 0.8', 'rho: 0.8, phi: 0.7');
    const results = await run(
      {
        filters: ['imm(1)', 'known-regimes'],
        filter_models: {
          correct: {},
          pinned: { pin: { pace: 'fast' } },
          file: { model: 'without.yaml' },
          deaf: { parameters: { noise: 20 } },
        },
      },
      { 'without.yaml': without },
    );
    const of = (name) => rmses(results, (cell) => cell.filterModel === name);
    expect(of('pinned')).toEqual(closeTo(of('file')));
    expect(results.cells.some((cell) => cell.filterModel === 'pinned' && cell.variable === 'pace')).toBe(
      false,
    );
    expect(of('deaf')[0]).toBeGreaterThan(2 * of('correct')[0]);
  });

  it('scores no chain of known-regimes, whose two smoothers are one', async () => {
    const results = await run({
      samples: 60,
      filters: ['imm(1)', 'known-regimes'],
      smoothers: ['paper', 'posterior'],
    });
    const known = (estimate) =>
      rmses(results, (cell) => cell.filter === 'known-regimes' && cell.estimate === estimate);
    expect(known('updated')).toHaveLength(2);
    expect(known('smoothed-paper')).toEqual(closeTo(known('smoothed-posterior')));

    const [imm, bound] = results.tables.find((table) => table.quantity === 'relative').rows[0].entries;
    expect(imm.reference).toBe(true);
    expect(bound.value).toBeLessThan(1);
  });

  it('scores chains alone, as it does beside states', async () => {
    const all = await run();
    expect(rmses(await run({ variables: 'pace' }))).toEqual(
      closeTo(rmses(all, (cell) => cell.variable === 'pace')),
    );
  });
});

describe('runExperiment', () => {
  it('takes an object, opens its own engine and reports progress to the end', async () => {
    const seen = [];
    const config = {
      model: study().at('model.yaml'),
      samples: 70,
      lengths: 20,
      filters: ['imm(1)', 'gpb(2)'],
    };
    // From a folder that is far from the model, wherever the project itself lies.
    const workingFolder = vi.spyOn(process, 'cwd').mockReturnValue(study().at('far', 'from', 'it'));
    onTestFinished(() => workingFolder.mockRestore());
    const results = await runExperiment(config, {
      engine: 'wasm',
      threads: 1,
      onProgress: (one) => seen.push(one),
    });
    expect(results.manifest).toMatchObject({
      name: 'experiment',
      samples: 70,
      engine: 'wasm',
      precision: 'float64',
    });
    expect(results.manifest.config.model).toBe('model.yaml');
    expect(seen.map(({ done }) => done)).toEqual(seen.map(({ done }) => done).sort((a, b) => a - b));
    expect(seen.at(-1).done).toBe(seen[0].total);
  });

  it('stops when it is cancelled', async () => {
    const stop = new AbortController();
    const watched = watchedEngine(() => stop.abort());
    await expect(run({ samples: 5000 }, {}, { engine: watched, signal: stop.signal })).rejects.toThrow(
      CancelledError,
    );
    expect(watched.tasks).toHaveLength(1);
  });

  it("passes on the engine's error, and not the cancelling that follows it", async () => {
    const watched = watchedEngine((_task, call) => {
      if (call === 3) throw new Error('device lost');
    });
    await expect(
      run({ samples: 400, filters: ['imm(1)', 'gpb(1)'] }, {}, { engine: watched }),
    ).rejects.toThrow('device lost');
  });

  it('draws the samples on the host for an engine that cannot', async () => {
    const settings = { samples: 40, filters: ['imm(1)', 'known-regimes'], lengths: [30, 10] };
    const { cells } = await run(settings, {}, { engine: { ...engine, sweep: undefined } });
    expect(cells.map(({ rmse }) => rmse.value)).toEqual(
      (await run(settings)).cells.map(({ rmse }) => expect.closeTo(rmse.value, 13)),
    );
  });

  it('asks for variances only where coverage is wanted', async () => {
    const watched = watchedEngine();
    await run({ statistics: ['bias', 'classification'] }, {}, { engine: watched });
    await run({ statistics: ['coverage'] }, {}, { engine: watched });
    expect(watched.tasks.map((task) => task.variances)).toEqual([false, true]);
  });

  it('times each filter, with no effect on the cells', async () => {
    const settings = { samples: 70, filters: ['imm(1)', 'gpb(1)'] };
    const timed = await run({
      ...settings,
      figures: [{ kind: 'rmse-by-time', where: { estimate: 'updated' } }],
    });
    const [imm, gpb] = timed.figures[0].panels[0].series;
    expect([imm.name, gpb.name]).toEqual(['IMM(1)', 'GPB(1)']);
    expect(imm.x[0]).toBeGreaterThan(0);
    expect(imm.y).toEqual([timed.cells[0].rmse.value]);
    expect(timed.cells).toEqual((await run(settings)).cells);
  });

  it('computes the paths before the last batch, which is timed alone', async () => {
    const { config } = study({ samples: 200, figures: [{ kind: 'paths' }, { kind: 'rmse-by-time' }] });
    const events = [];
    const sweep = (task) => (events.push(task.timed ? 'timed' : 'sweep'), engine.sweep(task));
    async function filter(task) {
      await new Promise((resolve) => setTimeout(resolve, 30));
      return engine.filter(task).finally(() => events.push('paths'));
    }
    await runPlan(planExperiment(loadConfig(config)), { ...engine, sweep, filter }, {});
    expect(events[0]).toBe('sweep');
    expect(events.slice(-2)).toEqual(['paths', 'timed']);
  });

  it('computes a cell once for configs that are run together', async () => {
    const plan = (settings) => planExperiment(loadConfig(study(settings).config));
    const [watched, memo] = [watchedEngine(), new Memo()];
    const wider = { filters: ['gpb(1)', 'imm(1)'], calibrations: { other: { rho: 0.5 }, base: {} } };
    await runPlan(plan({}), watched, { memo });
    const remembered = await runPlan(plan(wider), watched, { memo });
    expect(watched.tasks).toHaveLength(1 + 3);
    expect(remembered.cells).toEqual((await run(wider)).cells);
  });
});

describe('failed samples', () => {
  // From period 2, when x is known, a stuck chain leaves nothing to learn about y.
  const model = (stay) => `states: [x]
observables: [y]
matrices: { T: [[0.5]], R: [[sigma]], Z: [[1]] }
chains:
  source:
    transition: [[${stay}, ${1 - stay}], [0.9, 0.1]]
    regimes: { running: { sigma: 1 }, stuck: { sigma: 0 } }
`;

  it('are counted, named and left out of the mean', async () => {
    const { config, at } = study({ samples: 70, filters: 'known-regimes' }, { 'model.yaml': model(0.98) });
    const plan = planExperiment(loadConfig(config));
    const draw = simulatorOf(plan.passes[0].calibration.source);
    const stuck = Array.from({ length: 70 }, (_, at) => at + 1).filter((at) =>
      draw(at - 1).regimes.includes(1, 1),
    );

    const { code, stdout, stderr } = await compute('run', config, '--out', at('out'));
    expect(code).toBe(0);
    expect(stderr).toContain(`${stuck.length} of 70 samples failed`);
    expect(stdout).toContain(`Sample ${stuck[0]}:`);
    expect(rowsOf(text(at('out/results.csv')))[0]).toMatchObject({
      samples: String(70 - stuck.length),
      failed: String(stuck.length),
    });

    const replay = await compute('sample', config, stuck[0]);
    expect(replay).toMatchObject({ code: 1, stdout: expect.stringContaining('stuck') });
    expect(replay.stderr).toMatch(/singular in period \d+/);
  });

  it('fail the run when they are all there is, and put no NaN in a table', async () => {
    const { config, at } = study({ filters: 'known-regimes' }, { 'model.yaml': model(0.25) });
    const { code, stdout, stderr } = await compute('run', config, '--out', at('out'));
    expect(code).toBe(1);
    expect(stderr).toMatch(/every sample failed.*singular/);
    expect(stdout + text(at('out/results.csv')) + text(at('out/report.md'))).not.toMatch(/NaN|undefined/);

    const { figures } = await runExperiment(config, {
      engine,
      set: ['figures=[{ kind: paths }, { kind: rmse-by-period }]'],
    });
    expect(figures.map((figure) => figure.panels[0].series.map(({ name }) => name))).toEqual([['true']]);
    expect(figures[0].notes.at(-1)).toMatch(/failed.*singular/);
  });
});
