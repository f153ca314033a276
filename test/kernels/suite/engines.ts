import { openNativeEngine } from '../../../src/kernels/backends/native/engine.js';
import { openOpenclEngine } from '../../../src/kernels/backends/opencl/engine.js';
import { openTensorEngine } from '../../../src/kernels/backends/tensor/engine.js';
import { openWasmEngine } from '../../../src/kernels/backends/wasm/engine.js';

export const ENGINES = {
  wasm: openWasmEngine,
  native: openNativeEngine,
  'opencl in the cpu layout': (options) => openOpenclEngine({ ...options, layout: 'cpu' }),
  'opencl in the gpu layout': (options) => openOpenclEngine({ ...options, layout: 'gpu' }),
  tensor: openTensorEngine,
};
