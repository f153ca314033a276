// What a model's formulas add to one step of a simulation, as `system/simulation/formula-steps.ts` does on the host.
import { indices } from '../../../numerics/linear-algebra.js';
import { allowanceFor, ARITHMETIC_ROUNDING } from '../../../system/chains.js';
import { temporaryMatrix } from '../../codegen/assign.js';
import { minus, plus, times, type Int } from '../../codegen/integers.js';
import { entry, type LaneMatrix } from '../../codegen/matrices.js';
import {
  absolute,
  add,
  divide,
  equal,
  less,
  load,
  select,
  subtract,
  toReal,
  type Real,
} from '../../codegen/reals.js';
import { FORMATS } from '../../precision.js';
import type { Form } from '../formula-layouts.js';
import { forFormOf, StateFunction, wrapped } from '../formulas/functions.js';
import type { Lane } from './lane.js';
import type { Stream } from './streams.js';
import { DRAW } from './tables.js';

/** The regime's formulas at the sample's present states. */
function evaluate(lane: Lane, forms: readonly Form[], regime: Int): LaneMatrix {
  const { code, shape, layouts } = lane;
  const { state } = lane.item('current', layouts.current);
  const { coefficients } = lane.item('values', layouts.model).regimes(regime);
  const values = temporaryMatrix(code, forms[0].listing.roots.length, 1);
  forFormOf(code, forms, regime, ({ listing }) =>
    new StateFunction(listing, shape.formulas!.states)
      .valueAt(code, state, coefficients)
      .forEach((value, row) => code.store(values.pointer(row, 0), value)),
  );
  return values;
}

/** Keeps the sample's first fault. Its number is 0 where there is none. */
function noteFault(lane: Lane, number: Real, step: Int): void {
  const { fault, faultIn } = lane.item('current', lane.layouts.current);
  const isFirst = equal(load(fault), 0);
  lane.code.store(faultIn, select(isFirst, toReal(minus(step, DRAW.count('burnIn'))), load(faultIn)));
  lane.code.store(fault, select(isFirst, number, load(fault)));
}

/** The means of the states given those before, or of the observables given the states. */
export function meansByFormula(
  lane: Lane,
  key: 'dynamics' | 'measurements',
  regime: Int,
  step: Int,
): LaneMatrix {
  const { formulas } = lane.shape;
  const means = evaluate(lane, formulas![key]!, regime);
  const first = 1 + (key === 'dynamics' ? 0 : formulas!.states);
  const number = indices(means.rows).reduceRight<Real>(
    (later, row) =>
      lane.code.real(select(less(absolute(entry(means, row)), FORMATS.float64.huge), later, first + row)),
    0,
  );
  noteFault(lane, number, step);
  return means;
}

export function wrapAngles({ code, shape }: Lane, observations: LaneMatrix): void {
  for (const row of shape.formulas?.angles ?? []) {
    const angle = code.real(wrapped(code, entry(observations, row)));
    code.store(observations.pointer(row, 0), select(less(-Math.PI, angle), angle, Math.PI));
  }
}

/** The next joint regime, where the transition depends on the states. Each chain takes one draw. */
export function moveByFormula(lane: Lane, streams: readonly Stream[], from: Int, step: Int): Int {
  const { code, shape } = lane;
  const row = evaluate(lane, shape.formulas!.transition!, code.register(from));
  const chances = indices(shape.regimes).map((to) => code.real(entry(row, to)));
  const total = code.real(chances.reduce(add));
  const number = shape.formulas!.faults;
  const misses = select(less(absolute(subtract(total, 1)), allowanceFor(shape.regimes)), 0, number);
  const fault = chances.reduce((any, own) => select(less(own, -ARITHMETIC_ROUNDING), number, any), misses);
  noteFault(lane, fault, minus(step, 1));

  const parts = shape.chains.map(({ size, stride }, chain) => {
    const draw = code.real(streams[chain].uniform());
    const upTo = (last: number): Real =>
      chances.filter((_, to) => Math.floor(to / stride) % size <= last).reduce(add);
    const passed = indices(size - 1).map((last) => select(less(draw, divide(upTo(last), total)), 0, 1));
    return times(code.truncate(passed.reduce(add)), stride);
  });
  return plus(...parts);
}
