import * as tf from '@tensorflow/tfjs-core';
import { describe, expect, it, vi } from 'vitest';
import { CancelledError, InputError } from '../../../../src/runtime/errors.js';
import { openWebAssembly } from '../../../../src/kernels/backends/tensor/backend.js';
import { tensorEngineOn } from '../../../../src/kernels/backends/tensor/dispatch.js';
import { randomSystem } from '../../oracle/random-systems.js';
import { drawTask } from '../../suite/tasks.js';

const backend = await openWebAssembly();
const system = randomSystem(1);

describe('the tensor engine, on a large task', () => {
  const engine = tensorEngineOn(backend, { threads: 1 });

  it('gives the same digits on worker threads', async () => {
    const parallel = tensorEngineOn(backend, { threads: 2 });
    const task = drawTask(system, 'gpb(5)', { samples: 17, length: 5 });
    try {
      const expected = await engine.filter(task);
      const here = vi.spyOn(tf.engine(), 'runKernel');
      expect(await parallel.filter(task)).toEqual(expected);
      expect(here).not.toHaveBeenCalled();
      here.mockRestore();
      const endless = drawTask(system, 'gpb(9)', { samples: 2, length: 5000 });
      await expect(parallel.filter({ ...endless, signal: AbortSignal.timeout(50) })).rejects.toThrow(
        CancelledError,
      );
    } finally {
      await parallel.close();
    }
  });

  it('holds no more memory for more samples, and little more for longer ones', async () => {
    const frugal = tensorEngineOn(backend, { threads: 1, tapeBytes: 2 ** 19 });
    async function peakBytes(samples, length) {
      const task = drawTask(
        system,
        'gpb(8)',
        { samples, length },
        { estimates: ['smoothed-paper'], variances: false },
      );
      const betweenPeriods = [];
      const signal = Object.defineProperty({}, 'aborted', {
        get: () => !betweenPeriods.push(tf.memory().numBytes),
      });
      await frugal.filter({ ...task, signal });
      return Math.max(...betweenPeriods);
    }
    const usual = await peakBytes(4, 25);
    expect(await peakBytes(12, 25)).toBeLessThan(1.1 * usual);
    expect(await peakBytes(4, 100)).toBeLessThan(1.5 * usual);
  });

  it('refuses a filter of which one sample would not fit', async () => {
    const task = drawTask(randomSystem(3, { states: 40 }), 'gpb(16)', { samples: 1, length: 2 });
    await expect(engine.filter(task)).rejects.toThrow(InputError);
    await expect(engine.filter(task)).rejects.toThrow(/gpb\(16\) needs [\d,]+ MB .* the limit is 2,048 MB/);
  });
});
