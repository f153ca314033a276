// Where a history fixes the carried states, it fixes the period's density too, and the filter is Hamilton's (1989).
// For the likelihood alone it needs no logarithm or division, as long as no history is all but impossible.
import { indices } from '../../../numerics/linear-algebra.js';
import { compute } from '../../codegen/assign.js';
import { exp, log, logOfProduct } from '../../codegen/elementary.js';
import { minus, plus, quotient, times, type Int } from '../../codegen/integers.js';
import { entry, transpose, type LaneMatrix } from '../../codegen/matrices.js';
import {
  add,
  divide,
  equal,
  exponent,
  less,
  load,
  maximum,
  multiply,
  select,
  subtract,
  twoToThe,
  type Real,
  type RealVariable,
} from '../../codegen/reals.js';
import { entrywise, negative, product } from '../../codegen/terms.js';
import { dynamicsOfRegime, setting } from '../settings.js';
import { decorrelate, factorise, type Factorisation } from './factorisation.js';
import { LOG_TWO_PI } from './forward.js';
import { revealingObservables } from './prediction.js';
import { LOG_ZERO, relativeWeights } from './probabilities.js';
import type { View, Workspace } from './workspace.js';

/** While every prior is above this, a weight that underflows is far below the rounding of what it adds to. */
export const LEAST_PRIOR = 1e-140;

interface RegimeDensities {
  readonly singular: Real;
  /** [mixture]: the log density of the history that leads from it into the regime. */
  readonly logsAt: (now: Workspace) => Real[];
}

/** With the carried states fixed, F is the covariance of the regime's noise alone. */
export function factoriseRegime(space: Workspace, regime: number): Factorisation {
  const noise = space.noise(regime);
  const present = entrywise([noise.intercept.y], () => 1);
  return factorise(space.code, noise.yy, compute(space.code, present), space.floors());
}

/** y − c_y − B_y k */
export function residualOf(now: Workspace, regime: number, noise: View<'noise'>, By: LaneMatrix): LaneMatrix {
  const intercepts = now.intercepts(regime, noise).map(({ y }) => negative(y));
  return compute(
    now.code,
    now.observations(),
    negative(product(By, revealingObservables(now))),
    ...intercepts,
  );
}

/** Holds the first period's transition matrix, not in logs. `moveTo` reads another period's, if they differ. */
export function holdTransition(space: Workspace): { Q: Real[][]; moveTo: (now: Workspace) => void } {
  const { code } = space;
  const regimes = indices(space.shape.regimes);
  const Q = regimes.map(() => regimes.map(() => code.accumulator(0)));
  const read = (now: Workspace): void => {
    const logQ = now.logTransition();
    for (const i of regimes) for (const j of regimes) code.update(Q[i][j], exp(code, logQ(i, j)));
  };
  read(space);
  return { Q, moveTo: (now) => code.when(setting('varyingTransition'), () => read(now)) };
}

/** A regime's covariance is factorised once for all periods, and so is what each mixture predicts. */
function densitiesOf(space: Workspace, regime: number, mixtures: number): RegimeDensities {
  const { code, shape } = space;
  const noise = space.noise(regime);
  const { A, B } = space.dynamics(dynamicsOfRegime(regime));
  const F = factoriseRegime(space, regime);
  const constant = code.real(add(logOfProduct(code, F.pivots), shape.observables * LOG_TWO_PI));
  const decorrelated = (column: LaneMatrix): Real[] => {
    const { W } = decorrelate(code, F, transpose(column));
    return indices(shape.observables).map((k) => code.real(entry(W, 0, k)));
  };
  const predictions = indices(mixtures).map((mixture) =>
    shape.carried > 0 ? decorrelated(compute(code, product(A.y, space.mixture(mixture).mean))) : [],
  );
  return {
    singular: F.singular,
    logsAt(now) {
      const residuals = decorrelated(residualOf(now, regime, noise, B.y));
      // Only a lone observable may be missing, and only NaN differs from itself.
      const y = code.real(entry(now.observations(), 0));
      return predictions.map((predicted) => {
        const squares = residuals.map((residual, k) => {
          const e = code.real(subtract(residual, predicted.at(k) ?? 0));
          return multiply(e, multiply(e, F.inversePivots.get(k)));
        });
        return code.real(select(equal(y, y), multiply(-0.5, squares.reduce(add, constant)), 0));
      });
    },
  };
}

/** Pr[H_t | Y_{t-1}], summed over any older regimes that the filter's own histories hold. */
function readPriors(space: Workspace, histories: number): RealVariable[] {
  const { code } = space;
  return indices(histories).map((own) => {
    const prior = code.accumulator(0);
    code.loop(0, quotient(setting('histories'), histories), (older) => {
      const history = code.integer(plus(times(older, histories), own));
      code.update(prior, add(prior, exp(code, load(space.weights(history).prior))));
    });
    return prior;
  });
}

/** For the gradient, the next frame of the tape takes each history's prior and its rescaled density, not in logs. */
function keepWeights(now: Workspace, priors: readonly Real[], densities: readonly Real[], scale: Real): void {
  priors.forEach((own, history) => {
    const { prior, posterior } = now.weights(history, now.time.nextFrame);
    now.code.store(prior, own);
    now.code.store(posterior, multiply(scale, densities[history]));
  });
}

/** Leaves the priors for the launch that filters the next periods. */
function writePriors(space: Workspace, priors: readonly Real[]): void {
  const { code } = space;
  code.loop(0, setting('histories'), (history) => code.store(space.weights(history).prior, LOG_ZERO));
  priors.forEach((prior, history) => code.store(space.weights(history).prior, log(code, prior)));
}

/**
 * Filters the periods from `from` up to `to`. The result of the recursion's first period gets the sum of all its log
 * densities, since the priors are rescaled by powers of two. A sample with too small a prior fails, as if by overflow.
 */
export function hamiltonFilter(spaceAt: (period: Int) => Workspace, from: Int, to: Int): void {
  const space = spaceAt(1);
  const { code, shape } = space;
  const { histories, from: first } = shape.hamilton!;
  const regimes = indices(shape.regimes);
  const mixtures = histories / shape.regimes;
  const densities = regimes.map((regime) => densitiesOf(space, regime, mixtures));
  const singular = code.real(densities.map((density) => density.singular).reduce(maximum));
  const priors = readPriors(space, histories);
  const { Q, moveTo } = holdTransition(spaceAt(0));
  const result = spaceAt(first).result();
  const [logDensity, mass] = [code.accumulator(0), code.accumulator(1)];
  code.when(minus(from, first), () => code.update(logDensity, load(result.logDensity)));

  code.loop(from, to, (period) => {
    const now = spaceAt(period);
    moveTo(now);
    const penalty = priors.reduce<Real>(
      (rest, prior) => code.real(select(less(LEAST_PRIOR, prior), rest, LOG_ZERO)),
      0,
    );
    const byRegime = densities.map(({ logsAt }) => logsAt(now));
    const logs = indices(mixtures).flatMap((mixture) => byRegime.map((own) => own[mixture]));
    const { weights, largest } = relativeWeights(code, logs);
    const joint = weights.map((weight, history) => code.real(multiply(priors[history], weight)));
    const total = code.real(joint.reduce(add));
    const doublings = code.real(exponent(total));
    const scale = code.real(twoToThe(subtract(0, doublings)));
    code.update(mass, multiply(total, scale));
    if (shape.gradient) keepWeights(now, priors, weights, scale);
    // Pr[H_{t+1} | Y_t] = Σ Pr[H_t | Y_t] Q(s_t, s_{t+1}), over the oldest regime of H_t
    priors.forEach((prior, history) => {
      const parents = regimes.map((oldest) => oldest * mixtures + Math.floor(history / shape.regimes));
      const moves = parents.map((parent) =>
        multiply(joint[parent], Q[parent % shape.regimes][history % shape.regimes]),
      );
      code.update(prior, multiply(scale, moves.reduce(add)));
    });
    code.update(logDensity, add(logDensity, add(add(largest, penalty), multiply(doublings, Math.LN2))));
  });
  code.store(result.logDensity, add(logDensity, log(code, mass)));
  code.store(result.singular, singular);
  if (shape.gradient) return;
  writePriors(
    space,
    priors.map((prior) => divide(prior, mass)),
  );
}
