// A lagged observable is data, unless it is missing. Where feedback is linear, a missing value is a state: each
// observable gets a copy among the states, and a period reads from the copies those lags that the data lack.
import { dot, tabulate, zeroVector, type Matrix } from '../numerics/linear-algebra.js';
import { valueIn, type Varying } from '../numerics/varying.js';
import type { Lag } from '../models/expressions/lags.js';
import type { Model } from '../models/model.js';
import { equationsAt, scheduleOf, transitionInto, varyingEquations } from '../system/schedule.js';
import type { SwitchingSystem } from '../system/system.js';
import { lagEffects, observableLags } from './feedback.js';
import { withClosedLoop } from './joint-system.js';
import type { PreparedData } from './prepare.js';

const identityMatrix = (size: number): Matrix => tabulate(size, (at) => zeroVector(size).with(at, 1));

type Join = (open: SwitchingSystem) => SwitchingSystem;

/** Tells whether a period's lag is no value of the data. The rows before the first period are never missing. */
export function unknownLagsIn(
  { observables }: Model,
  { observations }: PreparedData,
): (period: number, lag: Lag) => boolean {
  return (period, { series, periods }) =>
    period >= periods &&
    Number.isNaN(observations[(period - periods) * observables.length + observables.indexOf(series)]);
}

/**
 * The most periods in a row whose regimes bear on one another through missing lags: from a missing value to the last
 * period that needs it, or that needs another one which is missing by then. It is 1 where no lag is missing.
 */
export function longestGap(model: Model, data: PreparedData): number {
  const [lags, isUnknown] = [observableLags(model), unknownLagsIn(model, data)];
  let [first, last, longest] = [0, -1, 1];
  for (let period = 0; period < data.length; period++) {
    for (const lag of lags) {
      const user = period + lag.periods;
      if (user >= data.length || !isUnknown(user, lag)) continue;
      if (period > last) first = period;
      last = Math.max(last, user);
      longest = Math.max(longest, last - first + 1);
    }
  }
  return longest;
}

/** The same model with its start about period 0, from which nothing changes on the way to period 1. */
function startingEarlier(system: SwitchingSystem, length: number): SwitchingSystem {
  const from = (first: number, value: Varying): Varying =>
    value === first ? value : tabulate(length, (period) => (period === 0 ? first : valueIn(value, period)));
  const equations = varyingEquations(system, length).map((own) => ({
    ...own,
    c_alpha: own.c_alpha.map((value) => from(0, value)),
    T: own.T.map((row, i) => row.map((value, j) => from(Number(i === j), value))),
    R: own.R.map((row) => row.map((value) => from(0, value))),
  }));
  const transition = tabulate(length, (period) =>
    period === 0 ? identityMatrix(system.regimes.length) : transitionInto(system, period),
  );
  const schedule = { ...scheduleOf(equations, length), transition };
  const matrices = equationsAt({ ...system, schedule }, 0);
  return { ...system, matrices, schedule, initial: { ...system.initial, period: 0 } };
}

/**
 * The system that `join` makes, whose first added states are copies of the observables. A start about period 1 must
 * say what it predicts of them. A diffuse start cannot, so it moves to period 0.
 */
export function withStartedCopies(open: SwitchingSystem, length: number, join: Join): SwitchingSystem {
  const { initial } = open;
  if (initial.period === 0) return join(open);
  if (initial.diffuse) return join(startingEarlier(open, length));
  const joint = join(open);
  const own = open.states.length;
  const starts = equationsAt(open, 0).map(({ c_y, Z, g }, regime) => {
    // The joint states are c + A α + B ε.
    const padded = (rows: Matrix, width: number): Matrix =>
      tabulate(joint.states.length, (at) => rows[at] ?? zeroVector(width));
    const A = padded([...identityMatrix(own), ...Z], own);
    const B = padded([...tabulate(own, () => zeroVector(g[0].length)), ...g], g[0].length);
    const AP = A.map((row) => initial.covariances[regime].map((line) => dot(row, line)));
    return {
      mean: A.map((row, at) => (c_y[at - own] ?? 0) + dot(row, initial.means[regime])),
      covariance: A.map((_, i) => A.map((row, j) => dot(AP[i], row) + dot(B[i], B[j]))),
    };
  });
  const [means, covariances] = [starts.map(({ mean }) => mean), starts.map(({ covariance }) => covariance)];
  return { ...joint, initial: { ...joint.initial, means, covariances } };
}

/**
 * The system whose observables are read off their copies, which therefore hold the data where there are any.
 * `open` is the model's system on `data`, whose regressors have 0 for each lag that is unknown.
 */
export function carryingLags(model: Model, open: SwitchingSystem, data: PreparedData): SwitchingSystem {
  const effects = lagEffects(model, open, data.regressors ?? [], unknownLagsIn(model, data));
  return withStartedCopies(open, data.length, (system) => withClosedLoop(system, effects));
}
