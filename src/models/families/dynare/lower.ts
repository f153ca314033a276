import type { Graph, Node } from '../../../numerics/graph/index.js';
import { quote } from '../../../runtime/names.js';
import type { CallExpression, Expression, NameExpression } from '../../expressions/expression.js';
import { faultOfCall, FUNCTIONS } from '../../expressions/functions.js';
import { toNode } from '../../expressions/to-node.js';
import { describeRefusal, IMPORT_CURE, REFUSED_OPERATORS } from './syntax/keywords.js';
import type { Statement } from './syntax/statements.js';

/** The node that a name stands for, or a call such as x(-1). Undefined leaves a call to the built-in functions. */
export interface Scope {
  name(reference: NameExpression): Node;
  call?(reference: CallExpression): Node | undefined;
}

/** Adds an expression of the statement to the graph. */
export function lower(expression: Expression, graph: Graph, scope: Scope, statement: Statement): Node {
  return toNode(
    expression,
    graph,
    (_, reference) => scope.name(reference),
    (call) => scope.call?.(call) ?? checkedName(call, statement),
  );
}

/** Dynare's functions may be written in any letter case. */
function checkedName({ name, operands, offset }: CallExpression, statement: Statement): string {
  const lowerCase = name.toLowerCase();
  const cure = REFUSED_OPERATORS.get(lowerCase);
  if (cure) throw statement.error(describeRefusal(`the operator ${name}`, cure), offset);
  if (lowerCase === 'steady_state') {
    throw statement.error(`${quote(name)} takes one argument, and belongs in the model block.`, offset);
  }
  if (faultOfCall(lowerCase, operands.length) === undefined) return lowerCase;
  const advice =
    FUNCTIONS.has(lowerCase) || !statement.isImportable
      ? ''
      : ` If it is MATLAB's or your own, ${IMPORT_CURE}`;
  throw statement.error(faultOfCall(name, operands.length)! + advice, offset);
}
