// How fast an engine is on a job: measured once, in a fraction of a second, and then remembered.
import { readFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { join } from 'node:path';
import { privateCache } from '../../runtime/files/cache.js';
import { writeToOwnCache } from '../../runtime/files/outputs.js';
import { fingerprint } from '../../runtime/fingerprint.js';
import { packageVersion } from '../../runtime/package.js';
import type { Engine, EngineInfo, SweepTask } from '../engine.js';
import { sweep } from '../sweeps/host.js';

const LEAST_SECONDS = 0.05;
/** A trial takes at least so many times as long as one of a single period, which is mostly the cost of a call. */
const LEAST_MULTIPLE = 3;
const GROWTH = 4;
const MOST_LANES = 16;
/** This many samples fill the widest vectors twice, and the largest GPU. */
const SAMPLES_A_THREAD = 2 * MOST_LANES;
const GPU_SAMPLES = 4096;

const samplesOn = ({ gpu, threads }: EngineInfo, { samples }: SweepTask): number =>
  Math.min(samples, gpu ? GPU_SAMPLES : SAMPLES_A_THREAD * threads);

/** Gives the seconds for one period of one sample. `check` must pass before a time is measured and remembered. */
export async function speedOf(engine: Engine, trial: SweepTask, check: () => Promise<void>): Promise<number> {
  const folder = privateCache('timings');
  const file = folder && join(folder, keyOf(engine.info, trial));
  const known = file ? readNumber(file) : NaN;
  if (known > 0 && known < Infinity) return known;

  await check();
  const seconds = await measure(engine, trial);
  // Where the cache is read-only, the next run measures again.
  if (file) await writeToOwnCache(file, String(seconds)).catch(() => {});
  return seconds;
}

function readNumber(file: string): number {
  try {
    return Number(readFileSync(file, 'utf8'));
  } catch {
    return NaN;
  }
}

/** Sizes count, and values do not. The processor does, since a cluster's nodes share a home folder. */
function keyOf(info: EngineInfo, trial: SweepTask): string {
  const [{ system, filter, estimates, variances, states }] = trial.passes;
  const sizes = [system.states, system.observables, system.matrices, states].map(({ length }) => length);
  const samples = Math.round(Math.log2(samplesOn(info, trial)));
  return fingerprint([
    packageVersion(),
    cpus()[0]?.model,
    info,
    sizes,
    filter,
    estimates,
    variances,
    samples,
  ]);
}

function processorSeconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

/** Times ever longer samples, until the time is long enough to mean something. */
async function measure(engine: Engine, trial: SweepTask): Promise<number> {
  const [pass] = trial.passes;
  const samples = samplesOn(engine.info, trial);
  const busyThreads = Math.ceil(Math.min(engine.info.threads, samples / MOST_LANES));
  async function secondsFor(length: number): Promise<number> {
    const source = { ...trial.source, length, burnIn: 0 };
    const passes = [{ ...pass, length, windows: [{ from: 0, to: length }] }];
    const [start, used] = [performance.now(), processorSeconds()];
    await sweep(engine, { ...trial, source, samples, passes });
    const elapsed = (performance.now() - start) / 1000;
    // Other programs must not slow a time that will be remembered.
    return engine.info.gpu ? elapsed : Math.min(elapsed, (processorSeconds() - used) / busyThreads);
  }

  // This compiles, and starts the threads.
  await secondsFor(1);
  const least = Math.max(LEAST_SECONDS, LEAST_MULTIPLE * (await secondsFor(1)));
  for (let longest = GROWTH; ; longest *= GROWTH) {
    const length = Math.min(longest, pass.length);
    const isEnough = (seconds: number): boolean => seconds >= least || length === pass.length;
    const first = await secondsFor(length);
    if (!isEnough(first)) continue;
    // A slow run may only have been the first on some thread, or have come before WebAssembly was optimised.
    const seconds = Math.min(first, await secondsFor(length));
    if (isEnough(seconds)) return seconds / (samples * length);
  }
}
