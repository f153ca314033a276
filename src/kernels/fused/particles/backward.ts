// Rao-Blackwellised backward simulation (Whiteley, Andrieu and Doucet, 2010; Lindsten and others, 2016). Each future
// is paired with each particle, and the pairs' messages are averaged as `averageSuccessors` averages the successors'.
import { indices } from '../../../numerics/linear-algebra.js';
import { assign } from '../../codegen/assign.js';
import type { Code } from '../../codegen/builder.js';
import { exp, log } from '../../codegen/elementary.js';
import { minus, plus, quotient, times, type Int } from '../../codegen/integers.js';
import {
  add,
  divide,
  equal,
  less,
  load,
  maximum,
  multiply,
  select,
  subtract,
  toReal,
  type Real,
} from '../../codegen/reals.js';
import { scaled } from '../../codegen/terms.js';
import { addSpread } from '../diffuse/messages.js';
import { MOMENTS } from '../recursions/backward.js';
import { ifPossible, logProduct, logSum, LOG_ZERO } from '../recursions/probabilities.js';
import type { Workspace } from '../recursions/workspace.js';
import { setting } from '../settings.js';
import { isSmoothed } from '../shape.js';
import { innovationOf } from './futures.js';
import { Particles } from './memory.js';
import { pair, shiftBySpread } from './pairs.js';
import { ofRegime } from './selection.js';

/** The particles are paired with a future in so many shares: one for each work-item that a GPU gives a sample. */
export const SHARES = 16;

/** A smoothed probability below this counts as zero, short of underflow. */
const LEAST_PROBABILITY = { float64: 1e-280, float32: 1e-30 };

function logOrZero(code: Code, probability: Real): Real {
  const counts = less(LEAST_PROBABILITY[code.precision], probability);
  return code.real(select(counts, log(code, select(counts, probability, 1)), LOG_ZERO));
}

/** After the last period there is one future, which says nothing. Its branches are the updated probabilities. */
export function startFutures(space: Workspace): void {
  const { code, shape } = space;
  const particles = new Particles(space);
  const branch = particles.list('branches');
  const { mean, covariance } = particles.reference(1);
  for (const part of [...Object.values(particles.future(1, 0)), mean, covariance]) assign(code, part);
  code.loop(0, times(setting('futures'), shape.regimes), (candidate) =>
    code.store(branch(candidate), LOG_ZERO),
  );
  code.loop(0, shape.regimes, (regime) => {
    const logWeight = (mixture: Int): Real =>
      load(space.weights(plus(times(mixture, shape.regimes), regime)).posterior);
    code.store(branch(regime), logSum(code, setting('mixtures'), logWeight));
  });
}

export function clearSums(space: Workspace, mixture: Int): void {
  const { code } = space;
  const { weight, message } = new Particles(space).list('sums')(mixture);
  code.store(weight, 0);
  for (const part of MOMENTS) assign(code, message[part]);
}

/** Skips a future that no lane has, which would add nothing. */
function ifSelected(space: Workspace, future: Int, write: () => void): void {
  const { logWeight } = new Particles(space).list('selectedFutures')(future);
  space.code.when(space.code.anyLane(ifPossible(load(logWeight), 1)), write);
}

function forEachInShare(code: Code, share: Int, write: (mixture: Int) => void): void {
  const startOf = (index: Int): Int => quotient(times(index, setting('mixtures')), SHARES);
  code.loop(startOf(share), startOf(plus(share, 1)), write);
}

/** The log weight of each pair, up to a constant, and its message. The particles are the next period's mixtures. */
export function pairWithFuture(space: Workspace, share: Int, future: Int): void {
  const { code, shape } = space;
  const particles = new Particles(space);
  ifSelected(space, future, () => {
    const pairOf = particles.list('pairs');
    const regime = code.real(load(particles.list('selectedFutures')(future).regime));
    const innovate = innovationOf(code, particles.future(1, future), particles.reference(1));
    const frame = particles.laterFrame();

    forEachInShare(code, share, (mixture) => {
      const { weight, message } = pairOf(mixture);
      const particle = space.mixture(mixture, frame);
      const deviance = pair(space, message, innovate(particle), particle.diffuse);
      shiftBySpread(space, message, -1);
      // w Q(s_t, s_{t+1}) |S|^(−1/2) exp(−v′ S⁻¹ v / 2)
      const priors = indices(shape.regimes).map((to) =>
        load(space.weights(plus(times(mixture, shape.regimes), to), frame).prior),
      );
      code.store(weight, logProduct(ofRegime(regime, priors), multiply(-0.5, deviance)));
    });
  });
}

/** Shares the future's probability among its pairs, and sums those by this period's regime. */
export function weighPairs(space: Workspace, _item: Int, future: Int): void {
  const { code, shape } = space;
  const particles = new Particles(space);
  const byRegime = indices(shape.regimes).map(() => code.accumulator(0));
  ifSelected(space, future, () => {
    const [pairOf, survivor] = [particles.list('pairs'), particles.survivors(particles.laterFrame())];
    const [largest, total] = [code.accumulator(LOG_ZERO), code.accumulator(0)];
    const forEachPair = (write: (mixture: Int) => void): void => code.loop(0, setting('mixtures'), write);
    forEachPair((mixture) => code.update(largest, maximum(load(pairOf(mixture).weight), largest)));
    forEachPair((mixture) => {
      const { weight } = pairOf(mixture);
      const relative = exp(code, subtract(load(weight), largest));
      code.store(weight, relative);
      code.update(total, add(total, relative));
    });
    const probability = exp(code, load(particles.list('selectedFutures')(future).logWeight));
    const scale = code.real(divide(probability, total));
    forEachPair((mixture) => {
      const { weight } = pairOf(mixture);
      const [joint, own] = [multiply(scale, load(weight)), load(survivor(mixture).regime)].map((value) =>
        code.real(value),
      );
      code.store(weight, joint);
      byRegime.forEach((sum, regime) => code.update(sum, add(sum, select(equal(own, regime), joint, 0))));
    });
  });
  const branch = particles.list('branches', times(future, shape.regimes));
  byRegime.forEach((sum, regime) => code.store(branch(regime), sum));
  code.loop(0, shape.regimes, (regime) =>
    code.store(branch(regime), logOrZero(code, code.real(load(branch(regime))))),
  );
}

export function addPairs(space: Workspace, share: Int, future: Int): void {
  const { code, shape } = space;
  const particles = new Particles(space);
  ifSelected(space, future, () => {
    const [pairOf, sumOf] = [particles.list('pairs'), particles.list('sums')];
    forEachInShare(code, share, (mixture) => {
      const [own, sum] = [pairOf(mixture), sumOf(mixture)];
      const weight = code.real(load(own.weight));
      if (shape.diffuse > 0 && shape.variances)
        addSpread(code, sum.message, load(sum.weight), own.message, weight);
      code.store(sum.weight, add(load(sum.weight), weight));
      for (const part of MOMENTS)
        assign(code, sum.message[part], sum.message[part], scaled(weight, own.message[part]));
    });
  });
}

/** Goes from the last slot to the first, since empty slots repeat the first. */
export function findSlots(space: Workspace): void {
  const { code } = space;
  const particles = new Particles(space);
  const [slotOf, survivor] = [particles.list('slots'), particles.survivors(particles.laterFrame())];
  code.loop(0, setting('histories'), (history) => code.store(slotOf(history), -1));
  code.loop(0, setting('mixtures'), (step) => {
    const slot = code.integer(minus(setting('mixtures'), plus(step, 1)));
    code.scatter({ first: slotOf(0), stride: 1, item: load(survivor(slot).candidate) }, toReal(slot));
  });
}

/** Gives a history the average message of the particle that it became. One that did not survive has no weight. */
export function averageFutures(space: Workspace, history: Int): void {
  const { code, shape } = space;
  const particles = new Particles(space);
  const slot = code.real(load(particles.list('slots')(history)));
  const survived = less(-1, slot);
  const sum = particles.gathered('sums', maximum(slot, 0));
  const weight = code.real(select(survived, load(sum.weight), 0));
  const logSmoothed = logOrZero(code, weight);
  const scale = code.real(ifPossible(logSmoothed, divide(1, weight)));
  const logRatio = select(
    less(LOG_ZERO, logSmoothed),
    subtract(logSmoothed, load(space.weights(history).posterior)),
    LOG_ZERO,
  );

  shape.estimates.forEach((name, estimate) => {
    if (!isSmoothed(name)) return;
    const average = space.average(history, estimate);
    code.store(average.logRatio, logRatio);
    for (const part of MOMENTS) assign(code, average[part], scaled(scale, sum.message[part]));
    shiftBySpread(space, average, 1);
  });
}
