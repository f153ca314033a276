// The Kalman steps after a diffuse start: the usual ones, expanded in powers of 1/κ. See docs/kernel.md.
import { assign, compute, computeSymmetric } from '../../codegen/assign.js';
import type { Code } from '../../codegen/builder.js';
import { remainder } from '../../codegen/integers.js';
import { transpose, type Matrix } from '../../codegen/matrices.js';
import { load, multiply, type Real } from '../../codegen/reals.js';
import { entrywise, negative, product, scaled, type Term } from '../../codegen/terms.js';
import { setting } from '../settings.js';
import { isSmoothed } from '../shape.js';
import {
  aboveFloors,
  diagonal,
  diffuseFloors,
  timesG0,
  type DiffuseInnovation,
} from './diffuse-innovation.js';
import { outputMoments } from './output-moments.js';
import type { Innovation, Prediction } from './prediction.js';
import { ifPossible } from './probabilities.js';
import type { Workspace } from './workspace.js';

/** A covariance κ · infinite + finite. */
type Covariance = Record<'infinite' | 'finite', Matrix>;

/** Of the carried states or the outputs: their covariance with y_t, and their gain K0 + K1 / κ. */
type Gain = Covariance & Record<'K0' | 'K1', Matrix>;

/** L M R′ */
const sandwich = (code: Code, L: Matrix, M: Matrix, R: Matrix): Term =>
  product(compute(code, product(L, M)), transpose(R));

function predictedCovariance(
  code: Code,
  mixture: Prediction,
  { noise }: Innovation,
  blocks: 'xy' | 'oy' | 'ox',
): Covariance {
  const [left, right] = [mixture.A[blocks[0] as 'x' | 'o'], mixture.A[blocks[1] as 'x' | 'y']];
  const moved = (P: Matrix): Term => product(left, compute(code, product(P, transpose(right))));
  return {
    infinite: compute(code, noise.diffuse[blocks], moved(mixture.diffuse)),
    finite: compute(code, noise[blocks], moved(mixture.covariance)),
  };
}

function gainOf(code: Code, { infinite, finite }: Covariance, split: DiffuseInnovation): Gain {
  return {
    infinite,
    finite,
    K0: compute(code, timesG0(code, split, finite), product(infinite, split.G1)),
    K1: compute(code, product(finite, split.G1), product(infinite, split.G2)),
  };
}

/** The update of one history, given its predicted mean and A_x P* A_x′. */
export function updateDiffuse(
  space: Workspace,
  prediction: Prediction,
  innovation: Innovation,
  split: DiffuseInnovation,
  predicted: Record<'mean' | 'xx', Matrix>,
): void {
  const { code } = space;
  const { A, diffuse: P } = prediction;
  const { history, noise, intercepts, v } = innovation;
  const { state } = space.updated(history);
  const { infinite, finite, K0, K1 } = gainOf(
    code,
    predictedCovariance(code, prediction, innovation, 'xy'),
    split,
  );
  const explained = (K: Matrix, M: Matrix): Term => negative(product(K, transpose(M)));
  assign(code, state.mean, predicted.mean, ...intercepts.map(({ x }) => x), product(K0, v));
  assign(code, state.covariance, predicted.xx, noise.xx, explained(K0, finite), explained(K1, infinite));

  // A state that the data have told of must have no diffuse variance at all, not even rounding error.
  const left = computeSymmetric(code, noise.diffuse.xx, sandwich(code, A.x, P, A.x), explained(K0, infinite));
  const floors = diffuseFloors(code, A.x, P, diagonal(code, noise.diffuse.xx));
  const unknown = aboveFloors(code, diagonal(code, left), floors);
  assign(
    code,
    state.diffuse,
    entrywise([left, computeSymmetric(code, product(unknown, transpose(unknown)))], multiply),
  );
}

/** The loadings of each estimate but the predicted one, and the smoothers' messages. */
export function estimateDiffuse(
  space: Workspace,
  prediction: Prediction,
  innovation: Innovation,
  split: DiffuseInnovation,
): void {
  const { code, shape } = space;
  const { A, mean, covariance, diffuse } = prediction;
  const { history, noise, v } = innovation;
  const gain = gainOf(code, predictedCovariance(code, prediction, innovation, 'xy'), split);
  const [K0, K1] = [transpose(gain.K0), transpose(gain.K1)];
  const G0v = transpose(timesG0(code, split, transpose(v)));
  const possible = code.real(ifPossible(load(space.weights(history).prior), 1));

  shape.estimates.forEach((name, estimate) => {
    if (name === 'predicted') return;
    const later = space.average(remainder(history, setting('groups')), estimate);
    const weight = Number(isSmoothed(name));
    const [u0, u1] = [later.r, later.r1].map((u) => compute(code, scaled(weight, u)));
    // F⁻¹ v − K′ u, and T′ r
    const s0 = compute(code, G0v, negative(product(K0, u0)));
    const s1 = compute(code, product(split.G1, v), negative(product(K1, u0)), negative(product(K0, u1)));
    const r0 = compute(code, product(transpose(A.x), u0), product(transpose(A.y), s0));
    const r1 = compute(code, product(transpose(A.x), u1), product(transpose(A.y), s1));

    const { loadings } = space.historyEstimate(history, estimate);
    assign(code, loadings.previous, mean, product(covariance, r0), product(diffuse, r1));
    assign(code, loadings.x, u0);
    assign(code, loadings.y, s0);
    assign(code, loadings.diffuse, product(noise.diffuse.ox, u1), product(noise.diffuse.oy, s1));
    assign(code, space.message(history, estimate).r, scaled(possible, r0));
    assign(code, space.message(history, estimate).r1, scaled(possible, r1));
  });
  if (shape.variances) estimateVariances(space, prediction, innovation, split, gain, possible);
}

function estimateVariances(
  space: Workspace,
  prediction: Prediction,
  innovation: Innovation,
  split: DiffuseInnovation,
  x: Gain,
  possible: Real,
): void {
  const { code, shape } = space;
  const { A, covariance, diffuse } = prediction;
  const { history, noise } = innovation;
  const o = gainOf(code, predictedCovariance(code, prediction, innovation, 'oy'), split);
  const { outer, sum, variancesOf, store } = outputMoments(space);
  const own = (L: Matrix, M: Matrix, R: Matrix): Term => outer(compute(code, product(L, M)), R);
  const reduced = (from: Matrix, ...terms: Term[]): Matrix => compute(code, from, ...terms.map(negative));
  const less = (from: Matrix, ...terms: Term[]): Matrix => sum(from, ...terms.map(negative));

  // What is still unknown is reported with the start's stand-in for infinity.
  const floors = diffuseFloors(code, A.o, diffuse, variancesOf(noise.diffuse.oo));
  function report(estimate: number, { finite, infinite }: Covariance): void {
    const unknown = aboveFloors(code, variancesOf(infinite), floors);
    const moments = sum(finite, entrywise([infinite, sum(outer(unknown, unknown))], multiply));
    store(space.historyEstimate(history, estimate).variance, moments);
  }

  const predicted = {
    infinite: sum(noise.diffuse.oo, own(A.o, diffuse, A.o)),
    finite: sum(noise.oo, own(A.o, covariance, A.o)),
  };
  const updated = {
    infinite: less(predicted.infinite, outer(o.K0, o.infinite)),
    finite: less(predicted.finite, outer(o.K0, o.finite), outer(o.K1, o.infinite)),
  };
  shape.estimates.forEach((name, estimate) => {
    if (!isSmoothed(name)) report(estimate, name === 'predicted' ? predicted : updated);
  });
  if (!shape.estimates.some(isSmoothed)) return;

  // κ C1 + C0 is the outputs' covariance with x_t after the update, and L0 + L1 / κ is (I − K Z) T.
  const ox = predictedCovariance(code, prediction, innovation, 'ox');
  const C1 = reduced(ox.infinite, product(o.K0, transpose(x.infinite)));
  const C0 = reduced(ox.finite, product(o.K0, transpose(x.finite)), product(o.K1, transpose(x.infinite)));
  const L0 = transpose(reduced(A.x, product(x.K0, A.y)));
  const L1 = transpose(compute(code, negative(product(x.K1, A.y))));
  const Z = transpose(A.y);
  const both = (L: Matrix, M: Matrix, R: Matrix): Term[] => [
    sandwich(code, L, M, R),
    sandwich(code, R, M, L),
  ];

  shape.estimates.forEach((name, estimate) => {
    if (!isSmoothed(name)) return;
    const { N, N1, N2 } = space.average(remainder(history, setting('groups')), estimate);
    report(estimate, {
      infinite: less(updated.infinite, own(C1, N1, C1)),
      finite: less(updated.finite, own(C0, N, C0), own(C0, N1, C1), own(C1, N1, C0), own(C1, N2, C1)),
    });
    const message = space.message(history, estimate);
    const pass = (target: Matrix, U: Matrix, ...terms: Term[]): void =>
      assign(code, target, scaled(possible, computeSymmetric(code, sandwich(code, L0, U, L0), ...terms)));
    pass(message.N, N, product(timesG0(code, split, Z), A.y));
    pass(message.N1, N1, sandwich(code, Z, split.G1, Z), ...both(L1, N, L0));
    pass(message.N2, N2, sandwich(code, Z, split.G2, Z), ...both(L1, N1, L0), sandwich(code, L1, N, L1));
  });
}
