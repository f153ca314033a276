import { quote } from '../../../runtime/names.js';
import type { CallExpression, Expression, NameExpression } from '../../expressions/expression.js';
import { faultOfCall, FUNCTIONS } from '../../expressions/functions.js';
import type { Graph, Node, UnaryOperation } from '../../expressions/graph.js';
import { describeRefusal, IMPORT_CURE, REFUSED_OPERATORS } from './syntax/keywords.js';
import type { Statement } from './syntax/statements.js';

/** The node that a name stands for, or a call such as x(-1). Undefined leaves a call to the built-in functions. */
export interface Scope {
  name(reference: NameExpression): Node;
  call?(reference: CallExpression): Node | undefined;
}

/** Adds an expression of the statement to the graph. */
export function lower(expression: Expression, graph: Graph, scope: Scope, statement: Statement): Node {
  const visit = (part: Expression): Node => {
    switch (part.kind) {
      case 'number':
        return graph.constant(part.value);
      case 'name':
        return scope.name(part);
      case 'negation':
        return graph.negate(visit(part.operand));
      case 'operations':
        return part.rest.reduce(
          (left, { operator, operand }) => graph.binary(operator, left, visit(operand)),
          visit(part.first),
        );
      case 'call':
        return (
          scope.call?.(part) ?? applyFunction(graph, checkedName(part, statement), part.operands.map(visit))
        );
    }
  };
  return visit(expression);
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

function applyFunction(graph: Graph, name: string, [x, ...rest]: readonly Node[]): Node {
  if (name === 'min' || name === 'max') return graph.binary(name, x, rest[0]);
  const operation = (name === 'ln' ? 'log' : name) as UnaryOperation;
  if (rest.length === 0) return graph.unary(operation, x);

  const [mean, deviation] = rest;
  if (name === 'norminv') return graph.binary('+', mean, graph.binary('*', deviation, graph.unary(name, x)));
  const standard = graph.unary(operation, graph.binary('/', graph.binary('-', x, mean), deviation));
  return name === 'normpdf' ? graph.binary('/', standard, deviation) : standard;
}
