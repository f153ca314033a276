// A transition that depends on the state: each history has its own row, from its own updated states.
import { allowanceFor } from '../../../system/chains.js';
import { temporaryMatrix } from '../../codegen/assign.js';
import { log } from '../../codegen/elementary.js';
import { minus, plus, smaller, type Int } from '../../codegen/integers.js';
import { entry, type LaneMatrix } from '../../codegen/matrices.js';
import {
  absolute,
  add,
  divide,
  equal,
  less,
  maximum,
  select,
  subtract,
  type Real,
} from '../../codegen/reals.js';
import { FORMATS } from '../../precision.js';
import { LOG_ZERO } from '../recursions/probabilities.js';
import type { Workspace } from '../recursions/workspace.js';
import { setting } from '../settings.js';
import { forFormOf, StateFunction } from './functions.js';
import { RULES } from './rules.js';

/** A probability that is written as 1 less the others may be so many units in the last place below 0. */
const ROUNDING_UNITS = 16;
/** A smaller probability counts as 0, because the filter's logarithm takes no subnormal number. */
const LEAST = { float64: 1e-300, float32: 1e-37 };

/** Writes the history's log probabilities of each next regime. Gives 1 where they are no probabilities, and else 0. */
export function findMoves(space: Workspace, history: Int): Real {
  const { code, shape, time } = space;
  const { states, rule, positions, transition } = shape.formulas!;
  const regime = space.regimeOf(history);
  const { state } = space.updated(history);
  const { moves } = space.weights(history);

  const mean = temporaryMatrix(code, positions.length, 1);
  positions.forEach((from, row) => code.store(mean.pointer(row, 0), from < 0 ? 0 : entry(state.mean, from)));
  function covariance(): LaneMatrix {
    const P = temporaryMatrix(code, positions.length, positions.length);
    positions.forEach((i, row) =>
      positions
        .slice(0, row + 1)
        .forEach((j, at) => code.store(P.pointer(row, at), entry(state.covariance, i, j))),
    );
    return P;
  }
  // The move into a period takes that period's regressors.
  const coefficients = space.coefficients(regime, smaller(plus(time.period, 1), minus(setting('length'), 1)));
  const x = { mean, covariance, coefficients, scales: space.formulaConstants().scales };
  const row = Array.from({ length: shape.regimes }, () => code.accumulator(0));
  forFormOf(code, transition!, regime, ({ listing }) =>
    RULES[rule]
      .average(code, new StateFunction(listing, states), x)
      .forEach((own, to) => code.update(row[to], own)),
  );

  const total = code.real(row.reduce<Real>(add, 0));
  const lowest = -ROUNDING_UNITS * FORMATS[code.precision].epsilon;
  const misses = select(less(absolute(subtract(total, 1)), allowanceFor(shape.regimes) - lowest), 0, 1);
  const fault = code.real(row.reduce((any, own) => select(less(own, lowest), 1, any), misses));
  const least = LEAST[code.precision];
  row.forEach((own, to) => {
    const share = code.real(select(equal(fault, 0), divide(own, total), 1 / shape.regimes));
    code.store(moves.pointer(to, 0), select(less(least, share), log(code, maximum(share, least)), LOG_ZERO));
  });
  return fault;
}
