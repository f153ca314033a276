// Scores by period are too many to keep for each sample, so they are *pooled*: summed over samples where they are made.
// A pass's sums begin with the number of samples that count. The rest is [stretch][estimate][series][sum].
import { indices } from '../numerics/linear-algebra.js';
import type { Chain } from '../system/system.js';
import type { SweepPass } from './engine.js';

/** Each series has a *value* and a *square* in each sample. Both are summed, and so are their squares. */
export const POOLED_SUMS = 4;

/**
 * `index` is a position among the pass's states, vectors or chains. Value and square are means over the stretch.
 *
 * | kind   | value                           | square                            |
 * | ------ | ------------------------------- | --------------------------------- |
 * | state  | The error                       | Its square                        |
 * | vector | The root of the mean square     | The squared length of the error   |
 * | chain  | 1 where the likeliest is true   | As in `ScoreOutput.squaredErrors` |
 * | regime | Its probability                 | (probability − indicator)²        |
 * | nees   | The NEES                        | Its degrees of freedom            |
 * | nis    | The NIS                         | Its degrees of freedom            |
 */
export interface PooledSeries {
  readonly kind: 'state' | 'vector' | 'chain' | 'regime' | 'nees' | 'nis';
  readonly index: number;
  readonly regime?: number;
}

export function listSeries(
  {
    states,
    chains,
    covariances,
    nis,
    pooling,
  }: Pick<SweepPass, 'states' | 'chains' | 'covariances' | 'nis' | 'pooling'>,
  trueChains: readonly Chain[],
): PooledSeries[] {
  const some = (kind: PooledSeries['kind'], count: number): PooledSeries[] =>
    indices(count).map((index) => ({ kind, index }));
  return [
    ...some('state', states.length),
    ...some('vector', pooling?.vectors.length ?? 0),
    ...chains.flatMap((chain, index): PooledSeries[] => [
      { kind: 'chain', index },
      ...trueChains[chain.index].regimes.map((_, regime) => ({ kind: 'regime' as const, index, regime })),
    ]),
    ...some('nees', covariances ? 1 : 0),
    ...some('nis', nis ? 1 : 0),
  ];
}

export const pooledSize = (
  { pooling, estimates }: Pick<SweepPass, 'pooling' | 'estimates'>,
  series: number,
): number => 1 + (pooling?.stretches.length ?? 0) * estimates.length * series * POOLED_SUMS;
