// Holds a pass's estimates against the truth. `kernels/scoring.ts` does the same on the host.
import type { Code } from '../../codegen/builder.js';
import { exp, log } from '../../codegen/elementary.js';
import {
  equals,
  larger,
  minus,
  plus,
  quotient,
  remainder,
  smaller,
  times,
  type Int,
} from '../../codegen/integers.js';
import { entry } from '../../codegen/matrices.js';
import {
  add,
  less,
  load,
  maximum,
  multiply,
  select,
  subtract,
  toReal,
  type Real,
} from '../../codegen/reals.js';
import { INTERVAL_WIDTH } from '../../scoring.js';
import type { Lane } from './lane.js';
import { outcomeLayout, scoreLayout } from './shape.js';
import { PASS } from './tables.js';

type Scores = Record<keyof typeof scoreLayout.offsets, Real>;

const MEASURES = Object.keys(scoreLayout.offsets) as (keyof Scores)[];

/** Which variable of a kind is scored under which estimate, and in which period. */
type ScorePeriod = (lane: Lane, variable: Int, estimate: Int, period: Int) => Scores;

/** Up to here `exp` holds. A greater logarithm's level is infinite, by which the host knows of the overflow. */
const LARGEST_LOG = 700;

function levelOf(code: Code, value: Real, isLog: Int): Real {
  const level = code.accumulator(value);
  code.when(isLog, () =>
    code.update(level, select(less(LARGEST_LOG, level), multiply(level, Number.MAX_VALUE), exp(code, level))),
  );
  return level;
}

const stateScores: ScorePeriod = (lane, state, estimate, period) => {
  const { code } = lane;
  const [mean, variance] = (['meanAt', 'varianceAt'] as const).map((field) =>
    code.real(lane.result(period, plus(PASS.item(field, estimate), state))),
  );
  const centre = load(lane.pointer('values', plus(PASS.count('centresAt'), state)));
  const believed = code.real(add(mean, centre));
  const isLog = code.integer(PASS.item('believedInLogs', state));
  const drawn = entry(lane.truth(period).states, PASS.item('recorded', state));
  const truth = levelOf(code, drawn, PASS.item('drawnInLogs', state));
  const error = code.real(subtract(levelOf(code, believed, isLog), truth));
  const square = code.real(multiply(error, error));

  const squaredDistance = code.accumulator(square);
  code.when(times(isLog, PASS.count('variances')), () => {
    const distance = code.real(subtract(believed, log(code, truth)));
    code.update(squaredDistance, select(less(0, truth), multiply(distance, distance), Number.MAX_VALUE));
  });
  const isOutside = less(multiply(INTERVAL_WIDTH * INTERVAL_WIDTH, variance), squaredDistance);
  // A variance that has overflowed leaves NaN, by which the host knows.
  const hits = select(isOutside, 0, add(toReal(PASS.count('variances')), subtract(variance, variance)));
  return { squaredErrors: square, errors: error, hits };
};

/** Squared errors are summed over the chain's regimes. The error is that of its first. */
const chainScores: ScorePeriod = (lane, chain, estimate, period) => {
  const { code, shape } = lane;
  const first = code.integer(PASS.item('firstRegime', chain));
  const truth = code.integer(
    PASS.item('trueRegime', plus(times(chain, shape.regimes), lane.trueRegime(period))),
  );
  const [squaredErrors, errors, hits, highest] = [0, 0, 0, 0].map((start) => code.accumulator(start));
  code.loop(first, PASS.item('firstRegime', plus(chain, 1)), (regime) => {
    const probability = code.accumulator(0);
    code.loop(PASS.item('firstMember', regime), PASS.item('firstMember', plus(regime, 1)), (member) => {
      const place = plus(PASS.item('probabilitiesAt', estimate), PASS.item('members', member));
      code.update(probability, add(probability, lane.result(period, place)));
    });
    const indicator = code.real(toReal(equals(minus(regime, first), truth)));
    const error = code.real(subtract(probability, indicator));
    code.update(squaredErrors, add(squaredErrors, multiply(error, error)));
    code.when(equals(regime, first), () => code.update(errors, error));
    code.update(hits, select(less(highest, probability), indicator, hits));
    code.update(highest, maximum(highest, probability));
  });
  return { squaredErrors, errors, hits };
};

/** Adds the launch's periods to the sums of one window, estimate and variable, which the item counts through. */
function addScores(lane: Lane, item: Int, kind: 'states' | 'chains', scorePeriod: ScorePeriod): void {
  const { code, launch } = lane;
  const row = code.integer(quotient(item, PASS.count(kind)));
  const variable = code.integer(remainder(item, PASS.count(kind)));
  const window = code.integer(quotient(row, PASS.count('estimates')));
  const estimate = code.integer(remainder(row, PASS.count('estimates')));
  const column = plus(variable, kind === 'chains' ? PASS.count('states') : 0);
  const index = plus(times(row, plus(PASS.count('states'), PASS.count('chains'))), column);
  const target = lane.item('sums', scoreLayout, index, outcomeLayout.size);

  const sums = MEASURES.map((name) => code.accumulator(load(target[name])));
  const from = larger(launch.from, PASS.item('windowFrom', window));
  code.loop(from, smaller(launch.to, PASS.item('windowTo', window)), (period) => {
    const scores = scorePeriod(lane, variable, estimate, period);
    MEASURES.forEach((name, at) => code.update(sums[at], add(sums[at], scores[name])));
  });
  MEASURES.forEach((name, at) => code.store(target[name], sums[at]));
}

export const scoreState = (lane: Lane, item: Int): void => addScores(lane, item, 'states', stateScores);
export const scoreChain = (lane: Lane, item: Int): void => addScores(lane, item, 'chains', chainScores);

export function clearSum(lane: Lane, item: Int): void {
  lane.code.store(lane.pointer('sums', item), 0);
}
