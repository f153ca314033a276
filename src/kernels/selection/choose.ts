import { ComputationError, EngineUnavailableError, InputError } from '../../runtime/errors.js';
import { defaultThreads, MAX_THREADS } from '../../runtime/threads.js';
import {
  ENGINE_NAMES,
  type Engine,
  type EngineInfo,
  type EngineName,
  type EngineOptions,
} from '../engine.js';
import { errorOnKnownAnswer, KNOWN_ANSWER_TOLERANCES } from './known-answer.js';

interface Request {
  readonly threads: number;
  readonly requireGpu?: boolean;
  readonly leastVectorWidth?: number;
}

export const OPENERS: Record<EngineName, (request: Request) => Promise<Engine>> = {
  wasm: async (request) => (await import('../backends/wasm/engine.js')).openWasmEngine(request),
  native: async (request) => (await import('../backends/native/engine.js')).openNativeEngine(request),
  opencl: async (request) => (await import('../backends/opencl/engine.js')).openOpenclEngine(request),
  tensor: async (request) => (await import('../backends/tensor/engine.js')).openTensorEngine(request),
};

/** A device whose vectors are no wider than WebAssembly's has nothing to gain. */
const WIDE_VECTOR = 4;

/** For work on one series, which is over on `wasm` before another engine has started. */
export function forOneSeries(options: EngineOptions): EngineOptions {
  return { ...options, engine: !options.engine || options.engine === 'auto' ? 'wasm' : options.engine };
}

/** Opens an engine, which the caller closes. One that is asked for by name never gives way to another. */
export async function openEngine(options: EngineOptions = {}): Promise<Engine> {
  const { engine = 'auto', threads = defaultThreads() } = options;
  if (!Number.isInteger(threads) || threads < 1 || threads > MAX_THREADS) {
    throw new InputError(`threads: expected a whole number from 1 to ${MAX_THREADS}, got ${threads}.`);
  }
  if (engine === 'auto') return openFastest(threads);
  if (!ENGINE_NAMES.includes(engine)) {
    throw new InputError(`engine: expected auto, ${ENGINE_NAMES.join(', ')}, got "${engine}".`);
  }
  return OPENERS[engine]({ threads });
}

/** A real GPU, in float64 if possible; else the widest vectors on the processor. */
async function openFastest(threads: number): Promise<Engine> {
  const candidates: [EngineName, Request][] = [
    ['opencl', { threads, requireGpu: true }],
    ['tensor', { threads, requireGpu: true }],
    ['opencl', { threads, leastVectorWidth: WIDE_VECTOR }],
  ];
  for (const [name, request] of candidates) {
    try {
      const engine = await OPENERS[name](request);
      if (await isSound(engine)) return engine;
    } catch (error) {
      // A broken driver must not stop the work; `regimelab engines` tells what is wrong with it.
      if (!(error instanceof EngineUnavailableError || error instanceof ComputationError)) throw error;
    }
  }
  return OPENERS.wasm({ threads });
}

/** A GPU's driver compiles the kernel its own way, so it must give the known answer. If not, it is closed. */
async function isSound(engine: Engine): Promise<boolean> {
  if (!engine.info.gpu) return true;
  const error = await errorOnKnownAnswer(engine).catch(() => NaN);
  if (error <= KNOWN_ANSWER_TOLERANCES[engine.info.precision]) return true;
  await engine.close();
  return false;
}

export function describeEngine({ name, device, gpu, precision, threads }: EngineInfo): string {
  const where = gpu ? 'GPU' : `${threads} ${threads === 1 ? 'thread' : 'threads'}`;
  return `${name} on ${device} (${where}, ${precision})`;
}
