// What the particle filter does in place of merging. Its Kalman steps and weights are those of `recursions/forward.ts`.
import { indices } from '../../../numerics/linear-algebra.js';
import { equals, plus, quotient, times, type Int } from '../../codegen/integers.js';
import { load, subtract } from '../../codegen/reals.js';
import { layoutsFor } from '../layouts.js';
import { logProduct, logSum, LOG_ZERO } from '../recursions/probabilities.js';
import type { Workspace } from '../recursions/workspace.js';
import { setting } from '../settings.js';
import { Particles } from './memory.js';
import { ofRegime, selectSurvivors } from './selection.js';

/** The first histories take the starts, and the others stay empty: a second copy of a path would waste a place. */
export function startPaths(space: Workspace): void {
  const { code } = space;
  const logTotal = logSum(code, setting('starts'), (start) => space.logPrior(start));
  code.loop(0, setting('histories'), (history) => {
    const { prior } = space.weights(history);
    code.store(prior, LOG_ZERO);
    code.when(equals(quotient(history, setting('starts')), 0), () =>
      code.store(prior, logProduct(space.logPrior(history), subtract(0, logTotal))),
    );
  });
}

export function selectParticles(space: Workspace): void {
  const { code, shape, time } = space;
  const particles = new Particles(space);
  selectSurvivors(code, {
    parents: code.integer(setting('mixtures')),
    regimes: shape.regimes,
    logWeight: (history) => space.weights(history).posterior,
    stride: layoutsFor(shape).weights.size,
    scaledWeight: particles.list('scaledWeights'),
    places: setting('particles'),
    slots: setting('mixtures'),
    survivor: particles.survivors(time.nextFrame),
    uniform: particles.uniform('forward'),
  });
}

/** Makes a survivor a mixture of the next period, and sets the priors of the histories that start from it. */
export function continueParticle(space: Workspace, mixture: Int): void {
  const { code, shape, time } = space;
  const { gaussian, updated } = layoutsFor(shape);
  const survivor = new Particles(space).survivors(time.nextFrame)(mixture);
  const first = space.updated(0).state.mean.pointer(0, 0);
  code.gather(
    space.mixture(mixture, time.nextFrame).mean.pointer(0, 0),
    { first, stride: updated.size, item: load(survivor.candidate) },
    gaussian.size,
  );

  const logQ = space.logTransition();
  const regime = code.real(load(survivor.regime));
  code.loop(0, shape.regimes, (to) => {
    const move = ofRegime(
      regime,
      indices(shape.regimes).map((from) => logQ(from, to)),
    );
    const { prior } = space.weights(plus(times(mixture, shape.regimes), to), time.nextFrame);
    code.store(prior, logProduct(load(survivor.logWeight), move));
  });
}
