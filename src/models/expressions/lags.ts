import type { Lag } from '../model.js';
import type { CallExpression, Expression } from './expression.js';
import { FREE_NAMES, FUNCTIONS } from './functions.js';

export type { Lag };

export const lagName = ({ series, periods }: Lag): string => `${series}(-${periods})`;

/** The lag that a name in an expression stands for, if it stands for one. */
export function lagOfName(name: string): Lag | undefined {
  const match = /^(.+)\(-(\d+)\)$/u.exec(name);
  return match ? { series: match[1], periods: Number(match[2]) } : undefined;
}

/** The rows at the top of the data that only supply lags. */
export function longestLag(lags: readonly Lag[] = []): number {
  return lags.reduce((longest, { periods }) => Math.max(longest, periods), 0);
}

function lagOfCall({ name, operands }: CallExpression): Lag | undefined {
  const [shift] = operands;
  if ((FUNCTIONS.has(name) && !FREE_NAMES.has(name)) || operands.length !== 1) return undefined;
  if (shift.kind !== 'negation' || shift.operand.kind !== 'number') return undefined;
  const periods = shift.operand.value;
  return Number.isSafeInteger(periods) && periods > 0 ? { series: name, periods } : undefined;
}

/** The expression with each call such as `y(-1)` turned into a name. */
export function withLagsAsNames(expression: Expression): Expression {
  switch (expression.kind) {
    case 'negation':
      return { ...expression, operand: withLagsAsNames(expression.operand) };
    case 'operations': {
      const rest = expression.rest.map((step) => ({ ...step, operand: withLagsAsNames(step.operand) }));
      return { ...expression, first: withLagsAsNames(expression.first), rest };
    }
    case 'call': {
      const lag = lagOfCall(expression);
      if (lag) return { kind: 'name', name: lagName(lag), offset: expression.offset };
      return { ...expression, operands: expression.operands.map(withLagsAsNames) };
    }
    default:
      return expression;
  }
}
