// First and second derivatives along each axis, from one batch of finite differences.
import type { EngineInfo } from '../../kernels/engine.js';
import type { Vector } from '../../numerics/linear-algebra.js';
import { shifted, type Objective, type Point } from './objective.js';

/** Steps are in standard errors, given the other parameters, and so do not depend on anyone's units. */
export interface Accuracy {
  readonly gradientStep: number;
  readonly hessianStep: number;
  /** A gain in the objective that is not worth another step. */
  readonly tolerance: number;
  /** An eigenvalue of the Hessian, scaled to a unit diagonal, that cannot be told from 0. */
  readonly flatness: number;
}

export const ACCURACIES: Readonly<Record<EngineInfo['precision'], Accuracy>> = {
  float64: { gradientStep: 1e-3, hessianStep: 1e-2, tolerance: 1e-7, flatness: 1e-5 },
  float32: { gradientStep: 0.1, hessianStep: 0.3, tolerance: 1e-3, flatness: 1e-2 },
};

/** This is the curvature of a standard error a hundred times the prior's. */
export const LEAST_CURVATURE = 1e-4;

/** Beyond it, a step would be lost in rounding. */
const MOST_CURVATURE = 1e24;

export interface Derivative {
  readonly gradient: number;
  /** The size of the second derivative, which sets the next step. */
  readonly curvature: number;
  /** What stops an ascent along this axis. */
  readonly constraint?: 'lower' | 'upper' | 'rejection';
}

type Range = Objective['box'][number];
type Pair = readonly [number, number];

/** One neighbour lies to each side. Next to a bound, both lie to the other side. */
function offsetsFor(at: number, { lower, upper }: Range, wanted: number): Pair {
  const step = Math.min(wanted, (upper - lower) / 4);
  if (at - step < lower) return [step, 2 * step];
  return at + step > upper ? [-step, -2 * step] : [step, -step];
}

/** Fits the parabola through the point and its two neighbours, or the line to the only one. */
function fitDerivative(offsets: Pair, differences: Pair, curvature: number): Derivative {
  const first = differences[0] / offsets[0];
  const second = differences[1] / offsets[1];
  if (Number.isFinite(first) && Number.isFinite(second)) {
    const secondOrder = (first - second) / (offsets[0] - offsets[1]);
    const gradient = first - secondOrder * offsets[0];
    return { gradient, curvature: Math.max(2 * Math.abs(secondOrder), LEAST_CURVATURE) };
  }
  if (!Number.isFinite(first) && !Number.isFinite(second)) {
    // The steps may have leapt over all that is allowed, so the next ones are shorter.
    return { gradient: 0, curvature: Math.min(1e4 * curvature, MOST_CURVATURE), constraint: 'rejection' };
  }
  const [gradient, barred] = Number.isFinite(first) ? [first, offsets[1]] : [second, offsets[0]];
  return gradient * barred > 0 ? { gradient, curvature, constraint: 'rejection' } : { gradient, curvature };
}

function withBound(derivative: Derivative, at: number, { lower, upper }: Range): Derivative {
  if (at <= lower && derivative.gradient <= 0) return { ...derivative, constraint: 'lower' };
  return at >= upper && derivative.gradient >= 0 ? { ...derivative, constraint: 'upper' } : derivative;
}

/** `curvatures` are those found last, near this point. */
export async function differentiate(
  objective: Objective,
  { position, objectiveValue }: Point,
  curvatures: readonly number[],
  accuracy: Accuracy,
): Promise<Derivative[]> {
  const offsets = objective.box.map((range, axis) =>
    offsetsFor(position[axis], range, accuracy.gradientStep / Math.sqrt(curvatures[axis])),
  );
  const values = await objective.evaluate(
    offsets.flatMap((pair, axis) => pair.map((offset) => shifted(position, axis, offset))),
  );
  return objective.box.map((range, axis) => {
    const differences: Pair = [values[2 * axis] - objectiveValue, values[2 * axis + 1] - objectiveValue];
    return withBound(fitDerivative(offsets[axis], differences, curvatures[axis]), position[axis], range);
  });
}

/** An exact gradient says nothing of the curvatures, so the caller supplies them. */
export function fromGradient(
  { box }: Objective,
  position: Vector,
  gradient: Vector,
  curvatures: readonly number[],
): Derivative[] {
  return box.map((range, axis) =>
    withBound(
      { gradient: gradient[axis], curvature: Math.max(curvatures[axis], LEAST_CURVATURE) },
      position[axis],
      range,
    ),
  );
}
