import { it } from 'vitest';
import { openTensorEngine } from '../../../../src/kernels/backends/tensor/engine.js';
import { expectRmsesOfWasm } from '../../suite/fgr2015.js';
import { describeOnEngine, engineSuite } from '../../suite/index.js';
import { shapeFuzzing } from '../../suite/shapes.js';

await describeOnEngine('the tensor engine', openTensorEngine, (engine) => {
  engineSuite(engine, openTensorEngine);
  shapeFuzzing(engine, 24);

  it("has the RMSEs of wasm on the paper's model", async () => {
    await expectRmsesOfWasm(engine, 'imm(1)', { samples: 4, length: 100 });
  });
});
