// A regime's two equations as one, for all variables. This is done on the host, in float64.
import { columnOf, dot, transpose, type Matrix, type Vector } from '../../../../numerics/linear-algebra.js';
import type { RegimeMatrices, SwitchingSystem } from '../../../../system/system.js';
import { range } from './algebra.js';

/** A start is wide when it adds this many times more to an observable's variance than one period's noise. */
const WIDE_RATIO = 1000;

/** variables_t = intercept + loadings · lagged_{t-1} + an error with covariance `noise`. */
export interface Equation {
  /** [variable][lagged] */
  readonly loadings: Matrix;
  readonly noise: Matrix;
}

/** The lagged states of period 0 have the covariance `covariance + factor · factor'`. */
export interface Start {
  readonly covariance: Matrix;
  readonly factor: Matrix;
  /** The equation that leads into period 1. */
  readonly equation: Equation;
}

/** These members mean what they do in `TensorLayout`. */
interface Variables {
  readonly states: readonly (number | undefined)[];
  readonly lagged: readonly number[];
}

/** a b' */
const rowProducts = (a: Matrix, b: Matrix): number[][] => a.map((left) => b.map((right) => dot(left, right)));

/** a P a', for a symmetric P. */
const sandwich = (a: Matrix, P: Matrix): number[][] => rowProducts(rowProducts(a, P), a);

/** The idle state of a model with no lagged state is 0 in everything. */
export const entryOf = (values: Vector, state: number | undefined): number =>
  state === undefined ? 0 : values[state];

const laggedStates = ({ states, lagged }: Variables): Variables['states'] => states.slice(0, lagged.length);

const selection = (states: Variables['states'], size: number): Matrix =>
  states.map((own) => range(size).map((state) => Number(state === own)));

/** The equation of the variables, from the columns and the covariance of that of the states. */
function observe(
  { Z, g }: RegimeMatrices,
  variables: Variables,
  columns: Matrix,
  covariance: Matrix,
): Equation {
  const readings = [...Z, ...selection(variables.states, covariance.length)];
  const H = rowProducts(g, g);
  return {
    loadings: rowProducts(readings, columns),
    noise: sandwich(readings, covariance).map((row, i) => row.map((entry, j) => entry + (H[i]?.[j] ?? 0))),
  };
}

export function equationOf(matrices: RegimeMatrices, variables: Variables): Equation {
  const { T, R } = matrices;
  const columns = laggedStates(variables).map((state) => T.map((row) => entryOf(row, state)));
  return observe(matrices, variables, columns, rowProducts(R, R));
}

/** Whether the start is so uncertain, as a diffuse one is, that float32 would lose the noise beside it. */
export function hasWideStart({ matrices, initial }: SwitchingSystem): boolean {
  return matrices.some(({ Z, g, T, R }, regime) => {
    const [ZT, ZR] = [T, R].map((matrix) => rowProducts(Z, transpose(matrix)));
    const wide = sandwich(ZT, initial.covariances[regime]);
    return ZR.some((shocks, i) => wide[i][i] > WIDE_RATIO * (dot(shocks, shocks) + dot(g[i], g[i])));
  });
}

/** Cholesky's columns for the given states, and what they leave of the covariance. */
function factorOut(covariance: Matrix, states: Variables['states']): { columns: Matrix; rest: Matrix } {
  let rest = covariance;
  const columns = states.map((state) => {
    if (state === undefined || rest[state][state] <= 1e-14 * covariance[state][state])
      return rest.map(() => 0);
    const root = Math.sqrt(rest[state][state]);
    const column = rest[state].map((entry) => entry / root);
    rest = rest.map((row, i) => row.map((entry, j) => entry - column[i] * column[j]));
    return column;
  });
  return { columns, rest };
}

/** A wide start goes into the factor. A start in period 1 is a first equation that yields it. */
export function startOf(system: SwitchingSystem, regime: number, variables: Variables, wide: boolean): Start {
  const [matrices, given] = [system.matrices[regime], system.initial.covariances[regime]];
  const lagged = laggedStates(variables);
  const { columns, rest } = factorOut(given, wide ? lagged : lagged.map(() => undefined));
  if (system.initial.period === 1) {
    return {
      covariance: lagged.map(() => lagged.map(() => 0)),
      factor: selection(range(lagged.length), lagged.length).map((row) => row.map((x) => (wide ? x : 0))),
      equation: observe(matrices, variables, columns, rest),
    };
  }
  const chosen = selection(lagged, given.length);
  return {
    covariance: sandwich(chosen, rest),
    factor: rowProducts(chosen, columns),
    equation: equationOf(matrices, variables),
  };
}

/** A variable's variance in period 1. */
export function firstVariance({ covariance, factor, equation }: Start, variable: number): number {
  const loadings = equation.loadings[variable];
  const wide = factor.map((_, column) => dot(loadings, columnOf(factor, column)));
  return sandwich([loadings], covariance)[0][0] + dot(wide, wide) + equation.noise[variable][variable];
}
