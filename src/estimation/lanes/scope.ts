// The parameters and tables of one joint regime, as nodes. What `Scope` refuses on numbers is a requirement here.
import { eliminate } from '../../kernels/circuit/cholesky.js';
import type { Circuit, Fault } from '../../kernels/circuit/circuit.js';
import { toNode } from '../../models/expressions/index.js';
import { isFormula, type Entry, type Table } from '../../models/file/tables.js';
import { ASYMMETRY, type Scope, type TableReader } from '../../models/regimes/parameters.js';
import type { RegimePlan } from '../../models/regimes/regime-plan.js';
import { zerosIn } from '../../numerics/algebra.js';
import { ZERO, type Node } from '../../numerics/graph/index.js';
import { transpose, type Rows } from '../../numerics/linear-algebra.js';

export const INVALID: Fault = { cause: 'invalid-value' };

/** Between these shares of its variance, a pivot may be the rounding of zero, and only the plain method can tell. */
const [SURELY_NEGATIVE, SURELY_POSITIVE] = [-1e-6, 1e-13];

export class NodeScope implements TableReader<Node> {
  readonly plan: RegimePlan;
  private readonly own = new Map<string, Node>();
  private readonly overrides = new Map<string, Node>();
  /** This is right for every inherited parameter that is not overridden. */
  private calibrated?: ReadonlyMap<string, Node>;

  /** `given` replaces values of the top of the file, and holds the regressors. `reference` is the same at one draw. */
  constructor(
    readonly algebra: Circuit,
    given: ReadonlyMap<string, Node>,
    private readonly reference: Scope,
  ) {
    this.plan = reference.plan;
    for (const [name, value] of given) this.set(name, value);
    for (const { name, base, override } of this.plan.steps) {
      if (base) this.set(name, given.get(name) ?? this.nodeOf(base.entry));
      if (override) this.set(name, this.nodeOf(override.entry));
    }
  }

  readonly valueOf = (name: string): Node =>
    this.own.get(name) ?? (this.calibrated ?? this.inheritedValues()).get(name) ?? this.algebra.constant(NaN);

  /** Gives the values of the .mod file's parameters. */
  inheritedValues(): ReadonlyMap<string, Node> {
    this.calibrated = this.plan.modParameters.nodes(this.algebra.graph, this.overrides);
    return this.calibrated;
  }

  checkParameters(): void {
    this.algebra.requireFinite(
      this.plan.steps.map(({ name }) => this.valueOf(name)),
      INVALID,
    );
  }

  matrix({ rows }: Table): Rows<Node> {
    const matrix = rows.map((row) => row.map((entry) => this.nodeOf(entry)));
    this.algebra.requireFinite(matrix.flat(), INVALID);
    return matrix;
  }

  covariance(table: Table): Record<'covariance' | 'factor', Rows<Node>> {
    const {
      algebra: circuit,
      algebra: { graph },
    } = this;
    const covariance = this.symmetric(this.matrix(table));
    const known = this.reference.covariance(table).factor;
    if (covariance.every((row) => row.every(({ operation }) => operation === 'constant')))
      return { covariance, factor: known.map((row) => row.map((value) => graph.constant(value))) };

    const share = (part: number, at: number): Node =>
      graph.multiply(graph.constant(part), covariance[at][at]);
    const columns = eliminate(graph, covariance, (at) => known[at][at] === 0).map(
      ({ column, isSkipped }, at) => {
        circuit.require(graph.binary('>=', column[0], share(SURELY_NEGATIVE, at)), INVALID);
        if (isSkipped) {
          column.forEach((rest, below) =>
            this.requireWithin(rest, SURELY_POSITIVE, covariance[at][at], covariance[at + below][at + below]),
          );
          return zerosIn(circuit, covariance.length);
        }
        circuit.require(graph.subtract(column[0], share(SURELY_POSITIVE, at)));
        const root = graph.unary('sqrt', column[0]);
        return [
          ...zerosIn(circuit, at),
          root,
          ...column.slice(1).map((value) => circuit.divide(value, root)),
        ];
      },
    );
    return { covariance, factor: transpose(columns) };
  }

  private symmetric(given: Rows<Node>): Rows<Node> {
    const { graph } = this.algebra;
    return given.map((row, i) =>
      row.map((value, j) => {
        if (value === given[j][i]) return value;
        if (i > j)
          this.requireWithin(
            graph.subtract(value, given[j][i]),
            ASYMMETRY,
            given[i][i],
            given[j][j],
            INVALID,
          );
        return graph.divide(graph.add(value, given[j][i]), graph.constant(2));
      }),
    );
  }

  /** Requires that a covariance is at most this share of the product of two standard deviations. */
  private requireWithin(value: Node, share: number, variance: Node, other: Node, fault?: Fault): void {
    const { graph } = this.algebra;
    const bound = graph.multiply(graph.constant(share), graph.unary('sqrt', graph.multiply(variance, other)));
    if (value !== ZERO) this.algebra.require(graph.binary('<=', graph.unary('abs', value), bound), fault);
  }

  private nodeOf(entry: Entry): Node {
    const { graph } = this.algebra;
    return isFormula(entry) ? toNode(entry.expression, graph, this.valueOf) : graph.constant(entry);
  }

  private set(name: string, value: Node): void {
    this.own.set(name, value);
    if (!this.plan.inherited.has(name)) return;
    this.overrides.set(name, value);
    if (this.plan.influential.has(name)) this.calibrated = undefined;
  }
}
