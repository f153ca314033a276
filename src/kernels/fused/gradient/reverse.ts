// The exact gradient of the log-likelihood with respect to the system's packed values, in reverse mode.
//
// The filter leaves each period's mixtures, updated histories and gains on the tape. The backward pass then undoes the
// filter's phases in the opposite order, and adds what each period owes to the gradient's memories.
import { equals, plus, type Int } from '../../codegen/integers.js';
import type { ForEach } from '../recursions/succession.js';
import type { Workspace } from '../recursions/workspace.js';
import { setting } from '../settings.js';
import { reverseJob } from './kalman.js';
import { clearAdjoints } from './memory.js';
import { clearMixtureAdjoint, reverseCollapse, reverseMixing, reverseWeighing } from './mixing.js';

/** Writes one period of the backward pass. Its items add to the same sums, so they take turns. */
export function reversePeriod({ time }: Workspace, forEach: ForEach): void {
  const inTurn = (count: Int, name: string, phase: (space: Workspace, item: Int) => void): void =>
    forEach(1, name, (space) => space.code.loop(0, count, (item) => phase(space, item)));
  forEach(equals(plus(time.period, 1), setting('length')), 'clearAdjoints', clearAdjoints);
  forEach(1, 'reverseWeighing', reverseWeighing);
  inTurn(setting('mixtures'), 'reverseCollapse', reverseCollapse);
  forEach(setting('histories'), 'reverseMixing', reverseMixing);
  forEach(setting('mixtures'), 'clearMixtureAdjoint', clearMixtureAdjoint);
  inTurn(setting('jobs'), 'reverseJob', reverseJob);
}
