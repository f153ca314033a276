// A switching regression fitted as if each period's regime were known.
import { Dense, solveLeastSquares } from '../../numerics/dense.js';
import {
  columnOf,
  covarianceFactor,
  dot,
  indices,
  sum,
  tabulate,
  type Matrix,
  type Vector,
} from '../../numerics/linear-algebra.js';
import type { RegressionLayout } from '../../models/regression-layout.js';

/** Keeps a coefficient that the data do not determine near 0, in units of its column. */
const RIDGE = 1e-9;
/** Moves that every row of the transition matrix is credited with: so many that stay, and one that leaves. */
const STAYS = 9;

/** The periods in which nothing is missing. */
export interface Rows {
  /** [period][observable] */
  readonly observations: Matrix;
  /** [period][regressor, then lag] */
  readonly regressors: Matrix;
}

export interface KnownRegimesFit {
  readonly values: ReadonlyMap<string, number>;
  /** [period][observable] */
  readonly residuals: Matrix;
}

export const rootMeanSquare = (values: Vector): number => Math.sqrt(dot(values, values) / values.length);
export const meanOf = (values: Vector): number => sum(values) / values.length;

export function regress(design: Matrix, target: Vector): number[] {
  const sizes = design[0].map((_, column) => rootMeanSquare(columnOf(design, column)) || 1);
  const ridge = sizes.map((_, row) => sizes.map((_, column) => (row === column ? RIDGE : 0)));
  const scaled = [...design.map((row) => row.map((value, column) => value / sizes[column])), ...ridge];
  // The ridge makes the columns independent.
  const solution = solveLeastSquares(Dense.of(scaled), Dense.column([...target, ...sizes.map(() => 0)]))!;
  return sizes.map((size, column) => solution.at(column, 0) / size);
}

/** Sets one observable's location and coefficients, and gives its residuals. */
function fitEquation(
  layout: RegressionLayout,
  rows: Rows,
  labels: Vector,
  equation: number,
  values: Map<string, number>,
): number[] {
  const own = layout.regimes.map(({ locations, coefficients }) => [
    locations[equation],
    ...coefficients[equation],
  ]);
  const names = [...new Set(own.flat())];
  const columns = own.map((list) => list.map((name) => names.indexOf(name)));
  const design = rows.regressors.map((row, period) => {
    const line = names.map(() => 0);
    [1, ...row].forEach((value, at) => (line[columns[labels[period]][at]] = value));
    return line;
  });
  const target = columnOf(rows.observations, equation);
  const fitted = regress(design, target);
  names.forEach((name, at) => values.set(name, fitted[at]));
  for (const [name] of layout.hasMeans ? own : [])
    values.set(name, meanOf(target.filter((_, period) => own[labels[period]][0] === name)));
  return target.map((value, period) => value - dot(design[period], fitted));
}

export function fitFactors(
  { regimes }: RegressionLayout,
  residuals: Matrix,
  labels: Vector,
  values: Map<string, number>,
): void {
  for (const { factor } of regimes) {
    const own = residuals.filter((_, period) => regimes[labels[period]].factor[0][0] === factor[0][0]);
    const columns = factor.map((_, column) => columnOf(own, column));
    const covariance = columns.map((left) => columns.map((right) => dot(left, right) / own.length));
    const root = covarianceFactor(covariance);
    factor.forEach((names, row) =>
      names.forEach((name, column) =>
        values.set(name, root?.[row][column] ?? (row === column ? Math.sqrt(covariance[row][row]) : 0)),
      ),
    );
  }
}

function fitTransition({ transition }: RegressionLayout, labels: Vector, values: Map<string, number>): void {
  const { length } = transition;
  const moves = tabulate(length, (from) =>
    tabulate(length, (to) => (from === to ? STAYS : 1 / (length - 1))),
  );
  labels.slice(1).forEach((to, period) => moves[labels[period]][to]++);
  transition.forEach((row, from) =>
    row.forEach((name, to) => name && values.set(name, moves[from][to] / sum(moves[from]))),
  );
}

/** `labels` is [period]: its regime. */
export function fitKnownRegimes(layout: RegressionLayout, rows: Rows, labels: Vector): KnownRegimesFit {
  const values = new Map<string, number>();
  const columns = indices(rows.observations[0].length).map((equation) =>
    fitEquation(layout, rows, labels, equation, values),
  );
  const residuals = labels.map((_, period) => columns.map((column) => column[period]));
  fitFactors(layout, residuals, labels, values);
  fitTransition(layout, labels, values);
  return { values, residuals };
}
