import type { Vector } from '../../numerics/linear-algebra.js';

/** Draws uniformly from [0, 1). */
export type Random = () => number;

/** A function to maximise within a box. It is cheapest at many positions at once. */
export interface Objective {
  readonly box: readonly { readonly lower: number; readonly upper: number }[];
  /** −∞ where a position is rejected. */
  evaluate(positions: readonly Vector[]): Promise<number[]>;
  /** Gives the exact gradient too, which is absent where a position is rejected. Without it, differences stand in. */
  withGradient?(positions: readonly Vector[]): Promise<Sloped[]>;
  /** A position to try, knowing nothing yet. */
  draw(random: Random): Vector;
}

export interface Sloped {
  readonly value: number;
  readonly gradient?: Vector;
}

/** A position that was not rejected. */
export interface Point {
  readonly position: Vector;
  readonly objectiveValue: number;
}

/** Finds the highest point. Where several are equally high, it takes the first. */
export function highest(points: readonly Point[]): Point {
  const { position, objectiveValue } = points.reduce((best, point) =>
    point.objectiveValue > best.objectiveValue ? point : best,
  );
  return { position, objectiveValue };
}

/** The points at those of the positions that are not rejected. */
export async function pointsAt(objective: Objective, positions: readonly Vector[]): Promise<Point[]> {
  const values = await objective.evaluate(positions);
  return positions
    .map((position, index) => ({ position, objectiveValue: values[index] }))
    .filter(({ objectiveValue }) => objectiveValue > -Infinity);
}

export function shifted(position: Vector, axis: number, offset: number): Vector {
  // `with` would box every entry.
  const moved = position.slice();
  moved[axis] += offset;
  return moved;
}
