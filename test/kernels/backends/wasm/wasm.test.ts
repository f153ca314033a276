import { openWasmEngine } from '../../../../src/kernels/backends/wasm/engine.js';
import { describeOnEngine, engineSuite } from '../../suite/index.js';
import { shapeFuzzing } from '../../suite/shapes.js';

await describeOnEngine('the wasm engine', openWasmEngine, (engine) => {
  engineSuite(engine, openWasmEngine);
  shapeFuzzing(engine, 60);
});
