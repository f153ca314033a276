import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';
import * as tf from '@tensorflow/tfjs-core';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { ComputationError, EngineUnavailableError } from '../../../../src/runtime/errors.js';
import { openWebAssembly } from '../../../../src/kernels/backends/tensor/backend.js';
import { openTensorEngine } from '../../../../src/kernels/backends/tensor/engine.js';
import { randomSystem } from '../../oracle/random-systems.js';
import { expectAgreement } from '../../suite/expectations.js';
import { drawTask } from '../../suite/tasks.js';

const util = createRequire(import.meta.url)('node:util');
await openWebAssembly();

/** Registers itself as the native package does, with the WebAssembly back end's kernels behind it. */
function mockNative({ gpu = true, without = undefined } = {}) {
  return vi.fn(async () => {
    const backend = Object.create(tf.findBackend('wasm'));
    tf.registerBackend(
      'tensorflow',
      () => Object.assign(backend, { isUsingGpuDevice: gpu, dispose() {} }),
      3,
    );
    for (const kernel of tf.getKernelsForBackend('wasm')) {
      if (kernel.kernelName === without) continue;
      tf.registerKernel({ ...kernel, backendName: 'tensorflow' });
    }
  });
}

const failingWith = (error) => () => Promise.reject(error);
const notInstalled = failingWith(
  Object.assign(new Error('Cannot find package'), { code: 'ERR_MODULE_NOT_FOUND' }),
);

afterEach(() => {
  vi.unstubAllEnvs();
  for (const { kernelName } of tf.getKernelsForBackend('tensorflow'))
    tf.unregisterKernel(kernelName, 'tensorflow');
  if (tf.findBackendFactory('tensorflow')) tf.removeBackend('tensorflow');
});

describe('opening the tensor engine', () => {
  it('runs on the native package where that loads, and says that it has a GPU', async () => {
    const load = mockNative();
    const engine = await openTensorEngine({ threads: 1, requireGpu: true, load });
    expect(load).toHaveBeenCalledWith('@tensorflow/tfjs-node-gpu');
    expect(engine.info).toMatchObject({ name: 'tensor', gpu: true, precision: 'float32' });

    await tf.setBackend('wasm');
    await expectAgreement(engine, drawTask(randomSystem(1), 'imm(1)'));
    expect(tf.getBackend()).toBe('tensorflow');
  });

  it('reports a fault of the device in one line, and frees what it had taken', async () => {
    const engine = await openTensorEngine({ threads: 1, load: mockNative() });
    vi.spyOn(tf.getKernel(tf.Log, 'tensorflow'), 'kernelFunc').mockImplementation(() => {
      throw new Error('OOM when allocating tensor\nHint: a list of allocations');
    });
    const before = tf.memory().numTensors;
    const fault = await engine.filter(drawTask(randomSystem(1), 'imm(1)')).catch((error) => error);
    expect(fault).toBeInstanceOf(ComputationError);
    expect(fault.message).toBe('TensorFlow.js failed (OOM when allocating tensor). Try --engine wasm.');
    expect(tf.memory().numTensors).toBe(before);
  });

  it('does not take the native package without CUDA for a GPU', async () => {
    const { info } = await openTensorEngine({ threads: 1, load: mockNative({ gpu: false }) });
    expect(info).toMatchObject({ gpu: false, device: 'processor through TensorFlow' });
    const opening = openTensorEngine({ threads: 1, requireGpu: true, load: async () => {} });
    await expect(opening).rejects.toThrow(/TensorFlow found no GPU.*CUDA 11\.2/);
  });

  it.each([
    { trouble: 'is not installed', loader: () => notInstalled, reason: /is not installed/ },
    {
      trouble: 'has no libtensorflow',
      loader: () => failingWith(new Error('The addon can not be found. \nPlease run command')),
      reason: /did not load \(The addon can not be found\.\)/,
    },
    { trouble: 'registers elsewhere', loader: () => async () => {}, reason: /did not register/ },
    { trouble: 'lacks a kernel', loader: () => mockNative({ without: tf.GatherNd }), reason: /GatherNd/ },
  ])('uses WebAssembly, or says why there is no GPU, if the package $trouble', async ({ loader, reason }) => {
    const opening = openTensorEngine({ threads: 1, requireGpu: true, load: loader() });
    await expect(opening).rejects.toThrow(EngineUnavailableError);
    await expect(opening).rejects.toThrow(reason);

    const again = tf.findBackendFactory('tensorflow') ? async () => {} : loader();
    const { info } = await openTensorEngine({ threads: 1, load: again });
    expect(info).toMatchObject({ gpu: false, device: expect.stringContaining('WebAssembly') });
    expect(tf.getBackend()).toBe('wasm');
  });

  it('turns TF32 off and restores what Node 23 removed, before the package loads', async () => {
    vi.stubEnv('NVIDIA_TF32_OVERRIDE', undefined);
    vi.stubEnv('TF_CPP_MIN_LOG_LEVEL', '0');
    delete util.isNullOrUndefined;
    delete util.isArray;
    let seen;
    const load = async () => {
      const { NVIDIA_TF32_OVERRIDE, TF_CPP_MIN_LOG_LEVEL } = process.env;
      seen = [
        NVIDIA_TF32_OVERRIDE,
        TF_CPP_MIN_LOG_LEVEL,
        [null, 0].map(util.isNullOrUndefined),
        util.isArray([]),
      ];
    };
    await openTensorEngine({ threads: 1, load });
    expect(seen).toEqual(['0', '0', [true, false], true]);
  });

  it("prints nothing on standard output, and leaves the process's error handling alone", () => {
    const url = (path) => JSON.stringify(new URL(path, import.meta.url).href);
    const script = `
      const { openTensorEngine } = await import(${url('../../../../src/kernels/backends/tensor/engine.ts')});
      const { randomSystem } = await import(${url('../../oracle/random-systems.ts')});
      const { drawTask } = await import(${url('../../suite/tasks.ts')});
      const engine = await openTensorEngine({ threads: 1 });
      await engine.filter(drawTask(randomSystem(1), 'imm(1)'));
      await engine.close();
      process.exitCode = process.listenerCount('uncaughtException') + process.listenerCount('unhandledRejection');`;
    const loader = new URL('../../../support/register-typescript.js', import.meta.url).href;
    const child = spawnSync(process.execPath, ['--import', loader, '--input-type=module', '-e', script]);
    expect([child.status, String(child.stdout)]).toEqual([0, '']);
  });
});
