// The adjoints of Bayes' rule and of the merging of histories into mixtures.
import { indices } from '../../../numerics/linear-algebra.js';
import { assign, compute, square, temporaryMatrix } from '../../codegen/assign.js';
import type { Code } from '../../codegen/builder.js';
import { exp } from '../../codegen/elementary.js';
import { equals, not, plus, quotient, remainder, times, type Int } from '../../codegen/integers.js';
import { columnsOf, entry, transpose, triangleSize, type LaneMatrix } from '../../codegen/matrices.js';
import { add, advance, load, multiply, subtract, toReal, type Real } from '../../codegen/reals.js';
import { recurrence } from '../../codegen/sequences.js';
import { diagonalOfProduct, negative, product, scaled } from '../../codegen/terms.js';
import { whenAny } from '../diffuse/lanes.js';
import { parentsOf } from '../recursions/forward.js';
import { logProduct, normalise } from '../recursions/probabilities.js';
import type { View, Workspace } from '../recursions/workspace.js';
import { setting } from '../settings.js';
import {
  creditReal,
  historyAdjoint,
  increase,
  limitOf,
  mixtureAdjoint,
  type GradientView,
} from './memory.js';

/**
 * Begins the adjoints of the histories' log posteriors. Between two periods that both count, the normalising constant
 * cancels. So only the last period adds its probabilities, and the last skipped one takes its own away.
 */
export function reverseWeighing(space: Workspace): void {
  const { code } = space;
  const next = plus(space.time.period, 1);
  const [isLast, endsSkip] = [equals(next, setting('length')), equals(next, setting('skip'))];
  code.loop(0, setting('histories'), (history) => {
    const { posterior } = historyAdjoint(space, history);
    code.store(posterior, 0);
    code.when(plus(isLast, endsSkip), () => {
      const probability = exp(code, load(space.weights(history).posterior));
      code.store(posterior, multiply(subtract(toReal(isLast), toReal(endsSkip)), probability));
    });
  });
}

/** Takes the adjoints of a mixture of the next period, and of the priors that start from it, to the log weights. */
export function reverseCollapse(space: Workspace, mixture: Int): void {
  const { code, shape } = space;
  const regimes = indices(shape.regimes);
  const logQ = space.logTransition();
  const { parents, posteriors, shares, interacting } = parentsOf(space, mixture);
  const priorAdjoint = (history: Int): Real => load(historyAdjoint(space, history).prior);
  const ofParents = parents.map((parent) => historyAdjoint(space, parent).posterior);

  // This is the adjoint of the log of the mixture's total weight.
  const ofTotal = code.accumulator(0);
  code.when(interacting, () => code.update(ofTotal, priorAdjoint(mixture)));
  code.when(setting('pooled'), () => {
    code.loop(0, regimes.length, (to) => {
      const moves = regimes.map((from) => logProduct(posteriors[from], logQ(from, to)));
      normalise(code, moves).shares.forEach((share, from) => {
        const amount = code.real(multiply(share, priorAdjoint(to)));
        increase(code, ofParents[from], amount);
        creditReal(code, logQ(from, to), amount);
      });
    });
  });
  code.when(not(plus(interacting, setting('pooled'))), () => {
    const from = code.integer(remainder(mixture, regimes.length));
    for (const to of regimes) {
      const amount = code.real(priorAdjoint(plus(times(mixture, regimes.length), to)));
      code.update(ofTotal, add(ofTotal, amount));
      creditReal(code, logQ(from, to), amount);
    }
  });

  const adjoint = mixtureAdjoint(space, mixture);
  const states = parents.map((parent) => space.updated(parent).state);
  const ofShares = shareAdjoints(code, adjoint, states, shares).map((own) => code.accumulator(own));
  if (shape.diffuse) {
    const limit = limitOf(space);
    whenAny(code, load(limit.active), () => {
      const traces = halfTraces(
        code,
        adjoint.infinite,
        parents.map((parent) => limit.history(parent).updated),
      );
      ofShares.forEach((own, i) => code.update(own, add(own, traces[i])));
    });
  }
  // The shares sum to 1, so a log weight has the adjoint w_i (ω_i − Σ w ω), and its share of the total's.
  const common = code.real(
    ofShares.reduce<Real>((rest, own, i) => subtract(rest, multiply(shares[i], own)), ofTotal),
  );
  const amounts = shares.map((share, i) => code.real(multiply(share, add(ofShares[i], common))));
  amounts.forEach((amount, i) => {
    increase(code, ofParents[i], amount);
    code.store(adjoint.shares.pointer(i, 0), shares[i]);
  });
  code.when(interacting, () =>
    amounts.forEach((amount, from) => creditReal(code, logQ(from, mixture), amount)),
  );
}

/** ω_i = ā′ d_i + (d_i′ P̄ d_i + tr P̄ P_i) / 2, with d_i = a_i − a. Each P̄ d_i is left among the adjoints. */
function shareAdjoints(
  code: Code,
  adjoint: GradientView<'mixture'>,
  components: readonly View<'gaussian'>[],
  shares: readonly Real[],
): Real[] {
  const mixed = compute(code, ...components.map(({ mean }, i) => scaled(shares[i], mean)));
  const gaps = temporaryMatrix(code, mixed.rows, components.length);
  components.forEach(({ mean }, i) => assign(code, columnsOf(gaps, i), mean, negative(mixed)));
  assign(code, adjoint.pulls, product(square(code, adjoint.covariance), gaps));
  const linear = compute(code, product(transpose(gaps), adjoint.mean));
  const quadratic = compute(code, diagonalOfProduct(transpose(gaps), transpose(adjoint.pulls)));
  const traces = halfTraces(
    code,
    adjoint.covariance,
    components.map(({ covariance }) => covariance),
  );
  return traces.map((trace, i) =>
    mixed.rows > 0 ? code.real(add(add(trace, entry(linear, i)), multiply(0.5, entry(quadratic, i)))) : 0,
  );
}

/** tr(L R) / 2 for each R, where all are symmetric: the sum over one triangle, less half of that over the diagonal. */
function halfTraces(code: Code, left: LaneMatrix, rights: readonly LaneMatrix[]): Real[] {
  const sums = rights.map(() => code.accumulator(0));
  const addProducts = (count: number, factor: number, at: (matrix: LaneMatrix, index: Int) => Real): void =>
    recurrence(code, count, 16).each(0, count, (index) => {
      const own = code.real(multiply(factor, at(left, index)));
      sums.forEach((sum, i) => code.update(sum, add(sum, multiply(own, at(rights[i], index)))));
    });
  addProducts(triangleSize(left.rows), 1, (matrix, index) => load(advance(matrix.pointer(0, 0), index)));
  addProducts(left.rows, -0.5, (matrix, k) => entry(matrix, k, k));
  return sums;
}

/** A history's updated moments have the adjoints u = Σ w (ā + P̄ d) and U = Σ w P̄, over the mixtures that it joined. */
export function reverseMixing(space: Workspace, history: Int): void {
  const { code, shape } = space;
  const { x: u, xx: U, infinite } = historyAdjoint(space, history);
  const stride = code.integer(quotient(setting('histories'), shape.regimes));
  const oldest = code.integer(quotient(history, stride));
  const collect = (mixtures: readonly Int[]): void => {
    const joined = mixtures.map((mixture) => mixtureAdjoint(space, mixture));
    const shares = joined.map((own) => code.real(entry(own.shares, oldest)));
    const means = joined.flatMap(({ mean, pulls }, at) => {
      const pull = { ...mean, pointer: (row: Int) => pulls.pointer(row, oldest) };
      return [scaled(shares[at], mean), scaled(shares[at], pull)];
    });
    assign(code, u, ...means);
    assign(code, U, ...joined.map(({ covariance }, at) => scaled(shares[at], covariance)));
    assign(code, infinite, ...joined.map((own, at) => scaled(shares[at], own.infinite)));
  };
  code.when(setting('interacting'), () => collect(indices(shape.regimes)));
  code.when(not(setting('interacting')), () => collect([remainder(history, stride)]));
}

/** Makes room for the adjoints of this period's mixture, in the place of the next period's. */
export function clearMixtureAdjoint(space: Workspace, mixture: Int): void {
  const { mean, covariance, infinite } = mixtureAdjoint(space, mixture);
  for (const part of [mean, covariance, infinite]) assign(space.code, part);
}
