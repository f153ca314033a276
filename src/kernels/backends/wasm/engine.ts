import { LRUCache } from 'lru-cache';
import type { Engine } from '../../engine.js';
import { openProcessorEngine, type ProcessorOptions, type Toolchain } from '../processor/engine.js';
import { KEPT_KERNELS } from '../processor/runtime.js';
import { compileOnce, type WasmKernel } from './compile.js';
import { VECTOR_BYTES } from './emit.js';
import { WasmRuntime } from './runtime.js';

/** Each call of the library may open an engine, and compiling costs more than a small fit. */
const kernels = new LRUCache<string, Promise<WasmKernel>>({ max: KEPT_KERNELS });

export const WASM_TOOLCHAIN: Toolchain<WasmKernel> = {
  name: 'wasm',
  vectorBytes: VECTOR_BYTES,
  broadcasts: false,
  compile: compileOnce,
  kernels,
  newRuntime: () => new WasmRuntime(),
  worker: new URL('./worker.js', import.meta.url),
};

export async function openWasmEngine(options: ProcessorOptions): Promise<Engine> {
  return openProcessorEngine(WASM_TOOLCHAIN, options);
}
