import type { SolutionFailure } from '../runtime/errors.js';
import type { SampleFailure } from '../kernels/engine.js';

export type RejectionCause = 'bounds' | 'ordering' | SolutionFailure | SampleFailure['cause'];

/** Why a draw has no posterior. */
export interface Rejection {
  readonly cause: RejectionCause;
  readonly reason: string;
}

export const REJECTION_LABELS: Readonly<Record<RejectionCause, string>> = {
  bounds: 'outside the bounds',
  ordering: 'out of order',
  'invalid-value': 'invalid value in the model',
  'no-steady-state': 'no steady state',
  'no-stable-solution': 'no stable solution',
  indeterminate: 'indeterminate',
  singular: 'singular innovation covariance',
  domain: 'a formula outside its domain',
  overflow: 'overflow in the filter',
};

export interface Tally {
  /** All that were tried, the rejected ones included. */
  readonly draws: number;
  readonly rejected: Readonly<Partial<Record<RejectionCause, number>>>;
}

export const EMPTY_TALLY: Tally = { draws: 0, rejected: {} };

export function addToTally(tally: Tally, outcomes: readonly { readonly rejection?: Rejection }[]): Tally {
  const rejected = { ...tally.rejected };
  for (const { rejection } of outcomes) {
    if (rejection) rejected[rejection.cause] = (rejected[rejection.cause] ?? 0) + 1;
  }
  return { draws: tally.draws + outcomes.length, rejected };
}

/** The causes that occur in any of the tallies, in a fixed order. */
export function causesIn(tallies: readonly Tally[]): RejectionCause[] {
  const causes = Object.keys(REJECTION_LABELS) as RejectionCause[];
  return causes.filter((cause) => tallies.some(({ rejected }) => rejected[cause] !== undefined));
}

export function addTallies(tallies: readonly Tally[]): Tally {
  const total = (countOf: (tally: Tally) => number | undefined): number =>
    tallies.reduce((all, tally) => all + (countOf(tally) ?? 0), 0);
  const counts = causesIn(tallies).map((cause) => [cause, total(({ rejected }) => rejected[cause])] as const);
  return { draws: total(({ draws }) => draws), rejected: Object.fromEntries(counts) };
}
