// The adjoint of a Kalman step. docs/kernel.md derives it, in the same symbols.
import { assign, compute, square, temporaryMatrix } from '../../codegen/assign.js';
import type { Code } from '../../codegen/builder.js';
import { equals, plus, remainder, table, type Int } from '../../codegen/integers.js';
import { transpose, type LaneMatrix } from '../../codegen/matrices.js';
import { load } from '../../codegen/reals.js';
import { recurrence } from '../../codegen/sequences.js';
import { negative, product, scaled } from '../../codegen/terms.js';
import { decorrelate } from '../recursions/factorisation.js';
import type { KeepUpdate } from '../recursions/forward.js';
import { revealingObservables } from '../recursions/prediction.js';
import type { Workspace } from '../recursions/workspace.js';
import { readJob, setting } from '../settings.js';
import {
  credit,
  creditReal,
  creditSymmetric,
  gainOf,
  historyAdjoint,
  mixtureAdjoint,
  prefetch,
  type GradientView,
} from './memory.js';

const MOMENTS = ['x', 'y', 'xx', 'xy', 'yy'] as const;

export function identity(code: Code, size: number): LaneMatrix {
  const matrix = temporaryMatrix(code, size, size);
  assign(code, matrix);
  recurrence(code, size).each(0, size, (k) => code.store(matrix.pointer(k, k), 1));
  return matrix;
}

/** Puts K, F⁻¹ v and F⁻¹ on the tape. The filter has them only in terms of uncorrelated innovations. */
export const keepGain: KeepUpdate = (space, { history, F }, gain, scaledE) => {
  const { code } = space;
  const { K, e, inverse } = gainOf(space, history);
  prefetch(space, 'gains', history);
  // L′⁻¹, and L′⁻¹ D⁻¹
  const { W, scaled: scaledW } = decorrelate(code, F, identity(code, F.L.rows));
  const upper = { ...W, has: (row: number, column: number) => row <= column };
  assign(code, transpose(K), product(upper, transpose(gain)));
  prefetch(space, 'updated', history);
  assign(code, e, product(upper, transpose(scaledE)));
  assign(code, inverse, product(upper, transpose(scaledW)));
  prefetch(space, 'mixtures', remainder(history, setting('mixtures')));
};

/** Takes the adjoints of one job's updated histories back to the mixture that they began from, and to the system. */
export function reverseJob(space: Workspace, job: Int): void {
  const { code } = space;
  const { from, to } = readJob(job);
  code.loop(from, to, (position) => reverseUpdate(space, code.integer(table(position))));

  // The histories share one prediction, so the first collects the adjoints of them all.
  const total = historyAdjoint(space, table(from));
  code.loop(plus(from, 1), to, (position) => {
    const other = historyAdjoint(space, table(position));
    for (const part of MOMENTS) assign(code, total[part], total[part], other[part]);
  });
  reversePrediction(space, job, total);
}

/** The adjoints u and U of the updated moments are also those of m_x and M_xx. This finds the other blocks. */
function reverseUpdate(space: Workspace, history: Int): void {
  const { code } = space;
  const { K, e, inverse } = gainOf(space, history);
  const adjoint = historyAdjoint(space, history);
  const { x: u, xx: U, y: s, xy, yy } = adjoint;
  // A history's log prior and its log density are added, so both have the adjoint λ.
  const weight = code.real(load(adjoint.posterior));
  code.store(adjoint.prior, weight);

  // s = λ e − K′ u,  M̄_xy = u e′ − U K,  M̄_yy = e s′ − K′ M̄_xy − λ F⁻¹
  assign(code, s, scaled(weight, e), negative(product(transpose(K), u)));
  assign(code, xy, product(u, transpose(e)), negative(product(square(code, U), K)));
  prefetch(space, 'updated', history);
  assign(
    code,
    yy,
    product(e, transpose(s)),
    negative(product(transpose(K), xy)),
    negative(scaled(weight, inverse)),
  );

  prefetch(space, 'gains', history);
  const noise = space.noise(history);
  for (const { x, y } of space.intercepts(history, noise)) {
    credit(code, x, u);
    credit(code, y, s);
  }
  creditSymmetric(code, noise.xx, U);
  credit(code, noise.xy, xy);
  creditSymmetric(code, noise.yy, yy);
  code.when(equals(space.time.period, 0), () => creditReal(code, space.logPrior(history), weight));
}

/** Reverses m = c + A a + B k and M = A P A′ + W. */
function reversePrediction(space: Workspace, job: Int, adjoint: GradientView<'history'>): void {
  const { code } = space;
  const { A, B } = space.dynamics(readJob(job).dynamics);
  const { mean, covariance } = space.mixture(readJob(job).mixture);
  const [Ax, Ay] = [transpose(A.x), transpose(A.y)];
  const P = square(code, covariance);
  const revealed = revealingObservables(space);

  // H = M̄ A, by blocks of rows
  const H = {
    x: transpose(compute(code, product(Ax, square(code, adjoint.xx)), product(Ay, transpose(adjoint.xy)))),
    y: transpose(compute(code, product(Ax, adjoint.xy), product(Ay, square(code, adjoint.yy)))),
  };
  prefetch(space, 'mixtures', readJob(job).mixture);
  // Ā = H P + m̄ a′,  B̄ = m̄ k′
  for (const block of ['x', 'y'] as const) {
    credit(code, A[block], product(H[block], P), product(adjoint[block], transpose(mean)));
    credit(code, B[block], product(adjoint[block], transpose(revealed)));
  }
  // ā = A′ m̄,  P̄ = A′ H
  const before = mixtureAdjoint(space, readJob(job).mixture);
  assign(code, before.mean, before.mean, product(Ax, adjoint.x), product(Ay, adjoint.y));
  assign(code, before.covariance, before.covariance, product(Ax, H.x), product(Ay, H.y));
}
