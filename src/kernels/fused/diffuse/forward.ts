// The diffuse part of one period of the filter: the update, and the choice of whether to fold it in.
import { assign, compute, computeSymmetric, temporaryMatrix } from '../../codegen/assign.js';
import type { Code } from '../../codegen/builder.js';
import type { Int } from '../../codegen/integers.js';
import { transpose, type LaneMatrix } from '../../codegen/matrices.js';
import { less, load, maximum, multiply, select, subtract, type Real } from '../../codegen/reals.js';
import { diagonalOfProduct, entrywise, product } from '../../codegen/terms.js';
import { divideByCovariance } from '../recursions/factorisation.js';
import { diagonal } from '../recursions/output-moments.js';
import {
  forEachHistory,
  predictObservables,
  type Innovation,
  type Prediction,
} from '../recursions/prediction.js';
import { ifPossible, logProduct } from '../recursions/probabilities.js';
import type { View, Workspace } from '../recursions/workspace.js';
import { setting } from '../settings.js';
import { mergesDiffuse } from '../shape.js';
import { centresUnknown, centreUnknown } from './centring.js';
import {
  copyInformation,
  meansOf,
  noInformation,
  observe,
  splitVariances,
  weighted,
  whiten,
  type Information,
} from './information.js';
import { blend, isActive, largestOf, whenAny } from './lanes.js';
import { compareUnknown } from './parents.js';
import { afterUpdate, loadingsOf, type Rounded } from './rounding.js';

/** δ is well determined once it adds at most this many times P to the variance of each state. */
const WELL_DETERMINED = 10;
/** A forced fold squares the cancellation in δ's pivots, and beyond this much it leaves the result in doubt. */
const MOST_FOLDED_CANCELLATION = { float64: 1e9, float32: 1e3 };

export function startDiffuse(space: Workspace, mixture: Int): void {
  const { code } = space;
  const { diffuse } = space.mixture(mixture);
  assign(code, diffuse.X);
  copyInformation(code, diffuse.information, noInformation(code, diffuse.X.columns, 1));
  code.store(diffuse.active, 1);
  code.store(diffuse.rebased, 0);
}

/** One history's step: the innovations' loadings V on δ, the gain K, and the updated X. It updates `information`. */
export function stepDiffuse(
  code: Code,
  { A, AyP, diffuse, present }: Prediction,
  { noise, v, F }: Innovation,
  information: Information,
): ReturnType<typeof observe> & { V: LaneMatrix; K: LaneMatrix; X: Rounded } {
  const V = loadingsOf(code, A.y, diffuse.X, noise.diffuse.y);
  const K = divideByCovariance(code, F, compute(code, noise.xy, product(A.x, transpose(AyP))));
  const X = afterUpdate(code, loadingsOf(code, A.x, diffuse.X, noise.diffuse.x), K, V.value);
  copyInformation(code, information, diffuse.information);
  return { V: V.value, K, X, ...observe(code, information, { V, v, F, present }) };
}

/** Follows the ordinary steps of one job, which took δ as 0, and weighs its histories again. */
export function updateDiffuse(space: Workspace, job: Int): void {
  const { code } = space;
  const active = isActive(space);
  whenAny(code, active, () => {
    const prediction = predictObservables(space, job);
    forEachHistory(space, job, prediction, (innovation) => {
      const { state, singular, folding, nis } = space.updated(innovation.history);
      const { information } = state.diffuse;
      const step = stepDiffuse(code, prediction, innovation, information);
      assign(code, state.diffuse.X, step.X.value);
      const { prior, posterior } = space.weights(innovation.history);
      const ifActive = (value: Real, otherwise: Real): Real => select(less(0, active), value, otherwise);
      code.store(
        posterior,
        ifActive(logProduct(load(prior), multiply(-0.5, step.deviance)), load(posterior)),
      );
      code.store(singular, ifActive(ifPossible(load(prior), step.singular), load(singular)));
      if (space.shape.nis) code.store(nis.pointer(0, 0), ifActive(step.squares, load(nis.pointer(0, 0))));
      code.store(folding.revealed, step.revealed);

      // x = a + W (z + η) + noise, so folding adds W D W′ to P.
      const W = whiten(code, step.X, information.rows);
      assign(code, folding.W, W);
      const reach = temporaryMatrix(code, W.columns, 1);
      assign(code, reach, diagonalOfProduct(transpose(W), transpose(W)));
      const matters = compute(
        code,
        entrywise([reach, information.unknown], (own, unknown) => select(less(0, own), unknown, 0)),
      );
      code.store(
        folding.unknown,
        largestOf(code, [matters], (own) => own),
      );
      const { cancellation, unknown } = information;
      code.store(folding.tangled, largestOf(code, [cancellation, matters], multiply));
      code.store(
        folding.cancellation,
        largestOf(code, [cancellation, unknown], (own, is) => multiply(own, subtract(1, is))),
      );

      const { finite } = splitVariances(code, information);
      const added = compute(code, diagonalOfProduct(weighted(code, W, finite), W));
      const P = diagonal(code, state.covariance);
      code.store(
        folding.wide,
        largestOf(code, [added, P], (own, noise) =>
          select(less(maximum(multiply(WELL_DETERMINED, noise), 0), own), 1, 0),
        ),
      );
    });
  });
}

/** All of a sample's histories fold in the same period, so that the smoother can average their messages. */
export function chooseFold(space: Workspace): void {
  const { code, shape } = space;
  const result = space.result().diffuse;
  for (const part of [result.revealed, result.uneven, result.cancellation, result.tangled, result.lopsided])
    code.store(part, 0);
  code.store(result.continues, 0);
  code.store(result.active, isActive(space));
  const active = isActive(space);
  whenAny(code, active, () => {
    type Measure = Exclude<keyof View<'updated'>['folding'], 'W'>;
    const most = (name: Measure, of = (value: Real): Real => value): Real => {
      const largest = code.accumulator(0);
      code.loop(0, setting('histories'), (history) => {
        const own = of(load(space.updated(history).folding[name]));
        code.update(largest, maximum(largest, ifPossible(load(space.weights(history).posterior), own)));
      });
      return largest;
    };
    const [unknown, revealed] = [most('unknown'), most('revealed')];
    const folds = code.accumulator(subtract(1, multiply(active, maximum(unknown, most('wide')))));
    const cancellation = code.real(multiply(active, most('cancellation')));
    // Regimes with the same dynamics leave the same directions unknown. Others may not, and then share no δ.
    if (mergesDiffuse(shape) && shape.dynamics > 1) {
      const { differ: isForced, lopsided } = compareUnknown(space);
      code.store(result.lopsided, multiply(isForced, lopsided));
      code.update(folds, maximum(folds, isForced));
      code.store(
        result.uneven,
        select(less(MOST_FOLDED_CANCELLATION[code.precision], cancellation), isForced, 0),
      );
    }
    code.store(result.folds, folds);
    code.store(result.continues, multiply(active, maximum(subtract(1, folds), unknown)));
    code.store(result.revealed, revealed);
    code.store(result.cancellation, cancellation);
    code.store(result.tangled, multiply(active, most('tangled')));
    const fewer = most('revealed', (own) => subtract(revealed, own));
    code.store(result.uneven, maximum(load(result.uneven), fewer));
  });
}

/** Where the sample folds, moves what is known of δ into the mean and covariance. The unknown η become the new δ. */
export function foldHistory(space: Workspace, history: Int): void {
  const { code, shape } = space;
  const { state, folding } = space.updated(history);
  const { X, information, active } = state.diffuse;
  const result = space.result().diffuse;
  code.store(active, load(result.continues));
  whenAny(code, isActive(space), () => {
    const folds = code.real(load(result.folds));
    whenAny(code, folds, () => {
      const { W } = folding;
      if (centresUnknown(shape)) centreUnknown(code, information, { a: state.mean, W, moves: folds });
      const { finite, infinite } = splitVariances(code, information);
      const added = computeSymmetric(code, product(weighted(code, W, finite), transpose(W)));
      blend(code, folds, state.mean, compute(code, state.mean, product(W, meansOf(information))));
      blend(code, folds, state.covariance, computeSymmetric(code, state.covariance, added));
      blend(code, folds, X, weighted(code, W, information.unknown));
      blend(code, folds, information.rows, noInformation(code, X.columns, 1).rows);
      blend(code, folds, information.variances, infinite);
    });
  });
}
