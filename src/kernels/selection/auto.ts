// Which engine `auto` opens.
import { EngineUnavailableError, InputError } from '../../runtime/errors.js';
import { lazy } from '../../runtime/lazy.js';
import type { Monitoring } from '../../runtime/progress.js';
import type { Engine, EngineName, SweepTask } from '../engine.js';
import { EngineFailedError } from '../failures.js';
import { denseSystem } from './dense-check.js';
import { sweepOver, type Job } from './job.js';
import { errorOnKnownAnswer, KNOWN_ANSWER_TOLERANCES } from './known-answer.js';
import { OPENERS, type Request } from './openers.js';
import { checkSweepOn } from './sweep-check.js';
import { speedOf } from './trial.js';

const CANDIDATES: readonly EngineName[] = ['wasm', 'native', 'opencl'];

export interface Circumstances extends Omit<Monitoring, 'onProgress'> {
  /** Default: a large one, on a model of a usual size. */
  readonly job?: Job;
  /** Engines that have failed in the middle of it. */
  readonly failed?: readonly EngineName[];
}

function usualJob(): Job {
  const system = denseSystem({ states: 8, observables: 4, regimes: 3 });
  const work = {
    filter: { family: 'imm', order: 1 },
    samples: 1000,
    length: 1000,
    estimates: ['updated'],
    states: [0],
  } as const;
  return { trial: sweepOver(system, work), isSmall: false };
}

/** `wasm` is always among them. */
function allowedEngines(): EngineName[] {
  const named = process.env.REGIMELAB_AUTO_ENGINES?.split(/[\s,]+/).filter(Boolean) ?? [];
  const stray = named.find((name) => !CANDIDATES.includes(name as EngineName));
  if (stray)
    throw new InputError(
      `REGIMELAB_AUTO_ENGINES: expected some of ${CANDIDATES.join(', ')}, got "${stray}".`,
    );
  return CANDIDATES.filter((name) => name === 'wasm' || named.length === 0 || named.includes(name));
}

export const givingWay = (name: EngineName, fault: string): string =>
  `auto passes over the ${name} engine. ${fault}`;

export async function openAuto(request: Request, circumstances: Circumstances): Promise<Engine> {
  const { job = usualJob(), failed = [], onWarning, signal } = circumstances;
  const names = allowedEngines().filter((name) => !failed.includes(name));
  const passOver = (name: EngineName, error: unknown): undefined => {
    if (error instanceof EngineFailedError) onWarning?.(givingWay(name, error.fault));
    else if (!(error instanceof EngineUnavailableError)) throw error;
  };

  const { begunOn } = job;
  if (begunOn && names.includes(begunOn)) {
    try {
      return await OPENERS[begunOn](request);
    } catch (error) {
      if (error instanceof EngineUnavailableError) onWarning?.(givingWay(begunOn, error.reason));
      passOver(begunOn, error);
      names.splice(names.indexOf(begunOn), 1);
    }
  }
  if (job.isSmall || names.length === 1) return OPENERS.wasm(request);
  const { trial } = job;
  if (!trial) {
    const native =
      names.includes('native') && (await OPENERS.native(request).catch((error) => passOver('native', error)));
    return native || OPENERS.wasm(request);
  }

  const opened: Engine[] = [];
  let chosen: Engine | undefined;
  try {
    for (const name of names) {
      // On the processor, OpenCL has the kernel and the vectors of `native`, and takes longer to start.
      const requireGpu = name === 'opencl' && opened.some(({ info }) => info.name === 'native');
      const engine = await OPENERS[name]({ ...request, requireGpu }).catch((error) => passOver(name, error));
      if (engine) opened.push(engine);
    }
    return (chosen =
      opened.length === 1 ? opened[0] : await fastestOf(opened, { ...trial, signal }, passOver));
  } finally {
    await Promise.allSettled(opened.filter((engine) => engine !== chosen).map((engine) => engine.close()));
  }
}

/** The first engine is `wasm`, which is also the last resort. */
async function fastestOf(
  engines: readonly Engine[],
  trial: SweepTask,
  passOver: (name: EngineName, error: unknown) => undefined,
): Promise<Engine> {
  const timed: { engine: Engine; seconds: number; check: () => Promise<void> }[] = [];
  for (const engine of engines) {
    const check = lazy(() => checkDriver(engine, trial));
    const seconds = await speedOf(engine, trial, check).catch((error) => {
      // The job is too large for this engine. If it is so for all, `wasm` will say so.
      return error instanceof InputError ? undefined : passOver(engine.info.name, error);
    });
    if (seconds !== undefined) timed.push({ engine, seconds, check });
  }
  for (const { engine, check } of timed.sort((first, second) => first.seconds - second.seconds)) {
    try {
      await check();
      return engine;
    } catch (error) {
      passOver(engine.info.name, error);
    }
  }
  return engines[0];
}

/** A driver compiles the kernel its own way. */
async function checkDriver(engine: Engine, trial: SweepTask): Promise<void> {
  if (engine.info.name !== 'opencl') return;
  await checkSweepOn(engine, trial);
  const error = await errorOnKnownAnswer(engine);
  if (error <= KNOWN_ANSWER_TOLERANCES[engine.info.precision]) return;
  throw new EngineFailedError(`${engine.info.device} misses a known answer by ${error.toExponential(1)}.`);
}
