// A start that is diffuse in every state is generalised least squares for that start (de Jong, 1991).
import { Matrix } from 'ml-matrix';
import { column, invert, product, range } from './gaussian.js';
import { conditionOnPath } from './joint-gaussian.js';

/** Along a known path: the log-likelihood, with the constant of `variance`, and the smoothed moments. */
export function flatPrior({ system, rows, path }, variance) {
  const size = system.states.length;
  const given = (start) =>
    conditionOnPath(system, rows, path, { mean: column(start), covariance: Matrix.zeros(size, size) })(
      rows.length,
    );
  const at = (...ones) => given(range(size).map((state) => ones.filter((one) => one === state).length));

  // The log-density is quadratic in the start and the means are linear, so differences are exact derivatives.
  const [origin, units] = [at(), range(size).map((i) => at(i))];
  const negativeHessian = new Matrix(
    units.map((left, i) =>
      units.map((right, j) => left.logDensity + right.logDensity - origin.logDensity - at(i, j).logDensity),
    ),
  );
  const gradient = column(
    units.map((unit, i) => unit.logDensity - origin.logDensity + negativeHessian.get(i, i) / 2),
  );
  const { inverse, logDeterminant } = invert(negativeHessian);
  const start = inverse.mmul(gradient);

  const periods = rows.map((_, t) => {
    const { mean, covariance } = origin.momentsOf(t);
    const slopes = new Matrix(units.map((unit) => unit.momentsOf(t).mean.sub(mean).to1DArray())).transpose();
    const total = product(slopes, inverse, slopes.transpose()).add(covariance);
    return {
      means: slopes.mmul(start).add(mean).to1DArray(),
      variances: total.diag(),
      covariance: total.to2DArray(),
    };
  });
  return {
    logLikelihood: origin.logDensity + (gradient.dot(start) - logDeterminant - size * Math.log(variance)) / 2,
    means: periods.flatMap(({ means }) => means),
    variances: periods.flatMap(({ variances }) => variances),
    covariances: periods.map(({ covariance }) => covariance),
  };
}
