import { EngineUnavailableError, RegimelabError } from '../../runtime/errors.js';
import { OPENERS, openEngine } from './choose.js';
import { differenceOnDenseModel } from './dense-check.js';
import { ENGINE_NAMES, type Engine, type EngineInfo, type EngineName } from '../engine.js';
import { errorOnKnownAnswer, KNOWN_ANSWER_TOLERANCES } from './known-answer.js';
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
  /** What `auto` opens for a batch of samples. */
  readonly auto: EngineName;
}

/** What can run on this machine, and whether it computes correctly. */
export async function surveyEngines(threads?: number): Promise<Survey> {
  const engines: EngineStatus[] = [];
  for (const name of ENGINE_NAMES) engines.push(await examine(name, threads));

  // Where OpenCL has no devices to list, its engine's status has said why.
  const devices = await listDevices().catch(() => []);
  const auto = await openEngine({ threads });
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
async function largestErrorOf(engine: Engine): Promise<number> {
  const error = await errorOnKnownAnswer(engine);
  if (engine.info.name === 'wasm') return error;
  const difference = await usingEngine({ engine: 'wasm', threads: 1 }, (wasm) =>
    differenceOnDenseModel(engine, wasm),
  );
  return Math.max(error, difference);
}

async function whyNoGpu(name: EngineName, threads: number): Promise<string | undefined> {
  try {
    await (await OPENERS[name]({ threads, requireGpu: true })).close();
    return undefined;
  } catch (error) {
    if (error instanceof EngineUnavailableError) return error.message;
    throw error;
  }
}

async function examine(name: EngineName, threads?: number): Promise<EngineStatus> {
  try {
    const engine = await openEngine({ engine: name, threads });
    const largestError = await largestErrorOf(engine).finally(() => engine.close());
    const noGpu = engine.info.gpu ? undefined : await whyNoGpu(name, engine.info.threads);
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
