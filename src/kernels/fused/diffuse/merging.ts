// Merges histories that still have a diffuse part. The mixture has their mean and covariance, as in `mix`.
import { assign, compute, computeSymmetric, temporaryMatrix } from '../../codegen/assign.js';
import type { Code } from '../../codegen/builder.js';
import { minus, type Int } from '../../codegen/integers.js';
import { columnsOf, entry, rowsOf, transpose, type LaneMatrix } from '../../codegen/matrices.js';
import {
  add,
  divide,
  equal,
  less,
  load,
  multiply,
  select,
  subtract,
  type Real,
} from '../../codegen/reals.js';
import { diagonalOfProduct, entrywise, negative, product, scaled } from '../../codegen/terms.js';
import type { View, Workspace } from '../recursions/workspace.js';
import { mergesDiffuse } from '../shape.js';
import {
  absorb,
  copyInformation,
  filled,
  inverseOf,
  meansOf,
  noInformation,
  splitVariances,
  weighted,
  whiten,
  type Information,
} from './information.js';
import { blend, largestOf, whenAny } from './lanes.js';
import { listParents, type Parents } from './parents.js';
import { LEAST_LOADINGS, magnitudes, rounded } from './rounding.js';

/** Unknown directions that agree to this share are one direction, whose copies have each been rounded. */
const SAME_DIRECTION = { float64: 1e-7, float32: 1e-3 };
/** Beyond both of these, rounding has taken most of the gaps between histories' means. See `isFrail`. */
const MOST_CANCELLATION = { float64: 1e8, float32: 1e3 };
const MOST_INFLATION = { float64: 1e16, float32: 1e7 };

function partsOf({ mean, covariance, diffuse: { X, information } }: View<'gaussian'>): LaneMatrix[] {
  return [mean, covariance, X, information.rows, information.variances];
}

/**
 * A covariance Σ w c c′ is kept as information on which each column c is a row of variance 1 / w. Its factors are
 * then R′ D R, with R the rows and D their `weightsOf`. Returns what is left of the column, and the weight of that.
 */
function addColumn(
  code: Code,
  sum: Information,
  columnAt: (row: Int) => Real,
  weight: Real,
  share?: number,
): { left: LaneMatrix; weight: Real } {
  const counts = less(LEAST_LOADINGS[code.precision], weight);
  const left = filled(code, sum.rows.columns, 1, (row) => select(counts, columnAt(row), 0));
  const row = { value: left, size: magnitudes(code, left) };
  const { variance, infinite } = absorb(code, sum, row, select(counts, divide(1, weight), 1), share);
  return { left, weight: code.real(select(equal(infinite, 0), divide(1, variance), 0)) };
}

export const weightsOf = (code: Code, { variances, unknown }: Information): LaneMatrix =>
  compute(
    code,
    entrywise([variances, unknown], (variance, empty) => select(equal(empty, 0), divide(1, variance), 0)),
  );

/** Adds W D W′ to a sum of unknown directions. */
export function addUnknown(code: Code, sum: Information, W: LaneMatrix, D: LaneMatrix): void {
  code.loop(0, W.columns, (k) => {
    addColumn(code, sum, (row) => entry(W, row, k), code.real(entry(D, k)), SAME_DIRECTION[code.precision]);
  });
}

/** After folding, `mix` has merged all that is finite. The directions that any parent leaves unknown are the new δ. */
function mergeUnknown(code: Code, { X, information }: View<'gaussian'>['diffuse'], parents: Parents): void {
  const sum = noInformation(code, X.rows, 0);
  parents.forEach(({ state: { diffuse } }, share) => {
    const { infinite } = splitVariances(code, diffuse.information);
    addUnknown(code, sum, diffuse.X, compute(code, scaled(share, infinite)));
  });
  copyInformation(code, information, noInformation(code, X.columns, 1));
  for (const part of [X, information.variances]) assign(code, part);
  assign(code, rowsOf(information.variances, 0, X.rows), weightsOf(code, sum));
  const isUsed = entrywise([information.variances], (weight) => select(less(0, weight), 1, 0));
  assign(code, information.unknown, isUsed);
  assign(code, columnsOf(X, 0, X.rows), weighted(code, transpose(sum.rows), information.unknown));
}

/** The rows in the opposite order. */
const flipped = (M: LaneMatrix): LaneMatrix => ({
  ...M,
  has: () => true,
  pointer: (row, column) => M.pointer(minus(M.rows - 1, row), column),
});

/**
 * Merges the parents' joint distributions of δ and x, in the likeliest one's terms: η = U δ − z and ξ = x − a − X δ.
 * These differ little between parents, however badly δ is determined.
 */
function mergeJointly(code: Code, target: View<'gaussian'>, joins: Real, parents: Parents): void {
  const { state: usual, folding } = parents.likeliest;
  const { X, information } = usual.diffuse;
  const [size, carried] = [X.columns, X.rows];
  const U = rounded(code, columnsOf(information.rows, 0, size));
  const { finite } = splitVariances(code, information);
  const each = (formula: (...entries: Real[]) => Real, ...columns: LaneMatrix[]): LaneMatrix =>
    compute(code, entrywise(columns, formula));
  // An η that is unknown stays so. One that has no variance passes its spread on to ξ.
  const varies = each((variance) => select(less(0, variance), 1, 0), finite);
  const isExact = each((own, unknown) => subtract(1, add(own, unknown)), varies, information.unknown);
  const passed = weighted(code, folding.W, isExact);

  const sum = noInformation(code, size, carried);
  const [mean, total] = [filled(code, size + carried, 1, () => 0), code.accumulator(0)];
  const P = computeSymmetric(code, usual.covariance);
  parents.forEach(({ state }, share) => {
    // The loadings of (η, ξ) on the parent's own η, and then their means. The η go last to first.
    const own = state.diffuse.information;
    const loadings = temporaryMatrix(code, size + carried, size + 1);
    const [onEta, onXi] = [flipped(rowsOf(loadings, 0, size)), rowsOf(loadings, size, size + carried)];
    const G = whiten(code, U, own.rows);
    const moved = rounded(code, compute(code, state.diffuse.X, negative(X)), magnitudes(code, X));
    const H = whiten(code, moved, own.rows);
    assign(code, columnsOf(onEta, 0, size), G);
    assign(code, columnsOf(onEta, size), product(G, meansOf(own)), negative(meansOf(information)));
    assign(code, columnsOf(onXi, 0, size), H);
    assign(code, columnsOf(onXi, size), state.mean, negative(usual.mean), product(H, meansOf(own)));
    assign(code, onXi, onXi, product(passed, onEta));
    assign(code, onEta, transpose(weighted(code, transpose(onEta), varies)));

    // The spread of the means is summed parent by parent, as in Welford's algorithm.
    const gap = columnsOf(loadings, size);
    const fraction = code.real(select(less(0, share), divide(share, add(total, share)), 0));
    assign(code, gap, gap, negative(mean));
    assign(code, mean, mean, scaled(fraction, gap));
    const weights = temporaryMatrix(code, size + 1, 1);
    const weightOf = (variance: Real, unknown: Real, otherwise: Real, skipped: Real): Real =>
      multiply(multiply(share, subtract(1, skipped)), select(equal(unknown, 0), variance, otherwise));
    const columns = [own.variances, own.unknown, finite, information.unknown];
    assign(code, rowsOf(weights, 0, size), entrywise(columns, weightOf));
    code.store(weights.pointer(size, 0), multiply(total, fraction));
    code.update(total, add(total, share));

    assign(code, P, P, scaled(share, computeSymmetric(code, state.covariance, negative(usual.covariance))));
    code.loop(0, size + 1, (k) => {
      const { left, weight } = addColumn(code, sum, (row) => entry(loadings, row, k), entry(weights, k));
      const rest = rowsOf(left, size, size + carried);
      assign(code, P, P, product(compute(code, scaled(weight, rest)), transpose(rest)));
    });
  });

  // With independent ν, (η, ξ) is its mean + R′ ν. So ν is the mixture's η, and ξ is regressed on it.
  const rows = compute(code, flipped(information.rows));
  assign(code, columnsOf(rows, size), columnsOf(rows, size), rowsOf(mean, 0, size));
  const merged = transpose(whiten(code, rounded(code, transpose(rows)), sum.rows));
  const weights = weightsOf(code, sum);
  const isUsed = each((weight) => select(less(0, weight), 1, 0), weights);
  const B = weighted(code, transpose(columnsOf(sum.rows, size, size + carried)), isUsed);
  const shift = negative(product(B, columnsOf(merged, size)));
  blend(code, joins, target.mean, compute(code, usual.mean, rowsOf(mean, size, size + carried), shift));
  blend(code, joins, target.covariance, P);
  blend(code, joins, target.diffuse.X, compute(code, X, product(B, columnsOf(merged, 0, size))));
  const keptIfEmpty = (weight: Real, old: Real): Real => select(less(0, weight), weight, old);
  const result = target.diffuse.information;
  blend(code, joins, result.rows, flipped(merged));
  blend(code, joins, result.variances, each(keptIfEmpty, flipped(weights), information.variances));
  blend(code, joins, result.unknown, information.unknown);
  blend(code, joins, result.cancellation, information.cancellation);
}

/** 1 if a pivot was found by cancellation, and the terms of some η = U δ − z vary far more than it does. */
function isFrail(code: Code, information: Information): Real {
  const { finite } = splitVariances(code, information);
  const U = columnsOf(information.rows, 0, finite.rows);
  const spread = (M: LaneMatrix, variances: LaneMatrix): LaneMatrix =>
    compute(code, diagonalOfProduct(weighted(code, M, variances), M));
  const exceeds = (value: Real, limit: Real, variance: Real): Real =>
    select(less(0, variance), select(less(limit, value), 1, 0), 0);
  const cancels = largestOf(code, [information.cancellation, finite], (own, variance) =>
    exceeds(own, MOST_CANCELLATION[code.precision], variance),
  );
  const frail = code.accumulator(0);
  whenAny(code, cancels, () => {
    const inflates = largestOf(
      code,
      [spread(U, spread(inverseOf(code, U), finite)), finite],
      (terms, variance) => exceeds(terms, multiply(MOST_INFLATION[code.precision], variance), variance),
    );
    code.update(frail, multiply(cancels, inflates));
  });
  return frail;
}

/**
 * Where rounding leaves too little of some η to compare the parents' means, their equations are averaged. Each parent's
 * hold for the true δ, and so does their average. The spread between parents is left out.
 */
function average(code: Code, target: View<'gaussian'>, averages: Real, parents: Parents): void {
  const usual = partsOf(parents.likeliest.state);
  const sums = usual.map((part) => compute(code, part));
  parents.forEach(({ state }, share) =>
    partsOf(state).forEach((part, at) =>
      assign(code, sums[at], sums[at], scaled(share, compute(code, part, negative(usual[at])))),
    ),
  );
  partsOf(target).forEach((part, at) => blend(code, averages, part, sums[at]));
}

/** Follows `collapse`, and gives the mixture its diffuse part. */
export function mergeDiffuse(space: Workspace, mixture: Int): void {
  const { code, shape, time } = space;
  const target = space.mixture(mixture, time.nextFrame);
  const result = space.result().diffuse;
  code.store(target.diffuse.active, load(result.continues));
  // Without a tape the target is this period's mixture too, so only the result tells whether the period was active.
  whenAny(code, load(result.active), () => {
    if (!mergesDiffuse(shape)) {
      const { X, information } = space.updated(0).state.diffuse;
      assign(code, target.diffuse.X, X);
      copyInformation(code, target.diffuse.information, information);
      return;
    }
    const folds = code.real(load(result.folds));
    const joins = code.real(subtract(1, folds));
    code.store(target.diffuse.rebased, folds);
    const parents = listParents(space, mixture);
    whenAny(code, folds, () => mergeUnknown(code, target.diffuse, parents));
    whenAny(code, joins, () => mergeJointly(code, target, joins, parents));
    const averages = code.real(multiply(joins, isFrail(code, parents.likeliest.state.diffuse.information)));
    whenAny(code, averages, () => average(code, target, averages, parents));
  });
}
