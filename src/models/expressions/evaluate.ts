import { periodwise, type Varying } from '../../numerics/varying.js';
import type { Expression } from './expression.js';
import { FUNCTIONS, OPERATORS } from './functions.js';

/** The value of an expression from `parseExpression`. It may be NaN or infinite: the caller knows what that means. */
export function evaluate(expression: Expression, valueOf: (name: string) => number): number {
  switch (expression.kind) {
    case 'number':
      return expression.value;
    case 'name':
      return valueOf(expression.name);
    case 'negation':
      return -evaluate(expression.operand, valueOf);
    case 'call': {
      const operands = expression.operands.map((operand) => evaluate(operand, valueOf));
      return FUNCTIONS.get(expression.name)!.apply(...operands);
    }
    case 'operations':
      return expression.rest.reduce(
        (value, { operator, operand }) => OPERATORS[operator](value, evaluate(operand, valueOf)),
        evaluate(expression.first, valueOf),
      );
  }
}

/** As `evaluate`, for all periods at once. */
export function evaluateVarying(expression: Expression, valueOf: (name: string) => Varying): Varying {
  const partOf = (part: Expression): Varying => evaluateVarying(part, valueOf);
  switch (expression.kind) {
    case 'number':
      return expression.value;
    case 'name':
      return valueOf(expression.name);
    case 'negation':
      return periodwise((value) => -value, partOf(expression.operand));
    case 'call':
      return periodwise(FUNCTIONS.get(expression.name)!.apply, ...expression.operands.map(partOf));
    case 'operations':
      return expression.rest.reduce(
        (value, { operator, operand }) => periodwise(OPERATORS[operator], value, partOf(operand)),
        partOf(expression.first),
      );
  }
}
