import { NUMBERS, type Arithmetic, type Real } from '../../numerics/arithmetic.js';
import { BINARY } from '../../numerics/graph/index.js';
import { periodwise, type Varying } from '../../numerics/varying.js';
import type { Expression, Operator } from './expression.js';
import { FUNCTIONS } from './functions.js';

function operate(operator: Operator, left: Real, right: Real, arithmetic: Arithmetic): Real {
  if (operator === '*') return arithmetic.multiply(left, right);
  if (operator === '+') return arithmetic.add(left, right);
  if (operator === '-') return arithmetic.subtract(left, right);
  return operator === '/'
    ? arithmetic.divide(left, right)
    : arithmetic.apply(BINARY[operator].value, left, right);
}

/** The value of an expression from `parseExpression`. It may be NaN or infinite: the caller knows what that means. */
export function evaluate(
  expression: Expression,
  valueOf: (name: string) => Real,
  arithmetic: Arithmetic = NUMBERS,
): Real {
  return evaluateVarying(expression, valueOf, arithmetic) as Real;
}

/** As `evaluate`, for all periods at once. */
export function evaluateVarying(
  expression: Expression,
  valueOf: (name: string) => Varying,
  arithmetic: Arithmetic = NUMBERS,
): Varying {
  const partOf = (part: Expression): Varying => evaluateVarying(part, valueOf, arithmetic);
  const combine = (operator: Operator, left: Varying, right: Varying): Varying =>
    typeof left === 'number' && typeof right === 'number'
      ? operate(operator, left, right, arithmetic)
      : periodwise((one, other) => operate(operator, one, other, arithmetic), left, right);
  switch (expression.kind) {
    case 'number':
      return arithmetic.constant(expression.value);
    case 'name':
      return valueOf(expression.name);
    case 'negation':
      return combine('*', arithmetic.constant(-1), partOf(expression.operand));
    case 'call': {
      const { apply } = FUNCTIONS.get(expression.name)!;
      return periodwise(
        (...operands) => arithmetic.apply(apply, ...operands),
        ...expression.operands.map(partOf),
      );
    }
    case 'operations':
      return expression.rest.reduce(
        (value, { operator, operand }) => combine(operator, value, partOf(operand)),
        partOf(expression.first),
      );
  }
}
