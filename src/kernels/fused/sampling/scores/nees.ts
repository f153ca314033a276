// Each period's NEES, as `kernels/nees.ts` defines it. The memory `normalised` holds each state's scale, and then the
// scores of every period and estimate.
import { log } from '../../../codegen/elementary.js';
import { equals, minus, not, plus, times, type Int } from '../../../codegen/integers.js';
import { symmetric, type LaneMatrix } from '../../../codegen/matrices.js';
import {
  add,
  advance,
  divide,
  less,
  load,
  multiply,
  select,
  subtract,
  toReal,
  type Pointer,
  type Real,
} from '../../../codegen/reals.js';
import { JOINT_SCORES, NEGLIGIBLE_VARIANCE, type JointScore } from '../../../nees.js';
import { recurrence } from '../../../codegen/sequences.js';
import type { Lane } from '../lane.js';
import { PASS } from '../tables.js';
import { believedValue, trueLevel } from './errors.js';
import { factoriseDefinite, normaliseSingular, type Estimated } from './normalising.js';

export function normalisedAt(lane: Lane, period: Int, estimate: Int): Record<JointScore, Pointer> {
  const row = plus(times(period, PASS.count('estimates')), estimate);
  const start = lane.pointer('normalised', plus(PASS.count('states'), times(row, JOINT_SCORES.length)));
  return { nees: start, rank: advance(start, 1), unexplained: advance(start, 2) };
}

/** A true state as the filter holds it. A level without a logarithm is as far off as a number can say. */
function trueValue(lane: Lane, state: Int, period: Int): Real {
  const { code } = lane;
  const value = code.accumulator(trueLevel(lane, state)(lane, period));
  code.when(PASS.item('believedInLogs', state), () =>
    code.update(value, select(less(0, value), log(code, value), Math.log(Number.MIN_VALUE))),
  );
  return value;
}

/** A state's scale is its mean squared change. */
export function measureScale(lane: Lane, state: Int): void {
  const { code } = lane;
  const steps = code.integer(minus(PASS.count('length'), 1));
  const [last, squares] = [trueValue(lane, state, 0), 0].map((start) => code.accumulator(start));
  code.loop(1, PASS.count('length'), (period) => {
    const value = trueValue(lane, state, period);
    const change = code.real(subtract(value, last));
    code.update(squares, add(squares, multiply(change, change)));
    code.update(last, value);
  });
  const alone = code.real(multiply(last, last));
  const scale = select(
    less(0, toReal(steps)),
    divide(squares, toReal(steps)),
    select(less(alone, 1), alone, 1),
  );
  code.store(lane.pointer('normalised', state), scale);
}

function estimatedIn(lane: Lane, size: number, period: Int, estimate: Int): Estimated {
  const { code } = lane;
  const start = plus(times(period, PASS.count('resultSize')), PASS.item('covarianceAt', estimate));
  const covariance: LaneMatrix = symmetric(lane.pointer('results', start), size);
  const { each, sequence } = recurrence(code, size, 0);
  const [truths, errors] = [sequence(), sequence()];
  each(0, size, (state) => {
    const truth = trueValue(lane, state, period);
    truths.set(state, truth);
    errors.set(state, subtract(believedValue(lane, state, estimate)(lane, period), truth));
  });
  return {
    size,
    truths,
    errors,
    covariance: (row, column) => load(covariance.lowerPointer!(row, column)),
    scale: (state) => load(lane.pointer('normalised', state)),
  };
}

/** Most covariances have full rank, which one plain factorisation shows. The others take the general path. */
function normalise(lane: Lane, size: number, period: Int, estimate: Int): void {
  const { code, shape } = lane;
  const estimated = estimatedIn(lane, size, period, estimate);
  const { determinant, distance } = factoriseDefinite(code, estimated);
  const target = normalisedAt(lane, period, estimate);
  const store = (scores: Record<JointScore, Real>): void =>
    JOINT_SCORES.forEach((name) => code.store(target[name], scores[name]));
  store({ nees: distance, rank: size, unexplained: 0 });

  // With no variance above 1, the least eigenvalue, and so every pivot, is above determinant / e.
  const hasFullRank = code.holds(less(Math.E * NEGLIGIBLE_VARIANCE[shape.precision], determinant));
  code.when(not(hasFullRank), () => store(normaliseSingular(code, estimated, shape.precision)));
}

export function normalisePeriod(lane: Lane, item: Int): void {
  const { code, shape, launch } = lane;
  const period = code.integer(plus(launch.from, item));
  code.loop(0, PASS.count('estimates'), (estimate) => {
    for (const size of shape.extras.nees)
      code.when(equals(PASS.count('states'), size), () => normalise(lane, size, period, estimate));
  });
}
