// Holds a pass's estimates against the truth, period by period. `kernels/scoring.ts` does the same on the host.
import type { Code } from '../../../codegen/builder.js';
import { exp, log } from '../../../codegen/elementary.js';
import { equals, minus, plus, times, type Int } from '../../../codegen/integers.js';
import { entry } from '../../../codegen/matrices.js';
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
} from '../../../codegen/reals.js';
import { INTERVAL_WIDTH } from '../../../scoring.js';
import type { Lane } from '../lane.js';
import type { scoreLayout } from '../shape.js';
import { PASS } from '../tables.js';

export type Scores = Record<keyof typeof scoreLayout.offsets, Real>;

/** Looks up once where a variable's estimate stands, and returns what reads it in any lane and period. */
export type Reader<Read> = (lane: Lane, variable: Int, estimate: Int) => (lane: Lane, period: Int) => Read;

/** Up to here `exp` holds. A greater logarithm's level is infinite, by which the host knows of the overflow. */
const LARGEST_LOG = 700;

function levelOf(code: Code, value: Real, isLog: Int): Real {
  const level = code.accumulator(value);
  code.when(isLog, () =>
    code.update(level, select(less(LARGEST_LOG, level), multiply(level, Number.MAX_VALUE), exp(code, level))),
  );
  return level;
}

/** A state's true level. */
export function trueLevel({ code }: Lane, state: Int): (lane: Lane, period: Int) => Real {
  const [recorded, isLog] = (['recorded', 'drawnInLogs'] as const).map((list) =>
    code.integer(PASS.item(list, state)),
  );
  return (lane, period) => levelOf(code, entry(lane.truth(period).states, recorded), isLog);
}

/** A state's estimate as the filter holds it, which may be a logarithm. */
export const believedValue: Reader<Real> = (own, state, estimate) => {
  const { code } = own;
  const place = code.integer(plus(PASS.item('meanAt', estimate), state));
  const centre = code.real(load(own.pointer('values', plus(PASS.count('centresAt'), state))));
  return (lane, period) => code.real(add(lane.result(period, place), centre));
};

/** The error is in levels. */
export const stateError: Reader<Record<'believed' | 'truth' | 'error', Real>> = (own, state, estimate) => {
  const { code } = own;
  const [believedIn, truthIn] = [believedValue(own, state, estimate), trueLevel(own, state)];
  const isLog = code.integer(PASS.item('believedInLogs', state));
  return (lane, period) => {
    const [believed, truth] = [believedIn(lane, period), truthIn(lane, period)];
    return { believed, truth, error: code.real(subtract(levelOf(code, believed, isLog), truth)) };
  };
};

/** As `stateError`, for a state that neither side holds as a logarithm. */
export const levelError: Reader<{ error: Real }> = (own, state, estimate) => {
  const [believedIn, recorded] = [
    believedValue(own, state, estimate),
    own.code.integer(PASS.item('recorded', state)),
  ];
  return (lane, period) => ({
    error: own.code.real(subtract(believedIn(lane, period), entry(lane.truth(period).states, recorded))),
  });
};

export const stateScores: Reader<Scores> = (own, state, estimate) => {
  const { code } = own;
  const errorIn = stateError(own, state, estimate);
  const place = code.integer(plus(PASS.item('varianceAt', estimate), state));
  const hasLogInterval = code.integer(times(PASS.item('believedInLogs', state), PASS.count('variances')));
  const hit = code.real(toReal(PASS.count('variances')));
  return (lane, period) => {
    const { believed, truth, error } = errorIn(lane, period);
    const variance = code.real(lane.result(period, place));
    const square = code.real(multiply(error, error));
    const squaredDistance = code.accumulator(square);
    code.when(hasLogInterval, () => {
      const distance = code.real(subtract(believed, log(code, truth)));
      code.update(squaredDistance, select(less(0, truth), multiply(distance, distance), Number.MAX_VALUE));
    });
    const isOutside = less(multiply(INTERVAL_WIDTH * INTERVAL_WIDTH, variance), squaredDistance);
    // A variance that has overflowed leaves NaN, by which the host knows.
    return {
      squaredErrors: square,
      errors: error,
      hits: select(isOutside, 0, add(hit, subtract(variance, variance))),
    };
  };
};

/** The probability of a regime, by its number among those of all chains. */
const regimeProbability: Reader<Real> = ({ code }, regime, estimate) => {
  const [first, end] = [regime, plus(regime, 1)].map((at) => code.integer(PASS.item('firstMember', at)));
  const start = code.integer(PASS.item('probabilitiesAt', estimate));
  return (lane, period) => {
    const probability = code.accumulator(0);
    code.loop(first, end, (member) =>
      code.update(
        probability,
        add(probability, lane.result(period, plus(start, PASS.item('members', member)))),
      ),
    );
    return probability;
  };
};

/** The regime that a chain was really in. */
export const trueRegimeOf = (lane: Lane, chain: Int, period: Int): Int =>
  lane.code.integer(PASS.item('trueRegime', plus(times(chain, lane.shape.regimes), lane.trueRegime(period))));

/** Squared errors are summed over the chain's regimes. The error is that of its first. */
export const chainScores: Reader<Scores> = ({ code }, chain, estimate) => {
  const [first, end] = [chain, plus(chain, 1)].map((at) => code.integer(PASS.item('firstRegime', at)));
  return (lane, period) => {
    const truth = trueRegimeOf(lane, chain, period);
    const [squaredErrors, errors, hits, highest] = [0, 0, 0, 0].map((start) => code.accumulator(start));
    code.loop(first, end, (regime) => {
      const probability = regimeProbability(lane, regime, estimate)(lane, period);
      const indicator = code.real(toReal(equals(minus(regime, first), truth)));
      const error = code.real(subtract(probability, indicator));
      code.update(squaredErrors, add(squaredErrors, multiply(error, error)));
      code.when(equals(regime, first), () => code.update(errors, error));
      code.update(hits, select(less(highest, probability), indicator, hits));
      code.update(highest, maximum(highest, probability));
    });
    return { squaredErrors, errors, hits };
  };
};
