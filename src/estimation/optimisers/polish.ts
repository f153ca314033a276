// Climbs to the top of the hill that the colony found, by BFGS projected onto the bounds.
import { CholeskyDecomposition, Matrix as Dense } from 'ml-matrix';
import { dot, type Matrix, type Vector } from '../../numerics/linear-algebra.js';
import { clamp } from './coordinates.js';
import { highest, pointsAt, type Objective, type Point } from './objective.js';
import { measureSlopes, type Accuracy, type Slope } from './slopes.js';

/** Each list is one batch, and is tried only if those before it gained nothing. */
const STEP_LENGTHS = [[3, 1, 0.5, 0.2], [2, 3, 4, 5, 6, 7, 8, 9].map((power) => 4 ** -power)];
/** In prior standard deviations. */
const LONGEST_MOVE = 1;
/** That of a standard error a tenth of the prior's. It only sizes the first differences. */
const GUESSED_CURVATURE = 100;
const SIZING_ROUNDS = 10;

export interface Climb {
  readonly steps: number;
  readonly point: Point;
  readonly slopes: readonly Slope[];
  /** The estimate of minus the Hessian; absent at the outset and after a restart. */
  readonly bowl?: Matrix;
  readonly converged: boolean;
}

const curvaturesOf = (slopes: readonly Slope[]): number[] => slopes.map(({ curvature }) => curvature);

function diagonalBowl(slopes: readonly Slope[]): Matrix {
  return slopes.map(({ curvature }, row) => slopes.map((_, column) => (row === column ? curvature : 0)));
}

/** Measures again until no difference is too wide for the curvature that it finds. */
export async function beginClimb(objective: Objective, point: Point, accuracy: Accuracy): Promise<Climb> {
  let curvatures = point.position.map(() => GUESSED_CURVATURE);
  let slopes: Slope[] = [];
  for (let round = 0; round < SIZING_ROUNDS; round++) {
    slopes = await measureSlopes(objective, point, curvatures, accuracy);
    if (slopes.every(({ curvature }, axis) => curvature < 10 * curvatures[axis])) break;
    curvatures = curvaturesOf(slopes);
  }
  return { steps: 0, point, slopes, converged: false };
}

/** The Newton step along the axes that are open. None where rounding has spoilt the bowl. */
function direction(bowl: Matrix, slopes: readonly Slope[]): Vector | undefined {
  const open = [...slopes.keys()].filter((axis) => slopes[axis].obstacle === undefined);
  if (open.length === 0) return undefined;
  const factor = new CholeskyDecomposition(open.map((row) => open.map((column) => bowl[row][column])));
  if (!factor.isPositiveDefinite()) return undefined;

  const moves = factor.solve(Dense.columnVector(open.map((axis) => slopes[axis].gradient))).to1DArray();
  const shrink = Math.min(1, LONGEST_MOVE / Math.max(...moves.map(Math.abs)));
  return slopes.map((_, axis) => (open.includes(axis) ? shrink * moves[open.indexOf(axis)] : 0));
}

async function searchLine(objective: Objective, from: Point, towards: Vector): Promise<Point> {
  const along = (length: number): Vector =>
    objective.box.map(({ lower, upper }, axis) =>
      clamp(from.position[axis] + length * towards[axis], lower, upper),
    );
  for (const lengths of STEP_LENGTHS) {
    const best = highest([from, ...(await pointsAt(objective, lengths.map(along)))]);
    if (best.height > from.height) return best;
  }
  return from;
}

/** B + y y' / y's − B s s' B / s'B s, for a move s that lowered the gradient by y. */
function updateBowl(bowl: Matrix, move: Vector, fall: Vector): Matrix {
  const expected = bowl.map((row) => dot(row, move));
  const [seen, foreseen] = [dot(fall, move), dot(expected, move)];
  if (!(seen > 1e-8 * foreseen)) return bowl;
  return bowl.map((row, i) =>
    row.map((entry, j) => entry + (fall[i] * fall[j]) / seen - (expected[i] * expected[j]) / foreseen),
  );
}

/** A step that gains next to nothing restarts the bowl. If the next gains no more, the climb has converged. */
export async function stepUphill(objective: Objective, climb: Climb, accuracy: Accuracy): Promise<Climb> {
  const steps = climb.steps + 1;
  const bowl = climb.bowl ?? diagonalBowl(climb.slopes);
  const towards = direction(bowl, climb.slopes);
  const point = towards ? await searchLine(objective, climb.point, towards) : climb.point;
  const slopes = await measureSlopes(objective, point, curvaturesOf(climb.slopes), accuracy);
  if (point.height - climb.point.height < accuracy.tolerance) {
    return { steps, point, slopes, converged: climb.bowl === undefined };
  }
  const move = point.position.map((value, axis) => value - climb.point.position[axis]);
  const fall = slopes.map(({ gradient }, axis) => climb.slopes[axis].gradient - gradient);
  return { steps, point, slopes, bowl: updateBowl(bowl, move, fall), converged: false };
}
