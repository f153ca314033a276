// RISE's `!` equations, as entries of a transition. In RISE such an equation gives the probability of the move out of
// a period from that period's variables. So its `x` is the `x(-1)` of the move into the next period.
import { quote, unknownName } from '../../../runtime/names.js';
import type { Expression } from '../../expressions/expression.js';
import { FUNCTIONS } from '../../expressions/functions.js';
import { previous } from '../../file/state-dependence.js';
import type { Symbols } from '../dynare/syntax/symbols.js';
import type { RiseStatement } from './blocks.js';

export interface ProbabilityEquation {
  readonly statement: RiseStatement;
  /** An expression in the language of a model file. */
  readonly text: string;
}

const isUndated = ({ operands }: Extract<Expression, { kind: 'call' }>): boolean =>
  operands.length === 1 && operands[0].kind === 'number' && operands[0].value === 0;

function translate(expression: Expression, symbols: Symbols, statement: RiseStatement): string {
  const part = (own: Expression): string => translate(own, symbols, statement);
  switch (expression.kind) {
    case 'number':
      return String(expression.value);
    case 'negation':
      return `(-${part(expression.operand)})`;
    case 'operations': {
      const { first, rest } = expression;
      return rest.reduce(
        (left, { operator, operand }) => `(${left} ${operator} ${part(operand)})`,
        part(first),
      );
    }
  }
  const { name, offset } = expression;
  const kind = symbols.get(name)?.kind;
  if (expression.kind === 'call' && !kind && FUNCTIONS.has(name))
    return `${name}(${expression.operands.map(part).join(', ')})`;
  if (expression.kind === 'name' || isUndated(expression)) {
    if (kind === 'variable') return previous(name);
    if (kind === 'parameter') return name;
    if (!kind)
      throw statement.error(
        unknownName('variable or parameter', name, [
          ...symbols.names('variable'),
          ...symbols.names('parameter'),
        ]),
        offset,
      );
  }
  const reason = `a transition probability can use only parameters and this period's variables, and not ${quote(name)} in this form.`;
  throw statement.error(`${reason} Give it a variable or a parameter of its own.`, offset);
}

/** Reads the equations that follow a `!`, by the names of their probabilities. */
export function readProbabilities(
  statements: readonly RiseStatement[],
  symbols: Symbols,
): Map<string, ProbabilityEquation> {
  const equations = new Map<string, ProbabilityEquation>();
  for (const statement of statements) {
    const { target, value } = statement.parse('Assignment');
    if (equations.has(target.name)) throw statement.error(`${quote(target.name)} has an equation above.`);
    equations.set(target.name, { statement, text: translate(value, symbols, statement) });
  }
  return equations;
}
