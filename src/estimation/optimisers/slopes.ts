// First and second derivatives along each axis, from one batch of finite differences.
import type { EngineInfo } from '../../kernels/engine.js';
import { shifted, type Objective, type Point } from './objective.js';

/** Steps are in standard errors, given the other parameters, and so do not depend on anyone's units. */
export interface Accuracy {
  readonly gradientStep: number;
  readonly hessianStep: number;
  /** A gain in height that is not worth another step. */
  readonly tolerance: number;
  /** An eigenvalue of the Hessian, scaled to a unit diagonal, that cannot be told from 0. */
  readonly flatness: number;
}

export const ACCURACIES: Readonly<Record<EngineInfo['precision'], Accuracy>> = {
  float64: { gradientStep: 1e-3, hessianStep: 1e-2, tolerance: 1e-7, flatness: 1e-5 },
  float32: { gradientStep: 0.1, hessianStep: 0.3, tolerance: 1e-3, flatness: 1e-2 },
};

/** That of a standard error a hundred times the prior's. */
export const LEAST_CURVATURE = 1e-4;

/** Beyond it, a step would be lost in rounding. */
const MOST_CURVATURE = 1e24;

export interface Slope {
  readonly gradient: number;
  /** The size of the second derivative, which sets the next step. */
  readonly curvature: number;
  /** What stops a move uphill along this axis. */
  readonly obstacle?: 'lower' | 'upper' | 'rejection';
}

type Range = Objective['box'][number];
type Pair = readonly [number, number];

/** One to each side or, next to a bound, both to the other. */
function offsetsFor(at: number, { lower, upper }: Range, wanted: number): Pair {
  const step = Math.min(wanted, (upper - lower) / 4);
  if (at - step < lower) return [step, 2 * step];
  return at + step > upper ? [-step, -2 * step] : [step, -step];
}

/** From the parabola through the point and its two neighbours, or from the line to the only one. */
function fitSlope(offsets: Pair, rises: Pair, curvature: number): Slope {
  const [first, second] = rises.map((rise, side) => rise / offsets[side]);
  if (Number.isFinite(first) && Number.isFinite(second)) {
    const bend = (first - second) / (offsets[0] - offsets[1]);
    return { gradient: first - bend * offsets[0], curvature: Math.max(2 * Math.abs(bend), LEAST_CURVATURE) };
  }
  if (!Number.isFinite(first) && !Number.isFinite(second)) {
    // The steps may have leapt over all that is allowed, so the next ones are shorter.
    return { gradient: 0, curvature: Math.min(1e4 * curvature, MOST_CURVATURE), obstacle: 'rejection' };
  }
  const [gradient, barred] = Number.isFinite(first) ? [first, offsets[1]] : [second, offsets[0]];
  return gradient * barred > 0 ? { gradient, curvature, obstacle: 'rejection' } : { gradient, curvature };
}

function withBound(slope: Slope, at: number, { lower, upper }: Range): Slope {
  if (at <= lower && slope.gradient <= 0) return { ...slope, obstacle: 'lower' };
  return at >= upper && slope.gradient >= 0 ? { ...slope, obstacle: 'upper' } : slope;
}

/** `curvatures` are those found last, near this point. */
export async function measureSlopes(
  objective: Objective,
  { position, height }: Point,
  curvatures: readonly number[],
  { gradientStep }: Accuracy,
): Promise<Slope[]> {
  const offsets = objective.box.map((range, axis) =>
    offsetsFor(position[axis], range, gradientStep / Math.sqrt(curvatures[axis])),
  );
  const heights = await objective.heightsAt(
    offsets.flatMap((pair, axis) => pair.map((offset) => shifted(position, axis, offset))),
  );
  return objective.box.map((range, axis) => {
    const rises: Pair = [heights[2 * axis] - height, heights[2 * axis + 1] - height];
    return withBound(fitSlope(offsets[axis], rises, curvatures[axis]), position[axis], range);
  });
}
