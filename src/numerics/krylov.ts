import { EigenvalueDecomposition } from 'ml-matrix';
import { dot, tabulate } from './linear-algebra.js';
import { addScaled, allocate, combine, copyOf, innerProduct, norm, scale } from './flat.js';

/** Returns a new vector. */
export type LinearMap = (vector: Float64Array) => Float64Array;

const MOST_RESTARTS = 30;
const BASIS_ENTRIES = 2 ** 24;
const EIGENVALUE_TOLERANCE = 1e-11;

function basisSize(length: number, most: number): number {
  return Math.min(most, Math.max(10, Math.floor(BASIS_ENTRIES / length)));
}

/** Takes the basis out of the vector, in place, and returns how much of each there was. */
function orthogonalise(vector: Float64Array, basis: readonly Float64Array[]): number[] {
  return basis.map((direction) => {
    const share = innerProduct(vector, direction);
    addScaled(vector, -share, direction);
    return share;
  });
}

/** Solves the upper triangular system that is given by its columns. */
function backSubstitute(columns: readonly number[][], rightSide: readonly number[]): number[] {
  const solution = rightSide.slice(0, columns.length);
  for (let k = columns.length - 1; k >= 0; k--) {
    solution[k] /= columns[k][k];
    for (let i = 0; i < k; i++) solution[i] -= columns[k][i] * solution[k];
  }
  return solution;
}

/** One cycle of GMRES: the best correction within a bounded basis, and the size of the residual after it. */
function minimiseResidual(
  apply: LinearMap,
  precondition: LinearMap,
  residual: Float64Array,
  tolerance: number,
): { correction: Float64Array; remaining: number } {
  const rightSide = [norm(residual)];
  const basis = [scale(copyOf(residual), 1 / rightSide[0])];
  const directions: Float64Array[] = [];
  const columns: number[][] = [];
  const rotations: { cosine: number; sine: number }[] = [];

  for (let k = 0; k < basisSize(residual.length, 150) && Math.abs(rightSide[k]) > tolerance; k++) {
    directions.push(precondition(basis[k]));
    const image = apply(directions[k]);
    const column = orthogonalise(image, basis);
    const beyond = norm(image);
    basis.push(scale(image, 1 / beyond));

    rotations.forEach(({ cosine, sine }, i) => {
      const upper = column[i];
      column[i] = cosine * upper + sine * column[i + 1];
      column[i + 1] = cosine * column[i + 1] - sine * upper;
    });
    const length = Math.hypot(column[k], beyond);
    rotations.push({ cosine: column[k] / length, sine: beyond / length });
    column[k] = length;
    columns.push(column);
    rightSide.push(-rotations[k].sine * rightSide[k]);
    rightSide[k] *= rotations[k].cosine;
  }
  return {
    correction: combine(allocate(residual.length), backSubstitute(columns, rightSide), directions),
    remaining: Math.abs(rightSide[columns.length]),
  };
}

/** Solves apply(x) = source by restarted GMRES, to a residual of at most `tolerance`; or gives up. */
export function solveIteratively(
  apply: LinearMap,
  precondition: LinearMap,
  source: Float64Array,
  tolerance: number,
): Float64Array | undefined {
  if (!Number.isFinite(tolerance)) return undefined;
  const solution = allocate(source.length);
  let residual = source;
  for (let restart = 0; restart < MOST_RESTARTS; restart++) {
    const { correction, remaining } = minimiseResidual(apply, precondition, residual, tolerance);
    addScaled(solution, 1, correction);
    if (remaining <= tolerance) return solution;
    if (!(remaining < 0.999 * norm(residual))) return undefined;
    residual = addScaled(copyOf(source), -1, apply(solution));
  }
  return undefined;
}

/** Arnoldi's method: an orthonormal basis, the map within it by columns, and how much of the map is outside. */
function project(
  apply: LinearMap,
  start: Float64Array,
): { basis: Float64Array[]; columns: number[][]; beyond: number } {
  const basis = [scale(start, 1 / norm(start))];
  const columns: number[][] = [];
  for (;;) {
    const image = apply(basis[basis.length - 1]);
    // Twice, since eigenvalues suffer from lost orthogonality where a residual does not.
    const rough = orthogonalise(image, basis);
    const column = orthogonalise(image, basis).map((share, index) => share + rough[index]);
    const beyond = norm(image);
    columns.push([...column, beyond]);
    const exhausted = !(beyond > EIGENVALUE_TOLERANCE * Math.sqrt(dot(column, column)));
    if (exhausted || basis.length === basisSize(start.length, 30)) return { basis, columns, beyond };
    basis.push(scale(image, 1 / beyond));
  }
}

/** The eigenvalue furthest to the right, which for a positive map is its spectral radius. */
export function rightmostEigenvalue(apply: LinearMap, start: Float64Array): number {
  let eigenvalue = Infinity;
  let vector: Float64Array = copyOf(start);
  for (let restart = 0; restart < MOST_RESTARTS; restart++) {
    const { basis, columns, beyond } = project(apply, vector);
    if (!Number.isFinite(beyond)) return Infinity;
    const size = basis.length;
    const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(
      tabulate(size, (row) => columns.map((column) => column.at(row) ?? 0)),
    );
    eigenvalue = Math.max(...realEigenvalues);
    const weights = eigenvectorMatrix.getColumn(realEigenvalues.indexOf(eigenvalue));
    const residual = (beyond * Math.abs(weights[size - 1])) / Math.sqrt(dot(weights, weights));
    if (!(residual > EIGENVALUE_TOLERANCE * Math.abs(eigenvalue))) break;
    vector = combine(allocate(start.length), weights, basis);
  }
  return Math.max(eigenvalue, 0);
}
