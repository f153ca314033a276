// The diffuse part of the estimates. The ordinary steps give them for δ = 0, and they are linear in δ.
import { assign, compute } from '../../codegen/assign.js';
import { equals, plus, remainder, table, type Int } from '../../codegen/integers.js';
import { transpose, type LaneMatrix } from '../../codegen/matrices.js';
import { less, load, maximum, multiply, select, toReal, type Real } from '../../codegen/reals.js';
import { entrywise, negative, product } from '../../codegen/terms.js';
import { DIFFUSE_MOMENTS } from '../recursions/backward.js';
import { divideByCovariance } from '../recursions/factorisation.js';
import { diagonal, outputMoments } from '../recursions/output-moments.js';
import { forEachHistory, predictObservables } from '../recursions/prediction.js';
import { ifPossible } from '../recursions/probabilities.js';
import type { Workspace } from '../recursions/workspace.js';
import { readJob, setting } from '../settings.js';
import { isSmoothed, mergesDiffuse } from '../shape.js';
import { stepDiffuse } from './forward.js';
import { meansOf, noInformation, splitVariances, weighted, whiten, type Information } from './information.js';
import { isActive, whenAny } from './lanes.js';
import { aboveRounding, passBack, rebase, sandwich, unfold } from './messages.js';
import { afterUpdate, loadingsOf, type Rounded } from './rounding.js';

/** What δ adds to an estimate of the outputs: a mean, and second moments κ · infinite + finite. */
interface Addition {
  readonly mean: LaneMatrix;
  moments(): Record<'finite' | 'infinite', LaneMatrix>;
}

/** Follows the ordinary estimates of one job's histories. */
export function estimateDiffuse(space: Workspace, job: Int): void {
  const { code, shape } = space;
  code.loop(readJob(job).from, readJob(job).to, (position) => {
    const history = code.integer(table(position));
    shape.estimates.forEach((name, estimate) => {
      const { loadings, unknown } = space.historyEstimate(history, estimate);
      for (const part of [loadings.diffuse, unknown]) assign(code, part);
      if (isSmoothed(name))
        for (const part of DIFFUSE_MOMENTS) assign(code, space.message(history, estimate)[part]);
    });
  });
  whenAny(code, isActive(space), () => addToEstimates(space, job));
}

function addToEstimates(space: Workspace, job: Int): void {
  const { code, shape, time } = space;
  const { outer, sum, variancesOf, store } = outputMoments(space);
  const prediction = predictObservables(space, job);
  const { A, AyP, covariance, diffuse } = prediction;

  /** The addition for outputs with these loadings on δ. In the first periods only the square root keeps their digits. */
  function filtered(loadings: Rounded, information: Information): Addition {
    const W = whiten(code, loadings, information.rows);
    const { finite, infinite } = splitVariances(code, information);
    const spread = (variances: LaneMatrix): LaneMatrix => sum(outer(weighted(code, W, variances), W));
    return {
      mean: compute(code, product(W, meansOf(information))),
      moments: () => ({ finite: spread(finite), infinite: spread(infinite) }),
    };
  }

  forEachHistory(space, job, prediction, (innovation) => {
    const { history, noise, F } = innovation;
    const information = noInformation(code, diffuse.X.columns, 1);
    const { V, K, X } = stepDiffuse(code, prediction, innovation, information);
    const predicted = loadingsOf(code, A.o, diffuse.X, noise.diffuse.o);
    const oy = compute(code, noise.oy, product(A.o, transpose(AyP)));
    const updated = afterUpdate(code, predicted, divideByCovariance(code, F, oy), V);

    function smoothed(estimate: number): Addition {
      const E = updated.value;
      const isLast = code.real(toReal(equals(plus(time.period, 1), setting('length'))));
      const folds = code.real(maximum(load(space.result().diffuse.folds), isLast));
      const constants = [
        product(prediction.B.x, prediction.revealed),
        ...innovation.intercepts.map(({ x }) => x),
      ];
      const mean = (): LaneMatrix =>
        compute(code, product(A.x, prediction.mean), ...constants, product(K, innovation.v));
      const average = space.average(remainder(history, setting('groups')), estimate);
      const later = unfold(space, average, { X, information, mean, folds, isLast });

      const message = space.message(history, estimate);
      const H = compute(code, product(divideByCovariance(code, F, transpose(A.y)), V));
      const L = (): LaneMatrix => compute(code, A.x, negative(product(K, A.y)));
      const carried = shape.variances ? compute(code, product(transpose(L()), later.cross)) : undefined;
      passBack(
        code,
        message,
        later,
        H,
        carried,
        code.real(ifPossible(load(space.weights(history).prior), 1)),
      );
      if (mergesDiffuse(shape)) rebase(space, message, diffuse);

      function moments(): ReturnType<Addition['moments']> {
        // With M the outputs' covariance with x_t given δ and y_t:  E Σ E′ − M C E′ − E C′ M′
        const moved = sandwich(code, A.o, covariance, A.x);
        const M = compute(code, noise.ox, moved, negative(product(oy, transpose(K))));
        const MC = compute(code, product(M, later.cross));
        const rest = compute(code, product(E, later.deltaCovariance), negative(MC));
        const infinite = sum(outer(compute(code, product(E, later.deltaUnknown)), E));
        const squares = compute(code, entrywise([E, E], multiply));
        const terms = compute(code, product(squares, diagonal(code, later.deltaUnknown)));
        const counts = aboveRounding(code, variancesOf(infinite), terms);
        return {
          finite: sum(outer(rest, E), negative(outer(E, MC))),
          infinite: sum(entrywise([infinite, sum(outer(counts, counts))], multiply)),
        };
      }
      return { mean: compute(code, product(E, later.delta)), moments };
    }

    shape.estimates.forEach((name, estimate) => {
      const addition = isSmoothed(name)
        ? smoothed(estimate)
        : name === 'predicted'
          ? filtered(predicted, diffuse.information)
          : filtered(updated, information);
      const own = space.historyEstimate(history, estimate);
      assign(code, own.loadings.diffuse, addition.mean);
      if (!shape.variances) return;
      // What is still unknown is reported with the start's stand-in for infinity.
      const { finite, infinite } = addition.moments();
      assign(code, own.mean, own.mean, addition.mean);
      assign(code, own.unknown, variancesOf(infinite));
      store(own.variance, sum(own.variance, finite, infinite));
    });
  });
}

/** An output is still diffuse if it is so in any history that can happen. */
export function markUnknown(space: Workspace): void {
  const { code, shape } = space;
  shape.estimates.forEach((_name, estimate) => {
    const { unknown } = space.result().estimates(estimate);
    assign(code, unknown);
    whenAny(code, isActive(space), () =>
      code.loop(0, setting('histories'), (history) => {
        const own = space.historyEstimate(history, estimate);
        const marked = (old: Real, variance: Real): Real =>
          select(less(0, ifPossible(load(own.logProbability), variance)), 1, old);
        assign(code, unknown, entrywise([unknown, own.unknown], marked));
      }),
    );
  });
}
