import {
  ancestors,
  type Application,
  type BinaryOperation,
  type Node,
  type NodeMaker,
  ONE,
  type UnaryOperation,
  ZERO,
} from './node.js';
import { BINARY, isUnary, UNARY } from './operations.js';

/**
 * Holds many expressions at once. Each distinct subexpression is held, and so computed, once. Operations on constants
 * are folded, and so are the identities of 0 and 1: a product with the constant 0 is 0 whatever its other factor.
 */
export class Graph implements NodeMaker {
  private readonly all: Node[] = [ZERO, ONE];
  private readonly known = new Map<string, Node>([
    ['0', ZERO],
    ['1', ONE],
  ]);

  /** `checkSize` sees the count of nodes as it grows, and throws to stop it. */
  constructor(private readonly checkSize: (size: number) => void = () => {}) {}

  /** The nodes so far, each at its `id`. */
  get nodes(): readonly Node[] {
    return this.all;
  }

  constant(value: number): Node {
    const key = String(value);
    return this.known.get(key) ?? this.share(key, { id: this.all.length, operation: 'constant', value });
  }

  /** Makes a node for a value that the caller will supply. */
  input(): Node {
    const node: Node = { id: this.all.length, operation: 'input' };
    this.all.push(node);
    return node;
  }

  unary(operation: UnaryOperation, operand: Node): Node {
    if (operand.operation === 'constant') return this.constant(UNARY[operation].value(operand.value));
    return this.apply(operation, operand, operand);
  }

  binary(operation: BinaryOperation, left: Node, right: Node): Node {
    const commutes = operation === '+' || operation === '*';
    if (commutes && right.id < left.id) return this.binary(operation, right, left);
    const simpler = simplify(operation, left, right);
    if (simpler) return simpler;
    if (left.operation === 'constant' && right.operation === 'constant')
      return this.constant(BINARY[operation].value(left.value, right.value));
    return this.apply(operation, left, right);
  }

  add(left: Node, right: Node): Node {
    return this.binary('+', left, right);
  }

  subtract(left: Node, right: Node): Node {
    return this.binary('-', left, right);
  }

  multiply(left: Node, right: Node): Node {
    return this.binary('*', left, right);
  }

  divide(left: Node, right: Node): Node {
    return this.binary('/', left, right);
  }

  negate(operand: Node): Node {
    return this.subtract(ZERO, operand);
  }

  sum(terms: readonly Node[]): Node {
    return terms.reduce((total, term) => this.add(total, term), ZERO);
  }

  dot(left: readonly Node[], right: readonly Node[]): Node {
    return this.sum(left.map((factor, at) => this.multiply(factor, right[at])));
  }

  /** Lists the roots and all that they are computed from, operands first. */
  ancestors(roots: Iterable<Node>): Node[] {
    return ancestors(roots);
  }

  /** Writes the same expression, with each input for which `replace` gives a node replaced by that node. */
  substitute(root: Node, replace: (input: Node) => Node | undefined): Node {
    return this.substituteAll([root], replace)[0];
  }

  /** Substitutes in several expressions. They may belong to another graph, if all their inputs are replaced. */
  substituteAll(roots: readonly Node[], replace: (input: Node) => Node | undefined): Node[] {
    const copies = new Map<Node, Node>();
    const copy = (node: Node): Node => {
      if (node.operation === 'constant') return this.constant(node.value);
      if (node.operation === 'input') return replace(node) ?? node;
      const { operation } = node;
      const [left, right] = [copies.get(node.left)!, copies.get(node.right)!];
      return isUnary(operation) ? this.unary(operation, left) : this.binary(operation, left, right);
    };
    for (const node of ancestors(roots)) copies.set(node, copy(node));
    return roots.map((root) => copies.get(root)!);
  }

  private apply(operation: Application['operation'], left: Node, right: Node): Node {
    if (this.all[left.id] !== left || this.all[right.id] !== right)
      throw new Error(`An operand of ${operation} belongs to another graph.`);
    const key = `${left.id} ${operation} ${right.id}`;
    return this.known.get(key) ?? this.share(key, { id: this.all.length, operation, left, right });
  }

  private share(key: string, node: Node): Node {
    this.all.push(node);
    this.known.set(key, node);
    this.checkSize(node.id);
    return node;
  }
}

/** Applies the identities of 0 and 1, which stand on the left of + and * because they are the first nodes. */
function simplify(operation: BinaryOperation, left: Node, right: Node): Node | undefined {
  if (operation === '+' && left === ZERO) return right;
  if (operation === '-' && right === ZERO) return left;
  if (operation === '*' && left === ZERO) return ZERO;
  if (operation === '*' && left === ONE) return right;
  if ((operation === '/' || operation === '^') && right === ONE) return left;
  if (operation === '^' && right === ZERO) return ONE;
  return undefined;
}
