import { it, vi } from 'vitest';
import { openOpenclEngine } from '../../../src/kernels/backends/opencl/engine.js';
import { PRECISIONS } from '../../../src/kernels/precision.js';
import { describeWith, program } from '../../support/requirements.js';
import { describeOnEngine } from '../suite/index.js';
import { expectAccurate } from './accuracy.js';
import { onNative, onOpencl } from './run-lowered.js';

const clang = ['clang', 'clang-15'].find((name) => program(name).present) ?? 'clang';

for (const compiler of ['gcc', clang]) {
  describeWith(program(compiler), `lowering to C under ${compiler}`, () => {
    it.each([
      ['float64', { scalar: false }],
      ['float32', { scalar: false }],
      ['float64', { scalar: true }],
    ])('computes every operation to a few units in %s with %o', async (precision, options) => {
      vi.stubEnv('CC', compiler);
      await expectAccurate((task) => onNative(task, options), precision).finally(vi.unstubAllEnvs);
    });
  });
}

await describeOnEngine('lowering to OpenCL C', openOpenclEngine, () => {
  it.each(PRECISIONS.flatMap((precision) => ['cpu', 'gpu'].map((layout) => [precision, layout])))(
    'computes every operation to a few units in %s in the %s layout',
    (precision, layout) => expectAccurate((task) => onOpencl(task, layout), precision),
  );
});
