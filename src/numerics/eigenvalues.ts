// Eigenvalues without vectors are several times less work: see Golub and Van Loan, sections 7.4 and 7.5.
import { EigenvalueDecomposition } from 'ml-matrix';
import type { Dense } from './dense.js';

export type Complex = readonly [real: number, imaginary: number];

/** After each run of so many steps without a root, other shifts break the cycle. */
const STEPS_TO_NEW_SHIFTS = 10;
const MOST_STEPS = 1000;

/** A complex pair's two vectors are the real and the imaginary part of its eigenvector. */
export interface Eigenpair {
  readonly real: number;
  readonly imaginary: number;
  readonly vector: number[];
}

export function eigenpairs(square: Dense, { assumeSymmetric = false } = {}): Eigenpair[] {
  const found = new EigenvalueDecomposition(square.toRows() as number[][], { assumeSymmetric });
  const { realEigenvalues, imaginaryEigenvalues, eigenvectorMatrix } = found;
  return realEigenvalues.map((real, at) => ({
    real,
    imaginary: imaginaryEigenvalues[at],
    vector: eigenvectorMatrix.getColumn(at),
  }));
}

/** Evens out rows and columns by a diagonal similarity, which keeps the roots and frees them from units. */
export function balance(matrices: readonly Dense[]): void {
  const size = matrices[0].rows;
  for (let changed = true, round = 0; changed && round < 100; round++) {
    changed = false;
    for (let i = 0; i < size; i++) {
      let row = 0;
      let column = 0;
      for (const { values: T } of matrices) {
        for (let j = 0; j < size; j++) {
          row += j === i ? 0 : Math.abs(T[i * size + j]);
          column += j === i ? 0 : Math.abs(T[j * size + i]);
        }
      }
      const factor = 2 ** Math.trunc(Math.log2(row / column) / 2);
      if (factor === 1 || factor === 0 || !Number.isFinite(factor)) continue;
      changed = true;
      for (const { values: T } of matrices) {
        for (let j = 0; j < size; j++) {
          T[i * size + j] /= factor;
          T[j * size + i] *= factor;
        }
      }
    }
  }
}

/** Finds the eigenvalues of a square matrix, and destroys it. Any that cannot be found are NaN. */
export function eigenvalues({ values: matrix, rows: size }: Dense): Complex[] {
  toHessenberg(matrix, size);
  const at = (row: number, column: number): number => matrix[row * size + column];
  const whole = Math.sqrt(matrix.reduce((total, entry) => total + entry ** 2, 0));
  const found: Complex[] = [];
  // A long chain of lags gives zeros on the diagonal, beside which no rounding would ever be small.
  const splitsAt = (row: number, steps: number): boolean => {
    const beside = Math.abs(at(row - 1, row - 1)) + Math.abs(at(row, row));
    const scale = beside === 0 || steps > 3 * STEPS_TO_NEW_SHIFTS ? whole : beside;
    return Math.abs(at(row, row - 1)) <= Number.EPSILON * scale;
  };

  for (let steps = 0; found.length < size && steps < MOST_STEPS && Number.isFinite(whole);) {
    const last = size - 1 - found.length;
    let first = last;
    while (first > 0 && !splitsAt(first, steps)) first--;
    if (first > 0) matrix[first * size + first - 1] = 0;
    const corner = (): Complex[] =>
      ofPair(at(last - 1, last - 1), at(last - 1, last), at(last, last - 1), at(last, last));
    if (first >= last - 1) {
      found.push(...(first === last ? [[at(last, last), 0] as const] : corner()));
      steps = 0;
    } else if (++steps % STEPS_TO_NEW_SHIFTS === 0) {
      const below = Math.abs(at(last, last - 1)) + Math.abs(at(last - 1, last - 2));
      francisStep(matrix, size, first, last, [at(last, last) + 0.75 * below, 0.66 * below]);
    } else {
      // Of two real shifts, the one nearer to the corner is taken twice.
      francisStep(matrix, size, first, last, corner()[1]);
    }
  }
  while (found.length < size) found.push([NaN, NaN]);
  return found;
}

/** The eigenvalues of [[a, b], [c, d]]. The second is the nearer to d. */
function ofPair(a: number, b: number, c: number, d: number): Complex[] {
  const half = (a - d) / 2;
  const discriminant = half ** 2 + b * c;
  const root = Math.sqrt(Math.abs(discriminant));
  if (discriminant < 0) return [root, -root].map((imaginary) => [d + half, imaginary]);
  const far = half + (half < 0 ? -root : root);
  return [d + far, far === 0 ? d : d - (b * c) / far].map((real) => [real, 0]);
}

/** Reduces the matrix by Householder's reflections I − v v′ / h, from both sides. */
function toHessenberg(matrix: Float64Array, size: number): void {
  const [v, sums] = [new Float64Array(size), new Float64Array(size)];
  for (let top = 1; top < size - 1; top++) {
    let scale = 0;
    for (let row = top + 1; row < size; row++) scale += Math.abs(matrix[row * size + top - 1]);
    if (scale === 0) continue;
    scale += Math.abs(matrix[top * size + top - 1]);
    let square = 0;
    for (let row = top; row < size; row++) {
      v[row] = matrix[row * size + top - 1] / scale;
      square += v[row] * v[row];
      matrix[row * size + top - 1] = 0;
    }
    const image = v[top] > 0 ? -Math.sqrt(square) : Math.sqrt(square);
    const h = square - v[top] * image;
    v[top] -= image;
    matrix[top * size + top - 1] = scale * image;

    sums.fill(0);
    for (let row = top; row < size; row++) addRow(sums, 0, matrix, row * size, top, size, v[row] / h);
    for (let row = 0; row < size; row++) {
      if (row >= top) addRow(matrix, row * size, sums, 0, top, size, -v[row]);
      let along = 0;
      for (let column = top; column < size; column++) along += matrix[row * size + column] * v[column];
      addRow(matrix, row * size, v, 0, top, size, -along / h);
    }
  }
}

function addRow(
  target: Float64Array,
  targetStart: number,
  source: Float64Array,
  sourceStart: number,
  from: number,
  to: number,
  factor: number,
): void {
  if (factor === 0) return;
  for (let column = from; column < to; column++)
    target[targetStart + column] += factor * source[sourceStart + column];
}

/** One QR step on the rows and columns from `first` to `last`, shifted by a number and by its conjugate. */
function francisStep(
  H: Float64Array,
  size: number,
  first: number,
  last: number,
  [real, imaginary]: Complex,
): void {
  const top = first * size + first;
  const gap = H[top] - real;
  let x = (gap ** 2 + imaginary ** 2) / H[top + size] + H[top + 1];
  let y = gap + (H[top + size + 1] - real);
  let z = H[top + 2 * size + 1];
  for (let k = first; k < last; k++) {
    // The last reflection has two rows. Its third is the second again, with the weight 0.
    const third = k + 2 <= last ? 2 : 1;
    const bulge = k * size + k - 1;
    if (k > first) {
      x = H[bulge];
      y = H[bulge + size];
      z = third === 2 ? H[bulge + 2 * size] : 0;
    }
    const length = x < 0 ? -Math.hypot(x, y, z) : Math.hypot(x, y, z);
    if (length === 0) continue;
    if (k > first) {
      H[bulge] = -length;
      H[bulge + size] = H[bulge + third * size] = 0;
    }
    const head = x + length;
    reflect(H, k * size + k, k * size + last, 1, size, third * size, head / length, y / head, z / head);
    const bottom = Math.min(k + 3, last);
    reflect(H, first * size + k, bottom * size + k, size, 1, third, head / length, y / head, z / head);
  }
}

/** Applies I − τ u u′, with u = (1, u1, u2), to the entries at 0, `second` and `third` from each place in turn. */
function reflect(
  H: Float64Array,
  from: number,
  to: number,
  step: number,
  second: number,
  third: number,
  tau: number,
  u1: number,
  u2: number,
): void {
  for (let at = from; at <= to; at += step) {
    const share = tau * (H[at] + u1 * H[at + second] + u2 * H[at + third]);
    H[at] -= share;
    H[at + second] -= share * u1;
    H[at + third] -= share * u2;
  }
}
