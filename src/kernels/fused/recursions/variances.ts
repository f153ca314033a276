import { assign, compute, computeSymmetric } from '../../codegen/assign.js';
import { remainder } from '../../codegen/integers.js';
import { transpose, type LaneMatrix } from '../../codegen/matrices.js';
import { load } from '../../codegen/reals.js';
import { negative, product, scaled } from '../../codegen/terms.js';
import { divideByCovariance } from './factorisation.js';
import { outputMoments } from './output-moments.js';
import type { Innovation, Prediction } from './prediction.js';
import { ifPossible } from './probabilities.js';
import { setting } from '../settings.js';
import { isSmoothed } from '../shape.js';
import type { Workspace } from './workspace.js';

/** The outputs' variances within one history, for every requested estimate. */
export function estimateVariances(space: Workspace, prediction: Prediction, innovation: Innovation): void {
  const { code, shape } = space;
  const { A, covariance, AyP } = prediction;
  const { history, noise, F } = innovation;

  const { outer, sum, store } = outputMoments(space);
  const report = (estimate: number, moments: LaneMatrix): void =>
    store(space.historyEstimate(history, estimate).variance, moments);

  // P_{t|t-1} = T P T′ + R R′,  P_{t|t} = P_{t|t-1} − P Z′ F⁻¹ Z P
  const AoP = compute(code, product(A.o, covariance));
  const oy = compute(code, noise.oy, product(A.o, transpose(AyP)));
  const predicted = sum(noise.oo, outer(AoP, A.o));
  const updated = sum(predicted, negative(outer(divideByCovariance(code, F, oy), oy)));
  shape.estimates.forEach((name, estimate) => {
    if (!isSmoothed(name)) report(estimate, name === 'predicted' ? predicted : updated);
  });
  if (!shape.estimates.some(isSmoothed)) return;

  // K = P Z′ F⁻¹,  L = (I − K Z) T, and the outputs' covariance with x_t after the update
  const K = divideByCovariance(code, F, compute(code, noise.xy, product(A.x, transpose(AyP))));
  const L = compute(code, A.x, negative(product(K, A.y)));
  const ox = compute(code, noise.ox, product(AoP, transpose(A.x)), negative(product(oy, transpose(K))));
  const information = computeSymmetric(code, product(divideByCovariance(code, F, transpose(A.y)), A.y));
  const possible = code.real(ifPossible(load(space.weights(history).prior), 1));

  shape.estimates.forEach((name, estimate) => {
    if (!isSmoothed(name)) return;
    // With U = Σ w T′ N_{t+1} T:  P_{t|n} = P_{t|t} − P_{t|t} U P_{t|t},  T′ N_t T = T′ Z′ F⁻¹ Z T + L′ U L
    const U = space.average(remainder(history, setting('groups')), estimate).N;
    report(estimate, sum(updated, negative(outer(compute(code, product(ox, U)), ox))));
    const N = computeSymmetric(code, information, product(compute(code, product(transpose(L), U)), L));
    assign(code, space.message(history, estimate).N, scaled(possible, N));
  });
}
