// The diffuse part of the smoother's messages. Given δ, the message is r − R (δ − δ̂). What is passed back is δ̂, its
// covariance Σ + κ Σ∞ given all the data, and C = R Σ, while N has R Σ R′ taken from it. All of these can be averaged.
import { assign, compute, computeSymmetric, temporaryMatrix } from '../../codegen/assign.js';
import type { Code } from '../../codegen/builder.js';
import { columnsOf, rowsOf, transpose, type LaneMatrix } from '../../codegen/matrices.js';
import { add, divide, less, load, multiply, select, subtract, type Real } from '../../codegen/reals.js';
import { entrywise, negative, product, scaled, type Term } from '../../codegen/terms.js';
import { DIFFUSE_MOMENTS } from '../recursions/backward.js';
import { divideByCovariance } from '../recursions/factorisation.js';
import { diagonal } from '../recursions/output-moments.js';
import type { View, Workspace } from '../recursions/workspace.js';
import { mergesDiffuse } from '../shape.js';
import { centresUnknown, centreUnknown } from './centring.js';
import {
  copyInformation,
  identity,
  inverseOf,
  meansOf,
  noInformation,
  observe,
  splitVariances,
  weighted,
  whiten,
  type Information,
  type Observed,
} from './information.js';
import { blend, whenAny } from './lanes.js';
import { addUnknown, weightsOf } from './merging.js';
import { loadingsOf, rounded, type Rounded } from './rounding.js';

type Message = View<'message'>;
type Moments = Pick<Message, (typeof DIFFUSE_MOMENTS)[number]>;

/** An infinite variance that is a smaller share of its terms is what rounding leaves of zero. */
const LEAST_SHARES = { float64: 1e-10, float32: 1e-4 };

/** L M R′ */
export const sandwich = (code: Code, L: LaneMatrix, M: LaneMatrix, R: LaneMatrix = L): Term =>
  product(compute(code, product(L, M)), transpose(R));

/** 1 where a variance is more than the rounding error of its terms, and 0 elsewhere. */
export function aboveRounding(code: Code, variances: LaneMatrix, terms: LaneMatrix): LaneMatrix {
  const counts = (own: Real, size: Real): Real =>
    select(less(multiply(LEAST_SHARES[code.precision], size), own), 1, 0);
  return compute(code, entrywise([variances, terms], counts));
}

const inverses = (code: Code, weights: LaneMatrix): LaneMatrix =>
  compute(
    code,
    entrywise([weights], (weight) => select(less(0, weight), divide(1, weight), 0)),
  );

/** What the information alone says of δ. T is U⁻¹. */
function momentsOf(code: Code, information: Information, T: LaneMatrix): Omit<Moments, 'cross'> {
  const { finite, infinite } = splitVariances(code, information);
  const spread = (D: LaneMatrix): LaneMatrix =>
    computeSymmetric(code, product(weighted(code, T, D), transpose(T)));
  return {
    delta: compute(code, product(T, meansOf(information))),
    deltaCovariance: spread(finite),
    deltaUnknown: spread(infinite),
  };
}

/** The covariance, over κ, that is left of the unknown η once W η is known. WD is W D∞. */
function unknownApartFrom(
  code: Code,
  W: LaneMatrix,
  WD: LaneMatrix,
  infinite: LaneMatrix,
  share: Real,
): LaneMatrix {
  const sum = noInformation(code, W.rows, 0);
  addUnknown(code, sum, W, infinite);
  const Y = whiten(code, rounded(code, transpose(WD)), sum.rows);
  const told = weighted(code, Y, compute(code, scaled(share, inverses(code, weightsOf(code, sum)))));
  const whole = weighted(code, identity(code, W.columns), infinite);
  const left = compute(code, whole, negative(product(told, transpose(Y))));
  const counts = aboveRounding(code, diagonal(code, left), infinite);
  return weighted(code, transpose(weighted(code, left, counts)), counts);
}

/** A history after its update. `folds` is also 1 in the last period, whose message is empty. */
interface Updated extends Record<'folds' | 'isLast', Real> {
  readonly X: Rounded;
  readonly information: Information;
  /** The carried states' mean given δ = 0. */
  mean(): LaneMatrix;
}

/** The moments of a history's δ. Where it was folded in, they follow from what later periods say of x. */
export function unfold({ code, shape }: Workspace, later: Message, updated: Updated): Moments {
  const { X, folds, isLast } = updated;
  const isEarlier = code.real(subtract(1, isLast));
  const result = {
    delta: compute(code, later.delta),
    deltaCovariance: computeSymmetric(code, later.deltaCovariance),
    deltaUnknown: computeSymmetric(code, later.deltaUnknown),
    cross: compute(code, later.cross),
  };
  whenAny(code, folds, () => {
    const information = copyInformation(code, noInformation(code, shape.diffuse, 1), updated.information);
    const [T, W] = [inverseOf(code, information.rows), whiten(code, X, information.rows)];
    const { finite, infinite } = splitVariances(code, information);
    if (centresUnknown(shape))
      centreUnknown(code, information, { a: updated.mean(), W, moves: isEarlier }, T);
    const own = momentsOf(code, information, T);

    // With G = Cov(δ, x):  δ̂ += G r,  Σ −= G N G′,  C = N G′
    const G = compute(code, product(T, transpose(weighted(code, W, finite))));
    assign(code, own.delta, own.delta, product(G, later.r));
    const cross = temporaryMatrix(code, later.cross.rows, later.cross.columns);
    if (shape.variances) {
      assign(code, cross, product(later.N, transpose(G)));
      assign(code, own.deltaCovariance, own.deltaCovariance, negative(product(G, cross)));
    }

    // The unknown η became the next mixtures' δ. Their messages are on x, over κ, so G∞ takes the place of G.
    if (mergesDiffuse(shape)) {
      const WD = weighted(code, W, infinite);
      const Ginf = compute(code, product(T, transpose(WD)));
      const onX = (M: LaneMatrix): LaneMatrix =>
        columnsOf(rowsOf(M, 0, W.rows), 0, Math.min(W.rows, M.columns));
      assign(code, own.delta, own.delta, product(Ginf, onX(later.delta)));
      if (shape.variances) {
        const more = compute(code, product(onX(later.cross), transpose(Ginf)));
        const both = [product(G, more), product(transpose(more), transpose(G))].map(negative);
        const spread = sandwich(code, Ginf, onX(later.deltaCovariance));
        assign(code, cross, cross, more);
        assign(code, own.deltaCovariance, own.deltaCovariance, spread, ...both);
        const left = unknownApartFrom(code, W, WD, infinite, isEarlier);
        assign(
          code,
          own.deltaUnknown,
          sandwich(code, T, left),
          sandwich(code, Ginf, onX(later.deltaUnknown)),
        );
      }
    }
    const unfolded = { ...own, cross };
    for (const part of shape.variances ? DIFFUSE_MOMENTS : (['delta'] as const))
      blend(code, folds, result[part], unfolded[part]);
  });
  return result;
}

/**
 * Completes an ordinary message. The period's own part of R is H, and `carried` is L′ C of the period after, which is
 * needed for variances alone. A history that cannot happen has a `weight` of 0.
 */
export function passBack(
  code: Code,
  message: Message,
  later: Omit<Moments, 'cross'>,
  H: LaneMatrix,
  carried: LaneMatrix | undefined,
  weight: Real,
): void {
  assign(code, message.delta, scaled(weight, later.delta));
  assign(code, message.r, message.r, negative(product(H, message.delta)));
  if (!carried) return;
  // C = H Σ + L′ C,  N −= H Σ H′ + H C′ L + L′ C H′
  const cross = compute(code, product(H, later.deltaCovariance), carried);
  const taken = computeSymmetric(code, product(H, transpose(cross)), product(carried, transpose(H)));
  assign(code, message.N, message.N, negative(scaled(weight, taken)));
  assign(code, message.cross, scaled(weight, cross));
  for (const part of ['deltaCovariance', 'deltaUnknown'] as const)
    assign(code, message[part], scaled(weight, later[part]));
}

/** A mixture with a new δ has P∞ = X D X′, and passes back J δ̂ = P∞⁻¹ X δ̂, which any of its parents can use. */
export function rebase(
  { code, shape }: Workspace,
  message: Message,
  mixture: View<'gaussian'>['diffuse'],
): void {
  const { X, information } = mixture;
  const rebased = code.real(load(mixture.rebased));
  whenAny(code, rebased, () => {
    const J = temporaryMatrix(code, X.columns, X.columns);
    const inverse = inverseOf(code, transpose(columnsOf(X, 0, X.rows)));
    assign(code, J);
    assign(
      code,
      columnsOf(rowsOf(J, 0, X.rows), 0, X.rows),
      weighted(code, inverse, inverses(code, information.variances)),
    );
    blend(code, rebased, message.delta, compute(code, product(J, message.delta)));
    if (!shape.variances) return;
    blend(code, rebased, message.cross, compute(code, product(message.cross, transpose(J))));
    for (const part of [message.deltaCovariance, message.deltaUnknown])
      blend(code, rebased, part, computeSymmetric(code, sandwich(code, J, part)));
  });
}

/** Completes the message of a particle whose future is the observation of R x, and returns the pair's −2 log Λ. */
export function pairDiffuse(
  { code, shape }: Workspace,
  message: Message,
  particle: View<'gaussian'>['diffuse'],
  { R, ...observed }: Omit<Observed, 'V'> & { readonly R: LaneMatrix },
): Real {
  const V = loadingsOf(code, R, particle.X);
  const information = copyInformation(code, noInformation(code, V.value.columns, 1), particle.information);
  const { deviance } = observe(code, information, { V, ...observed });
  const H = compute(code, product(divideByCovariance(code, observed.F, transpose(R)), V.value));
  const moments = momentsOf(code, information, inverseOf(code, information.rows));
  passBack(code, message, moments, H, shape.variances ? message.cross : undefined, 1);
  return deviance;
}

/** Adds to a weighted sum of messages the spread that one more brings. The sums' total weight so far is `total`. */
export function addSpread(code: Code, sum: Message, total: Real, own: Message, weight: Real): void {
  const hasBoth = less(0, multiply(total, weight));
  const gapOf = (part: 'r' | 'delta'): LaneMatrix =>
    compute(
      code,
      entrywise([own[part], sum[part]], (one, all) => select(hasBoth, subtract(one, divide(all, total)), 0)),
    );
  const [r, delta] = [gapOf('r'), gapOf('delta')];
  const share = code.real(select(hasBoth, divide(multiply(total, weight), add(total, weight)), 0));
  const shared = transpose(compute(code, scaled(share, delta)));
  assign(code, sum.deltaCovariance, sum.deltaCovariance, product(delta, shared));
  assign(code, sum.cross, sum.cross, negative(product(r, shared)));
}
