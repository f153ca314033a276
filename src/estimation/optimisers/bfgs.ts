// BFGS projected onto the bounds (Nocedal and Wright, 2006, sections 6.1 and 16.7), as a maximiser.
import { solveIfDefinite } from '../../numerics/dense.js';
import { dot, indices, type Matrix, type Vector } from '../../numerics/linear-algebra.js';
import { clamp } from './coordinates.js';
import { highest, pointsAt, type Objective, type Point } from './objective.js';
import { differentiate, type Accuracy, type Derivative } from './derivatives.js';

/** Each list is one batch, and is tried only if those before it gained nothing. */
const STEP_LENGTHS = [[3, 1, 0.5, 0.2], [2, 3, 4, 5, 6, 7, 8, 9].map((power) => 4 ** -power)];
/** In prior standard deviations. */
const LONGEST_MOVE = 1;
/** That of a standard error a tenth of the prior's. It only sizes the first differences. */
const GUESSED_CURVATURE = 100;
const SIZING_ROUNDS = 10;

export interface Iterate {
  readonly steps: number;
  readonly point: Point;
  readonly derivatives: readonly Derivative[];
  /** The estimate of minus the Hessian; absent at the outset and after a restart. */
  readonly negativeHessian?: Matrix;
  readonly converged: boolean;
}

const curvaturesOf = (all: readonly Derivative[]): number[] => all.map(({ curvature }) => curvature);

function diagonalHessian(derivatives: readonly Derivative[]): Matrix {
  const diagonal = curvaturesOf(derivatives);
  return diagonal.map((value, row) => diagonal.map((_, column) => (row === column ? value : 0)));
}

/** Measures again until no difference is too wide for the curvature that it finds. */
export async function startBfgs(objective: Objective, point: Point, accuracy: Accuracy): Promise<Iterate> {
  let curvatures = point.position.map(() => GUESSED_CURVATURE);
  let derivatives: Derivative[] = [];
  for (let round = 0; round < SIZING_ROUNDS; round++) {
    derivatives = await differentiate(objective, point, curvatures, accuracy);
    if (derivatives.every(({ curvature }, axis) => curvature < 10 * curvatures[axis])) break;
    curvatures = curvaturesOf(derivatives);
  }
  return { steps: 0, point, derivatives, converged: false };
}

/** The Newton step along the axes that are open. None where rounding has spoilt the Hessian. */
function direction(negativeHessian: Matrix, derivatives: readonly Derivative[]): Vector | undefined {
  const open = indices(derivatives.length).filter((axis) => derivatives[axis].constraint === undefined);
  const gradient = derivatives.map((derivative) => derivative.gradient);
  const moves = open.length > 0 && solveIfDefinite(negativeHessian, gradient, open);
  if (!moves) return undefined;

  const shrink = Math.min(1, LONGEST_MOVE / Math.max(...moves.map(Math.abs)));
  return moves.map((move) => shrink * move);
}

/** The best of some multiples of a step, within the box. */
export async function searchLine(objective: Objective, from: Point, towards: Vector): Promise<Point> {
  const along = (length: number): Vector =>
    objective.box.map(({ lower, upper }, axis) =>
      clamp(from.position[axis] + length * towards[axis], lower, upper),
    );
  for (const lengths of STEP_LENGTHS) {
    const best = highest([from, ...(await pointsAt(objective, lengths.map(along)))]);
    if (best.objectiveValue > from.objectiveValue) return best;
  }
  return from;
}

/** B + y y' / y's − B s s' B / s'B s, for a move s that lowered the gradient by y. */
function updateHessian(B: Matrix, s: Vector, y: Vector): Matrix {
  const Bs = B.map((row) => dot(row, s));
  const [ys, sBs] = [dot(y, s), dot(Bs, s)];
  if (!(ys > 1e-8 * sBs)) return B;
  return B.map((row, i) => {
    const updated = row.slice();
    for (let j = 0; j < row.length; j++) updated[j] = row[j] + (y[i] * y[j]) / ys - (Bs[i] * Bs[j]) / sBs;
    return updated;
  });
}

/** A step that gains next to nothing resets the Hessian. If the next gains no more, BFGS has converged. */
export async function stepBfgs(objective: Objective, bfgs: Iterate, accuracy: Accuracy): Promise<Iterate> {
  const steps = bfgs.steps + 1;
  const negativeHessian = bfgs.negativeHessian ?? diagonalHessian(bfgs.derivatives);
  const towards = direction(negativeHessian, bfgs.derivatives);
  const point = towards ? await searchLine(objective, bfgs.point, towards) : bfgs.point;
  const gain = point.objectiveValue - bfgs.point.objectiveValue;
  const oneSided = gain > (accuracy.oneSidedAbove ?? Infinity);
  const derivatives = await differentiate(
    objective,
    point,
    curvaturesOf(bfgs.derivatives),
    accuracy,
    oneSided,
  );
  if (gain < accuracy.tolerance) {
    return { steps, point, derivatives, converged: bfgs.negativeHessian === undefined };
  }
  const move = point.position.map((value, axis) => value - bfgs.point.position[axis]);
  const gradientChange = derivatives.map(({ gradient }, axis) => bfgs.derivatives[axis].gradient - gradient);
  const updated = updateHessian(negativeHessian, move, gradientChange);
  return { steps, point, derivatives, negativeHessian: updated, converged: false };
}
