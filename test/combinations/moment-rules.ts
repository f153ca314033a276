// The extended, unscented and cubature moments of a function of a Gaussian, as textbooks state them. The Jacobian is
// by differences. It shares no code with `src`.
import { CholeskyDecomposition, EigenvalueDecomposition, inverse, Matrix } from 'ml-matrix';
import { column, outer, product, range } from '../kernels/oracle/gaussian.js';

const STEP = 1e-3;

function extended(f, mean) {
  const slopes = mean.map((_, at) => {
    const [a, b, c, d] = [2, 1, -1, -2].map((by) => f(mean.with(at, mean[at] + by * STEP)));
    return a.map((_, row) => (8 * (b[row] - c[row]) - a[row] + d[row]) / (12 * STEP));
  });
  const value = f(mean);
  return { mean: value, slope: new Matrix(slopes).transpose().to2DArray(), factor: value.map(() => []) };
}

/** The scaled transform with α = 1 and κ = 0. With β = 0 it is the cubature rule. */
function sigmaPoints(f, mean, covariance, beta) {
  const n = mean.length;
  const L = new CholeskyDecomposition(covariance).lowerTriangularMatrix;
  const steps = range(n).flatMap((at) =>
    [1, -1].map((side) => L.getColumnVector(at).mul(side * Math.sqrt(n))),
  );
  const values = steps.map((step) => column(f(Matrix.add(step, column(mean)).to1DArray())));
  const average = (terms) => terms.reduce((total, term) => Matrix.add(total, term)).div(2 * n);
  const centre = average(values);
  const gaps = values.map((value) => Matrix.sub(value, centre));
  const spread = average(gaps.map((gap) => outer(gap))).add(
    outer(Matrix.sub(column(f(mean)), centre)).mul(beta),
  );
  const slope = average(gaps.map((gap, at) => gap.mmul(steps[at].transpose()))).mmul(
    inverse(new Matrix(covariance)),
  );
  const residual = spread.sub(product(slope, new Matrix(covariance), slope.transpose()));
  const { eigenvectorMatrix, realEigenvalues } = new EigenvalueDecomposition(residual, {
    assumeSymmetric: true,
  });
  const factor = eigenvectorMatrix.mulRowVector(
    realEigenvalues.map((value) => Math.sqrt(Math.max(value, 0))),
  );
  return { mean: centre.to1DArray(), slope: slope.to2DArray(), factor: factor.to2DArray() };
}

/** f(x) ≈ mean + slope (x − E x) + factor u, with standard normal u. */
export function regress(rule, f, mean, covariance) {
  return rule === 'ekf' ? extended(f, mean) : sigmaPoints(f, mean, covariance, rule === 'ukf' ? 2 : 0);
}
