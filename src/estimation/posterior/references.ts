// A reference draw shows the structure that a model's systems share. The candidates are the problem's own, so that no value depends on what is asked first.
import type { Vector } from '../../numerics/linear-algebra.js';
import type { EstimatedParameter } from '../parameters.js';

const GOLDEN_RATIO = (1 + Math.sqrt(5)) / 2;
/** The shifts, as shares of a value and then of its distance from the bound that it moves towards. */
const SHIFTS = [0.02, 1e-4];

function middleOf({ prior, lower, upper }: EstimatedParameter): number {
  const middle = prior?.mean ?? (lower + upper) / 2;
  return Number.isFinite(middle) ? middle : Math.min(Math.max(0, lower), upper);
}

/** Moves each value a little and by a share of its own, so that none is zero or equal to another by chance. */
function shifted(parameters: readonly EstimatedParameter[], values: Vector, shift: number): Vector {
  return parameters.map(({ lower, upper }, index) => {
    const value = Math.min(Math.max(values[index], lower), upper);
    const share = shift * (0.5 + (((index + 1) * GOLDEN_RATIO) % 1));
    const room = value > lower ? lower - value : upper - value;
    return value + share * Math.sign(room) * Math.min(Math.abs(room), Math.abs(value) || 1);
  });
}

/** The draws in the order in which they are tried: near the starting values, the model's own, and the priors' means. */
export function referenceDraws(parameters: readonly EstimatedParameter[]): Vector[] {
  const centres = [
    parameters.map((parameter) => parameter.start ?? parameter.modelValue ?? middleOf(parameter)),
    parameters.map((parameter) => parameter.modelValue ?? middleOf(parameter)),
    parameters.map(middleOf),
  ];
  return SHIFTS.flatMap((shift) => centres.map((values) => shifted(parameters, values, shift)));
}
