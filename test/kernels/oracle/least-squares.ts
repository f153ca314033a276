// Generalised least squares on the stacked sample, by Cholesky and QR. It shares no recursion with a filter.
import { CholeskyDecomposition, Matrix, QrDecomposition } from 'ml-matrix';
import { range } from './gaussian.js';

const dot = (left, right) => left.reduce((total, value, at) => total + value * right[at], 0);
const times = (matrix, vector) => matrix.map((row) => dot(row, vector));

/**
 * For α_t = T α_{t-1} + noise and y_t = Z[t] α_t + noise, with nothing known of α_0. The noises are independent, with
 * the standard deviations `R` and `g[t]`. Returns the log-likelihood, and each period's smoothed mean and covariance.
 */
export function leastSquares({ T, R, Z, g, y }) {
  const [n, m] = [y.length, T.length];
  const step = new Matrix(T);
  const [powers, variances] = [[step], [Matrix.diag(R.map((own) => own ** 2))]];
  while (powers.length < n) {
    powers.push(step.mmul(powers.at(-1)));
    variances.push(step.mmul(variances.at(-1)).mmul(step.transpose()).add(variances[0]));
  }
  // [t][s]: the covariance of the noise in α_t with y_s
  const cross = range(n).map(() => []);
  for (const s of range(n)) {
    let [ahead, behind] = [times(variances[s].to2DArray(), Z[s]), Z[s]];
    for (let t = s; t < n; t++, ahead = times(T, ahead)) cross[t][s] = ahead;
    for (let t = s - 1; t >= 0; t--) {
      behind = range(m).map((j) => behind.reduce((total, value, i) => total + value * T[i][j], 0));
      cross[t][s] = Array.from(variances[t].data, (row) => dot(row, behind));
    }
  }
  const covariance = range(n).map((t) =>
    range(n).map(
      (s) => dot(Z[Math.max(s, t)], cross[Math.max(s, t)][Math.min(s, t)]) + (s === t ? g[t] ** 2 : 0),
    ),
  );
  const L = new CholeskyDecomposition(covariance).lowerTriangularMatrix.data;
  function whiten(column) {
    const solved = new Float64Array(n);
    for (let t = 0; t < n; t++) {
      let rest = column[t];
      for (let s = 0, row = L[t]; s < t; s++) rest -= row[s] * solved[s];
      solved[t] = rest / L[t][t];
    }
    return solved;
  }
  const columns = (entry) => range(m).map((state) => whiten(range(n).map((t) => entry(t, state))));

  const X = new Matrix(columns((t, state) => dot(Z[t], powers[t].getColumn(state)))).transpose();
  const qr = new QrDecomposition(X);
  const data = Matrix.columnVector(whiten(y));
  const start = qr.solve(data);
  const residuals = Matrix.sub(data, X.mmul(start));
  const root = qr.solve(qr.orthogonalMatrix);
  const logs = [...range(n).map((t) => L[t][t]), ...qr.upperTriangularMatrix.diag()].map((own) =>
    Math.log(own ** 2),
  );
  const deviance = n * Math.log(2 * Math.PI) + m * Math.log(1e6) + residuals.dot(residuals);

  const periods = range(n).map((t) => {
    const C = R.some(Boolean) ? new Matrix(columns((s, state) => cross[t][s][state])) : Matrix.zeros(m, n);
    const spread = Matrix.sub(powers[t], C.mmul(X)).mmul(root);
    return {
      mean: powers[t].mmul(start).add(C.mmul(residuals)).to1DArray(),
      covariance: Matrix.sub(variances[t], C.mmul(C.transpose())).add(spread.mmul(spread.transpose())),
    };
  });
  return { logLikelihood: -logs.reduce((total, own) => total + own, deviance) / 2, periods };
}
