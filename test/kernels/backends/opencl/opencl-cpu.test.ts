import { afterEach, expect, it, vi } from 'vitest';
import { openOpenclEngine } from '../../../../src/kernels/backends/opencl/engine.js';
import { Library } from '../../../../src/kernels/backends/opencl/library.js';
import { randomSystem } from '../../oracle/random-systems.js';
import { describeOnEngine, quickSuite } from '../../suite/index.js';
import { drawTask } from '../../suite/tasks.js';

const open = (options) => openOpenclEngine({ ...options, layout: 'cpu' });

await describeOnEngine('the opencl engine in the cpu layout', open, quickSuite);

await describeOnEngine("the opencl engine's use of the driver", open, () => {
  afterEach(() => vi.restoreAllMocks());
  const task = (filter) => drawTask(randomSystem(5), filter);

  it('releases all that it creates, also after buffers have grown and a launch has failed', async () => {
    const created = vi.spyOn(Library.prototype, 'create');
    const { status } = Library.prototype;
    let failing = false;
    const called = vi.spyOn(Library.prototype, 'status').mockImplementation(function (name, ...inputs) {
      return failing && name === 'clEnqueueNDRangeKernel' ? -5 : status.call(this, name, ...inputs);
    });

    const engine = await open({ threads: 1 });
    await engine.filter(task('imm(1)'));
    await engine.filter(task('gpb(3)'));
    failing = true;
    await expect(engine.filter(task('gpb(3)'))).rejects.toThrow(
      /clEnqueueNDRangeKernel failed with CL_OUT_OF_RESOURCES/,
    );
    await engine.close();

    const callsOf = (pattern) => called.mock.calls.filter(([name]) => pattern.test(name));
    const released = callsOf(/^clRelease(?!Event)/).map(([, handle]) => handle);
    expect(released.length).toBeGreaterThan(15);
    expect(released.sort()).toEqual(created.mock.results.map(({ value }) => value).sort());
    expect(callsOf(/^clReleaseEvent/)).toHaveLength(callsOf(/^clEnqueueReadBuffer/).length);
  });
});
