import type { Operator } from './expression.js';
import { FUNCTIONS, OPERATORS, type UNARY_FUNCTIONS } from './functions.js';

/** A position in a `Graph`. A node's operands always come before it. */
export type Node = number;

export type UnaryOperation = Exclude<keyof typeof UNARY_FUNCTIONS, 'ln'> | 'normcdf' | 'normpdf' | 'norminv';
export type BinaryOperation = Operator | 'min' | 'max';
export type Operation = UnaryOperation | BinaryOperation;

export type Definition =
  | { readonly operation: 'constant'; readonly value: number }
  | { readonly operation: 'input' }
  /** A function of one operand has it on both sides. */
  | { readonly operation: Operation; readonly left: Node; readonly right: Node };

export const ZERO: Node = 0;
export const ONE: Node = 1;

/** The function that an operation computes. One of a single operand must be given only that. */
export function functionOf(operation: Operation): (...operands: number[]) => number {
  return FUNCTIONS.get(operation)?.apply ?? OPERATORS[operation as Operator];
}

export function isUnary(operation: Operation): operation is UnaryOperation {
  return FUNCTIONS.get(operation)?.counts[0] === 1;
}

/** Many expressions at once, with each distinct subexpression held, and so computed, once. */
export class Graph {
  readonly definitions: Definition[] = [];
  private readonly known = new Map<string, Node>();

  /** `checkSize` sees the count of nodes as it grows, and throws to stop it. */
  constructor(private readonly checkSize: (size: number) => void = () => {}) {
    this.constant(0);
    this.constant(1);
  }

  constant(value: number): Node {
    return this.share(String(value), { operation: 'constant', value });
  }

  /** A new value that the caller will supply. */
  input(): Node {
    return this.definitions.push({ operation: 'input' }) - 1;
  }

  unary(operation: UnaryOperation, operand: Node): Node {
    return this.combine(operation, operand, operand);
  }

  binary(operation: BinaryOperation, left: Node, right: Node): Node {
    const commutes = operation === '+' || operation === '*';
    if (commutes && right < left) return this.binary(operation, right, left);
    return simplify(operation, left, right) ?? this.combine(operation, left, right);
  }

  negate(operand: Node): Node {
    return this.binary('-', ZERO, operand);
  }

  /** The roots and all that they are computed from, operands first. */
  ancestors(roots: Iterable<Node>): Node[] {
    const found = new Set(roots);
    for (const node of found) {
      const definition = this.definitions[node];
      if ('left' in definition) found.add(definition.left).add(definition.right);
    }
    return [...found].sort((first, second) => first - second);
  }

  /** The same expression, with the inputs for which `replace` gives a node replaced by it. */
  substitute(root: Node, replace: (input: Node) => Node | undefined): Node {
    const copies = new Map<Node, Node>();
    for (const node of this.ancestors([root])) {
      const definition = this.definitions[node];
      if (!('left' in definition)) {
        copies.set(node, (definition.operation === 'input' ? replace(node) : undefined) ?? node);
        continue;
      }
      const { operation } = definition;
      const [left, right] = [copies.get(definition.left)!, copies.get(definition.right)!];
      copies.set(
        node,
        isUnary(operation) ? this.unary(operation, left) : this.binary(operation, left, right),
      );
    }
    return copies.get(root)!;
  }

  private combine(operation: Operation, left: Node, right: Node): Node {
    const [first, second] = [this.definitions[left], this.definitions[right]];
    if (first.operation === 'constant' && second.operation === 'constant') {
      const apply = functionOf(operation);
      return this.constant(isUnary(operation) ? apply(first.value) : apply(first.value, second.value));
    }
    return this.share(`${left} ${operation} ${right}`, { operation, left, right });
  }

  private share(key: string, definition: Definition): Node {
    let node = this.known.get(key);
    if (node === undefined) {
      node = this.definitions.push(definition) - 1;
      this.known.set(key, node);
      this.checkSize(node);
    }
    return node;
  }
}

/** The identities of 0 and 1, which stand on the left of + and * because they are the first nodes. */
function simplify(operation: BinaryOperation, left: Node, right: Node): Node | undefined {
  if (operation === '+' && left === ZERO) return right;
  if (operation === '-' && right === ZERO) return left;
  if (operation === '*' && left === ZERO) return ZERO;
  if (operation === '*' && left === ONE) return right;
  if ((operation === '/' || operation === '^') && right === ONE) return left;
  if (operation === '^' && right === ZERO) return ONE;
  return undefined;
}
