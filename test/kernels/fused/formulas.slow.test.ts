import { expect, it } from 'vitest';
import { filterData, loadModel } from '../../../src/index.js';
import { ENGINES } from '../suite/engines.js';
import { formulaSweeps, referenceCases } from '../suite/formulas.js';
import { describeOnEngine } from '../suite/index.js';

const { tensor, ...fused } = ENGINES;
const narrow = (open) => (options) => open({ ...options, precision: 'float32' });

for (const [name, open] of Object.entries({ ...fused, 'wasm in float32': narrow(fused.wasm) })) {
  await describeOnEngine(`formulas on ${name}`, open, (engine) => {
    referenceCases(engine);
    if (name !== 'wasm') formulaSweeps(engine);
  });
}

await describeOnEngine('the tensor engine', tensor, (engine) => {
  it('refuses a nonlinear model', async () => {
    await expect(
      filterData(loadModel('examples/radar'), { range: [3e4], bearing: [3] }, { engine }),
    ).rejects.toThrow(
      'the model is nonlinear, so the tensor engine cannot filter it. Use --engine wasm, native or opencl.',
    );
  });
});
