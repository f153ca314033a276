import {
  type BinaryOperation,
  type Graph,
  isUnary,
  type Node,
  ONE,
  type UnaryOperation,
  ZERO,
} from './graph.js';

/** The derivative of y = f(x). */
function slope(graph: Graph, operation: UnaryOperation, x: Node, y: Node): Node {
  const times = (factor: number, node: Node): Node => graph.binary('*', graph.constant(factor), node);
  const inverse = (node: Node): Node => graph.binary('/', ONE, node);
  const onePlusSquare = (node: Node): Node => graph.binary('+', ONE, graph.binary('*', node, node));
  const oneLessSquare = (node: Node): Node => graph.binary('-', ONE, graph.binary('*', node, node));
  const inverseRoot = (node: Node): Node => inverse(graph.unary('sqrt', node));
  const bell = (): Node => graph.unary('exp', graph.negate(graph.binary('*', x, x)));

  const rules: Record<UnaryOperation, () => Node> = {
    exp: () => y,
    log: () => inverse(x),
    log10: () => times(Math.LOG10E, inverse(x)),
    sqrt: () => inverse(times(2, y)),
    cbrt: () => inverse(times(3, graph.binary('*', y, y))),
    abs: () => graph.unary('sign', x),
    sign: () => ZERO,
    sin: () => graph.unary('cos', x),
    cos: () => graph.negate(graph.unary('sin', x)),
    tan: () => onePlusSquare(y),
    asin: () => inverseRoot(oneLessSquare(x)),
    acos: () => graph.negate(inverseRoot(oneLessSquare(x))),
    atan: () => inverse(onePlusSquare(x)),
    sinh: () => graph.unary('cosh', x),
    cosh: () => graph.unary('sinh', x),
    tanh: () => oneLessSquare(y),
    asinh: () => inverseRoot(onePlusSquare(x)),
    acosh: () => inverseRoot(graph.negate(oneLessSquare(x))),
    atanh: () => inverse(oneLessSquare(x)),
    erf: () => times(2 / Math.sqrt(Math.PI), bell()),
    erfc: () => times(-2 / Math.sqrt(Math.PI), bell()),
    logistic: () => graph.binary('*', y, graph.binary('-', ONE, y)),
    normcdf: () => graph.unary('normpdf', x),
    norminv: () => inverse(graph.unary('normpdf', y)),
    normpdf: () => graph.negate(graph.binary('*', x, y)),
  };
  return rules[operation]();
}

/** The derivative of y = a ∘ b with respect to one operand. At a tie, min and max follow b, as Dynare's do. */
function partial(graph: Graph, operation: BinaryOperation, a: Node, b: Node, y: Node, ofLeft: boolean): Node {
  switch (operation) {
    case '+':
      return ONE;
    case '-':
      return ofLeft ? ONE : graph.negate(ONE);
    case '*':
      return ofLeft ? b : a;
    case '/':
      return ofLeft ? graph.binary('/', ONE, b) : graph.negate(graph.binary('/', y, b));
    case '^':
      if (ofLeft) return graph.binary('*', b, graph.binary('^', a, graph.binary('-', b, ONE)));
      return graph.binary('*', y, graph.unary('log', a));
    case 'min':
      return graph.binary(ofLeft ? '<' : '>=', a, b);
    case 'max':
      return graph.binary(ofLeft ? '>' : '<=', a, b);
    default:
      return ZERO;
  }
}

/** The exact derivatives of `root` with respect to the chosen inputs that it depends on, by reverse accumulation. */
export function differentiate(graph: Graph, root: Node, isChosen: (input: Node) => boolean): Map<Node, Node> {
  const varying = new Set<Node>();
  for (const node of graph.ancestors([root])) {
    const definition = graph.definitions[node];
    const varies =
      'left' in definition ? varying.has(definition.left) || varying.has(definition.right) : isChosen(node);
    if (varies) varying.add(node);
  }

  const adjoints = new Map<Node, Node>([[root, ONE]]);
  const derivatives = new Map<Node, Node>();
  for (const node of [...varying].reverse()) {
    const adjoint = adjoints.get(node) ?? ZERO;
    if (adjoint === ZERO) continue;
    const passTo = (operand: Node, factor: Node): void => {
      const share = graph.binary('*', adjoint, factor);
      adjoints.set(operand, graph.binary('+', adjoints.get(operand) ?? ZERO, share));
    };
    const definition = graph.definitions[node];
    if (!('left' in definition)) {
      derivatives.set(node, adjoint);
      continue;
    }
    const { operation, left, right } = definition;
    if (isUnary(operation)) {
      passTo(left, slope(graph, operation, left, node));
      continue;
    }
    if (varying.has(left)) passTo(left, partial(graph, operation, left, right, node, true));
    if (varying.has(right)) passTo(right, partial(graph, operation, left, right, node, false));
  }
  return derivatives;
}
