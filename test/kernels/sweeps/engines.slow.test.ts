import { openNativeEngine } from '../../../src/kernels/backends/native/engine.js';
import { ENGINES } from '../suite/engines.js';
import { describeOnEngine } from '../suite/index.js';
import { sweepTests } from '../suite/sweeps.js';

const OPENERS = { ...ENGINES, native: openNativeEngine };

// All run the one program, so the rarer shapes are compiled for only one of each emitter's targets.
for (const [name, precision, shapes] of [
  ['wasm', 'float32', true],
  ['native', 'float64', true],
  ['native', 'float32', false],
  ['opencl in the cpu layout', 'float32', false],
  ['opencl in the gpu layout', 'float64', true],
]) {
  const open = (options) => OPENERS[name]({ ...options, precision });
  await describeOnEngine(`${name} in ${precision}`, open, (engine) => sweepTests(engine, open, { shapes }));
}
