import { indices, type Matrix } from './linear-algebra.js';

/** A matrix stored row by row in one array, for the solver's hot loops. Zeros that meet only zeros stay exact. */
export class Dense {
  constructor(
    readonly rows: number,
    readonly columns: number,
    readonly values: Float64Array = new Float64Array(rows * columns),
  ) {}

  at(row: number, column: number): number {
    return this.values[row * this.columns + column];
  }

  add(row: number, column: number, value: number): void {
    this.values[row * this.columns + column] += value;
  }

  /** Adds `weight` times a matrix of the same shape. */
  addScaled({ values: other }: Dense, weight: number): this {
    const { values } = this;
    for (let index = 0; index < values.length; index++) values[index] += weight * other[index];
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
    const { values } = this;
    for (let index = 0; index < values.length; index++) values[index] *= factor;
    return this;
  }

  subtractFromIdentity(): this {
    this.scale(-1);
    for (let row = 0; row < this.rows; row++) this.add(row, row, 1);
    return this;
  }

  copy(): Dense {
    return new Dense(this.rows, this.columns, this.values.slice());
  }

  transpose(): Dense {
    const transposed = new Dense(this.columns, this.rows);
    for (let row = 0; row < this.rows; row++) {
      for (let column = 0; column < this.columns; column++) transposed.add(column, row, this.at(row, column));
    }
    return transposed;
  }

  /** Equal bands of rows, which share this matrix's storage. */
  split(count: number): Dense[] {
    const size = this.values.length / count;
    return indices(count).map(
      (band) =>
        new Dense(this.rows / count, this.columns, this.values.subarray(band * size, (band + 1) * size)),
    );
  }

  /** The chosen rows, and `count` columns from `first`. */
  pick(rows: readonly number[], first: number = 0, count: number = this.columns): Dense {
    const picked = new Dense(rows.length, count);
    for (let row = 0; row < rows.length; row++) {
      for (let column = 0; column < count; column++)
        picked.add(row, column, this.at(rows[row], first + column));
    }
    return picked;
  }

  toRows(): Matrix {
    return indices(this.rows).map((row) => indices(this.columns).map((column) => this.at(row, column)));
  }
}

/** The largest absolute value; NaN if there is one. */
export function largest(values: Float64Array): number {
  let most = 0;
  for (let index = 0; index < values.length; index++) {
    const size = Math.abs(values[index]);
    if (!(size <= most)) {
      if (Number.isNaN(size)) return NaN;
      most = size;
    }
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

/** Writes left · right to `product`, two rows by four columns at a time so that the sums stay in registers. */
export function multiply(
  left: Dense,
  right: Dense,
  product: Dense = new Dense(left.rows, right.columns),
): Dense {
  const { rows, columns: inner, values: a } = left;
  const { columns, values: b } = right;
  const c = product.values;
  if (columns < 4) return multiplyPlainly(left, right, product);
  for (let row = 0; row < rows; row += 2) {
    // The last tiles overlap their neighbours, so that all are whole.
    const nextRow = Math.min(row + 1, rows - 1);
    const upper = row * inner;
    const lower = nextRow * inner;
    for (let start = 0; start < columns; start += 4) {
      const column = Math.min(start, columns - 4);
      let u0 = 0;
      let u1 = 0;
      let u2 = 0;
      let u3 = 0;
      let l0 = 0;
      let l1 = 0;
      let l2 = 0;
      let l3 = 0;
      for (let k = 0, at = column; k < inner; k++, at += columns) {
        const x = a[upper + k];
        const y = a[lower + k];
        u0 += x * b[at];
        l0 += y * b[at];
        u1 += x * b[at + 1];
        l1 += y * b[at + 1];
        u2 += x * b[at + 2];
        l2 += y * b[at + 2];
        u3 += x * b[at + 3];
        l3 += y * b[at + 3];
      }
      const top = row * columns + column;
      const bottom = nextRow * columns + column;
      c[top] = u0;
      c[top + 1] = u1;
      c[top + 2] = u2;
      c[top + 3] = u3;
      c[bottom] = l0;
      c[bottom + 1] = l1;
      c[bottom + 2] = l2;
      c[bottom + 3] = l3;
    }
  }
  return product;
}

function multiplyPlainly(left: Dense, right: Dense, product: Dense): Dense {
  product.values.fill(0);
  for (let row = 0; row < left.rows; row++) {
    for (let k = 0; k < left.columns; k++) {
      for (let column = 0; column < right.columns; column++)
        product.add(row, column, left.at(row, k) * right.at(k, column));
    }
  }
  return product;
}

/**
 * Replaces `right` by square⁻¹ · right, by Gaussian elimination with row pivoting, and destroys `square`.
 * False if a pivot is no larger than `leastPivot`. Zeros are skipped, so a sparse system costs little.
 */
export function solveInPlace(square: Dense, right: Dense, leastPivot: number = 0): boolean {
  const { rows: size, values: a } = square;
  const { columns: width, values: b } = right;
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
      subtractRow(b, row * width, step * width, width, factor);
    }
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

/** (I − matrix)⁻¹, if it exists. Destroys the matrix. */
export function inverseOfIdentityLess(matrix: Dense): Dense | undefined {
  const inverse = new Dense(matrix.rows, matrix.rows).subtractFromIdentity();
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
