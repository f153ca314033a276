// A circuit computes many values from a few parameters, one draw in each lane, and their derivatives backwards.
// Its formulas are nodes of one graph. Three kinds of node stand for work that is too large to be written out scalar
// by scalar: a sum of products, the solution of a linear system, and the output of a procedure. `layout.ts` puts them
// in order and gives them places in memory, and `program.ts` writes the forward and the reverse program.
import type { Algebra, Rows } from '../../numerics/algebra.js';
import { Graph, ONE, ZERO, type Node } from '../../numerics/graph/index.js';
import { tabulate } from '../../numerics/linear-algebra.js';
import type { SolutionFailure } from '../../runtime/errors.js';
import type { Procedure } from './procedure.js';

/** What becomes of a draw that fails a requirement. */
export interface Fault {
  /** The draw is rejected for this cause. Without one, the circuit cannot tell, and the draw is solved on numbers. */
  readonly cause?: SolutionFailure;
  /** Whether the draw is first tried again with more effort. */
  readonly retry?: boolean;
}

/** Work that defines inputs of the graph, its `results`. A sum's operands are its pairs of factors. */
export type Work = { readonly operands: readonly Node[]; readonly results: readonly Node[] } & (
  | { readonly kind: 'sum' }
  | { readonly kind: 'solve'; readonly size: number }
  | { readonly kind: 'call'; readonly procedure: Procedure }
);

/** The depth of a node that differs from period to period, and so is computed last. */
export const IN_EACH_PERIOD = Infinity;

/** Beyond so many operands a circuit takes many seconds to write, and gains little, as its values leave the caches. */
const MOST_OPERANDS = 8e6;

/** A circuit throws this when it has grown too large to be worth running. */
export class OversizedCircuit extends Error {}

/** Its own arithmetic makes sums of products, which cost no code. Formulas are made through `graph`. */
export class Circuit implements Algebra<Node> {
  readonly zero = ZERO;
  readonly one = ONE;
  readonly graph = new Graph();
  readonly parameters: readonly Node[];
  /** The regressors and lags in the first period, and in any later one. */
  readonly firstRow: readonly Node[];
  readonly laterRow: readonly Node[];
  readonly definitions = new Map<Node, Work>();
  /** Each node that must be positive, with the index of its fault. */
  readonly requirements = new Map<Node, number>();
  readonly faults: Fault[] = [];

  private readonly sums = new Map<string, Node>();
  private readonly depths: number[] = [];
  private operands = 0;

  constructor(parameters: number, regressors: number = 0) {
    this.parameters = this.inputs(parameters, 0);
    this.firstRow = this.inputs(regressors, 0);
    this.laterRow = this.inputs(regressors, IN_EACH_PERIOD);
  }

  /** Counts the pieces of work that lie one after another between the parameters and the node. */
  depthOf({ id }: Node): number {
    const { depths, graph } = this;
    while (depths.length <= id) {
      const next = graph.nodes[depths.length];
      depths.push('left' in next ? Math.max(depths[next.left.id], depths[next.right.id]) : 0);
    }
    return depths[id];
  }

  constant(value: number): Node {
    return this.graph.constant(value);
  }

  add(left: Node, right: Node): Node {
    return this.sum([left, right]);
  }

  subtract(left: Node, right: Node): Node {
    return left === right ? ZERO : this.dot([left, right], [ONE, this.constant(-1)]);
  }

  multiply(left: Node, right: Node): Node {
    return this.dot([left], [right]);
  }

  divide(left: Node, right: Node): Node {
    return left === ZERO ? ZERO : this.graph.divide(left, right);
  }

  sum(terms: readonly Node[]): Node {
    return this.dot(
      terms,
      terms.map(() => ONE),
    );
  }

  dot(left: readonly Node[], right: readonly Node[]): Node {
    const factors: Node[] = [];
    left.forEach((one, at) => {
      const other = right[at];
      if (one !== ZERO && other !== ZERO) factors.push(...(one.id < other.id ? [one, other] : [other, one]));
    });
    if (factors.length === 2 && factors[0] === ONE) return factors[1];
    if (
      factors.every(({ operation }) => operation === 'constant') ||
      this.deepest(factors) === IN_EACH_PERIOD
    )
      return this.graph.dot(left, right);
    const key = factors.map(({ id }) => id).join();
    if (!this.sums.has(key)) this.sums.set(key, this.define({ kind: 'sum' }, factors, 1)[0]);
    return this.sums.get(key)!;
  }

  /**
   * Solves A x = b for each b, by elimination without pivoting. `isAccurate` is positive where the residuals are only
   * rounding, and the caller must require it. `hasPositivePivots` is 1 or 0, and tells whether a symmetric A is definite.
   */
  solve(
    A: Rows<Node>,
    columns: Rows<Node>,
  ): { columns: Node[][]; isAccurate: Node; hasPositivePivots: Node } {
    const size = A.length;
    const results = this.define(
      { kind: 'solve', size },
      [...A, ...columns].flat(),
      columns.length * size + 2,
    );
    return {
      columns: columns.map((_, at) => results.slice(at * size, (at + 1) * size)),
      isAccurate: results.at(-2)!,
      hasPositivePivots: results.at(-1)!,
    };
  }

  /** Gives the procedure's outputs. */
  call(procedure: Procedure): Node[] {
    return this.define({ kind: 'call', procedure }, procedure.inputs, procedure.outputs);
  }

  /** A draw passes where the node is positive. Of those that it fails, the one that was required first decides. */
  require(node: Node, fault: Fault = {}): void {
    if (this.requirements.has(node) || (node.operation === 'constant' && node.value > 0)) return;
    const last = this.faults.at(-1);
    if (!last || last.cause !== fault.cause || last.retry !== fault.retry) this.faults.push(fault);
    this.requirements.set(node, this.faults.length - 1);
  }

  requireFinite(values: readonly Node[], fault?: Fault): void {
    const { graph } = this;
    // x − x is 0 unless x is infinite or NaN.
    const taints = [...new Set(values)].map((value) => graph.subtract(value, value));
    this.require(graph.add(ONE, graph.sum(taints)), fault);
  }

  private deepest(nodes: readonly Node[]): number {
    return nodes.reduce((most, node) => Math.max(most, this.depthOf(node)), 0);
  }

  private inputs(count: number, depth: number): Node[] {
    return tabulate(count, () => {
      const node = this.graph.input();
      this.depthOf(node);
      this.depths[node.id] = depth;
      return node;
    });
  }

  private define(
    what: { kind: 'sum' } | { kind: 'solve'; size: number } | { kind: 'call'; procedure: Procedure },
    operands: readonly Node[],
    count: number,
  ): Node[] {
    this.operands += operands.length;
    if (this.operands > MOST_OPERANDS) throw new OversizedCircuit();
    const results = this.inputs(count, this.deepest(operands) + 1);
    const work = { ...what, operands, results };
    for (const result of results) this.definitions.set(result, work);
    return results;
  }
}
