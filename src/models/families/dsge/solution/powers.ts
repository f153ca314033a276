import { type Dense, multiply } from '../../../../numerics/dense.js';

/** Powers up to 2¹⁶ settle every case with a margin of about 0.0002. */
const MAX_SQUARINGS = 16;

/** A matrix raised to some power, kept at a size near 1. */
type Power = Readonly<{ values: Float64Array; logScale: number }>;

/** The logarithm of a norm of a power, which bounds its spectral radius. */
const logNorm = (logScale: number, largest: number, rows: number): number =>
  logScale + Math.log(rows * largest);
const logScaleOfSquare = (logScale: number, largest: number): number =>
  2 * (logScale + Math.log(largest || 1));
const shrinkage = (largest: number): number => 1 / (largest || 1);
const isProof = (logBound: number): number => Number(logBound < -Math.LN2);

/**
 * True proves that the product, over the lists, of each list's largest spectral radius is below 1.
 * Squaring costs far less than finding the roots.
 */
export function radiiAreBelowOne(...lists: readonly (readonly Dense[])[]): boolean {
  const [[{ arithmetic }]] = lists;
  const first = lists.map((list) => list.map(({ values }): Power => ({ values, logScale: 0 })));
  const proof = arithmetic.repeat(first, MAX_SQUARINGS + 1, (powers) => {
    const sized = powers.map((list, which) =>
      list.map(({ values, logScale }, at) => ({
        power: lists[which][at].with(values),
        logScale,
        size: arithmetic.largest(values),
      })),
    );
    const logBounds = sized.map((list) =>
      list
        .map(({ power, logScale, size }) =>
          arithmetic.apply(logNorm, logScale, size, arithmetic.constant(power.rows)),
        )
        .reduce((most, own) => arithmetic.apply(Math.max, most, own)),
    );
    const next = (): Power[][] =>
      sized.map((list) =>
        list.map(({ power, logScale, size }) => {
          const shrunk = power.copy().scale(arithmetic.apply(shrinkage, size));
          return {
            values: multiply(shrunk, shrunk).values,
            logScale: arithmetic.apply(logScaleOfSquare, logScale, size),
          };
        }),
      );
    return { done: arithmetic.apply(isProof, arithmetic.sum(logBounds)), result: [], next };
  });
  return proof !== undefined;
}
