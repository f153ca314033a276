import { type Dense, largest, multiply } from '../../../../numerics/dense.js';
import { maximum, sum } from '../../../../numerics/linear-algebra.js';

/** Powers up to 2¹⁶ settle every case with a margin of about 0.0002. */
const MAX_SQUARINGS = 16;

/**
 * True proves that the product, over the lists, of each list's largest spectral radius is below 1.
 * Squaring costs far less than finding the roots.
 */
export function radiiAreBelowOne(...lists: readonly (readonly Dense[])[]): boolean {
  // Each power is kept at a size near 1, with the logarithm of its scale beside it.
  let powers = lists.map((list) => list.map((power) => ({ power, logScale: 0 })));
  for (let squarings = 0; ; squarings++) {
    // A norm of a power bounds its spectral radius.
    const logNorms = powers.map((list) =>
      maximum(list.map(({ power, logScale }) => logScale + Math.log(power.rows * largest(power.values)))),
    );
    if (sum(logNorms) < -Math.LN2) return true;
    if (squarings === MAX_SQUARINGS) return false;
    powers = powers.map((list) =>
      list.map(({ power, logScale }) => {
        const size = largest(power.values) || 1;
        const shrunk = power.copy().scale(1 / size);
        return { power: multiply(shrunk, shrunk), logScale: 2 * (logScale + Math.log(size)) };
      }),
    );
  }
}
