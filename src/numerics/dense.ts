import { Matrix as LibraryMatrix, QrDecomposition } from 'ml-matrix';
import { indices, toRows, type Matrix, type Vector } from './linear-algebra.js';
import { product } from './product.js';
import { RowOperations } from './row-operations.js';
import { addScaled, allocate, copyOf, scale } from './vectors.js';

/**
 * The one type in which the host multiplies, solves and decomposes matrices. It is stored row by row in one array, and
 * zeros that meet only zeros stay exact. Systems and results hold a `Matrix` of plain rows: see `of` and `toRows`.
 */
export class Dense {
  constructor(
    readonly rows: number,
    readonly columns: number,
    readonly values: Float64Array = allocate(rows * columns),
  ) {}

  static identity(size: number): Dense {
    const identity = new Dense(size, size);
    for (let row = 0; row < size; row++) identity.set(row, row, 1);
    return identity;
  }

  /** Copies a matrix of plain rows. */
  static of(matrix: Matrix): Dense {
    const copy = new Dense(matrix.length, matrix.at(0)?.length ?? 0);
    for (let row = 0; row < copy.rows; row++) {
      for (let column = 0; column < copy.columns; column++) copy.set(row, column, matrix[row][column]);
    }
    return copy;
  }

  static column(vector: Vector): Dense {
    return new Dense(vector.length, 1, Float64Array.from(vector));
  }

  /** Makes a matrix of the same shape, which by default holds zeros. */
  with(values?: Float64Array): Dense {
    return new Dense(this.rows, this.columns, values);
  }

  at(row: number, column: number): number {
    return this.values[row * this.columns + column];
  }

  add(row: number, column: number, value: number): void {
    this.values[row * this.columns + column] += value;
  }

  set(row: number, column: number, value: number): void {
    this.values[row * this.columns + column] = value;
  }

  /** Adds `weight` times a matrix of the same shape. */
  addScaled({ values: other }: Dense, weight: number): this {
    addScaled(this.values, weight, other);
    return this;
  }

  /** Replaces the entries by those of Σ weights[k] · terms[k]. */
  combine(weights: Vector, terms: readonly Dense[]): this {
    this.values.fill(0);
    for (let k = 0; k < weights.length; k++) if (weights[k] !== 0) this.addScaled(terms[k], weights[k]);
    return this;
  }

  subtract({ values: other }: Dense): this {
    addScaled(this.values, -1, other);
    return this;
  }

  /** Adds `weight` times a smaller matrix, with its first entry at [top][left]. */
  addBlock(block: Dense, top: number, left: number, weight: number = 1): void {
    for (let row = 0; row < block.rows; row++) {
      for (let column = 0; column < block.columns; column++)
        this.add(top + row, left + column, weight * block.at(row, column));
    }
  }

  scale(factor: number): this {
    scale(this.values, factor);
    return this;
  }

  subtractFromIdentity(): this {
    this.scale(-1);
    for (let row = 0; row < this.rows; row++) this.add(row, row, 1);
    return this;
  }

  copy(): Dense {
    return this.with(copyOf(this.values));
  }

  transpose(): Dense {
    const transposed = new Dense(this.columns, this.rows);
    for (let row = 0; row < this.rows; row++) {
      for (let column = 0; column < this.columns; column++) transposed.set(column, row, this.at(row, column));
    }
    return transposed;
  }

  /** Splits it into equal bands of rows, which share this matrix's storage. */
  split(count: number): Dense[] {
    const size = this.values.length / count;
    return indices(count).map(
      (band) =>
        new Dense(this.rows / count, this.columns, this.values.subarray(band * size, (band + 1) * size)),
    );
  }

  /** Copies this matrix, with the other's columns after its own. */
  beside(other: Dense): Dense {
    const joined = new Dense(this.rows, this.columns + other.columns);
    joined.addBlock(this, 0, 0);
    joined.addBlock(other, 0, this.columns);
    return joined;
  }

  /** Copies the chosen rows, and `count` columns from `first`. */
  pick(rows: readonly number[], first: number = 0, count: number = this.columns): Dense {
    const picked = new Dense(rows.length, count);
    for (let row = 0; row < rows.length; row++) {
      for (let column = 0; column < count; column++)
        picked.set(row, column, this.at(rows[row], first + column));
    }
    return picked;
  }

  toRows(): Matrix {
    return toRows(this.values, this.rows);
  }
}

/** The largest absolute value; NaN if there is one. */
export function largest(values: Float64Array): number {
  let most = 0;
  for (let index = 0; index < values.length; index++) {
    const size = Math.abs(values[index]);
    if (size <= most) continue;
    if (Number.isNaN(size)) return NaN;
    most = size;
  }
  return most;
}

/** The largest absolute difference; NaN if there is one. */
export function distance(first: Float64Array, second: Float64Array): number {
  let most = 0;
  for (let index = 0; index < first.length; index++) {
    const size = Math.abs(first[index] - second[index]);
    if (!(size <= most)) {
      if (Number.isNaN(size)) return NaN;
      most = size;
    }
  }
  return most;
}

/** Writes left · right to `target`. */
export function multiply(
  left: Dense,
  right: Dense,
  target: Dense = new Dense(left.rows, right.columns),
): Dense {
  product(target.values, left.values, right.values, left.rows, right.columns, 'plain');
  return target;
}

/** Writes left · right′ to `target`, where that product is known to be symmetric. */
export function multiplySymmetric(
  left: Dense,
  right: Dense,
  target: Dense = new Dense(left.rows, left.rows),
): Dense {
  product(target.values, left.values, right.values, left.rows, left.rows, 'symmetric');
  return target;
}

/** Writes A X A′ to `target`, for a symmetric X. `scratch` has the shape of A. */
export function sandwich(A: Dense, X: Dense, target?: Dense, scratch?: Dense): Dense {
  return multiplySymmetric(multiply(A, X, scratch), A, target);
}

/** Finds the X that brings design · X closest to `right`, or nothing if the design's columns are dependent. */
export function solveLeastSquares(design: Dense, right: Dense): Dense | undefined {
  const factors = new QrDecomposition(design.toRows());
  if (!factors.isFullRank()) return undefined;
  return Dense.of(factors.solve(new LibraryMatrix(right.toRows() as number[][])).to2DArray());
}

/**
 * Replaces `right` by square⁻¹ · right, by Gaussian elimination with row pivoting, and destroys `square`.
 * False if a pivot is no larger than `leastPivot`. Zeros are skipped, so a sparse system costs little.
 */
export function solveInPlace(square: Dense, right: Dense, leastPivot: number = 0): boolean {
  const { rows: size, values: a } = square;
  const { columns: width, values: b } = right;
  const operations = RowOperations.suiting(size, size, width);
  for (let step = 0; step < size; step++) {
    let best = step;
    let pivot = a[step * size + step];
    for (let row = step + 1, at = row * size + step; row < size; row++, at += size) {
      if (Math.abs(a[at]) > Math.abs(pivot)) {
        best = row;
        pivot = a[at];
      }
    }
    if (!(Math.abs(pivot) > leastPivot)) return false;
    if (best !== step) {
      swapRows(a, step * size, best * size, size);
      swapRows(b, step * width, best * width, width);
    }
    for (let row = step + 1; row < size; row++) {
      if (a[row * size + step] === 0) continue;
      const factor = a[row * size + step] / pivot;
      subtractRow(a, row * size + step + 1, step * size + step + 1, size - step - 1, factor);
      if (operations) a[row * size + step] = factor;
      else subtractRow(b, row * width, step * width, width, factor);
    }
  }
  if (operations) {
    operations.substitute(a, b, size);
    return true;
  }
  for (let row = size - 1; row >= 0; row--) {
    for (let known = row + 1; known < size; known++) {
      const factor = a[row * size + known];
      if (factor !== 0) subtractRow(b, row * width, known * width, width, factor);
    }
    const pivot = a[row * size + row];
    for (let at = row * width; at < (row + 1) * width; at++) b[at] /= pivot;
  }
  return true;
}

/** square⁻¹ · right on plain arrays, or nothing if the matrix is singular. */
export function solveLinear(square: Matrix, right: Vector): number[] | undefined {
  const solution = Dense.column(right);
  return solveInPlace(Dense.of(square), solution) ? Array.from(solution.values) : undefined;
}

/** The solution for the chosen rows and columns, with zeros elsewhere. Nothing unless they are positive definite. */
export function solveIfDefinite(
  symmetric: Matrix,
  right: Vector,
  chosen: readonly number[],
): number[] | undefined {
  const size = chosen.length;
  const width = size + 1;
  const rows = allocate(size * width);
  for (let row = 0; row < size; row++) {
    const own = symmetric[chosen[row]];
    for (let column = row; column < size; column++) rows[row * width + column] = own[chosen[column]];
    rows[row * width + size] = right[chosen[row]];
  }
  for (let step = 0; step < size; step++) {
    const pivot = rows[step * width + step];
    if (!(pivot > 0)) return undefined;
    for (let row = step + 1; row < size; row++)
      subtractRow(rows, row * width + row, step * width + row, width - row, rows[step * width + row] / pivot);
  }
  const solution = right.map(() => 0);
  for (let row = size - 1; row >= 0; row--) {
    let rest = rows[row * width + size];
    for (let known = row + 1; known < size; known++)
      rest -= rows[row * width + known] * solution[chosen[known]];
    solution[chosen[row]] = rest / rows[row * width + row];
  }
  return solution;
}

/** (I − matrix)⁻¹, if it exists. Destroys the matrix. */
export function inverseOfIdentityLess(matrix: Dense): Dense | undefined {
  const inverse = Dense.identity(matrix.rows);
  return solveInPlace(matrix.subtractFromIdentity(), inverse) ? inverse : undefined;
}

function swapRows(values: Float64Array, first: number, second: number, length: number): void {
  for (let index = 0; index < length; index++) {
    const kept = values[first + index];
    values[first + index] = values[second + index];
    values[second + index] = kept;
  }
}

function subtractRow(
  values: Float64Array,
  target: number,
  source: number,
  length: number,
  factor: number,
): void {
  for (let index = 0; index < length; index++) values[target + index] -= factor * values[source + index];
}
