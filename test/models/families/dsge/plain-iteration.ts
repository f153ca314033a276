import { Matrix, solve } from 'ml-matrix';

/**
 * The oracle: T_i ← −(lead_i Σ_j Q_ij T_j + current_i)⁻¹ lag_i from zero, on full matrices.
 * Gives each regime's T, or undefined if the iteration has not settled.
 */
export function iteratePlainly(regimes, Q, maxIterations) {
  const size = regimes[0].current.rows;
  let T = regimes.map(() => Matrix.zeros(size, size));
  for (let iteration = 0; iteration < maxIterations; iteration++) {
    const next = regimes.map(({ lead, current, lag }, from) => {
      const expected = T.reduce(
        (sum, each, to) => sum.add(Matrix.mul(each, Q[from][to])),
        Matrix.zeros(size, size),
      );
      return solve(lead.mmul(expected).add(current), lag).neg();
    });
    const change = Math.max(...next.map((each, regime) => Matrix.sub(each, T[regime]).norm()));
    T = next;
    if (change < 1e-12) return T.map((each) => each.to2DArray());
  }
  return undefined;
}
