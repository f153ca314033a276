import type { Engine, EngineInfo, EngineName } from '../engine.js';
import type { Precision } from '../precision.js';

export interface Request {
  readonly threads: number;
  readonly precision?: Precision;
  readonly requireGpu?: boolean;
  /** Ends the wait for a driver. */
  readonly signal?: AbortSignal;
}

export const OPENERS: Record<EngineName, (request: Request) => Promise<Engine>> = {
  wasm: async (request) => (await import('../backends/wasm/engine.js')).openWasmEngine(request),
  native: async (request) => (await import('../backends/native/engine.js')).openNativeEngine(request),
  opencl: async (request) => (await import('../backends/opencl/engine.js')).openOpenclEngine(request),
  tensor: async (request) => (await import('../backends/tensor/engine.js')).openTensorEngine(request),
};

export function describeEngine({ name, device, gpu, precision, threads }: EngineInfo): string {
  const where = gpu ? 'GPU' : `${threads} ${threads === 1 ? 'thread' : 'threads'}`;
  return `${name} on ${device} (${where}, ${precision})`;
}
