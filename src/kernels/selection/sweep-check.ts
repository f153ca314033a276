// A driver compiles the kernel its own way, and is never trusted with results. So before `opencl` does a sweep, it
// does a short one with the same models, filters and programs, and its scores are held against those of `wasm`.
import { indices, maximum, sum } from '../../numerics/linear-algebra.js';
import { RegimelabError } from '../../runtime/errors.js';
import type { Engine, PassOutput, SweepPass, SweepTask } from '../engine.js';
import { EngineFailedError } from '../failures.js';
import { familyOf, filterName } from '../filters/filters.js';
import { listSeries, POOLED_SUMS } from '../pooling.js';
import type { Precision } from '../precision.js';
import { sweep } from '../sweeps/host.js';
import { OPENERS } from './openers.js';

/** These need two packs on any device, and leave the last partly empty. */
const SAMPLES = 19;
const PERIODS = 12;
/** A score may be off by this share of the largest of its kind. */
const SWEEP_TOLERANCES: Record<Precision, number> = { float64: 1e-8, float32: 1e-3 };
/** An ill-conditioned model may be off by more: by this multiple of what float32 costs `wasm` on it. */
const SHARE_OF_ROUNDING: Record<Precision, number> = { float64: 1e-5, float32: 30 };
/** A score that is nothing but rounding is judged against this share of the model's largest shock. */
const LEAST_SCALE = 1e-3;

function shorten(task: SweepTask): SweepTask {
  const passes = task.passes.map((pass): SweepPass => {
    const length = Math.min(pass.length, PERIODS);
    const windows = [{ from: 0, to: length }];
    return { ...pass, length, windows, pooling: pass.pooling && { ...pass.pooling, stretches: windows } };
  });
  const { length, burnIn } = task.source;
  const source = { ...task.source, length: Math.min(length, PERIODS), burnIn: Math.min(burnIn, PERIODS) };
  return { source, first: 0, samples: SAMPLES, passes, signal: task.signal, onScored: () => {} };
}

/** The pooled sums of the states' errors. */
function pooledErrors({ pooled }: PassOutput, pass: SweepPass, { source }: SweepTask): number[] {
  if (pooled.length === 0) return [];
  const series = listSeries(pass, source.system.chains).length;
  return indices(pass.estimates.length).flatMap((estimate) =>
    pass.states.map((_, state) =>
      sum(pooled.map(({ values }) => values[1 + (estimate * series + state) * POOLED_SUMS])),
    ),
  );
}

/** Hits, delays and ranks are left out, since rounding may tip them. */
function scoresOf(output: PassOutput, pass: SweepPass, task: SweepTask): number[][] {
  const { logLikelihoods, squaredErrors, errors, nis = [] } = output;
  const kinds = [logLikelihoods, squaredErrors.map(Math.sqrt), errors, nis].map((scores) => [...scores]);
  return [...kinds, pooledErrors(output, pass, task)];
}

/** [pass]: the largest gap between two engines' scores, as a share of the largest score of its kind. */
function gapsBetween(task: SweepTask, own: readonly PassOutput[], right: readonly PassOutput[]): number[] {
  const shocks = task.source.system.matrices.flatMap(({ R }) => R.flat().map(Math.abs));
  const least = LEAST_SCALE * maximum([Number.EPSILON, ...shocks]);
  return task.passes.map((pass, index) => {
    const ours = scoresOf(own[index], pass, task);
    const gaps = scoresOf(right[index], pass, task).map((scores, kind) => {
      const scale = maximum([least, ...scores.filter(Number.isFinite).map(Math.abs)]);
      const gapAt = (score: number, at: number): number =>
        Object.is(score, ours[kind][at]) ? 0 : Math.abs(score - ours[kind][at]) / scale;
      return scores.map(gapAt).map((gap) => (Number.isNaN(gap) ? Infinity : gap));
    });
    if (!familyOf(pass.filter).resamples) return maximum(gaps.flat());
    // Rounding may give a sample other particles, so the median gap counts, and no sum over samples does.
    return maximum(gaps.slice(0, -1).map((kind) => kind.sort((a, b) => a - b)[kind.length >> 1] ?? 0));
  });
}

/** Sums that make no sense may trip the code that reads them. */
function sweepOnDriver(engine: Engine, task: SweepTask): Promise<PassOutput[]> {
  return sweep(engine, task).catch((error) => {
    if (error instanceof RegimelabError) throw error;
    throw new EngineFailedError(`${engine.info.device} computes a wrong sweep: its scores cannot be read.`);
  });
}

async function sweepOnWasm(task: SweepTask, precision: Precision): Promise<PassOutput[]> {
  const wasm = await OPENERS.wasm({ threads: 1, precision });
  return sweep(wasm, task).finally(() => wasm.close());
}

/** The largest gap between the engine's scores and those of `wasm`, on a short form of the sweep. */
export async function differenceOnSweep(engine: Engine, whole: SweepTask): Promise<number> {
  const task = shorten(whole);
  return maximum(gapsBetween(task, await sweepOnDriver(engine, task), await sweepOnWasm(task, 'float64')));
}

/** Throws an `EngineFailedError` unless a short form of the sweep agrees with `wasm`. */
export async function checkSweepOn(engine: Engine, whole: SweepTask): Promise<void> {
  const { precision, device } = engine.info;
  const task = shorten(whole);
  const own = await sweepOnDriver(engine, task);
  const right = await sweepOnWasm(task, 'float64');
  const gaps = gapsBetween(task, own, right);
  if (maximum(gaps) <= SWEEP_TOLERANCES[precision]) return;

  const rounding = gapsBetween(task, await sweepOnWasm(task, 'float32'), right);
  // Where float32 fails altogether, the check of float32 refuses the work and says why.
  const allowed = rounding.map(
    (gap) => SHARE_OF_ROUNDING[precision] * (precision === 'float64' ? Math.min(gap, 100) : gap),
  );
  const wrong = gaps.findIndex((gap, pass) => gap > SWEEP_TOLERANCES[precision] + allowed[pass]);
  if (wrong < 0) return;
  const how =
    gaps[wrong] < Infinity ? `by ${gaps[wrong].toExponential(1)} of their size` : 'in which samples fail';
  throw new EngineFailedError(
    `${device} computes a wrong sweep: the scores of ${filterName(task.passes[wrong].filter)} differ from those of wasm ${how}.`,
  );
}

/** The engine, which checks each true system and pass before it first sweeps them. */
export function checkedAgainstWasm(engine: Engine): Engine {
  type Checks = WeakMap<object, Map<string, Promise<void>>>;
  const byTruth = new WeakMap<object, Checks>();

  function checksOf({ source }: SweepTask, { system }: SweepPass): Map<string, Promise<void>> {
    if (!byTruth.has(source.system)) byTruth.set(source.system, new WeakMap());
    const byBelief = byTruth.get(source.system)!;
    if (!byBelief.has(system)) byBelief.set(system, new Map());
    return byBelief.get(system)!;
  }

  async function checkedSweep(task: SweepTask): Promise<PassOutput[]> {
    const places = shorten(task).passes.map((pass) => ({
      checks: checksOf(task, pass),
      key: JSON.stringify({ ...pass, system: undefined }),
    }));
    if (!places.every(({ checks, key }) => checks.has(key))) {
      const check = checkSweepOn(engine, task);
      for (const { checks, key } of places) checks.set(key, check);
      // A check that did not pass is made again, as it may have been cancelled.
      check.catch(() => places.forEach(({ checks, key }) => checks.delete(key)));
    }
    await Promise.all(places.map(({ checks, key }) => checks.get(key)!));
    return sweep(engine, task);
  }

  return { ...engine, sweep: checkedSweep };
}
