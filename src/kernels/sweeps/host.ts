// A sweep runs several filters over the same simulated samples. A fused engine draws and scores them in its kernel.
// For any other engine, this folder draws them on the host and passes them to `Engine.score`.
import { setImmediate as yieldToEvents } from 'node:timers/promises';
import pLimit from 'p-limit';
import { largestSubtree } from '../../numerics/pairwise.js';
import { throwIfCancelled } from '../../runtime/errors.js';
import { allFinished } from '../../runtime/all-finished.js';
import { MEGABYTE } from '../../runtime/sizes.js';
import { hasVaryingMatrices } from '../../system/schedule.js';
import type { Sample } from '../../system/simulation/simulate.js';
import { sampleBytes, simulatorOf } from '../../system/simulation/source.js';
import type { Engine, EngineInfo, PassOutput, ScoreOutput, SweepPass, SweepTask, Truth } from '../engine.js';
import { emptySweepOutput, placePass } from '../outputs.js';
import { listSeries, pooledSize } from '../pooling.js';
import { inBatches } from '../tasks.js';
import { Inputs, type HostPass } from './inputs.js';
import { poolScores, truthForPooling } from './pooling.js';

const BATCH_BYTES = 40 * MEGABYTE;
const GPU_BATCH_BYTES = 64 * MEGABYTE;
/** This many calls overlap, so that the engine has the next in hand when one ends. */
const OVERLAPPING_CALLS = 2;
const SLICE_MS = 2;

/** The fused program draws only from constant matrices, and gives all samples one system. */
export function needsHost({ source, passes }: SweepTask): boolean {
  return (
    hasVaryingMatrices(source.system) ||
    source.feedback !== undefined ||
    passes.some((pass: HostPass) => pass.systemFor)
  );
}

/** The samples in a batch. Pooled sums are added along one tree, so a batch is then one of its subtrees. */
export const sweptAtOnce = ({ passes, samples }: SweepTask, most: number): number =>
  most < samples && passes.some(({ pooling }) => pooling) ? largestSubtree(0, most) : most;

/** Scores one pass over samples that the host has drawn. `score` holds the pass's estimates against a truth. */
export async function scoreOnHost(
  inputs: Inputs,
  pass: SweepPass,
  info: EngineInfo,
  score: (truth: Truth) => ScoreOutput | Promise<ScoreOutput>,
): Promise<PassOutput> {
  const [truth, losses] = [inputs.truth(pass, info), inputs.losses(pass, info)];
  const start = performance.now();
  const scores = await score(truth);
  const seconds = (performance.now() - start) / 1000;
  if (!pass.pooling) return { ...scores, losses, pooled: [], seconds };
  const stretched = truthForPooling(truth, pass);
  const { chains } = inputs.source.system;
  return {
    ...scores,
    losses,
    pooled: poolScores(await score(stretched), stretched, pass, { chains, losses }),
    seconds,
  };
}

/** The memory that one sample takes on the host, with its scores before they are pooled. */
export function hostBytes({ source, passes }: Pick<SweepTask, 'source' | 'passes'>): number {
  const pooled = passes.map((pass) => pooledSize(pass, listSeries(pass, source.system.chains).length));
  return sampleBytes(source) + Float64Array.BYTES_PER_ELEMENT * Math.max(...pooled);
}

/** The engine's own sweep, or the host's where it has none. */
export function sweep(engine: Engine, task: SweepTask): Promise<PassOutput[]> {
  return engine.sweep?.(task) ?? sweepOnHost(engine, task);
}

export async function sweepOnHost(engine: Engine, task: SweepTask): Promise<PassOutput[]> {
  const { source, passes, timed, signal } = task;
  const outputs = emptySweepOutput(task);
  const calling = pLimit(timed ? 1 : OVERLAPPING_CALLS);
  const size = sweptAtOnce(
    task,
    Math.ceil((engine.info.gpu ? GPU_BATCH_BYTES : BATCH_BYTES) / hostBytes(task)),
  );

  await inBatches(task.samples, { size }, async (from, to) => {
    const inputs = new Inputs(source, await draw(task, from, to), task.first + from);
    const scorePass = async (index: number): Promise<void> => {
      throwIfCancelled(signal);
      const pass = passes[index];
      const data = { ...inputs.task(pass), signal };
      placePass(
        outputs[index],
        await scoreOnHost(inputs, pass, engine.info, (truth) => engine.score(data, truth)),
        from,
      );
      task.onScored?.(index, to - from);
    };
    await allFinished(passes.map((_, index) => calling(() => scorePass(index))));
  });
  return outputs;
}

/** Draws the samples in short slices, between which the engine's threads are handed more work. */
export async function draw(
  { source, first, signal }: Pick<SweepTask, 'source' | 'first' | 'signal'>,
  from: number,
  to: number,
): Promise<Sample[]> {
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
