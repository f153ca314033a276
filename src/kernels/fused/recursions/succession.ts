// How one period's histories lead to the next one's: all in which the families' programs differ.
import { not, times, type Int } from '../../codegen/integers.js';
import { setting } from '../settings.js';
import { averageSuccessors } from './backward.js';
import { collapse, startHistory } from './forward.js';
import type { Workspace } from './workspace.js';

/** Runs a phase for `count` items, which do not depend on one another, and waits for them all. */
export type ForEach = (
  count: Int,
  name: string,
  phase: (space: Workspace, item: Int, ...inputs: Int[]) => void,
  ...inputs: Int[]
) => void;

export interface Succession {
  /** Sets the priors of period 1. */
  start(forEach: ForEach, isFirst: Int): void;
  /** From the updated histories, makes the next period's mixtures and priors. */
  forward(forEach: ForEach): void;
  /** Gives each group the average of the messages from the next period, unless this one is the last. */
  backward(forEach: ForEach, isLast: Int, space: Workspace): void;
}

export const MERGING: Succession = {
  start: (forEach, isFirst) => forEach(times(isFirst, setting('histories')), 'startHistory', startHistory),
  forward: (forEach) => forEach(setting('mixtures'), 'collapse', collapse),
  backward: (forEach, isLast) =>
    forEach(times(not(isLast), setting('groups')), 'averageSuccessors', averageSuccessors),
};
