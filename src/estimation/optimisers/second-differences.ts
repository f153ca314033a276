// How the objective curves around a point, from its values and its exact gradients a short move away.
import type { Matrix, Vector } from '../../numerics/linear-algebra.js';
import type { Accuracy } from './derivatives.js';
import type { Objective, Point, Sloped } from './objective.js';

export interface Site {
  readonly objective: Objective;
  readonly point: Point;
  readonly accuracy: Accuracy;
}

/** Central differences of f along a move from x. */
export interface Difference {
  readonly move: Vector;
  /** (f(x + move) − f(x − move)) / 2 */
  readonly first: number;
  /** 2 f(x) − f(x + move) − f(x − move), which is not finite where a neighbour was rejected. */
  readonly second: number;
  /** (∇f(x − move) − ∇f(x + move)) / 2, which is minus the Hessian times the move. */
  readonly ofGradient?: Vector;
}

export const times = (move: Vector, factor: number): Vector => move.map((entry) => factor * entry);
export const plus = (move: Vector, other: Vector, factor: number = 1): Vector =>
  move.map((entry, axis) => entry + factor * other[axis]);

/** Finds the axis of a move that runs along one. */
export const axisOf = ({ move }: Difference): number => move.findIndex((entry) => entry !== 0);

/** The largest multiple of a move that stays in the box, forwards and backwards. */
export function roomFor({ objective, point }: Site, move: Vector): number {
  const rooms = objective.box.map(({ lower, upper }, axis) => {
    const at = point.position[axis];
    return move[axis] === 0 ? Infinity : Math.min(at - lower, upper - at) / Math.abs(move[axis]);
  });
  return Math.min(...rooms);
}

/** A move that would leave the box is measured over the part of it that fits. */
export async function differences(
  site: Site,
  moves: readonly Vector[],
  { gradient = false } = {},
): Promise<Difference[]> {
  const { objective, point } = site;
  const parts = moves.map((move) => Math.min(1, 0.999 * roomFor(site, move)));
  const positions = moves.flatMap((move, which) =>
    [1, -1].map((sign) => plus(point.position, move, sign * parts[which])),
  );
  const found: Sloped[] =
    gradient && objective.withGradient
      ? await objective.withGradient(positions)
      : (await objective.evaluate(positions)).map((value) => ({ value }));
  return moves.map((move, which) => {
    const [ahead, behind, part] = [found[2 * which], found[2 * which + 1], parts[which]];
    return {
      move,
      first: (ahead.value - behind.value) / (2 * part),
      second: (2 * point.objectiveValue - ahead.value - behind.value) / part ** 2,
      ofGradient:
        ahead.gradient && behind.gradient && times(plus(behind.gradient, ahead.gradient, -1), 0.5 / part),
    };
  });
}

/** Gives nothing unless every move has a difference of gradients, and those are finite and curve down. */
function hessianOfGradients(axes: readonly Difference[]): Matrix | undefined {
  const moved = axes.map(axisOf);
  const products = axes.map(({ ofGradient }) =>
    moved.map((axis, column) => (ofGradient?.[axis] ?? NaN) * axes[column].move[axis]),
  );
  const sizes = products.map((row, at) => Math.sqrt(row[at]));
  const hessian = products.map((row, i) =>
    row.map((own, j) => (own + products[j][i]) / (2 * sizes[i] * sizes[j])),
  );
  return hessian.every((row) => row.every(Number.isFinite)) ? hessian : undefined;
}

/** Minus the Hessian, scaled to a unit diagonal. Without gradients, each pair of axes takes two more evaluations. */
export async function scaledHessian(site: Site, axes: readonly Difference[]): Promise<Matrix> {
  const exact = hessianOfGradients(axes);
  if (exact) return exact;
  const hessian = axes.map(() => axes.map(() => 1));
  for (const [row, axis] of axes.entries()) {
    const pairs = await differences(
      site,
      axes.slice(0, row).map(({ move }) => plus(axis.move, move)),
    );
    for (const [column, { second }] of pairs.entries()) {
      const other = axes[column].second;
      hessian[row][column] = hessian[column][row] =
        (second - axis.second - other) / (2 * Math.sqrt(axis.second * other));
    }
  }
  return hessian;
}

/** Gram-Schmidt in the Hessian's inner product, against directions that are one standard error long. */
export async function conjugate(site: Site, move: Vector, directions: readonly Vector[]): Promise<Vector> {
  const step = site.accuracy.hessianStep;
  const pairs = await differences(
    site,
    directions.flatMap((other) => [plus(move, other, step), plus(move, other, -step)]),
  );
  return directions.reduce((rest, other, which) => {
    const product = (pairs[2 * which].second - pairs[2 * which + 1].second) / (4 * step);
    return Number.isFinite(product) ? plus(rest, other, -product) : rest;
  }, move);
}
