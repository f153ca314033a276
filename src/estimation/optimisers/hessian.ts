// The Hessian at a mode, as conjugate directions. Parameters against a constraint are held where they are.
import { Dense } from '../../numerics/dense.js';
import { eigenpairs } from '../../numerics/eigenvalues.js';
import { dot, sum, type Matrix, type Vector } from '../../numerics/linear-algebra.js';
import { startBfgs, type Iterate } from './bfgs.js';
import { clamp } from './coordinates.js';
import { LEAST_CURVATURE, type Accuracy, type Derivative } from './derivatives.js';
import { pointsAt, shifted, type Objective, type Point } from './objective.js';
import {
  axisOf,
  conjugate,
  differences,
  plus,
  roomFor,
  scaledHessian,
  times,
  type Difference,
  type Site,
} from './second-differences.js';

/** A parameter with more than this share of its axis in flat directions is not pinned down. */
const FLAT_SHARE = 1e-4;
/** A step that the room to a bound cuts by more than this would measure only rounding. */
const SHORTEST_SHARE = 0.05;
const LENGTHENINGS = 5;
/** A ridge is followed this far from a bound, in standard errors given the other parameters. */
const RIDGE_MOVE = 0.1;

/** Why an axis has no standard error. */
export type AxisDoubt = NonNullable<Derivative['constraint']> | 'flat';

export interface Hessian {
  readonly doubts: readonly (AxisDoubt | undefined)[];
  /** These are conjugate, and each is one standard error long. The covariance is the sum of their outer products. */
  readonly directions: readonly Vector[];
  /** Newton steps along the directions that curve too little for BFGS to see. */
  readonly newtonSteps: readonly Vector[];
}

/**
 * Short steps cannot tell a flat direction from that of two nearly collinear regressors. So the move is
 * lengthened until the objective falls. It is identified if the fall is then quadratic, which it is not along a
 * straight ridge, nor along the tangent of a curved one.
 */
async function remeasure(
  site: Site,
  weak: Vector,
  directions: readonly Vector[],
): Promise<Difference & { identified: boolean }> {
  const { hessianStep, flatness } = site.accuracy;
  const longest = hessianStep / Math.sqrt(LEAST_CURVATURE);
  let found: Difference = { move: weak, first: 0, second: 0 };
  for (let round = 0; round < LENGTHENINGS; round++) {
    const wanted = 1 / Math.sqrt(Math.max(Math.abs(found.second) / hessianStep ** 2, flatness));
    const factor = Math.min(
      wanted,
      roomFor(site, found.move) / 2,
      longest / Math.max(...found.move.map(Math.abs)),
    );
    if (round > 0 && factor < 2 && factor > 0.5) break;
    const [next] = await differences(site, [await conjugate(site, times(found.move, factor), directions)]);
    if (!Number.isFinite(next.second)) break;
    found = next;
  }
  const [half] = await differences(site, [times(found.move, 0.5)]);
  const isQuadratic = Math.abs((4 * half.second) / found.second - 1) < 0.1;
  return { ...found, identified: isQuadratic && found.second > (hessianStep / 10) ** 2 };
}

function stepOrDoubt(
  { objective, point, accuracy }: Site,
  { constraint, curvature }: Derivative,
  axis: number,
): number | AxisDoubt {
  if (curvature <= LEAST_CURVATURE && constraint === undefined) return 'flat';
  const { lower, upper } = objective.box[axis];
  const [below, above] = [point.position[axis] - lower, upper - point.position[axis]];
  const wanted = Math.min(accuracy.hessianStep / Math.sqrt(curvature), (below + above) / 4);
  const step = Math.min(wanted, below, above);
  return constraint ?? (step > SHORTEST_SHARE * wanted ? step : below < above ? 'lower' : 'upper');
}

/** The axes along which the objective curves down, each one standard error long given the others. */
async function measureAxes(
  site: Site,
  derivatives: readonly Derivative[],
): Promise<{ doubts: (AxisDoubt | undefined)[]; axes: Matrix; hessian: Matrix }> {
  const steps = derivatives.map((derivative, axis) => stepOrDoubt(site, derivative, axis));
  const doubts = steps.map((step): AxisDoubt | undefined => (typeof step === 'number' ? 'rejection' : step));
  const origin = steps.map(() => 0);
  const measured = await differences(
    site,
    steps.flatMap((step, axis) => (typeof step === 'number' ? [shifted(origin, axis, step)] : [])),
    { gradient: true },
  );
  for (const one of measured) if (one.second <= 0) doubts[axisOf(one)] = 'flat';

  const curved = measured.filter(({ second }) => second > 0 && second < Infinity);
  const hessian = await scaledHessian(site, curved);
  const whole = [...curved.keys()].filter((row) => hessian[row].every(Number.isFinite));
  for (const row of whole) doubts[axisOf(curved[row])] = undefined;
  return {
    doubts,
    axes: whole.map((row) => times(curved[row].move, 1 / Math.sqrt(curved[row].second))),
    hessian: whole.map((row) => whole.map((column) => hessian[row][column])),
  };
}

/** Measures the Hessian with short steps, and again with longer ones where it is nearly singular. */
async function hessianAt(site: Site, derivatives: readonly Derivative[]): Promise<Hessian> {
  const { accuracy } = site;
  const { doubts, axes, hessian } = await measureAxes(site, derivatives);
  if (axes.length === 0) return { doubts, directions: [], newtonSteps: [] };
  const pairs = eigenpairs(Dense.of(hessian), { assumeSymmetric: true });
  const [directions, newtonSteps]: Vector[][] = [[], []];
  const weak: { vector: Vector; eigenvalue: number }[] = [];
  for (const { real: eigenvalue, vector } of pairs) {
    const move = doubts.map((_, axis) => sum(axes.map((one, row) => one[axis] * vector[row])));
    // Rounding can lift a tiny eigenvalue above the flatness, so small ones are measured again too.
    if (eigenvalue > Math.sqrt(accuracy.flatness)) directions.push(times(move, 1 / Math.sqrt(eigenvalue)));
    else weak.unshift({ vector: move, eigenvalue });
  }

  const flatShares = doubts.map(() => 0);
  const scales = doubts.map((_, axis) => sum(axes.map((one) => one[axis])));
  for (const { vector, eigenvalue } of weak) {
    const direction = times(vector, accuracy.hessianStep);
    const { move, first, second, identified } = await remeasure(site, direction, directions);
    if (second !== 0) newtonSteps.push(times(move, first / Math.abs(second)));
    if (identified) directions.push(times(move, 1 / Math.sqrt(second)));
    else if (eigenvalue > accuracy.flatness) directions.push(times(vector, 1 / Math.sqrt(eigenvalue)));
    else {
      const loadings = move.map((entry, axis) => (entry === 0 ? 0 : entry / scales[axis]));
      for (const [axis, loading] of loadings.entries())
        flatShares[axis] += loading ** 2 / dot(loadings, loadings);
    }
  }
  return {
    doubts: doubts.map((doubt, axis) => (flatShares[axis] > FLAT_SHARE ? 'flat' : doubt)),
    directions,
    newtonSteps,
  };
}

/** A point as high as the site's, with this axis away from its bound and the free ones making up for that. */
async function alongRidge(
  site: Site,
  { doubts, directions }: Hessian,
  { curvature }: Derivative,
  axis: number,
): Promise<Point | undefined> {
  const { objective, point, accuracy } = site;
  const { lower, upper } = objective.box[axis];
  const length = Math.min(RIDGE_MOVE / Math.sqrt(curvature), (upper - lower) / 2);
  const inside = shifted(point.position, axis, doubts[axis] === 'lower' ? length : -length);
  const moved = (await pointsAt(objective, [inside])).at(0);
  if (!moved) return undefined;
  const slopes = await differences(
    { ...site, point: moved },
    directions.map((direction) => times(direction, accuracy.hessianStep)),
  );
  const position = slopes.reduce(
    (at, { move, first }) =>
      Number.isFinite(first) ? plus(at, move, first / accuracy.hessianStep ** 2) : at,
    inside,
  );
  const within = objective.box.map((range, at) => clamp(position[at], range.lower, range.upper));
  const found = (await pointsAt(objective, [within])).at(0);
  return found && point.objectiveValue - found.objectiveValue < accuracy.hessianStep ** 2 ? found : undefined;
}

/** A ridge may end at a bound, which then only seems to pin it down. So it is measured further in. */
export async function measureHessian(
  objective: Objective,
  bfgs: Iterate,
  accuracy: Accuracy,
): Promise<Hessian> {
  const site = { objective, point: bfgs.point, accuracy };
  const hessian = await hessianAt(site, bfgs.derivatives);
  for (const [axis, doubt] of hessian.doubts.entries()) {
    if (doubt !== 'lower' && doubt !== 'upper') continue;
    const point = await alongRidge(site, hessian, bfgs.derivatives[axis], axis);
    if (!point) continue;
    const { derivatives } = await startBfgs(objective, point, accuracy);
    const inside = await hessianAt({ ...site, point }, derivatives);
    if (inside.doubts[axis] === 'flat') return { ...inside, newtonSteps: hessian.newtonSteps };
  }
  return hessian;
}
