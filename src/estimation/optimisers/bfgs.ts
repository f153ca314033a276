// BFGS projected onto the bounds (Nocedal and Wright, 2006, sections 6.1 and 16.7), as a maximiser.
// It steps by the exact gradient where the objective has one. Differences give the curvatures that it starts from.
import { solveIfDefinite } from '../../numerics/dense.js';
import { dot, indices, type Matrix, type Vector } from '../../numerics/linear-algebra.js';
import { clamp } from './coordinates.js';
import { highest, pointsAt, type Objective, type Point } from './objective.js';
import { differentiate, fromGradient, type Accuracy, type Derivative } from './derivatives.js';

/** Each list is one batch, and is tried only if those before it gained nothing. */
const STEP_LENGTHS = [[3, 1, 0.5, 0.2], [2, 3, 4, 5, 6, 7, 8, 9].map((power) => 4 ** -power)];
/** A step moves along no axis by more than this many prior standard deviations. */
const LONGEST_MOVE = 1;
/** This is the curvature of a standard error a tenth of the prior's. It only sizes the first differences. */
const GUESSED_CURVATURE = 100;
const SIZING_ROUNDS = 10;
/** A whole step must gain this share of what the slope promised, and leave at most this share of the slope. */
const WOLFE = { gain: 1e-4, slope: 0.5 };
/** A search whose whole step is rejected, and whose shorter one gains less than this, may be creeping along an edge. */
const CREEPING_GAIN = 1;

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
async function measure(
  objective: Objective,
  point: Point,
  curvatures: readonly number[],
  accuracy: Accuracy,
): Promise<Derivative[]> {
  let derivatives: Derivative[] = [];
  for (let round = 0; round < SIZING_ROUNDS; round++) {
    derivatives = await differentiate(objective, point, curvatures, accuracy);
    if (derivatives.every(({ curvature }, axis) => curvature < 10 * curvatures[axis])) break;
    curvatures = curvaturesOf(derivatives);
  }
  return derivatives;
}

export async function startBfgs(objective: Objective, point: Point, accuracy: Accuracy): Promise<Iterate> {
  const guesses = point.position.map(() => GUESSED_CURVATURE);
  return {
    steps: 0,
    point,
    derivatives: await measure(objective, point, guesses, accuracy),
    converged: false,
  };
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

const along = ({ box }: Objective, from: Point, towards: Vector, length: number): Vector =>
  box.map(({ lower, upper }, axis) => clamp(from.position[axis] + length * towards[axis], lower, upper));

const moveTo = (position: Vector, from: Point): Vector =>
  position.map((at, axis) => at - from.position[axis]);

/** The best of some multiples of a step, within the box. */
export async function searchLine(objective: Objective, from: Point, towards: Vector): Promise<Point> {
  for (const lengths of STEP_LENGTHS) {
    const positions = lengths.map((length) => along(objective, from, towards, length));
    const best = highest([from, ...(await pointsAt(objective, positions))]);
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

/** The point that a step reached. Differences must find its derivatives unless it has a `gradient`. */
interface Arrival {
  readonly point: Point;
  readonly gradient?: Vector;
}

/** Takes the whole step if it meets the strong Wolfe conditions, as most do. Otherwise it searches the line. */
async function stepByGradient(
  objective: Objective,
  { point: from, derivatives }: Iterate,
  towards: Vector,
): Promise<Arrival> {
  const position = along(objective, from, towards, 1);
  const [whole] = await objective.withGradient!([position]);
  const move = moveTo(position, from);
  const slope = dot(
    move,
    derivatives.map(({ gradient }) => gradient),
  );
  const rises = whole.value - from.objectiveValue > WOLFE.gain * Math.abs(slope);
  if (whole.gradient && rises && Math.abs(dot(move, whole.gradient)) <= WOLFE.slope * slope)
    return { point: { position, objectiveValue: whole.value }, gradient: whole.gradient };

  const point = await searchLine(objective, from, towards);
  const gain = point.objectiveValue - from.objectiveValue;
  if (gain === 0 || (whole.value === -Infinity && gain < CREEPING_GAIN)) return { point };
  const isWhole = point.objectiveValue === whole.value;
  return {
    point,
    gradient: (isWhole ? whole : (await objective.withGradient!([point.position]))[0]).gradient,
  };
}

/** Only differences tell along which axes the neighbours are rejected. So they serve at the edge of what is allowed. */
async function takeStep(objective: Objective, bfgs: Iterate, towards: Vector | undefined): Promise<Arrival> {
  if (!towards) return { point: bfgs.point };
  const isAtEdge = bfgs.derivatives.some(({ constraint }) => constraint === 'rejection');
  if (!objective.withGradient || isAtEdge) return { point: await searchLine(objective, bfgs.point, towards) };
  const { point, gradient } = await stepByGradient(objective, bfgs, towards);
  return gradient?.every(Number.isFinite) ? { point, gradient } : { point };
}

/** A step that gains next to nothing resets the Hessian. If the next gains no more, BFGS has converged. */
export async function stepBfgs(objective: Objective, bfgs: Iterate, accuracy: Accuracy): Promise<Iterate> {
  const steps = bfgs.steps + 1;
  const isFresh = bfgs.negativeHessian === undefined;
  const before = bfgs.negativeHessian ?? diagonalHessian(bfgs.derivatives);
  const { point, gradient } = await takeStep(objective, bfgs, direction(before, bfgs.derivatives));
  const curvatures = curvaturesOf(bfgs.derivatives);
  if (point.objectiveValue - bfgs.point.objectiveValue < accuracy.tolerance) {
    if (!isFresh)
      return {
        steps,
        point,
        derivatives: await measure(objective, point, curvatures, accuracy),
        converged: false,
      };
    // The curvatures were measured a moment ago, and the point has hardly moved.
    const derivatives = gradient
      ? fromGradient(objective, point.position, gradient, curvatures)
      : point === bfgs.point
        ? bfgs.derivatives
        : await differentiate(objective, point, curvatures, accuracy);
    return { steps, point, derivatives, converged: true };
  }

  const measured = gradient ? undefined : await differentiate(objective, point, curvatures, accuracy);
  const slopes = gradient ?? measured!.map((derivative) => derivative.gradient);
  const change = slopes.map((slope, axis) => bfgs.derivatives[axis].gradient - slope);
  const negativeHessian = updateHessian(before, moveTo(point.position, bfgs.point), change);
  const diagonal = negativeHessian.map((row, axis) => row[axis]);
  const derivatives = measured ?? fromGradient(objective, point.position, slopes, diagonal);
  return { steps, point, derivatives, negativeHessian, converged: false };
}
