import { Matrix } from 'ml-matrix';

export const range = (count) => Array.from({ length: count }, (_, index) => index);
export const sum = (values) => values.reduce((total, value) => total + value, 0);
export const column = (values) =>
  matrix(
    values.map((value) => [value]),
    1,
  );

/** The number of columns is given because a matrix without rows does not show it. */
export function matrix(rows, columns = rows[0]?.length ?? 0) {
  return rows.length === 0 || columns === 0 ? new Matrix(rows.length, columns) : new Matrix(rows);
}

export const product = (...factors) => factors.reduce((left, right) => left.mmul(right));
export const outer = (factor) => factor.mmul(factor.transpose());

export function logSum(logs) {
  const largest = Math.max(...logs);
  return largest === -Infinity ? largest : largest + Math.log(sum(logs.map((x) => Math.exp(x - largest))));
}

/** Thrown for the first variable that the ones before it determine. */
export class Singular extends Error {
  constructor(readonly index) {
    super(`Variable ${index} has no variance of its own.`);
  }
}

/** Inverse and log-determinant of a covariance, by Gauss-Jordan elimination. */
export function invert(covariance) {
  const size = covariance.rows;
  const rows = covariance.to2DArray().map((row, i) => [...row, ...range(size).map((j) => Number(i === j))]);
  let logDeterminant = 0;
  for (const i of range(size)) {
    const pivot = rows[i][i];
    if (!(pivot > 1e-13 * covariance.get(i, i))) throw new Singular(i);
    logDeterminant += Math.log(pivot);
    rows[i] = rows[i].map((entry) => entry / pivot);
    for (const k of range(size)) {
      if (k !== i) rows[k] = rows[k].map((entry, j) => entry - rows[k][i] * rows[i][j]);
    }
  }
  return { inverse: matrix(rows.map((row) => row.slice(size))), logDeterminant };
}

export function logDensity(error, { inverse, logDeterminant }) {
  const distance = product(error.transpose(), inverse, error).get(0, 0);
  return -0.5 * (error.rows * Math.log(2 * Math.PI) + logDeterminant + distance);
}

/** The moments of a mixture of `{ logProbability, mean, covariance }`, and the log of its total weight. */
export function merge(parts) {
  const logProbability = logSum(parts.map((part) => part.logProbability));
  const weights = parts.map((part) => Math.exp(part.logProbability - logProbability));
  const average = (valueOf) =>
    parts.map((part, i) => Matrix.mul(valueOf(part), weights[i])).reduce((total, term) => total.add(term));
  const mean = average((part) => part.mean);
  const covariance = average((part) => outer(Matrix.sub(part.mean, mean)).add(part.covariance));
  return { logProbability, mean, covariance };
}

/** What an engine reports of one period: the mixture's moments, and each regime's probability. */
export function summarise(parts, regimes) {
  const { logProbability: total, mean, covariance } = merge(parts);
  const probabilityOf = (regime) =>
    sum(parts.filter((part) => part.regime === regime).map((part) => Math.exp(part.logProbability - total)));
  return {
    means: mean.to1DArray(),
    variances: range(mean.rows).map((i) => covariance.get(i, i)),
    covariance: covariance.to2DArray(),
    probabilities: range(regimes).map(probabilityOf),
    within: (regime) => merge(parts.filter((part) => part.regime === regime)),
  };
}

export function groupBy(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    const key = String(keyOf(item));
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(item);
  }
  return [...groups.values()];
}
