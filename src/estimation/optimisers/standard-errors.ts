// Standard errors from the Hessian at a mode. Parameters against a constraint are held where they are.
import { EigenvalueDecomposition } from 'ml-matrix';
import type { Matrix } from '../../numerics/linear-algebra.js';
import { shifted, type Objective } from './objective.js';
import type { BfgsState } from './bfgs.js';
import { LEAST_CURVATURE, type Accuracy, type Derivative } from './derivatives.js';

/** A parameter with more than this share of its axis in flat directions is not pinned down. */
const FLAT_SHARE = 1e-4;
/** A step that the room to a bound cuts by more than this would measure only rounding. */
const SHORTEST_SHARE = 0.05;

/** A standard error in the objective's coordinates, or why there is none. */
export type AxisError = number | NonNullable<Derivative['constraint']> | 'flat';

interface Axis {
  readonly index: number;
  readonly step: number;
}

interface MeasuredAxis extends Axis {
  /** 2 f(x) − f(x + step) − f(x − step) */
  readonly drop: number;
}

/** For each move, 2 f(x) − f(x + move) − f(x − move). A move is a step along each of some axes. */
async function measureDrops(
  objective: Objective,
  { point }: BfgsState,
  moves: readonly (readonly Axis[])[],
): Promise<number[]> {
  const positions = moves.flatMap((axes) =>
    [1, -1].map((sign) =>
      axes.reduce((at, { index, step }) => shifted(at, index, sign * step), point.position),
    ),
  );
  const values = await objective.evaluate(positions);
  return moves.map((_, move) => 2 * point.objectiveValue - values[2 * move] - values[2 * move + 1]);
}

/** Minus the Hessian, scaled to a unit diagonal. An entry is not finite where a neighbour was rejected. */
async function scaledHessian(objective: Objective, bfgs: BfgsState, axes: MeasuredAxis[]): Promise<Matrix> {
  const hessian = axes.map(() => axes.map(() => 1));
  for (const [row, axis] of axes.entries()) {
    const earlier = axes.slice(0, row);
    const pairs = earlier.map((other) => [axis, other]);
    const drops = await measureDrops(objective, bfgs, pairs);
    for (const [column, other] of earlier.entries()) {
      const entry = (drops[column] - axis.drop - other.drop) / (2 * Math.sqrt(axis.drop * other.drop));
      hessian[row][column] = hessian[column][row] = entry;
    }
  }
  return hessian;
}

/** The diagonal of the inverse, taken over the directions in which the objective does curve down. */
function variancesOf(hessian: Matrix, flatness: number): (number | 'flat')[] {
  if (hessian.length === 0) return [];
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(hessian as number[][], {
    assumeSymmetric: true,
  });
  return eigenvectorMatrix.to2DArray().map((loadings) => {
    let [variance, flatShare] = [0, 0];
    for (const [which, eigenvalue] of realEigenvalues.entries()) {
      if (eigenvalue > flatness) variance += loadings[which] ** 2 / eigenvalue;
      else flatShare += loadings[which] ** 2;
    }
    return flatShare > FLAT_SHARE ? 'flat' : variance;
  });
}

function axisOrConstraint(
  { box }: Objective,
  bfgs: BfgsState,
  index: number,
  accuracy: Accuracy,
): Axis | AxisError {
  const { constraint, curvature } = bfgs.derivatives[index];
  if (curvature <= LEAST_CURVATURE && constraint === undefined) return 'flat';
  const at = bfgs.point.position[index];
  const [below, above] = [at - box[index].lower, box[index].upper - at];
  const wanted = Math.min(accuracy.hessianStep / Math.sqrt(curvature), (below + above) / 4);
  const step = Math.min(wanted, below, above);
  return constraint ?? (step > SHORTEST_SHARE * wanted ? { index, step } : below < above ? 'lower' : 'upper');
}

export async function standardErrors(
  objective: Objective,
  bfgs: BfgsState,
  accuracy: Accuracy,
): Promise<AxisError[]> {
  const found = bfgs.derivatives.map((_, index) => axisOrConstraint(objective, bfgs, index, accuracy));
  const errors = found.map((entry): AxisError => (typeof entry === 'object' ? 'rejection' : entry));
  const open = found.filter((entry) => typeof entry === 'object');
  const alone = open.map((axis) => [axis]);
  const drops = await measureDrops(objective, bfgs, alone);
  const measured = open.map((axis, which) => ({ ...axis, drop: drops[which] }));
  for (const { index, drop } of measured) if (drop <= 0) errors[index] = 'flat';

  const curved = measured.filter(({ drop }) => drop > 0 && drop < Infinity);
  const hessian = await scaledHessian(objective, bfgs, curved);
  const whole = [...curved.keys()].filter((row) => hessian[row].every(Number.isFinite));
  const usable = whole.map((row) => whole.map((column) => hessian[row][column]));
  for (const [row, variance] of variancesOf(usable, accuracy.flatness).entries()) {
    const { index, step, drop } = curved[whole[row]];
    errors[index] = variance === 'flat' ? variance : step * Math.sqrt(variance / drop);
  }
  return errors;
}
