// In float32 the kernel sees deviations from a centre, so that its seven digits are spent on what varies.
// Only intercepts change, and they are worked out here in float64.
import { dot, pick, sum, type Matrix, type Vector } from '../../../numerics/linear-algebra.js';

/** Something for each of the carried states x, the observables y and the outputs o. */
export type Blocks<Item> = Record<'x' | 'y' | 'o', Item[]>;

export function mapBlocks<From, To>({ x, y, o }: Blocks<From>, convert: (item: From) => To): Blocks<To> {
  return { x: x.map(convert), y: y.map(convert), o: o.map(convert) };
}

export interface Intercepts {
  /** [start]: the means of period 1. */
  readonly first: readonly Blocks<number>[];
  /** [regime] */
  readonly later: readonly Blocks<number>[];
  /** [period][regime], flattened: the part that varies with regressors, if any does. */
  readonly scheduled: readonly Blocks<number>[];
}

export interface Centring {
  /** [start] */
  readonly probabilities: Vector;
  /** [regime] */
  readonly dynamics: readonly Record<'A' | 'B', Record<keyof Blocks<number>, Matrix>>[];
  /** Indices of the observables in k. */
  readonly revealing: readonly number[];
}

/** The centres are the means of period 1: the steady state, after a stationary start. */
export function centreIntercepts(
  { first, later, scheduled }: Intercepts,
  { probabilities, dynamics, revealing }: Centring,
): Intercepts & { readonly centres: Blocks<number> } {
  const byEntry = (value: (block: keyof Blocks<number>, row: number) => number): Blocks<number> => ({
    x: first[0].x.map((_, row) => value('x', row)),
    y: first[0].y.map((_, row) => value('y', row)),
    o: first[0].o.map((_, row) => value('o', row)),
  });
  // The schedule's level moves to the constant part, where the centre cancels it.
  const level = byEntry((block, row) => scheduled[0]?.[block][row] ?? 0);
  const mean = byEntry(
    (block, row) =>
      dot(
        probabilities,
        first.map((own) => own[block][row]),
      ) / sum(probabilities),
  );
  const centres = byEntry((block, row) => mean[block][row] + level[block][row]);
  const revealed = pick(centres.y, revealing);
  return {
    centres,
    first: first.map((own) => byEntry((block, row) => own[block][row] - mean[block][row])),
    later: dynamics.map(({ A, B }, regime) =>
      byEntry(
        (block, row) =>
          later[regime][block][row] +
          dot(A[block][row], centres.x) +
          dot(B[block][row], revealed) -
          mean[block][row],
      ),
    ),
    scheduled: scheduled.map((own) => byEntry((block, row) => own[block][row] - level[block][row])),
  };
}
