import { InputError, type Place } from '../../runtime/errors.js';
import { type Expression, walk } from './expression.js';
import { faultOfCall } from './functions.js';
import { parse } from './grammar.generated.js';
import { type Complain, runParser } from './syntax.js';

const QUOTED_LENGTH = 60;

/** Reads arithmetic such as `1 - logistic(a + b * z)`. `place` is where the text stands in the user's file. */
export function parseExpression(text: string, place?: Place): Expression {
  const quoted = JSON.stringify(text.length > QUOTED_LENGTH ? `${text.slice(0, QUOTED_LENGTH)}…` : text);
  const complain: Complain = (reason) => new InputError(`in the expression ${quoted}, ${reason}`, place);
  const expression = runParser<Expression>(
    text,
    () => parse(text, { startRule: 'WholeExpression' }),
    complain,
  );
  walk(expression, (part) => {
    if (part.kind !== 'call') return;
    const fault = faultOfCall(part.name, part.operands.length);
    if (fault) throw complain(fault, part.offset);
  });
  return expression;
}
