// Plain functions in the place of a posterior.
export const GRADIENT_METHODS = ['differences', 'exact'];

/** A five-point stencil is exact for polynomials up to the fourth degree, which most of the tests' functions are. */
export function gradientOf(valueAt, position) {
  const step = 1e-4;
  return position.map((at, axis) => {
    const rise = (steps) =>
      valueAt(position.with(axis, at + steps * step)) - valueAt(position.with(axis, at - steps * step));
    return (8 * rise(1) - rise(2)) / (12 * step);
  });
}

/** `valueAt` must go on smoothly beyond the draws that `admits` takes. */
export function posteriorOf(valueAt, method, admits = () => true) {
  const evaluate = async (draws, { gradient = false } = {}) =>
    draws.map((draw) => {
      if (!admits(draw)) return { logPosterior: -Infinity };
      if (gradient && method !== 'exact') throw new Error('The search should take its own differences.');
      return { logPosterior: valueAt(draw), ...(gradient && { gradient: gradientOf(valueAt, draw) }) };
    });
  return { evaluate, engine: { precision: 'float64' }, gradientMethod: async () => method };
}
