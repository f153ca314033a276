import { readdirSync } from 'node:fs';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { EngineFailedError } from '../../../src/kernels/failures.js';
import { openEngineFor } from '../../../src/kernels/selection/choose.js';
import { jobOf, likelihoodJob, sweepOver } from '../../../src/kernels/selection/job.js';
import { OPENERS } from '../../../src/kernels/selection/openers.js';
import { EngineUnavailableError } from '../../../src/runtime/errors.js';
import { engine as wasm, study, text } from '../../experiments/study.js';
import { regimelab } from '../../support/cli.js';
import { scratchFolder } from '../../support/folders.js';
import { randomSystem } from '../oracle/random-systems.js';

const sizes = { filter: { family: 'imm', order: 1 }, length: 1000, estimates: [], states: [] };
const jobWith = (samples) => jobOf([sweepOver(randomSystem(1), { ...sizes, samples })]);
const [SMALL, LARGE] = [jobWith(100), jobWith(100_000)];

let clock, waited, open, warnings;

/** `wasm` under any name. Its trials only move the clock, by so many microseconds for a period of a sample. */
function pretend(name, microseconds, { gpu = false, ...own } = {}) {
  const sweep = vi.fn(async (task) => {
    if (task.onScored) return wasm.sweep(task);
    clock += (microseconds * task.samples * task.source.length) / 1000;
  });
  vi.spyOn(OPENERS, name).mockImplementation(async ({ requireGpu }) => {
    if (requireGpu && !gpu) throw new EngineUnavailableError('No GPU.', 'Buy one.');
    open.add(name);
    return {
      ...wasm,
      info: { ...wasm.info, name, gpu },
      sweep,
      close: async () => void open.delete(name),
      ...own,
    };
  });
  return sweep;
}

const absent = (name) =>
  vi.spyOn(OPENERS, name).mockRejectedValue(new EngineUnavailableError('It is not here.', 'Install it.'));
const broken = () => Promise.reject(new EngineFailedError('The driver has failed.'));

async function chosenFor(job) {
  const engine = await openEngineFor({ threads: 1 }, { job, onWarning: (message) => warnings.push(message) });
  expect([...open]).toEqual([engine.info.name]);
  await engine.close();
  return engine.info.name;
}

beforeEach(() => {
  [clock, waited, open, warnings] = [0, 0, new Set(), []];
  vi.stubEnv('REGIMELAB_AUTO_ENGINES', '');
  vi.stubEnv('REGIMELAB_CACHE_DIR', scratchFolder());
  vi.spyOn(performance, 'now').mockImplementation(() => clock);
  vi.spyOn(process, 'cpuUsage').mockImplementation(() => ({ user: 1000 * (clock - waited), system: 0 }));
  pretend('wasm', 30);
  pretend('native', 10);
  absent('opencl');
});
afterEach(() => {
  vi.restoreAllMocks();
  vi.unstubAllEnvs();
});

describe('auto', () => {
  it('keeps a small job on wasm, and opens nothing else', async () => {
    expect(await chosenFor(SMALL)).toBe('wasm');
    expect(OPENERS.native).not.toHaveBeenCalled();
  });

  it.each([
    ['a fast GPU', 1, true, 'opencl'],
    ['native before a weak GPU', 20, true, 'native'],
    ['native before OpenCL on the same processor', 1, false, 'native'],
  ])('takes %s', async (_title, microseconds, gpu, chosen) => {
    pretend('opencl', microseconds, { gpu });
    expect([await chosenFor(LARGE), warnings]).toEqual([chosen, []]);
  });

  it('takes OpenCL on the processor where there is no compiler, and else wasm', async () => {
    absent('native');
    expect(await chosenFor(LARGE)).toBe('wasm');
    pretend('opencl', 12);
    expect(await chosenFor(undefined)).toBe('opencl');
  });

  it('takes native for many likelihoods, without timing it or opening a GPU', async () => {
    const problem = { model: randomSystem(1), filter: sizes.filter, data: { length: 200 } };
    const [few, many] = [1000, 1_000_000].map((evaluations) => likelihoodJob(problem, evaluations));
    pretend('opencl', 1, { gpu: true });
    const timed = pretend('native', 100);
    expect([await chosenFor(few), await chosenFor(many)]).toEqual(['wasm', 'native']);
    expect([timed.mock.calls, vi.mocked(OPENERS.opencl).mock.calls]).toEqual([[], []]);
    absent('native');
    expect(await chosenFor(many)).toBe('wasm');
  });

  it('times each engine briefly, and only once', async () => {
    await chosenFor(LARGE);
    expect(clock).toBeLessThan(1000);
    const sweep = pretend('native', 1000);
    expect(await chosenFor(LARGE)).toBe('native');
    expect(sweep).not.toHaveBeenCalled();
  });

  it('does not count the time that other programs take from an engine', async () => {
    const own = pretend('native', 10);
    async function sweep(task) {
      await own(task);
      [clock, waited] = [clock + 5000, waited + 5000];
    }
    pretend('native', 10, { sweep });
    expect(await chosenFor(LARGE)).toBe('native');
  });

  it('keeps to the engines that REGIMELAB_AUTO_ENGINES names', async () => {
    pretend('opencl', 1, { gpu: true });
    vi.stubEnv('REGIMELAB_AUTO_ENGINES', 'wasm, native');
    expect(await chosenFor(LARGE)).toBe('native');
    vi.stubEnv('REGIMELAB_AUTO_ENGINES', 'tensor');
    await expect(chosenFor(LARGE)).rejects.toThrow('expected some of wasm, native, opencl, got "tensor"');
  });

  it('passes over a GPU that fails, or misses the known answer, and says so', async () => {
    pretend('opencl', 1, { gpu: true, sweep: broken });
    expect(await chosenFor(LARGE)).toBe('native');
    async function filter(task) {
      const output = await wasm.filter(task);
      output.estimates[0].means[0] += 1e-6;
      return output;
    }
    pretend('opencl', 1, { gpu: true, filter });
    expect(await chosenFor(LARGE)).toBe('native');
    expect(warnings).toEqual([
      'auto passes over the opencl engine. The driver has failed.',
      expect.stringContaining('misses a known answer by 1.0e-6'),
    ]);
  });
});

describe('a run by auto', () => {
  /** A folder in which native has saved the samples, and a command that goes on to more. */
  async function begunOnNative() {
    const { config, at } = study();
    const run = (...words) => regimelab('run', config, '--out', at('out'), '--threads', 1, ...words);
    await run('--engine', 'native');
    const engines = () =>
      readdirSync(at('out', 'batches'))
        .map((name) => name.slice(17))
        .sort();
    return { run, engines, manifest: () => JSON.parse(text(at('out', 'manifest.json'))) };
  }

  it('resumes on its engine, until --fresh lets it choose again', async () => {
    const { run, engines, manifest } = await begunOnNative();
    await run('--samples', 30);
    expect(manifest()).toMatchObject({ engine: 'native', samples: 30, timings: { reusedSamples: 20 } });
    await run('--fresh');
    expect([manifest().engine, engines()]).toEqual(['wasm', ['wasm']]);
  });

  it.each([
    ['fails', () => pretend('native', 10, { sweep: broken }), 'The driver has failed.'],
    ['is gone', () => absent('native'), 'It is not here.'],
  ])(
    'begins again on another when its engine %s, and keeps what was saved',
    async (_title, spoil, reason) => {
      const { run, engines, manifest } = await begunOnNative();
      spoil();
      const { code, stderr } = await run('--samples', 30);
      expect([code, engines()]).toEqual([0, ['native', 'wasm']]);
      expect(stderr).toContain(`warning: auto passes over the native engine. ${reason}`);
      expect(manifest()).toMatchObject({ engine: 'wasm', timings: { reusedSamples: 0 } });
      expect((await run('--samples', 40, '--engine', 'native')).code).not.toBe(0);
    },
  );
});
