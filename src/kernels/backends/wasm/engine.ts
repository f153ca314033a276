import type { Engine } from '../../engine.js';
import { openProcessorEngine, type ProcessorOptions } from '../processor/engine.js';
import { compileKernel } from './compile.js';
import { VECTOR_BYTES } from './emit.js';
import { WasmRuntime } from './runtime.js';

export async function openWasmEngine(options: ProcessorOptions): Promise<Engine> {
  return openProcessorEngine(
    {
      name: 'wasm',
      vectorBytes: VECTOR_BYTES,
      broadcasts: false,
      compile: compileKernel,
      newRuntime: () => new WasmRuntime(),
      worker: new URL('./worker.js', import.meta.url),
    },
    options,
  );
}
