import { CancelledError, EngineUnavailableError, RegimelabError } from '../../runtime/errors.js';
import { defaultThreads } from '../../runtime/threads.js';
import { openEngine } from './choose.js';
import { denseSystem, differenceOnDenseModel } from './dense-check.js';
import { ENGINE_NAMES, type Engine, type EngineInfo, type EngineName } from '../engine.js';
import { errorOnKnownAnswer, KNOWN_ANSWER_TOLERANCES } from './known-answer.js';
import { OPENERS, type Request } from './openers.js';
import { probeDevices } from '../backends/opencl/probe.js';
import { sweepOver } from './job.js';
import { differenceOnSweep } from './sweep-check.js';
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
  signal,
}: Partial<Request>): Promise<Survey> {
  const engines: EngineStatus[] = [];
  for (const name of ENGINE_NAMES) engines.push(await examine(name, { threads, precision, signal }));

  // Where OpenCL has no devices to list, its engine's status has said why.
  const devices = await probeDevices({ precision, signal }).catch(() => []);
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

/** Holds the programs that draw and score against `wasm`, too. */
function differenceOnUsualSweep(engine: Engine): Promise<number> {
  const task = sweepOver(denseSystem({ states: 4, observables: 2, regimes: 2 }), {
    filter: { family: 'gpb', order: 2 },
    samples: 1,
    length: 10,
    estimates: ['updated', 'smoothed-posterior'],
    states: [0, 3],
  });
  const chains = [{ index: 0, regimeOf: [0, 1] }];
  return differenceOnSweep(engine, { ...task, passes: task.passes.map((pass) => ({ ...pass, chains })) });
}

/** The largest error against the known answer and, on a larger model and on a sweep, against `wasm`. */
export async function largestErrorOf(engine: Engine): Promise<number> {
  const error = await errorOnKnownAnswer(engine);
  if (engine.info.name === 'wasm') return error;
  const difference = await usingEngine({ engine: 'wasm', threads: 1 }, (wasm) =>
    differenceOnDenseModel(engine, wasm),
  );
  return Math.max(error, difference, await differenceOnUsualSweep(engine));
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
    if (!(error instanceof RegimelabError) || error instanceof CancelledError) throw error;
    return {
      name,
      status: error instanceof EngineUnavailableError ? 'unavailable' : 'failed',
      reason: error.message,
    };
  }
}
