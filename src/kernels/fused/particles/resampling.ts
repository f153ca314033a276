import { equals, not, quotient, times } from '../../codegen/integers.js';
import type { Succession } from '../recursions/succession.js';
import { setting } from '../settings.js';
import { isSmoothed } from '../shape.js';
import {
  addPairs,
  averageFutures,
  clearSums,
  findSlots,
  pairWithFuture,
  SHARES,
  startFutures,
  weighPairs,
} from './backward.js';
import { continueParticle, selectParticles, startPaths } from './forward.js';
import { averageParticles, extendFuture, selectFutures, stepReference } from './futures.js';

/** The particle filter's phases. */
export const RESAMPLING: Succession = {
  start: (forEach, isFirst) => forEach(isFirst, 'startPaths', startPaths),

  forward(forEach) {
    forEach(1, 'selectParticles', selectParticles);
    forEach(setting('mixtures'), 'continueParticle', continueParticle);
  },

  backward(forEach, isLast, { code, shape, time }) {
    if (!shape.estimates.some(isSmoothed)) return;
    const hasLater = not(isLast);
    forEach(isLast, 'startFutures', startFutures);
    forEach(times(hasLater, setting('mixtures')), 'clearSums', clearSums);
    // One future at a time, so that the memory for pairs does not grow with their number.
    code.loop(0, times(hasLater, setting('futures')), (future) => {
      forEach(SHARES, 'pairWithFuture', pairWithFuture, future);
      forEach(1, 'weighPairs', weighPairs, future);
      forEach(SHARES, 'addPairs', addPairs, future);
    });
    forEach(hasLater, 'findSlots', findSlots);
    forEach(times(hasLater, setting('histories')), 'averageFutures', averageFutures);

    const hasEarlier = not(equals(time.period, 0));
    forEach(hasEarlier, 'selectFutures', selectFutures);
    forEach(hasEarlier, 'averageParticles', averageParticles);
    forEach(
      times(hasEarlier, quotient(setting('jobs'), setting('mixtures'))),
      'stepReference',
      stepReference,
    );
    forEach(times(hasEarlier, setting('futures')), 'extendFuture', extendFuture);
  },
};
