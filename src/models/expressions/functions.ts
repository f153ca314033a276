// The functions that a user may call in an expression. Each is an operation of the graph, or a formula in them.
import {
  BINARY,
  type Graph,
  type Node,
  ONE,
  UNARY,
  type UnaryOperation,
  ZERO,
} from '../../numerics/graph/index.js';

export interface MathFunction {
  /** The numbers of operands that it takes. */
  readonly counts: readonly number[];
  readonly apply: (...operands: number[]) => number;
  /** Adds a call of it to a graph. */
  readonly write: (graph: Graph, operands: readonly Node[]) => Node;
}

function unary(operation: UnaryOperation): MathFunction {
  return { counts: [1], apply: UNARY[operation].value, write: (graph, [x]) => graph.unary(operation, x) };
}

function binary(operation: 'min' | 'max' | 'atan2'): MathFunction {
  const write: MathFunction['write'] = (graph, [a, b]) => graph.binary(operation, a, b);
  return { counts: [2], apply: BINARY[operation].value, write };
}

const standardised = (graph: Graph, x: Node, mean: Node, deviation: Node): Node =>
  graph.divide(graph.subtract(x, mean), deviation);

/** The normal distribution's functions may be given a mean and a standard deviation, in place of 0 and 1. */
const NORMAL: Record<string, MathFunction> = {
  normcdf: {
    counts: [1, 3],
    apply: (x, mean = 0, deviation = 1) => UNARY.normcdf.value((x - mean) / deviation),
    write: (graph, [x, mean = ZERO, deviation = ONE]) =>
      graph.unary('normcdf', standardised(graph, x, mean, deviation)),
  },
  normpdf: {
    counts: [1, 3],
    apply: (x, mean = 0, deviation = 1) => UNARY.normpdf.value((x - mean) / deviation) / deviation,
    write: (graph, [x, mean = ZERO, deviation = ONE]) =>
      graph.divide(graph.unary('normpdf', standardised(graph, x, mean, deviation)), deviation),
  },
  norminv: {
    counts: [1, 3],
    apply: (p, mean = 0, deviation = 1) => mean + deviation * UNARY.norminv.value(p),
    write: (graph, [p, mean = ZERO, deviation = ONE]) =>
      graph.add(mean, graph.multiply(deviation, graph.unary('norminv', p))),
  },
};

export const FUNCTIONS: ReadonlyMap<string, MathFunction> = new Map([
  ...(Object.keys(UNARY) as UnaryOperation[]).map((name) => [name, unary(name)] as const),
  ...Object.entries(NORMAL),
  ['ln', unary('log')],
  ...(['min', 'max', 'atan2'] as const).map((name) => [name, binary(name)] as const),
]);

/** Models written for earlier releases may give these functions' names to their own series, so `sinc(-1)` is a lag. */
export const FREE_NAMES: ReadonlySet<string> = new Set(['sinc', 'atan2']);

/** Says what is wrong with calling this function on so many operands, if anything. */
export function faultOfCall(name: string, count: number): string | undefined {
  const counts = FUNCTIONS.get(name)?.counts;
  if (!counts) return `unknown function "${name}". The functions are ${[...FUNCTIONS.keys()].join(', ')}.`;
  if (counts.includes(count)) return undefined;
  return `${name} takes ${counts.join(' or ')} argument${counts.at(-1) === 1 ? '' : 's'}, not ${count}.`;
}
