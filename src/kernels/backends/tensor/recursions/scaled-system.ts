// Centres and scales a system in float64, so that float32 spends its digits and its range on what varies.
import { columnOf, dot, type Matrix, type Vector } from '../../../../numerics/linear-algebra.js';
import type { SwitchingSystem } from '../../../../system/system.js';
import { range } from './algebra.js';
import { entryOf, equationOf, firstVariance, hasWideStart, startOf } from './equations.js';
import type { Equation, Start } from './equations.js';
import type { TensorLayout } from './layout.js';

/** The device sees (value − centre) / scale of each variable. */
export interface ScaledSystem {
  readonly centres: Vector;
  /** Powers of two, so that scaling rounds nothing. */
  readonly scales: Vector;
  /** [regime] */
  readonly starts: readonly (Start & { readonly mean: Vector })[];
  /** [regime] */
  readonly equations: readonly Equation[];
  /** [regime][variable], centred but not yet scaled. */
  interceptsAt(period: number): Matrix;
}

/** The variables' means when the state of the period before is at its centre, less their own centres. */
function interceptsOf(
  system: SwitchingSystem,
  layout: TensorLayout,
  centre: Vector,
): ScaledSystem['interceptsAt'] {
  const { initial, matrices, schedule } = system;
  const carried = matrices.map(({ T }) => T.map((row) => dot(row, centre)));
  const interceptsAt = (period: number): Matrix =>
    matrices.map(({ c_y, Z, c_alpha }, regime) => {
      const state =
        period === 0 && initial.period === 1
          ? initial.means[regime]
          : (schedule?.c_alpha?.[period][regime] ?? c_alpha).map((c, i) => c + carried[regime][i]);
      return [
        ...(schedule?.c_y?.[period][regime] ?? c_y).map((c, i) => c + dot(Z[i], state)),
        ...layout.states.map((own) => entryOf(state, own) - entryOf(centre, own)),
      ];
    });
  if (schedule?.c_y || schedule?.c_alpha) return interceptsAt;
  const [first, later] = [0, 1].map(interceptsAt);
  return (period) => (period === 0 ? first : later);
}

function nearestPowerOfTwo(size: number): number {
  return size > 0 && Number.isFinite(size) ? 2 ** Math.round(Math.log2(size)) : 1;
}

const divide = (matrix: Matrix, byRow: Vector, byColumn: Vector): Matrix =>
  matrix.map((row, i) => row.map((entry, j) => entry / byRow[i] / byColumn[j]));

/** Centres the states on their initial mean, and scales each variable by its spread in the first period. */
export function scaleSystem(system: SwitchingSystem, layout: TensorLayout): ScaledSystem {
  const { means, probabilities, period } = system.initial;
  const { observables, lagged, states } = layout;
  const centre = system.states.map((_, i) => dot(probabilities, columnOf(means, i)));
  const interceptsAt = interceptsOf(system, layout, centre);
  const wide = hasWideStart(system);
  const starts = means.map((_, regime) => startOf(system, regime, layout, wide));

  const intercepts = interceptsAt(0);
  const scales = range(layout.variables).map((i) => {
    const meanSquares = starts.map(
      (start, regime) => firstVariance(start, i) + (i < observables ? 0 : intercepts[regime][i] ** 2),
    );
    return nearestPowerOfTwo(Math.sqrt(Math.max(...meanSquares)));
  });
  const [laggedScales, ones] = [lagged.map((i) => scales[i]), lagged.map(() => 1)];
  // Before a start in period 1, the lagged states stand for standard normal draws.
  const startScales = period === 0 ? laggedScales : ones;
  const scaleEquation = ({ loadings, noise }: Equation, before: Vector): Equation => ({
    loadings: divide(
      loadings,
      scales,
      before.map((scale) => 1 / scale),
    ),
    noise: divide(noise, scales, scales),
  });

  return {
    centres: [...range(observables).map(() => 0), ...states.map((own) => entryOf(centre, own))],
    scales,
    starts: starts.map(({ covariance, factor, equation }, regime) => ({
      mean: startScales.map((scale, k) =>
        period === 0 ? (entryOf(means[regime], states[k]) - entryOf(centre, states[k])) / scale : 0,
      ),
      covariance: divide(covariance, startScales, startScales),
      factor: divide(factor, startScales, ones),
      equation: scaleEquation(equation, startScales),
    })),
    equations: system.matrices.map((matrices) => scaleEquation(equationOf(matrices, layout), laggedScales)),
    interceptsAt,
  };
}
