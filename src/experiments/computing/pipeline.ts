// This folder computes a run's samples in batches. This file takes saved batches where there are any, asks a computer
// for the others, and hands all on in the order of the samples.
import { throwIfCancelled } from '../../runtime/errors.js';
import type { Monitoring } from '../../runtime/progress.js';
import { ONLY_WIDE } from '../../kernels/diffuse-doubts.js';
import type { Engine } from '../../kernels/engine.js';
import { clipBatch, type BatchScores } from '../batch.js';
import { cutIntoBatches, usableBatches } from '../batching.js';
import { needsTiming, type Range } from '../design.js';
import type { ExperimentPlan } from '../planning/plan.js';
import { coverRange, type BatchStore } from '../storage/batches.js';
import { BatchComputer } from './batch-computer.js';
import { BATCHES_AT_ONCE, batchSize } from './batch-size.js';
import type { Memo } from './memo.js';

export interface ComputeOptions extends Monitoring {
  /** The store in which finished batches are saved, and earlier ones are found. */
  readonly store?: BatchStore;
  readonly memo?: Memo;
  /** Other work, for while this thread only waits for the engine. It has ended before a batch is timed. */
  readonly meanwhile?: () => Promise<unknown>;
}

/** A batch is then that of a run this many times as long as the samples so far. */
const GROWTH = 16;

interface Step extends Range {
  /** The saved batch that holds these samples, if there is one. */
  readonly saved?: Range;
  readonly timed?: boolean;
}

async function planSteps(
  plan: ExperimentPlan,
  engine: Engine,
  range: Range,
  options: ComputeOptions,
): Promise<Step[]> {
  if (engine.info.name === 'tensor' && plan.passes.some(({ system }) => system.initial.diffuse))
    options.onWarning?.(ONLY_WIDE);
  const saved = (await options.store?.survey(range, options.onWarning)) ?? [];
  const size = batchSize(plan, engine.info, range.to - range.from);
  const batching = { ...plan.design, samples: plan.samples };
  const mayStop = batching.target !== undefined;
  // A run that may stop computes little beyond what it has.
  const sizeAt = (from: number): number =>
    mayStop ? Math.min(size, batchSize(plan, engine.info, GROWTH * from)) : size;
  const pieces = coverRange(range, usableBatches(saved, range, batching));
  const steps = pieces.flatMap((piece): Step[] =>
    piece.saved ? [piece] : [...cutIntoBatches(piece, batching, sizeAt)],
  );
  if (
    !needsTiming(plan.design) ||
    (mayStop ? pieces.slice(0, 1) : pieces).some((piece) => piece.saved?.timed)
  )
    return steps;

  // Such a run may never reach its last batch, or cannot join a remnant to the batch before.
  if (mayStop || batching.pools) return steps.with(0, { from: steps[0].from, to: steps[0].to, timed: true });
  return withLastTimed(steps, size);
}

/** The last batch has nothing to overlap with, so timing it costs least. */
function withLastTimed(steps: readonly Step[], size: number): Step[] {
  const last = steps[steps.length - 1];
  const before = steps.at(-2);
  // A remnant would not fill the lanes, so it joins the batch before it.
  if (before && !before.saved && last.to - last.from < size / 2) {
    return [...steps.slice(0, -2), { from: before.from, to: last.to, timed: true }];
  }
  return [...steps.slice(0, -1), { from: last.from, to: last.to, timed: true }];
}

/**
 * Hands the batches of a range of samples to `take`, in sample order, computing those that are not saved.
 * It ends early once `take` returns true. Returns how many of the samples that were taken had been saved already.
 */
export async function computeBatches(
  plan: ExperimentPlan,
  engine: Engine,
  range: Range,
  take: (batch: BatchScores) => boolean,
  options: ComputeOptions,
): Promise<number> {
  const { store, memo, onProgress } = options;
  throwIfCancelled(options.signal);
  const steps = await planSteps(plan, engine, range, options);
  const samples = steps.reduce((sum, step) => sum + (step.saved ? 0 : step.to - step.from), 0);

  let other: Promise<unknown> | undefined;
  // Its failure is for the caller to meet.
  const beginOther = (): Promise<unknown> | undefined =>
    (other ??= options.meanwhile?.().catch(() => undefined));

  const total = samples * plan.passes.reduce((sum, pass) => sum + pass.cost, 0);
  let done = 0;
  function onWork(cost: number): void {
    done = Math.min(done + cost, total);
    // Only now that the engine has its batches in hand. The timed one's clock is this thread's.
    if (cost > 0 && !steps[0].timed) void beginOther();
    onProgress?.({ stage: plan.config.name, done, total });
  }
  if (samples > 0) onWork(0);

  const stop = new AbortController();
  const signal = AbortSignal.any([stop.signal, ...(options.signal ? [options.signal] : [])]);
  const context = { engine, memo, signal, onWork };
  const computer = new BatchComputer(plan, context);
  const study =
    plan.estimators && new (await import('./study-computer.js')).StudyComputer(plan, context, samples);

  async function perform({ from, to, saved, timed }: Step): Promise<BatchScores> {
    if (saved) return clipBatch(await store!.read(saved), { from, to });
    const batch = await (timed
      ? computer.computeTimed({ from, to })
      : (study ?? computer).compute({ from, to }));
    await store?.write(batch);
    return batch;
  }

  const running: Promise<BatchScores>[] = [];
  let [taken, reused, hasEnough] = [0, 0, false];
  async function takeUntil(left: number): Promise<boolean> {
    while (running.length > left && !hasEnough) {
      hasEnough = take(await running.shift()!);
      const { from, to, saved } = steps[taken++];
      if (saved) reused += to - from;
    }
    return hasEnough;
  }

  try {
    for (const step of steps) {
      if (step.timed) await Promise.all([computer.warmUp(step), running.length > 0 && beginOther()]);
      // One more than can be computed at once, since the oldest may only be waiting for the disk.
      if (await takeUntil(step.timed ? 0 : BATCHES_AT_ONCE)) break;
      throwIfCancelled(signal);
      const work = perform(step);
      // Its failure is met when its turn comes.
      work.catch(() => undefined);
      running.push(work);
      if (step.timed) await takeUntil(0);
    }
    await takeUntil(0);
    return reused;
  } finally {
    stop.abort();
    await Promise.allSettled([...running, other]);
    await study?.close();
  }
}
