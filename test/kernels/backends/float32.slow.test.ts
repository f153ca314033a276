import { describeOnEngine, engineSuite, quickSuite } from '../suite/index.js';
import { ENGINES } from '../suite/engines.js';

const inFloat32 = (name) => (options) => ENGINES[name]({ ...options, precision: 'float32' });

await describeOnEngine('wasm in float32', inFloat32('wasm'), (engine) =>
  engineSuite(engine, inFloat32('wasm')),
);

// The program is the same, so only the emitted text is left to test.
for (const name of ['native', 'opencl in the cpu layout', 'opencl in the gpu layout']) {
  await describeOnEngine(`${name} in float32`, inFloat32(name), quickSuite);
}
