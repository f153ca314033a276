// The tensor engine on the native package, as .ci/tensorflow builds it.
import { createRequire } from 'node:module';
import { join } from 'node:path';
import * as tf from '@tensorflow/tfjs-core';
import koffi from 'koffi';
import { afterAll, describe, expect, it } from 'vitest';
import { openBackend } from '../../../../src/kernels/backends/tensor/backend.js';
import { tensorEngineOn } from '../../../../src/kernels/backends/tensor/dispatch.js';
import { describeWith } from '../../../support/requirements.js';
import { randomSystem } from '../../oracle/random-systems.js';
import { expectAgreement } from '../../suite/expectations.js';
import { expectRmsesOfWasm } from '../../suite/fgr2015.js';
import { engineSuite } from '../../suite/index.js';
import { shapeFuzzing } from '../../suite/shapes.js';
import { drawTask } from '../../suite/tasks.js';

const folder = process.env.REGIMELAB_TENSORFLOW;
const binding = {
  name: "TensorFlow's binding (REGIMELAB_TENSORFLOW, from .ci/tensorflow)",
  present: !!folder,
};

describeWith(binding, "the tensor engine on TensorFlow's binding", async () => {
  const require = createRequire(join(folder, 'package.json'));
  const backend = await openBackend({ threads: 1, load: async () => require(folder) });
  // Whatever the device, these are the operations that a GPU gets.
  const open = async (options) => tensorEngineOn({ ...backend, gpu: true }, options);
  const engine = await open({ threads: 1 });
  afterAll(() => engine.close());

  it('has not fallen back on WebAssembly', () => expect(backend.name).toBe('tensorflow'));

  engineSuite(engine, open);
  shapeFuzzing(engine, 24);

  it.each([true, false])(
    "has the RMSEs of wasm on the paper's model, with a GPU's operations: %s",
    async (gpu) => {
      const own = tensorEngineOn({ ...backend, gpu }, { threads: 1 });
      await expectRmsesOfWasm(own, 'imm(1)', { samples: 4, length: 100 });
    },
  );

  describe("the binding's counter of tensors", () => {
    /** Runs a task from that id on. Gives the next id, and how many more tensors the device holds than before. */
    async function runFrom(id) {
      const path = require('@mapbox/node-pre-gyp').find(join(folder, 'package.json'));
      koffi.load(path).func('void set_next_tensor_id(int)')(id);
      const native = tf.backend().binding;
      const before = native.getNumOfTensors();
      await expectAgreement(engine, drawTask(randomSystem(1), 'gpb(2)'));
      const next = native.createTensor([], native.TF_FLOAT, new Float32Array(1));
      native.deleteTensor(next);
      return { next, leaked: native.getNumOfTensors() - before };
    }

    it('passes its rollover, and leaks nothing', async () => {
      const { next, leaked } = await runFrom(2 ** 31 - 1000);
      expect(next).toBeLessThan(0);
      expect(leaked).toBe(0);
    });

    it('passes −1, which also marks values that are still on the host, and leaks nothing', async () => {
      const { next, leaked } = await runFrom(-1000);
      expect(next).toBeGreaterThan(0);
      expect(leaked).toBe(0);
    });

    it('leaks after its rollover without the guard', async () => {
      const guarded = tf.backend().disposeData;
      delete tf.backend().disposeData;
      try {
        expect((await runFrom(2 ** 31 - 1000)).leaked).toBeGreaterThan(1000);
      } finally {
        tf.backend().disposeData = guarded;
      }
    });
  });
});
