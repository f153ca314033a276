// The scores by period, which each pass sums over its samples: see `kernels/pooling.ts`.
import type { EstimateName, Pooling } from '../../kernels/engine.js';
import { listSeries, POOLED_SUMS, type PooledSeries } from '../../kernels/pooling.js';
import { indices } from '../../numerics/linear-algebra.js';
import { withCommas } from '../../runtime/sizes.js';
import type { Config } from '../config/read.js';
import type { PeriodSeriesDesign, PooledPlace, Range } from '../design.js';
import { MAX_POOLED_SUMS } from '../limits.js';
import { vectorsOf } from './alignment.js';
import type { DiffusePeriods } from './diffuse.js';
import { estimatesOf, type Pass, type Sweep } from './sweep.js';

/** `variable` is the name that by-period.csv gives it. */
export interface NamedSeries extends Pick<PooledSeries, 'kind'> {
  readonly variable: string;
}

/** Whether a pass takes the NEES and the NIS. */
export function jointScoresOf(
  { settings }: Config,
  { alignment, outside }: Pass,
): Record<'covariances' | 'nis', boolean> {
  return {
    covariances: !outside && settings.statistics.includes('nees') && alignment.states.length > 0,
    nis: !outside && settings.statistics.includes('nis'),
  };
}

interface PassPool extends Pooling {
  readonly stretches: Range[];
  readonly positions: Map<string, number>;
  readonly series: readonly NamedSeries[];
  readonly estimates: readonly EstimateName[];
}

/** Gathers the stretches that each pass pools, each once. */
export class PooledList {
  private readonly pools = new Map<number, PassPool>();
  private sums = 0;

  constructor(
    private readonly config: Config,
    private readonly sweep: Sweep,
    private readonly diffuse: DiffusePeriods,
  ) {}

  /** [pass] */
  poolings(): (Pooling | undefined)[] {
    return this.sweep.passes.map((_, pass) => {
      const pool = this.pools.get(pass);
      return pool?.stretches.length ? { stretches: pool.stretches, vectors: pool.vectors } : undefined;
    });
  }

  /** The first period, from 0, in which a series is not diffuse. */
  firstKnown(pass: number, estimate: EstimateName, { kind, variable }: NamedSeries): number {
    if (kind === 'nis') return this.diffuse.firstInnovation(pass);
    return this.diffuse.firstKnown({ pass, estimate, variable: kind === 'nees' ? '' : variable });
  }

  /** A series is found by its name, or a NEES and a NIS by their kind. */
  add(
    pass: number,
    { from, to }: Range,
    estimate: EstimateName,
    { kind, variable }: NamedSeries,
  ): PooledPlace {
    const { stretches, positions, series, estimates } = this.poolOf(pass);
    const key = `${from} ${to}`;
    if (!positions.has(key)) {
      positions.set(key, stretches.push({ from, to }) - 1);
      this.sums += estimates.length * series.length * POOLED_SUMS;
    }
    if (this.sums > MAX_POOLED_SUMS) {
      const limit = withCommas(MAX_POOLED_SUMS / POOLED_SUMS);
      const reason = `the scores by period would be more than the limit of ${limit}. Use fewer periods, variables or filters.`;
      this.config.refuse([this.config.settings.by_period ? 'by_period' : 'figures'], reason);
    }
    const isJoint = (own: PooledSeries['kind']): boolean => own === 'nees' || own === 'nis';
    const own = series.findIndex((one) => one.variable === variable && isJoint(one.kind) === isJoint(kind));
    const row = positions.get(key)! * estimates.length + estimates.indexOf(estimate);
    return { pass, at: 1 + (row * series.length + own) * POOLED_SUMS };
  }

  /** Every period of every series. This must come before any other stretch is added. */
  everyPeriod(): PeriodSeriesDesign[] {
    return this.sweep.passes.flatMap(({ key }, pass) => {
      const { series, estimates } = this.poolOf(pass);
      for (const from of indices(key.length)) this.add(pass, { from, to: from + 1 }, estimates[0], series[0]);
      const stride = estimates.length * series.length * POOLED_SUMS;
      return estimates.flatMap((estimate) =>
        series.flatMap((own) => {
          const { kind, variable } = own;
          const from = this.firstKnown(pass, estimate, own);
          const isHidden = kind === 'state' && !this.sweep.variables.includes(variable);
          if (isHidden || from >= key.length || (kind === 'nis' && estimate !== 'updated')) return [];
          const place = this.add(pass, { from, to: from + 1 }, estimate, own);
          return [
            {
              key: { ...key, estimate, variable, first: from + 1 },
              ...place,
              stride,
              hasRmse: kind !== 'nees' && kind !== 'nis',
            },
          ];
        }),
      );
    });
  }

  private poolOf(index: number): PassPool {
    if (!this.pools.has(index)) this.pools.set(index, this.emptyPool(this.sweep.passes[index]));
    return this.pools.get(index)!;
  }

  private emptyPool(pass: Pass): PassPool {
    const { alignment, calibration } = pass;
    const { chains } = calibration.source.system;
    const named = vectorsOf(calibration, alignment);
    const pooling = { stretches: [], vectors: named.map(({ parts }) => parts) };
    const nameOf = ({ kind, index, regime }: PooledSeries): string => {
      if (kind === 'nees' || kind === 'nis') return kind.toUpperCase();
      if (kind === 'state' || kind === 'vector')
        return (kind === 'state' ? alignment.states : named)[index].name;
      const { name, regimes } = chains[alignment.chains[index].index];
      return kind === 'chain' ? name : `${name}=${regimes[regime!]}`;
    };
    const series = listSeries({ ...alignment, ...jointScoresOf(this.config, pass), pooling }, chains);
    return {
      ...pooling,
      positions: new Map(),
      series: series.map((own) => ({ kind: own.kind, variable: nameOf(own) })),
      estimates: estimatesOf(this.sweep, pass),
    };
  }
}
