import { InputError, type Place } from '../../runtime/errors.js';
import { type Expression, namesIn, walk } from './expression.js';
import { faultOfCall, FUNCTIONS } from './functions.js';
import { parse } from './grammar.generated.js';
import { withLagsAsNames } from './lags.js';
import { type Complain, runParser } from './syntax.js';

const QUOTED_LENGTH = 60;

/** Reads arithmetic such as `1 - logistic(a + b * z(-1))`. `place` is where the text stands in the user's file. */
export function parseExpression(text: string, place?: Place): Expression {
  const quoted = JSON.stringify(text.length > QUOTED_LENGTH ? `${text.slice(0, QUOTED_LENGTH)}…` : text);
  const complain: Complain = (reason) => new InputError(`in the expression ${quoted}, ${reason}`, place);
  const expression = withLagsAsNames(
    runParser<Expression>(text, () => parse(text, { startRule: 'WholeExpression' }), complain),
  );
  walk(expression, (part) => {
    if (part.kind !== 'call') return;
    const fault = faultOfCall(part.name, part.operands.length);
    const hint = part.operands.length === 1 && namesIn(part).length === 0 && !FUNCTIONS.has(part.name);
    if (fault) throw complain(hint ? `${fault} A lag is written ${part.name}(-1).` : fault, part.offset);
  });
  return expression;
}
