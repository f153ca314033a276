// Lowering writes the nodes of a graph as statements of a generated program. It is the same for every engine.
//
// The functions in this folder are built from arithmetic, `sqrt` and `select`, so no lane branches and no vendor's
// library is called. Each takes any argument, is accurate to a few units in the last place, and gives NaN outside its
// domain. The filter itself uses the shorter `exp` and `log` of `../elementary.ts`, whose arguments it knows.
import { ancestors, isUnary, type Node } from '../../../numerics/graph/index.js';
import type { Code } from '../builder.js';
import { divide, INFINITY, multiply, NOT_A_NUMBER, type Real } from '../reals.js';
import { FORMATS } from '../../precision.js';
import { BINARY_IN_LANES, UNARY_IN_LANES } from './operations.js';

/** These operations read each operand once, so an operand that nothing else reads needs no variable. */
const ARITHMETIC: ReadonlySet<string> = new Set(['+', '-', '*', '/']);
/** Compilers limit the depth of an expression. */
const DEEPEST = 8;

/**
 * Writes the statements that compute the roots, and returns their values. `valueOf` is asked once for each input that
 * they depend on. A constant root comes back as a number, so that its zeros stay known.
 */
export function lower(code: Code, roots: readonly Node[], valueOf: (input: Node) => Real): Real[] {
  const nodes = ancestors(roots);
  const readers = new Map<Node, number>();
  for (const node of [...roots, ...nodes.flatMap((one) => ('left' in one ? [one.left, one.right] : []))])
    readers.set(node, (readers.get(node) ?? 0) + 1);

  const [values, depths] = [new Map<Node, Real>(), new Map<Node, number>()];
  // An input is fetched at its first use, so that it holds no register until then.
  const read = (node: Node): Real => {
    if (node.operation === 'constant') return constant(code, node.value);
    if (!values.has(node)) values.set(node, code.real(valueOf(node)));
    return values.get(node)!;
  };
  for (const node of nodes) {
    if (!('left' in node)) continue;
    const { operation, left, right } = node;
    const operand = (part: Node): Real => (ARITHMETIC.has(operation) ? read(part) : code.real(read(part)));
    const value = isUnary(operation)
      ? UNARY_IN_LANES[operation](code, operand(left))
      : BINARY_IN_LANES[operation](code, operand(left), operand(right));
    const depth = 1 + Math.max(depths.get(left) ?? 0, depths.get(right) ?? 0);
    const isInline = ARITHMETIC.has(operation) && readers.get(node) === 1 && depth < DEEPEST;
    if (isInline) depths.set(node, depth);
    values.set(node, isInline ? value : code.real(value));
  }
  return roots.map((root) => code.real(read(root)));
}

/** An emitter cuts a literal down to `huge`, so a larger constant must be computed. */
function constant({ precision }: Code, value: number): Real {
  if (Number.isNaN(value)) return NOT_A_NUMBER;
  if (!Number.isFinite(value)) return multiply(Math.sign(value), INFINITY);
  return Math.abs(value) > FORMATS[precision].huge ? divide(value / 2 ** 32, 2 ** -32) : value;
}
