// Small dense helpers on plain arrays, indexed [row][column].

export type Vector = readonly number[];
export type Matrix = readonly Vector[];
/** A matrix of any values. */
export type Rows<Value> = readonly (readonly Value[])[];

/** On the scale of correlations, a pivot below this is rounding error, and so is such a remainder. */
const NEGLIGIBLE_PIVOT = 1e-14;
const NEGLIGIBLE_REMAINDER = 1e-10;

export function tabulate<Value>(length: number, valueAt: (index: number) => Value): Value[] {
  // Several times quicker than Array.from.
  const values: Value[] = [];
  for (let index = 0; index < length; index++) values.push(valueAt(index));
  return values;
}

export function indices(length: number): number[] {
  return tabulate(length, (index) => index);
}

export function zeroVector(length: number): number[] {
  return tabulate(length, () => 0);
}

export function zeroMatrix(rows: number, columns: number): number[][] {
  return tabulate(rows, () => zeroVector(columns));
}

export function sum(vector: Vector): number {
  let total = 0;
  for (let index = 0; index < vector.length; index++) total += vector[index];
  return total;
}

/** Unlike `Math.min(...vector)`, this takes a vector of any length. */
export function minimum(vector: Vector): number {
  return vector.reduce((least, value) => Math.min(least, value), Infinity);
}

export function maximum(vector: Vector): number {
  return vector.reduce((most, value) => Math.max(most, value), -Infinity);
}

export function dot(left: Vector, right: Vector): number {
  // This is a loop, as `reduce` boxes every partial sum.
  let total = 0;
  for (let index = 0; index < left.length; index++) total += left[index] * right[index];
  return total;
}

export function areAlike<Value>(vectors: Rows<Value>): boolean {
  return vectors.every((vector) => vector.every((value, index) => value === vectors[0][index]));
}

export function pick<Value>(values: readonly Value[], positions: readonly number[]): Value[] {
  return positions.map((position) => values[position]);
}

export function submatrix<Value>(
  matrix: Rows<Value>,
  rows: readonly number[],
  columns: readonly number[],
): Value[][] {
  return rows.map((row) => pick(matrix[row], columns));
}

export function columnOf<Value>(matrix: Rows<Value>, column: number): Value[] {
  return matrix.map((row) => row[column]);
}

/** Splits a matrix that is stored flat, row after row, into so many rows. */
export function toRows(values: Float64Array, rows: number): number[][] {
  const width = values.length / rows;
  const matrix: number[][] = [];
  for (let i = 0; i < rows; i++) {
    const row: number[] = [];
    for (let j = 0; j < width; j++) row.push(values[i * width + j]);
    matrix.push(row);
  }
  return matrix;
}

export function transpose<Value>(matrix: Rows<Value>): Value[][] {
  return tabulate(matrix.at(0)?.length ?? 0, (column) => columnOf(matrix, column));
}

/** Cholesky's method, passing over each pivot of at most this share of its variance. `rest` is what F F' lacks. */
function cholesky(matrix: Matrix, share: number, pivoting: boolean): Record<'factor' | 'rest', number[][]> {
  const rest = matrix.map((row) => row.slice());
  const factor = zeroMatrix(matrix.length, matrix.length);
  for (const open = indices(matrix.length); open.length > 0; open.shift()) {
    if (pivoting) open.sort((left, right) => rest[right][right] - rest[left][left]);
    const pivot = open[0];
    const floor = share * matrix[pivot][pivot];
    if (!(floor < rest[pivot][pivot])) continue;
    const root = Math.sqrt(rest[pivot][pivot]);
    const affected = open.filter((row) => rest[row][pivot] !== 0);
    for (const row of affected) factor[row][pivot] = rest[row][pivot] / root;
    for (const row of affected) {
      for (const column of affected) {
        const explained = factor[row][pivot] * factor[column][pivot];
        rest[row][column] = rest[row][column] - explained;
      }
    }
  }
  return { factor, rest };
}

/** Says of each variable whether those before it leave more than this share of its variance unexplained. */
export function hasOwnVariance(covariance: Matrix, share: number): boolean[] {
  return cholesky(covariance, share, false).factor.map((row, index) => row[index] > 0);
}

function factorCorrelations(correlations: Matrix, pivoting: boolean): number[][] | undefined {
  const { factor, rest } = cholesky(correlations, NEGLIGIBLE_PIVOT, pivoting);
  const isExplained = rest.every((row) => row.every((value) => Math.abs(value) <= NEGLIGIBLE_REMAINDER));
  return isExplained ? factor : undefined;
}

/**
 * A square F with F F' equal to a symmetric matrix, or nothing if that is not positive semi-definite.
 * F is lower triangular wherever that is accurate, and a variable without variance has a zero row and column.
 */
export function covarianceFactor(covariance: Matrix): number[][] | undefined {
  const deviations = covariance.map((row, index) => Math.sqrt(row[index]));
  const correlations = covariance.map((row, i) =>
    row.map((value, j) => (value === 0 ? 0 : value / deviations[i] / deviations[j])),
  );
  const factor = factorCorrelations(correlations, false) ?? factorCorrelations(correlations, true);
  return factor?.map((row, index) => row.map((value) => value * deviations[index]));
}
