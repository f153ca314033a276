import { BINARY } from '../../numerics/graph/index.js';
import { periodwise, type Varying } from '../../numerics/varying.js';
import type { Expression, Operator } from './expression.js';
import { FUNCTIONS } from './functions.js';

/** The value of an expression from `parseExpression`. It may be NaN or infinite: the caller knows what that means. */
export function evaluate(expression: Expression, valueOf: (name: string) => number): number {
  return evaluateVarying(expression, valueOf) as number;
}

/** Does what `evaluate` does, for all periods at once. */
export function evaluateVarying(expression: Expression, valueOf: (name: string) => Varying): Varying {
  const partOf = (part: Expression): Varying => evaluateVarying(part, valueOf);
  const combine = (operator: Operator, left: Varying, right: Varying): Varying =>
    typeof left === 'number' && typeof right === 'number'
      ? BINARY[operator].value(left, right)
      : periodwise(BINARY[operator].value, left, right);
  switch (expression.kind) {
    case 'number':
      return expression.value;
    case 'name':
      return valueOf(expression.name);
    case 'negation':
      return combine('*', -1, partOf(expression.operand));
    case 'call':
      return periodwise(FUNCTIONS.get(expression.name)!.apply, ...expression.operands.map(partOf));
    case 'operations':
      return expression.rest.reduce(
        (value, { operator, operand }) => combine(operator, value, partOf(operand)),
        partOf(expression.first),
      );
  }
}
