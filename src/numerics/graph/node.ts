// prettier-ignore
export type UnaryOperation =
  | 'exp' | 'log' | 'log10' | 'sqrt' | 'cbrt' | 'abs' | 'sign'
  | 'sin' | 'cos' | 'tan' | 'asin' | 'acos' | 'atan' | 'sinc'
  | 'sinh' | 'cosh' | 'tanh' | 'asinh' | 'acosh' | 'atanh'
  | 'erf' | 'erfc' | 'logistic' | 'normcdf' | 'normpdf' | 'norminv';

// prettier-ignore
export type BinaryOperation =
  | '+' | '-' | '*' | '/' | '^'
  | '<' | '>' | '<=' | '>=' | '==' | '!='
  | 'min' | 'max' | 'atan2' | 'sincDerivative';

/**
 * An expression in a `Graph`. A node is never a number, so the compiler refuses arithmetic on it. A graph holds each
 * distinct expression once, so `===` compares expressions.
 */
export type Node = Constant | Input | Application;

interface Numbered {
  /** The node's position in its graph, and in an array of values. Its operands always come before it. */
  readonly id: number;
}

interface Constant extends Numbered {
  readonly operation: 'constant';
  readonly value: number;
}

interface Input extends Numbered {
  readonly operation: 'input';
}

/** An operation applied to other nodes. A unary operation has its one operand on both sides. */
export interface Application extends Numbered {
  readonly operation: UnaryOperation | BinaryOperation;
  readonly left: Node;
  readonly right: Node;
}

/** These are the first two nodes of every graph. */
export const ZERO: Node = { id: 0, operation: 'constant', value: 0 };
export const ONE: Node = { id: 1, operation: 'constant', value: 1 };

/** Lists the roots and all that they are computed from, operands first. */
export function ancestors(roots: Iterable<Node>): Node[] {
  const found = new Set(roots);
  for (const node of found) if ('left' in node) found.add(node.left).add(node.right);
  return [...found].sort((first, second) => first.id - second.id);
}

/** What a rule of differentiation needs from a graph to write its result. */
export interface NodeMaker {
  constant(value: number): Node;
  unary(operation: UnaryOperation, operand: Node): Node;
  binary(operation: BinaryOperation, left: Node, right: Node): Node;
  add(left: Node, right: Node): Node;
  subtract(left: Node, right: Node): Node;
  multiply(left: Node, right: Node): Node;
  divide(left: Node, right: Node): Node;
  negate(operand: Node): Node;
}
