import * as tf from '@tensorflow/tfjs-core';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { CancelledError } from '../../../../src/runtime/errors.js';
import { KERNELS, openWebAssembly } from '../../../../src/kernels/backends/tensor/backend.js';
import { tensorEngineOn } from '../../../../src/kernels/backends/tensor/dispatch.js';
import { range } from '../../oracle/gaussian.js';
import { randomSystem, withInitial } from '../../oracle/random-systems.js';
import { expectAgreement } from '../../suite/expectations.js';
import { fgr2015Experiment } from '../../suite/fgr2015.js';
import { drawSamples, drawTask, FILTERS, taskFor } from '../../suite/tasks.js';

const backend = await openWebAssembly();
const system = randomSystem(1);
const wide = withInitial(system, {
  covariances: system.initial.covariances.map((P) => P.map((row) => row.map((entry) => 1e5 * entry))),
});

afterEach(() => vi.restoreAllMocks());

/** Each kernel that a task runs, as `{ name, inputs }`, with `{ name: 'read' }` for each read by the host. */
async function trace(engine, task) {
  const [core, events] = [tf.engine(), []];
  const { runKernel } = core;
  core.runKernel = (name, inputs, attributes) => {
    events.push({ name, inputs: Object.values(inputs).map((input) => input.shape) });
    return runKernel.call(core, name, inputs, attributes);
  };
  for (const method of ['read', 'readSync']) {
    const original = core[method];
    vi.spyOn(core, method).mockImplementation(
      (id) => (events.push({ name: 'read' }), original.call(core, id)),
    );
  }
  try {
    await engine.filter(task);
  } finally {
    delete core.runKernel;
    vi.restoreAllMocks();
  }
  return events;
}

async function operationsPerPeriod(engine, taskOfLength) {
  const count = async (length) => (await trace(engine, taskOfLength(length))).length;
  return (await count(4)) - (await count(3));
}

// The counts that docs/engines.md states.
it.each([
  { filter: 'imm(1)', likelihood: 97, smoothing: 187 },
  { filter: 'gpb(2)', likelihood: 103, smoothing: 207 },
])(
  "launches few operations on a GPU in a period of the paper's model under $filter",
  async ({ filter, ...counts }) => {
    const engine = tensorEngineOn({ ...backend, gpu: true }, { threads: 1 });
    const smoothing = (length) => fgr2015Experiment(filter, { samples: 1, length }).task;
    const likelihood = (length) => ({ ...smoothing(length), estimates: [] });
    expect({
      likelihood: await operationsPerPeriod(engine, likelihood),
      smoothing: await operationsPerPeriod(engine, smoothing),
    }).toEqual(counts);
  },
);

describe.each([
  { device: 'a processor', gpu: false },
  { device: 'a GPU', gpu: true },
])('the operations that the tensor engine chooses for $device', ({ gpu }) => {
  const engine = tensorEngineOn({ ...backend, gpu }, { threads: 1, tapeBytes: 1 });

  it.each(FILTERS)('agree with the textbook under %s', async (filter) => {
    const systems = range(3).map((seed) => randomSystem(seed, { regimes: 3 }));
    await expectAgreement(engine, taskFor(systems, filter, drawSamples(systems[0], { missing: 0.2 })));
  });

  it('read nothing back until the last period is done', async () => {
    const names = (await trace(engine, drawTask(system, 'imm(1)', { samples: 1, length: 12 }))).map(
      ({ name }) => name,
    );
    const afterwards = names.slice(names.indexOf('read'));
    // The likelihood and four estimates, each joined into one block as it is read.
    expect(afterwards.filter((name) => name === 'read')).toHaveLength(5);
    expect(new Set(afterwards)).toEqual(new Set(['read', tf.Concat]));
  });

  it('are as many in a period for any number of samples and histories', async () => {
    const roomy = tensorEngineOn({ ...backend, gpu }, { threads: 1 });
    const perPeriod = (filter, samples, regimes) =>
      operationsPerPeriod(roomy, (length) =>
        drawTask(randomSystem(2, { regimes }), filter, { samples, length }),
      );
    const [imm, gpb] = [await perPeriod('imm(1)', 1, 2), await perPeriod('gpb(2)', 1, 2)];
    expect(imm).toBeGreaterThan(0);
    expect(await perPeriod('imm(1)', 50, 5)).toBe(imm);
    expect(await perPeriod('gpb(2)', 50, 2)).toBe(gpb);
    expect(await perPeriod('imm(4)', 3, 3)).toBe(gpb);
  });

  it('are all on the list that is checked against the native back end, and within its limits', async () => {
    const samples = drawSamples(system, { length: 3 });
    const events = await trace(engine, taskFor([system, wide, system], 'gpb(3)', samples));
    const kernels = events.filter(({ name }) => name !== 'read');
    expect(new Set(kernels.map(({ name }) => name))).toEqual(new Set(KERNELS));
    const shapes = kernels.flatMap(({ inputs }) => inputs);
    expect(shapes.filter((shape) => shape.length > 5 || shape.includes(0))).toEqual([]);
  });

  it('leak no tensor, whether a task ends well, fails in a sample or is cancelled at any point', async () => {
    const memory = () => [tf.memory().numTensors, tf.backend().numDataIds()];
    const before = memory();
    const task = drawTask(wide, 'gpb(2)', { samples: 1, length: 6 });
    await engine.filter(task);
    await engine.filter({ ...task, observations: task.observations.map(() => 1e200) });
    expect(memory()).toEqual(before);

    for (let patience of [3, 8, 12, 16]) {
      const signal = Object.defineProperty({}, 'aborted', { get: () => patience-- <= 0 });
      await expect(engine.filter({ ...task, signal })).rejects.toThrow(CancelledError);
      expect(memory()).toEqual(before);
    }
  });
});
