// Finds the first period in which the filter failed on a sample, and that in which the sample lost its precision.
import { not, plus } from '../../codegen/integers.js';
import { entry } from '../../codegen/matrices.js';
import { add, equal, less, load, maximum, select, subtract, toReal, type Real } from '../../codegen/reals.js';
import type { Lane } from './lane.js';
import { observableLayout } from './shape.js';
import { PASS } from './tables.js';

/** 1 where |value| is beyond the limit. */
function beyond({ code }: Lane, value: Real, limit: Real): Real {
  const fixed = code.real(value);
  return select(less(limit, maximum(fixed, subtract(0, fixed))), 1, 0);
}

export function checkFilter(lane: Lane): void {
  const { code, launch } = lane;
  const outcome = lane.outcome();
  const logLikelihood = code.accumulator(load(outcome.logLikelihood));
  code.loop(launch.from, launch.to, (period) => {
    const logDensity = code.real(lane.result(period, PASS.count('logDensityAt')));
    const singular = code.real(lane.result(period, PASS.count('singularAt')));
    code.update(logLikelihood, add(logLikelihood, logDensity));
    const fails = code.truncate(
      select(less(0, singular), 1, select(less(lane.logZero / 2, logDensity), 0, 1)),
    );
    code.when(fails, () => {
      code.when(not(code.truncate(load(outcome.failed))), () => {
        code.store(outcome.failed, 1);
        code.store(outcome.failedIn, toReal(period));
        code.store(outcome.singular, singular);
      });
    });
  });
  code.store(outcome.logLikelihood, logLikelihood);
}

export function checkPrecision(lane: Lane): void {
  const { code, launch } = lane;
  const outcome = lane.outcome();
  const start = lane.truth(0).observations;
  if (lane.shape.formulas) {
    const { fault, faultIn } = lane.item('current', lane.layouts.current);
    const counts = select(less(load(faultIn), toReal(PASS.count('length'))), load(fault), 0);
    code.when(code.truncate(counts), () => {
      code.store(outcome.imprecise, add(load(fault), start.rows));
      code.store(outcome.impreciseIn, load(faultIn));
    });
  }
  code.loop(launch.from, launch.to, (period) => {
    const { observations } = lane.truth(period);
    code.loop(0, PASS.count('observables'), (observable) => {
      const { largest, farthest } = lane.item('values', observableLayout, observable);
      const position = code.integer(PASS.item('observed', observable));
      const value = code.real(entry(observations, position));
      const move = subtract(value, entry(start, position));
      code.when(
        code.truncate(add(beyond(lane, value, load(largest)), beyond(lane, move, load(farthest)))),
        () => {
          code.when(code.holds(equal(load(outcome.imprecise), 0)), () => {
            code.store(outcome.imprecise, toReal(plus(position, 1)));
            code.store(outcome.impreciseIn, toReal(period));
            code.store(outcome.impreciseValue, value);
          });
        },
      );
    });
  });
}
