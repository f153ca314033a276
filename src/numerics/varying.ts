// Arithmetic on values that may vary by period, for all periods at once.
import { zeroVector, type Vector } from './linear-algebra.js';

/** A constant, or one value for each period. */
export type Varying = number | Vector;

export const valueIn = (value: Varying, period: number): number =>
  typeof value === 'number' ? value : value[period];

export const isConstant = (value: Varying): value is number => typeof value === 'number';

/** The list as a constant, if all its values are the same. */
export const simplified = (values: Vector): Varying =>
  values.every((value) => value === values[0]) ? values[0] : values;

/** Applies a function period by period. */
export function periodwise(apply: (...values: number[]) => number, ...operands: Varying[]): Varying {
  const list = operands.find((operand) => !isConstant(operand)) as Vector | undefined;
  if (!list) return apply(...(operands as number[]));
  const [left, right] = operands;
  if (operands.length === 1) return list.map((value) => apply(value));
  if (operands.length === 2) return list.map((_, at) => apply(valueIn(left, at), valueIn(right, at)));
  return list.map((_, at) => apply(...operands.map((operand) => valueIn(operand, at))));
}

/** `start` + Σ left × right. A product with the constant 0 is that constant, so zeros by structure stay so. */
export function varyingDot(left: readonly Varying[], right: readonly Varying[], start: Varying = 0): Varying {
  let constant = isConstant(start) ? start : 0;
  let totals = isConstant(start) ? undefined : start.slice();
  for (let index = 0; index < left.length; index++) {
    const [one, other] = isConstant(left[index]) ? [right[index], left[index]] : [left[index], right[index]];
    if (other === 0) continue;
    if (isConstant(one)) {
      const product = one * (other as number);
      if (!totals) constant += product;
      else for (let at = 0; at < totals.length; at++) totals[at] += product;
      continue;
    }
    totals ??= zeroVector(one.length).fill(constant);
    if (isConstant(other)) for (let at = 0; at < totals.length; at++) totals[at] += one[at] * other;
    else for (let at = 0; at < totals.length; at++) totals[at] += one[at] * other[at];
  }
  return totals ?? constant;
}
