import type { Vector } from '../../numerics/linear-algebra.js';

/** Uniform on [0, 1). */
export type Random = () => number;

/** A function to maximise within a box. It is cheapest at many positions at once. */
export interface Objective {
  readonly box: readonly { readonly lower: number; readonly upper: number }[];
  /** −∞ where a position is rejected. */
  heightsAt(positions: readonly Vector[]): Promise<number[]>;
}

/** A position that was not rejected. */
export interface Point {
  readonly position: Vector;
  readonly height: number;
}

/** The first of the highest. */
export function highest(points: readonly Point[]): Point {
  const { position, height } = points.reduce((best, point) => (point.height > best.height ? point : best));
  return { position, height };
}

/** The points at those of the positions that are not rejected. */
export async function pointsAt(objective: Objective, positions: readonly Vector[]): Promise<Point[]> {
  const heights = await objective.heightsAt(positions);
  return positions
    .map((position, index) => ({ position, height: heights[index] }))
    .filter(({ height }) => height > -Infinity);
}

export function shifted(position: Vector, axis: number, offset: number): Vector {
  return position.with(axis, position[axis] + offset);
}
