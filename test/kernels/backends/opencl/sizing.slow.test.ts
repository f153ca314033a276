// Full-size sweeps whose launches are noted and not run, on a device that claims to be a card.
import { afterEach, expect, it, vi } from 'vitest';
import { createScorers } from '../../../../src/experiments/computing/scoring.js';
import { loadConfig } from '../../../../src/experiments/config/read.js';
import { planExperiment } from '../../../../src/experiments/planning/plan.js';
import { openOpenclEngine } from '../../../../src/kernels/backends/opencl/engine.js';
import { Library } from '../../../../src/kernels/backends/opencl/library.js';
import { Queue } from '../../../../src/kernels/backends/opencl/queue.js';
import { describeOnEngine } from '../../suite/index.js';

const MEGABYTE = 2 ** 20;
const PINNED = 1 << 4;
const open = (options) => openOpenclEngine({ ...options, layout: 'gpu' });

/** The sampling program has one work-item across a pack. The filter's has 16, in one work-group or several. */
const packsIn = (all, inGroup) => Number(inGroup === 1n ? all : all / 16n);

function poseAsCard(megabytes, { doubles = true } = {}) {
  const { query, create, status } = Library.prototype;
  const seen = { launches: [], live: new Map(), peak: 0, largest: 0, pinned: 0, unpinned: 0 };
  const number = (value) => Buffer.from(BigUint64Array.of(BigInt(value)).buffer);
  const answers = new Map([
    [0x1002, number(108)],
    [0x1010, number((megabytes * MEGABYTE) / 4)],
    [0x101f, number(megabytes * MEGABYTE)],
    [0x1035, number(0)],
    ...(doubles ? [] : [[0x1030, Buffer.from('')]]),
  ]);
  vi.spyOn(Library.prototype, 'query').mockImplementation(function (name, ...subject) {
    return (name === 'clGetDeviceInfo' && answers.get(subject[1])) || query.call(this, name, ...subject);
  });
  vi.spyOn(Library.prototype, 'create').mockImplementation(function (name, ...inputs) {
    if (name !== 'clCreateBuffer') return create.call(this, name, ...inputs);
    const [context, flags, bytes] = inputs;
    // What only kernels touch need not be there.
    const handle = create.call(
      this,
      name,
      context,
      flags,
      flags & PINNED ? bytes : Math.min(bytes, 32 * MEGABYTE),
      null,
    );
    seen.live.set(handle, flags & PINNED ? 0 : bytes);
    seen.pinned += Number((flags & PINNED) > 0);
    seen.largest = Math.max(seen.largest, bytes);
    seen.peak = Math.max(
      seen.peak,
      [...seen.live.values()].reduce((total, size) => total + size),
    );
    return handle;
  });
  vi.spyOn(Library.prototype, 'status').mockImplementation(function (name, ...inputs) {
    if (name === 'clReleaseMemObject') seen.live.delete(inputs[0]);
    if (name === 'clEnqueueUnmapMemObject') seen.unpinned++;
    if (name !== 'clEnqueueNDRangeKernel') return status.call(this, name, ...inputs);
    seen.launches.push({ queue: inputs[0], groups: packsIn(inputs[4][0], inputs[5][0]) });
    return 0;
  });
  vi.spyOn(Queue.prototype, 'read').mockImplementation(function (_buffer, target) {
    target.fill(0);
    return this.finish();
  });
  return seen;
}

await describeOnEngine("the opencl engine's sizing for a card", open, () => {
  afterEach(() => vi.restoreAllMocks());
  const plan = planExperiment(loadConfig('paper/filters', {}));
  const passes = createScorers(plan).map(({ request }) => request);
  const task = (samples, rest = {}) => ({
    source: plan.passes[0].calibration.source,
    first: 0,
    samples,
    passes,
    ...rest,
  });

  async function sweepOn(megabytes, ...tasks) {
    const seen = poseAsCard(megabytes);
    const engine = await open({ threads: 1 });
    const launches = [];
    for (const one of tasks) {
      await engine.sweep(one);
      launches.push(seen.launches.splice(0));
    }
    await engine.close();
    expect(seen.peak).toBeLessThan(0.75 * megabytes * MEGABYTE);
    expect(seen.largest).toBeLessThanOrEqual((megabytes * MEGABYTE) / 4);
    expect(seen.pinned).toBeGreaterThan(0);
    expect([seen.unpinned, seen.live.size]).toEqual([seen.pinned, 0]);
    const distinct = (field) => launches.map((own) => [...new Set(own.map((launch) => launch[field]))]);
    return { groups: distinct('groups'), queues: distinct('queue').map(({ length }) => length) };
  }

  it('fills 108 compute units, with several passes in flight unless they are timed', async () => {
    const { groups, queues } = await sweepOn(16_384, task(500), task(500, { timed: true }), task(4500));
    expect(groups.slice(0, 2)).toEqual([[32], [32]]);
    expect(Math.min(...groups[2])).toBeGreaterThanOrEqual(108);
    expect(queues.slice(0, 2)).toEqual([3, 1]);
  });

  it('keeps within 2 GB', async () => {
    const { groups } = await sweepOn(2048, task(500), task(4500), task(500, { passes: passes.slice(0, 1) }));
    expect(groups[0]).toEqual([32]);
  });

  it('has the host draw for a device without doubles', async () => {
    poseAsCard(2048, { doubles: false });
    const engine = await open({ threads: 1, precision: 'float32' });
    const score = vi.spyOn(engine, 'score');
    await engine.sweep(task(2, { passes: passes.slice(0, 1) }));
    await engine.close();
    expect(score).toHaveBeenCalledOnce();
  });
});
