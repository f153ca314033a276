import { EngineUnavailableError, RegimelabError } from '../../runtime/errors.js';
import { defaultThreads } from '../../runtime/threads.js';
import { openEngine } from './choose.js';
import { differenceOnDenseModel } from './dense-check.js';
import {
  ENGINE_NAMES,
  type Engine,
  type EngineInfo,
  type EngineName,
  type EngineOptions,
} from '../engine.js';
import { errorOnKnownAnswer, KNOWN_ANSWER_TOLERANCES } from './known-answer.js';
import { OPENERS, type Request } from './openers.js';
import { listDevices } from '../backends/opencl/devices.js';
import { usingEngine } from './using-engine.js';

export type EngineStatus = { readonly name: EngineName } & (
  | {
      readonly status: 'correct' | 'wrong';
      readonly info: EngineInfo;
      readonly largestError: number;
      /** Why it is not on a GPU, with the cure, for an engine that can be. */
      readonly noGpu?: string;
    }
  | { readonly status: 'unavailable' | 'failed'; readonly reason: string }
);

export interface Survey {
  readonly engines: readonly EngineStatus[];
  readonly openclDevices: readonly { name: string; gpu: boolean; memoryBytes: number; obstacle?: string }[];
  /** What `auto` opens for a large experiment. */
  readonly auto: EngineName;
}

/** What can run on this machine, and whether it computes correctly. */
export async function surveyEngines({
  threads = defaultThreads(),
  precision,
}: Omit<EngineOptions, 'engine'>): Promise<Survey> {
  const engines: EngineStatus[] = [];
  for (const name of ENGINE_NAMES) engines.push(await examine(name, { threads, precision }));

  // Where OpenCL has no devices to list, its engine's status has said why.
  const devices = await listDevices(precision).catch(() => []);
  const auto = await openEngine({ threads, precision });
  await auto.close();
  return {
    engines,
    openclDevices: devices.map(({ name, gpu, memoryBytes, obstacle }) => ({
      name,
      gpu,
      memoryBytes,
      obstacle,
    })),
    auto: auto.info.name,
  };
}

/** Against the known answer and, on a larger model, against `wasm`. */
export async function largestErrorOf(engine: Engine): Promise<number> {
  const error = await errorOnKnownAnswer(engine);
  if (engine.info.name === 'wasm') return error;
  const difference = await usingEngine({ engine: 'wasm', threads: 1 }, (wasm) =>
    differenceOnDenseModel(engine, wasm),
  );
  return Math.max(error, difference);
}

async function whyNoGpu(name: EngineName, request: Request): Promise<string | undefined> {
  try {
    await (await OPENERS[name]({ ...request, requireGpu: true })).close();
    return undefined;
  } catch (error) {
    if (error instanceof EngineUnavailableError) return error.message;
    throw error;
  }
}

async function examine(name: EngineName, request: Request): Promise<EngineStatus> {
  try {
    const engine = await OPENERS[name](request);
    const largestError = await largestErrorOf(engine).finally(() => engine.close());
    const noGpu = engine.info.gpu ? undefined : await whyNoGpu(name, request);
    const isCorrect = largestError <= KNOWN_ANSWER_TOLERANCES[engine.info.precision];
    return { name, status: isCorrect ? 'correct' : 'wrong', info: engine.info, largestError, noGpu };
  } catch (error) {
    if (!(error instanceof RegimelabError)) throw error;
    return {
      name,
      status: error instanceof EngineUnavailableError ? 'unavailable' : 'failed',
      reason: error.message,
    };
  }
}
