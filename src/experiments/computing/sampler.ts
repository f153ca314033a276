import { setImmediate as yieldToEvents } from 'node:timers/promises';
import type { Piscina } from 'piscina';
import { workerLimits } from '../../runtime/address-space.js';
import { throwIfCancelled } from '../../runtime/errors.js';
import type { EngineInfo } from '../../kernels/engine.js';
import type { Sample } from '../../system/simulation/simulate.js';
import type { Range } from '../design.js';
import type { Source } from '../planning/truth.js';
import { simulatorOf } from './draw.js';
import { allFinished } from '../../runtime/limiter.js';

/** Below this many threads the main one keeps up with the engine, and workers would only take time to start. */
const THREADS_FOR_WORKERS = 4;
const PERIODS_FOR_A_WORKER = 150_000;
const MOST_WORKERS = 32;
const SLICE_MS = 2;

/** Draws samples while the engine works on earlier ones. */
export interface Sampler {
  draw(source: Source, range: Range, signal?: AbortSignal): Promise<Sample[]>;
  close(): Promise<void>;
}

/** In short slices, between which the engine's threads are handed more work. */
async function drawHere(source: Source, { from, to }: Range, signal?: AbortSignal): Promise<Sample[]> {
  const draw = simulatorOf(source);
  const samples: Sample[] = [];
  while (from + samples.length < to) {
    await yieldToEvents();
    throwIfCancelled(signal);
    const end = performance.now() + SLICE_MS;
    do samples.push(draw(from + samples.length));
    while (from + samples.length < to && performance.now() < end);
  }
  return samples;
}

async function drawOnWorkers(pool: Piscina, source: Source, { from, to }: Range): Promise<Sample[]> {
  const size = Math.ceil((to - from) / pool.maxThreads);
  const starts = Array.from({ length: Math.ceil((to - from) / size) }, (_, part) => from + part * size);
  const parts = starts.map(
    (start) => pool.run({ source, from: start, to: Math.min(start + size, to) }) as Promise<Sample[]>,
  );
  return (await allFinished(parts)).flat();
}

/** `periods` is how many will be simulated in all. */
export async function openSampler({ threads, gpu }: EngineInfo, periods: number): Promise<Sampler> {
  const wanted = gpu || threads >= THREADS_FOR_WORKERS ? threads : 1;
  const workers = Math.min(wanted, MOST_WORKERS, Math.floor(periods / PERIODS_FOR_A_WORKER));
  if (workers < 2) return { draw: drawHere, close: () => Promise.resolve() };

  const { Piscina } = await import('piscina');
  const filename = new URL('./draw.js', import.meta.url).href;
  const pool = new Piscina({
    filename,
    name: 'drawRange',
    minThreads: workers,
    maxThreads: workers,
    resourceLimits: workerLimits(),
  });
  return { draw: (source, range) => drawOnWorkers(pool, source, range), close: () => pool.destroy() };
}
