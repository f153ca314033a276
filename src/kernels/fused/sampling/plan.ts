import { LRUCache } from 'lru-cache';
import { sum } from '../../../numerics/linear-algebra.js';
import { MEGABYTE } from '../../../runtime/sizes.js';
import type { SampleSource } from '../../../system/simulation/source.js';
import type { SweepPass, SweepTask } from '../../engine.js';
import { readsAsDrawn } from '../../sweeps/logs.js';
import { bytesPerPack, multiplicationsPerPeriod, type Device } from '../host/plan.js';
import { planDraws, type DrawPlan } from './draw-plan.js';
import { planPass, type PassPlan } from './pass-plan.js';
import type { ExtraScores } from './shape.js';

/** A normal, a regime or a score takes about as long as this many multiplications. */
const DRAW_COST = 50;
const SCORE_COST = 10;
const REMEMBERED_BYTES = 16 * MEGABYTE;

/** A sweep made ready for the sampling program and the filter's. */
export interface SweepPlan {
  readonly draws: DrawPlan;
  readonly passes: readonly PassPlan[];
}

interface Planned {
  readonly source: SampleSource;
  readonly device: string;
  readonly plan: PassPlan;
}

function extrasOf(passes: readonly SweepPass[]): ExtraScores {
  const sizes = passes.flatMap(({ covariances, states }) => (covariances ? [states.length] : []));
  return {
    nees: [...new Set(sizes)].sort((a, b) => a - b),
    nis: passes.some(({ nis }) => nis),
    delays: passes.some(({ delays }) => delays),
    pooled: passes.some(({ pooling }) => pooling),
  };
}

/** Remembers the plans of passes, since an experiment asks for the same ones with every batch. */
export class SweepPlanner {
  private readonly planned = new LRUCache<SweepPass, Planned>({
    maxSize: REMEMBERED_BYTES,
    sizeCalculation: ({ plan }) =>
      2 * plan.values.byteLength + plan.filter.values[0].parameters.byteLength + 1,
  });

  /** Nothing where a pack's samples do not fit beside a filter's memory, or where the host must convert them. */
  plan({ source, passes }: SweepTask, device: Device): SweepPlan | undefined {
    if (!passes.every((pass) => readsAsDrawn(source, pass))) return undefined;
    const plan = {
      draws: planDraws(source, device, extrasOf(passes)),
      passes: passes.map((pass) => this.pass(pass, source, device)),
    };
    return sweepBytesPerPack(plan) <= device.packBytes ? plan : undefined;
  }

  private pass(pass: SweepPass, source: SampleSource, device: Device): PassPlan {
    const known = this.planned.get(pass);
    if (known?.source === source && known.device === JSON.stringify(device)) return known.plan;
    const plan = planPass(pass, source, device);
    this.planned.set(pass, { source, device: JSON.stringify(device), plan });
    return plan;
  }
}

function sampleBytesPerPack({ shape, sizes }: DrawPlan): number {
  return sum(Object.values(sizes)) * shape.lanes * Float64Array.BYTES_PER_ELEMENT;
}

/** The bytes that one pack needs, with one pass at a time. */
export function sweepBytesPerPack({ draws, passes }: SweepPlan): number {
  const { lanes } = draws.shape;
  const ofPasses = passes.map(
    ({ filter, values, sizes }) =>
      bytesPerPack(filter, lanes) +
      values.byteLength +
      sum(Object.values(sizes)) * lanes * Float64Array.BYTES_PER_ELEMENT,
  );
  return sampleBytesPerPack(draws) + Math.max(draws.values.byteLength, ...ofPasses);
}

/** Rough counts for one sample, to size batches and launches by. */
export function multiplicationsPerStep({ shape }: DrawPlan): number {
  const entries = sum([...shape.dynamics, ...shape.measurement].map((row) => row.replaceAll('0', '').length));
  return 1 + entries + DRAW_COST * (shape.shocks + shape.errors + shape.chains.length);
}

export function scoringPerPeriod({ filter, counts }: PassPlan): number {
  const { shape, settings } = filter;
  const nees = shape.covariances ? shape.estimates.length * shape.outputs ** 3 : 0;
  return (
    nees + SCORE_COST * (shape.observables + shape.regimes ** 2 + sum([...counts.periods]) / settings.length)
  );
}

export function multiplicationsPerSample({ draws, passes }: SweepPlan): number {
  const ofPasses = passes.map(
    (pass) => (multiplicationsPerPeriod(pass.filter) + scoringPerPeriod(pass)) * pass.filter.settings.length,
  );
  return multiplicationsPerStep(draws) * draws.steps + sum(ofPasses);
}
