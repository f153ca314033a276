// Before a fused engine does any work in float32, a few of its samples are held against float64.
import { serialize } from 'node:v8';
import { LRUCache } from 'lru-cache';
import { indices } from '../../numerics/linear-algebra.js';
import { InputError } from '../../runtime/errors.js';
import { keepBuilt, readBuilt } from '../../runtime/files/built.js';
import { checksum } from '../../runtime/fingerprint.js';
import { lazy } from '../../runtime/lazy.js';
import { simulatorOf } from '../../system/simulation/source.js';
import type { Engine, FilterTask, PassOutput, SweepTask } from '../engine.js';
import { familyOf, filterName, type Filter } from '../filters/filters.js';
import { sweep } from '../sweeps/host.js';
import { Inputs } from '../sweeps/inputs.js';
import { sliceTask } from '../tasks.js';
import { causeOfRounding, findDifferences } from './float32-difference.js';
import { OPENERS } from './openers.js';

const CHECKED_SAMPLES = 4;
const UNSAMPLED: Filter = { family: 'gpb', order: 2 };
const KEPT_CHECKS = 10_000;

type Work = Pick<FilterTask, 'filter' | 'length' | 'estimates' | 'variances'> & { readonly states: unknown };

const numbers = new WeakMap<object, number>();
let counted = 0;

/** The same for as long as the object lives, and different for any other. */
function numberOf(subject: object): number {
  if (!numbers.has(subject)) numbers.set(subject, counted++);
  return numbers.get(subject)!;
}

/** Makes the check, unless an earlier run has passed it on the very same subject. */
async function unlessPassedBefore(subject: unknown, check: () => Promise<void>): Promise<void> {
  let bytes: Buffer;
  try {
    bytes = serialize(subject);
  } catch {
    // A subject that holds functions, as one with feedback does, cannot be known again.
    return check();
  }
  const key = ['float32', checksum(bytes)];
  if (readBuilt(key)) return;
  await check();
  await keepBuilt(key, new Uint8Array());
}

/** The engine, which now refuses work whose first samples float32 gets wrong. */
export async function checkedAgainstFloat64(engine: Engine): Promise<Engine> {
  // A library that is cached starts sooner than WebAssembly is compiled.
  const reference = await OPENERS[engine.info.name === 'native' ? 'native' : 'wasm']({ threads: 1 });
  const checks = new LRUCache<string, Promise<void>>({ max: KEPT_CHECKS });

  async function compare(given: FilterTask): Promise<void> {
    // Rounding changes which paths a particle filter draws, so its Kalman steps are checked in another filter.
    const task = familyOf(given.filter).resamples ? { ...given, filter: UNSAMPLED } : given;
    const [rough, exact] = await Promise.all([engine.filter(task), reference.filter(task)]);
    const differences = findDifferences(task, { rough, exact });
    const difference = differences.find(Boolean);
    // Some of an optimiser's systems are far-fetched, and it does not need their digits.
    if (!difference || (task.systems.length > 1 && !differences.every(Boolean))) return;
    throw new InputError(
      `float32 is too coarse for ${filterName(given.filter)} on this model: ${difference}. ` +
        `${causeOfRounding(task)} Use --precision float64.`,
    );
  }

  /** Checks the same subject and work only once. A check that did not pass is made again, as it may have been cancelled. */
  function checkOnce(subject: unknown, work: Work, run: () => Promise<void>): Promise<void> {
    const key = JSON.stringify([
      subject,
      work.filter,
      work.length,
      work.estimates,
      work.variances,
      work.states,
    ]);
    const check = checks.get(key) ?? run();
    checks.set(key, check);
    check.catch(() => checks.delete(key));
    return check;
  }

  /** An optimiser asks for the likelihoods of ever new systems, of which only the first are checked. */
  function checkTask(task: FilterTask): Promise<void> {
    const {
      systems: [system],
      observations,
      estimates,
    } = task;
    const subject =
      estimates.length > 0 ? [system, observations].map(numberOf) : [system.states, system.observables];
    return checkOnce(subject, task, () =>
      compare(sliceTask(task, 0, Math.min(task.samples, CHECKED_SAMPLES))),
    );
  }

  /** Checks the experiment's first samples, so that all its shards agree. */
  async function checkPasses({ source, passes, signal }: SweepTask): Promise<void> {
    const inputs = lazy(() => new Inputs(source, indices(CHECKED_SAMPLES).map(simulatorOf(source))));
    for (const pass of passes) {
      await checkOnce([source, pass.system].map(numberOf), pass, () =>
        unlessPassedBefore([engine.info, source, pass], () => compare({ ...inputs().task(pass), signal })),
      );
    }
  }

  /** The check holds this thread, so it waits until the engine has its work in hand. The results wait for the check. */
  async function checkedSweep(task: SweepTask): Promise<PassOutput[]> {
    if (task.timed) return checkPasses(task).then(() => sweep(engine, task));
    const refusal = new AbortController();
    const signal = AbortSignal.any([refusal.signal, ...(task.signal ? [task.signal] : [])]);
    let onBegun = (): void => {};
    const begun = new Promise<void>((resolve) => (onBegun = resolve));
    const onScored = (pass: number, samples: number): void => {
      onBegun();
      task.onScored?.(pass, samples);
    };
    const work = sweep(engine, { ...task, signal, onScored });
    const ended = work.catch(() => undefined);
    await Promise.race([begun, ended]);
    try {
      await checkPasses(task);
    } catch (error) {
      refusal.abort();
      await ended;
      throw error;
    }
    return work;
  }

  return {
    info: engine.info,
    filter: (task) => checkTask(task).then(() => engine.filter(task)),
    score: (task, truth) => checkTask(task).then(() => engine.score(task, truth)),
    sweep: checkedSweep,
    close: () => reference.close().finally(() => engine.close()),
  };
}
