import { openWasmEngine } from '../../../src/kernels/backends/wasm/engine.js';
import { describeOnEngine } from '../suite/index.js';
import { sweepTests } from '../suite/sweeps.js';

// Worker threads take long to start from source, and are left to the slow tests.
const open = (options) => openWasmEngine({ ...options, threads: 1 });

await describeOnEngine('the wasm engine', open, (engine) => sweepTests(engine, open));
