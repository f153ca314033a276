import type { Graph, Node } from '../../numerics/graph/index.js';
import type { CallExpression, Expression, NameExpression } from './expression.js';
import { FUNCTIONS } from './functions.js';

/**
 * Adds an expression to a graph. `nodeOf` gives the node that a name stands for. A language with calls of its own,
 * such as x(-1), gives their nodes by `nodeOfCall`, or else the name of the built-in function that is meant.
 */
export function toNode(
  expression: Expression,
  graph: Graph,
  nodeOf: (name: string, reference: NameExpression) => Node,
  nodeOfCall: (call: CallExpression) => Node | string = ({ name }) => name,
): Node {
  const visit = (part: Expression): Node => {
    switch (part.kind) {
      case 'number':
        return graph.constant(part.value);
      case 'name':
        return nodeOf(part.name, part);
      case 'negation':
        return graph.negate(visit(part.operand));
      case 'operations':
        return part.rest.reduce(
          (left, { operator, operand }) => graph.binary(operator, left, visit(operand)),
          visit(part.first),
        );
      case 'call': {
        const meant = nodeOfCall(part);
        return typeof meant === 'string'
          ? FUNCTIONS.get(meant)!.write(graph, part.operands.map(visit))
          : meant;
      }
    }
  };
  return visit(expression);
}
