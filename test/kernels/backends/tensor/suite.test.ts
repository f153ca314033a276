import { openTensorEngine } from '../../../../src/kernels/backends/tensor/engine.js';
import { describeOnEngine, quickSuite } from '../../suite/index.js';
import { shapeFuzzing } from '../../suite/shapes.js';
import { wideStartTests } from '../../suite/wide-starts.js';

await describeOnEngine('the tensor engine', openTensorEngine, (engine) => {
  quickSuite(engine);
  wideStartTests(engine);
  shapeFuzzing(engine, 8);
});
