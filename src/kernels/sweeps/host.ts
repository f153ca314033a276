// A sweep for an engine that cannot draw: the host simulates the samples, and the engine scores them.
import { setImmediate as yieldToEvents } from 'node:timers/promises';
import pLimit from 'p-limit';
import { throwIfCancelled } from '../../runtime/errors.js';
import { allFinished } from '../../runtime/all-finished.js';
import { MEGABYTE } from '../../runtime/sizes.js';
import { hasVaryingMatrices } from '../../system/schedule.js';
import type { Sample } from '../../system/simulation/simulate.js';
import { sampleBytes, simulatorOf } from '../../system/simulation/source.js';
import type { Engine, PassOutput, SweepTask } from '../engine.js';
import { emptySweepOutput, placePass } from '../outputs.js';
import { inBatches } from '../tasks.js';
import { Inputs, type HostPass } from './inputs.js';

const BATCH_BYTES = 40 * MEGABYTE;
const GPU_BATCH_BYTES = 64 * MEGABYTE;
/** So that the engine has the next call in hand when one ends. */
const OVERLAPPING_CALLS = 2;
const SLICE_MS = 2;

/** The fused program draws only from constant matrices, gives all samples one system, and scores each state alone. */
export function needsHost({ source, passes }: SweepTask): boolean {
  return (
    hasVaryingMatrices(source.system) ||
    source.feedback !== undefined ||
    passes.some((pass: HostPass) => pass.systemFor ?? pass.covariances)
  );
}

/** The engine's own sweep, or the host's where it has none. */
export function sweep(engine: Engine, task: SweepTask): Promise<PassOutput[]> {
  return engine.sweep?.(task) ?? sweepOnHost(engine, task);
}

export async function sweepOnHost(engine: Engine, task: SweepTask): Promise<PassOutput[]> {
  const { source, passes, timed, signal } = task;
  const outputs = emptySweepOutput(task);
  const calling = pLimit(timed ? 1 : OVERLAPPING_CALLS);
  const size = Math.ceil((engine.info.gpu ? GPU_BATCH_BYTES : BATCH_BYTES) / sampleBytes(source));

  await inBatches(task.samples, { size }, async (from, to) => {
    const inputs = new Inputs(source, await draw(task, from, to), task.first + from);
    const scorePass = async (index: number): Promise<void> => {
      throwIfCancelled(signal);
      const pass = passes[index];
      const [data, truth] = [inputs.task(pass), inputs.truth(pass, engine.info)];
      const start = performance.now();
      const scores = await engine.score({ ...data, signal }, truth);
      const seconds = (performance.now() - start) / 1000;
      placePass(outputs[index], { ...scores, losses: inputs.losses(pass, engine.info), seconds }, from);
      task.onScored?.(index, to - from);
    };
    await allFinished(passes.map((_, index) => calling(() => scorePass(index))));
  });
  return outputs;
}

/** In short slices, between which the engine's threads are handed more work. */
async function draw({ source, first, signal }: SweepTask, from: number, to: number): Promise<Sample[]> {
  const simulate = simulatorOf(source);
  const samples: Sample[] = [];
  while (from + samples.length < to) {
    await yieldToEvents();
    throwIfCancelled(signal);
    const end = performance.now() + SLICE_MS;
    do samples.push(simulate(first + from + samples.length));
    while (from + samples.length < to && performance.now() < end);
  }
  return samples;
}
