// The adjoint of a Kalman step. docs/kernel.md derives it, in the same symbols.
import { assign, compute, computeSymmetric, square } from '../../codegen/assign.js';
import type { Code } from '../../codegen/builder.js';
import { equals, plus, remainder, table, type Int } from '../../codegen/integers.js';
import { transpose, type LaneMatrix } from '../../codegen/matrices.js';
import { load } from '../../codegen/reals.js';
import { negative, product, scaled, type Term } from '../../codegen/terms.js';
import { identity } from '../diffuse/information.js';
import { whenAny } from '../diffuse/lanes.js';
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
  limitOf,
  mixtureAdjoint,
  prefetch,
  type GradientView,
} from './memory.js';

const BLOCKS = ['x', 'y'] as const;
type Block = (typeof BLOCKS)[number];
const MOMENTS = ['x', 'y', 'xx', 'xy', 'yy'] as const;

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
  code.loop(from, to, (position) => {
    const history = code.integer(table(position));
    reverseUpdate(space, history);
    if (space.shape.diffuse) reverseLimit(space, job, history);
  });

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

/** The terms in 1 / κ of the same formulas give the adjoint of M∞ = A P∞ A′ + D D′, where D loads on the diffuse values. */
function reverseLimit(space: Workspace, job: Int, history: Int): void {
  const { code } = space;
  const limit = limitOf(space);
  whenAny(code, load(limit.active), () => {
    const [{ K: K0, e: e0 }, { K: K1, e: e1, inverse: G1 }] = [
      gainOf(space, history),
      limit.history(history).gain,
    ];
    const { x: u, y: s, xx: U0, xy: xy0, infinite: U1, posterior } = historyAdjoint(space, history);
    const weight = code.real(load(posterior));
    const less = (left: LaneMatrix, right: LaneMatrix): Term => negative(product(left, right));
    const s1 = compute(code, scaled(weight, e1), less(transpose(K1), u));
    const xy = compute(code, product(u, transpose(e1)), less(U1, K0), less(U0, K1));
    const outer = [product(e0, transpose(s1)), product(e1, transpose(s))];
    const yy = computeSymmetric(
      code,
      ...outer,
      less(transpose(K0), xy),
      less(transpose(K1), xy0),
      negative(scaled(weight, G1)),
    );

    const { mixture, dynamics } = readJob(job);
    const before = mixtureAdjoint(space, mixture).infinite;
    reverseCovariance(code, space.dynamics(dynamics).A, limit.mixture(mixture), { xx: U1, xy, yy }, before);
    const D = space.noise(history).diffuse;
    credit(code, D.x, product(U1, D.x), product(xy, D.y));
    credit(code, D.y, product(transpose(xy), D.x), product(yy, D.y));
  });
}

/** Reverses m = c + A a + B k and M = A P A′ + W. */
function reversePrediction(space: Workspace, job: Int, adjoint: GradientView<'history'>): void {
  const { code } = space;
  const { A, B } = space.dynamics(readJob(job).dynamics);
  const { mean, covariance } = space.mixture(readJob(job).mixture);
  const before = mixtureAdjoint(space, readJob(job).mixture);
  const revealed = revealingObservables(space);
  prefetch(space, 'mixtures', readJob(job).mixture);

  // Ā = m̄ a′,  B̄ = m̄ k′,  ā = A′ m̄
  const ofMean = (block: Block): Term[] => [product(adjoint[block], transpose(mean))];
  for (const block of BLOCKS) credit(code, B[block], product(adjoint[block], transpose(revealed)));
  assign(
    code,
    before.mean,
    before.mean,
    ...BLOCKS.map((block) => product(transpose(A[block]), adjoint[block])),
  );
  reverseCovariance(code, A, covariance, adjoint, before.covariance, ofMean);
}

/** With H = M̄ A, adds H P to Ā and A′ H to P̄. Any `further` terms of Ā are added in the same pass. */
function reverseCovariance(
  code: Code,
  A: Record<Block, LaneMatrix>,
  covariance: LaneMatrix,
  { xx, xy, yy }: Record<'xx' | 'xy' | 'yy', LaneMatrix>,
  ofCovariance: LaneMatrix,
  further: (block: Block) => Term[] = () => [],
): void {
  const [Ax, Ay, P] = [transpose(A.x), transpose(A.y), square(code, covariance)];
  const H = {
    x: transpose(compute(code, product(Ax, square(code, xx)), product(Ay, transpose(xy)))),
    y: transpose(compute(code, product(Ax, xy), product(Ay, square(code, yy)))),
  };
  for (const block of BLOCKS) credit(code, A[block], product(H[block], P), ...further(block));
  assign(code, ofCovariance, ofCovariance, product(Ax, H.x), product(Ay, H.y));
}
