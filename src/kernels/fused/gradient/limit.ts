// The filter after a diffuse start, in the form that the gradient reverses: that of Koopman (1997), in which each
// covariance is κ P∞ + P* and κ goes to infinity. The ordinary phases keep P*, and those here follow them while any
// P∞ is left. The filter of `diffuse/` finds the same limit and loses fewer digits, so it has the last word: `check.ts`.
import { assign, compute, computeSymmetric, square } from '../../codegen/assign.js';
import type { Code } from '../../codegen/builder.js';
import { logOfProduct } from '../../codegen/elementary.js';
import type { Int } from '../../codegen/integers.js';
import { entry, transpose, type LaneMatrix } from '../../codegen/matrices.js';
import { add, equal, less, load, maximum, multiply, select, type Real } from '../../codegen/reals.js';
import { diagonalOfProduct, entrywise, negative, product, scaled, type Term } from '../../codegen/terms.js';
import { identity } from '../diffuse/information.js';
import { blend, largestOf, whenAny } from '../diffuse/lanes.js';
import type { DiffusePhases } from '../diffuse/phases.js';
import { divideByCovariance, factorise } from '../recursions/factorisation.js';
import { LOG_TWO_PI, parentsOf } from '../recursions/forward.js';
import { diagonal } from '../recursions/output-moments.js';
import { forEachHistory, predictObservables } from '../recursions/prediction.js';
import { logProduct } from '../recursions/probabilities.js';
import type { Workspace } from '../recursions/workspace.js';
import { readJob, setting } from '../settings.js';
import { gainOf, limitOf } from './memory.js';

/** A diffuse variance that is a smaller share of the terms that it was summed from is rounding error. */
const ROUNDING_SHARE = 1e-10;

/** The start's loadings on the diffuse values are in the noise blocks, so the first mixtures have no P∞. */
function startLimit(space: Workspace): void {
  const { code } = space;
  const { active, mixture } = limitOf(space);
  code.store(active, 1);
  code.loop(0, setting('mixtures'), (index) => assign(code, mixture(index)));
}

/** The diagonal of A P∞ A′ + D D′ is rounding error below this. */
function floorsOf(code: Code, A: LaneMatrix, P: LaneMatrix, D: LaneMatrix): LaneMatrix {
  const squares = compute(
    code,
    entrywise([A], (value) => multiply(value, value)),
  );
  const sizes = compute(code, diagonalOfProduct(D, D), product(squares, diagonal(code, P)));
  return compute(code, scaled(ROUNDING_SHARE, sizes));
}

/** F⁻¹ = G0 + G1 / κ + G2 / κ² + …, for F = κ `infinite` + `finite`. */
function expandInverse(
  space: Workspace,
  { infinite, finite, floors, present }: Record<'infinite' | 'finite' | 'floors' | 'present', LaneMatrix>,
): Record<'G0' | 'G1' | 'G2', LaneMatrix> & { logDeterminant: Real } {
  const { code } = space;
  const I = identity(code, finite.rows);
  const times = (left: LaneMatrix, ...rest: LaneMatrix[]): LaneMatrix =>
    rest.reduce((total, right) => compute(code, product(total, right)), left);
  const share = compute(
    code,
    entrywise([floors], () => 0),
  );
  const informative = factorise(code, infinite, present, { absolute: floors, share });

  // H inverts F∞ among the observables that tell of a diffuse state. The other rows of J = I − F∞ H have no P∞.
  const H = divideByCovariance(code, informative, I);
  const others = compute(
    code,
    entrywise([diagonal(code, H), present], (h, is) => select(equal(h, 0), is, 0)),
  );
  const J = compute(code, I, negative(divideByCovariance(code, informative, infinite)));
  const rest = factorise(code, times(J, finite, transpose(J)), others, space.floors());

  const G0 = times(divideByCovariance(code, rest, transpose(J)), J);
  const M = compute(code, I, negative(product(finite, G0)));
  const G1 = times(transpose(M), H, M);
  const G2 = compute(code, negative(times(G1, finite, G1)));
  const logDeterminant = add(logOfProduct(code, informative.pivots), logOfProduct(code, rest.pivots));
  return { G0, G1, G2, logDeterminant };
}

/** Takes one job's Kalman steps again, with the gain K0 + K1 / κ. The terms of order 0 replace the ordinary ones. */
function updateLimit(space: Workspace, job: Int): void {
  const { code } = space;
  const limit = limitOf(space);
  const active = code.real(load(limit.active));
  whenAny(code, active, () => {
    const prediction = predictObservables(space, job);
    const { A, B, mean, covariance, revealed, present } = prediction;
    const P = square(code, limit.mixture(readJob(job).mixture));
    const moved = (left: LaneMatrix, moments: LaneMatrix, right: LaneMatrix): Term =>
      product(compute(code, product(left, moments)), transpose(right));
    const explained = (K: LaneMatrix, M: LaneMatrix): Term => negative(product(K, transpose(M)));

    forEachHistory(space, job, prediction, ({ history, noise, intercepts, v }) => {
      const D = noise.diffuse;
      const diffuse = (left: 'x' | 'y', right: 'x' | 'y'): LaneMatrix =>
        compute(code, product(D[left], transpose(D[right])), moved(A[left], P, A[right]));
      const { G0, G1, G2, logDeterminant } = expandInverse(space, {
        infinite: diffuse('y', 'y'),
        finite: compute(code, noise.yy, prediction.yy),
        floors: floorsOf(code, A.y, P, D.y),
        present,
      });
      const [infinite, finite] = [diffuse('x', 'y'), compute(code, noise.xy, moved(A.x, covariance, A.y))];
      const [gain, own] = [gainOf(space, history), limit.history(history)];
      blend(code, active, gain.K, compute(code, product(finite, G0), product(infinite, G1)));
      blend(code, active, gain.e, compute(code, product(G0, v)));
      blend(code, active, gain.inverse, G0);
      assign(code, own.gain.K, product(finite, G1), product(infinite, G2));
      assign(code, own.gain.e, product(G1, v));
      assign(code, own.gain.inverse, G1);

      // a += K0 v,  P* −= K0 M*′ + K1 M∞′,  P∞ −= K0 M∞′
      const { state } = space.updated(history);
      const predicted = [product(A.x, mean), product(B.x, revealed), ...intercepts.map(({ x }) => x)];
      blend(code, active, state.mean, compute(code, ...predicted, product(gain.K, v)));
      const xx = [
        noise.xx,
        moved(A.x, covariance, A.x),
        explained(gain.K, finite),
        explained(own.gain.K, infinite),
      ];
      blend(code, active, state.covariance, computeSymmetric(code, ...xx));
      const left = computeSymmetric(code, diffuse('x', 'x'), explained(gain.K, infinite));
      const isLeft = (variance: Real, floor: Real): Real => select(less(floor, variance), 1, 0);
      const unknown = compute(code, entrywise([diagonal(code, left), floorsOf(code, A.x, P, D.x)], isLeft));
      assign(
        code,
        own.updated,
        entrywise([left, compute(code, product(unknown, transpose(unknown)))], multiply),
      );

      // −2 log Λ = log |F∞| + log |J F* J′| + v′ G0 v + p log 2π
      const squares = compute(code, product(transpose(v), gain.e));
      const count = compute(code, product(transpose(present), present));
      const deviance = add(logDeterminant, add(entry(squares, 0), multiply(LOG_TWO_PI, entry(count, 0))));
      const { prior, posterior } = space.weights(history);
      code.store(
        posterior,
        select(less(0, active), logProduct(load(prior), multiply(-0.5, deviance)), load(posterior)),
      );
    });
  });
}

/** P∞ = Σ w_i P∞_i. The spread of the means is finite, and so has gone into P*. */
function mixLimit(space: Workspace): void {
  const { code, time } = space;
  const [now, next] = [limitOf(space), limitOf(space, time.nextFrame)];
  const largest = code.accumulator(0);
  whenAny(code, load(now.active), () =>
    code.loop(0, setting('mixtures'), (mixture) => {
      const { parents, shares } = parentsOf(space, mixture);
      const P = next.mixture(mixture);
      assign(code, P, ...parents.map((parent, i) => scaled(shares[i], now.history(parent).updated)));
      code.update(
        largest,
        maximum(
          largest,
          largestOf(code, [diagonal(code, P)], (variance) => variance),
        ),
      );
    }),
  );
  code.store(next.active, largest);
}

export const LIMIT_PHASES: Partial<DiffusePhases> = {
  start: (forEach, isFirst) => forEach(isFirst, 'startLimit', startLimit),
  update: (forEach) => forEach(setting('jobs'), 'updateLimit', updateLimit),
  merge: (forEach) => forEach(1, 'mixLimit', mixLimit),
};
