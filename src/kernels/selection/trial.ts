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

const LEAST_SECONDS = 0.04;
const GROWTH = 4;
/** Enough to fill the widest vectors twice, and the largest GPU. */
const SAMPLES_A_THREAD = 32;
const GPU_SAMPLES = 4096;

const samplesOn = ({ gpu, threads }: EngineInfo, { samples }: SweepTask): number =>
  Math.min(samples, gpu ? GPU_SAMPLES : SAMPLES_A_THREAD * threads);

/** The seconds for one period of one sample. */
export async function speedOf(engine: Engine, trial: SweepTask): Promise<number> {
  const folder = privateCache('timings');
  const file = folder && join(folder, keyOf(engine.info, trial));
  const known = file ? readNumber(file) : NaN;
  if (known > 0 && known < Infinity) return known;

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

/** On ever longer samples, until the time is long enough to mean something. */
async function measure(engine: Engine, trial: SweepTask): Promise<number> {
  const [pass] = trial.passes;
  const samples = samplesOn(engine.info, trial);
  async function secondsFor(length: number): Promise<number> {
    const source = { ...trial.source, length, burnIn: 0 };
    const passes = [{ ...pass, length, windows: [{ from: 0, to: length }] }];
    const start = performance.now();
    await sweep(engine, { ...trial, source, samples, passes });
    return (performance.now() - start) / 1000;
  }

  // This compiles, and starts the threads.
  await secondsFor(1);
  for (let length = 1; ; length = Math.min(GROWTH * length, pass.length)) {
    const first = await secondsFor(length);
    if (first < LEAST_SECONDS && length < pass.length) continue;
    // A slow run may only have been the first on some thread.
    const seconds = Math.min(first, await secondsFor(length));
    if (seconds >= LEAST_SECONDS || length === pass.length) return seconds / (samples * length);
  }
}
