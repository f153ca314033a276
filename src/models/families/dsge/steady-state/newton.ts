import { indices } from '../../../../numerics/linear-algebra.js';
import { Dense, largest, multiply, solveInPlace } from '../../../../numerics/dense.js';

export interface Equations {
  residuals(point: Float64Array): Float64Array;
  jacobian(point: Float64Array): Dense;
}

export interface RootSearch {
  /** The last point reached. */
  readonly point: Float64Array;
  readonly found: boolean;
}

const MAX_STEPS = 200;
const MAX_HALVINGS = 30;
const LEAST_PIVOT = 1e-14;
const DAMPINGS = [1e-12, 1e-8, 1e-4, 1e-2, 1, 1e2];

/** A root is a point that no equation would move by more than this share of the variables' sizes. */
const TOLERANCE = 1e-10;
/** Past the tolerance, further steps are taken for as long as they gain, down to rounding. */
const ROUNDING = 1e-15;
/** Slower progress than this, over all the steps since it was last made, is a minimum that is not a root. */
const MAX_STALLED_STEPS = 25;

/** The equations near a point, with variables in units of their size and equations in units of their slope. */
interface LocalModel {
  readonly slopes: Dense;
  readonly residuals: Dense;
  readonly sizes: Float64Array;
  readonly weights: Float64Array;
}

/**
 * Newton's method with backtracking. Where the Jacobian is singular, as with a unit root, or its step leads nowhere,
 * Levenberg-Marquardt steps take over.
 */
export function findRoot(equations: Equations, start: Float64Array): RootSearch {
  let point = start;
  let [record, recordStep] = [Infinity, 0];
  for (let step = 0; step < MAX_STEPS && step - recordStep < MAX_STALLED_STEPS; step++) {
    const local = linearise(equations, point);
    const error = largest(local.residuals.values);
    if (!Number.isFinite(error)) break;
    const next = error > ROUNDING ? improve(equations, point, local, error <= TOLERANCE) : undefined;
    if (!next) return { point, found: error <= TOLERANCE };
    const move = largest(next.map((value, index) => (value - point[index]) / local.sizes[index]));
    if (error < 0.9 * record || move > 0.01) [record, recordStep] = [Math.min(error, record), step];
    point = next;
  }
  return { point, found: misfitOf(equations, point) <= TOLERANCE };
}

/** The most that an equation would move the point, as a share of the variables' sizes. */
export function misfitOf(equations: Equations, point: Float64Array): number {
  return largest(linearise(equations, point).residuals.values);
}

/** Whether the point solves the equations as closely as a search would. */
export function isRoot(equations: Equations, point: Float64Array): boolean {
  return misfitOf(equations, point) <= 10 * ROUNDING;
}

function linearise(equations: Equations, point: Float64Array): LocalModel {
  const size = point.length;
  const sizes = point.map((value) => Math.max(1, Math.abs(value)));
  const slopes = equations.jacobian(point);
  const weights = new Float64Array(size);
  for (let row = 0; row < size; row++) {
    const slope = slopes.values.subarray(row * size, (row + 1) * size);
    for (let column = 0; column < size; column++) slope[column] *= sizes[column];
    const steepest = largest(slope);
    weights[row] = steepest === 0 ? 1 : Number.isFinite(steepest) ? 1 / steepest : NaN;
    for (let column = 0; column < size; column++) slope[column] *= weights[row];
  }
  const residuals = equations.residuals(point).map((residual, row) => residual * weights[row]);
  return { slopes, residuals: new Dense(size, 1, residuals), sizes, weights };
}

/** A point with a smaller sum of squares, if any direction leads to one. Polishing must halve it in one full step. */
function improve(
  equations: Equations,
  point: Float64Array,
  local: LocalModel,
  isPolishing: boolean,
): Float64Array | undefined {
  const { residuals, sizes, weights } = local;
  const before = residuals.values.reduce((sum, residual) => sum + residual ** 2, 0);
  for (const direction of directions(local)) {
    for (let halvings = 0; halvings < (isPolishing ? 1 : MAX_HALVINGS); halvings++) {
      const length = 2 ** -halvings;
      const trial = point.map((value, index) => value - length * direction[index] * sizes[index]);
      const after = equations
        .residuals(trial)
        .reduce((sum, residual, row) => sum + (residual * weights[row]) ** 2, 0);
      if (after < before * (isPolishing ? 0.5 : 1 - 1e-4 * length)) return trial;
    }
    if (isPolishing) break;
  }
  return undefined;
}

/** J⁻¹ f, then (J'J + λ I)⁻¹ J' f for ever larger λ. */
function* directions({ slopes, residuals }: LocalModel): Generator<Float64Array> {
  const all = indices(slopes.rows);
  const newton = residuals.copy();
  if (solveInPlace(slopes.copy(), newton, LEAST_PIVOT)) yield newton.values;

  const transposed = slopes.transpose();
  const normal = multiply(transposed, slopes);
  for (const damping of DAMPINGS) {
    const [damped, step] = [normal.copy(), multiply(transposed, residuals)];
    for (const index of all) damped.add(index, index, damping);
    if (solveInPlace(damped, step)) yield step.values;
  }
}
