import { Dense } from './dense.js';
import { eigenpairs } from './eigenvalues.js';
import { dot, tabulate, type Vector } from './linear-algebra.js';
import { addScaled, allocate, combine, copyOf, innerProduct, norm, scale } from './vectors.js';

/** Returns a new vector. */
export type LinearMap = (vector: Float64Array) => Float64Array;

const MOST_RESTARTS = 30;
const BASIS_ENTRIES = 2 ** 24;
const EIGENVALUE_TOLERANCE = 1e-11;
/** What rounding may leave of a map outside a subspace that it keeps, as a share of the eigenvalue. */
const LEAK = 1e-13;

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

/** An orthonormal basis, and by columns what the map makes of each vector but the last, in that basis. */
interface Projection {
  readonly basis: Float64Array[];
  readonly columns: number[][];
}

/** Orthogonalises twice, since eigenvalues suffer from lost orthogonality where a residual does not. */
function orthogonaliseTwice(vector: Float64Array, basis: readonly Float64Array[]): number[] {
  const rough = orthogonalise(vector, basis);
  return orthogonalise(vector, basis).map((share, index) => share + rough[index]);
}

/** Arnoldi's method. Returns how much of the last image lies beyond the vectors that were mapped. */
function extend(apply: LinearMap, { basis, columns }: Projection): number {
  for (;;) {
    const image = apply(basis[basis.length - 1]);
    const column = orthogonaliseTwice(image, basis);
    const beyond = norm(image);
    columns.push([...column, beyond]);
    basis.push(scale(image, 1 / beyond));
    const exhausted = !(beyond > EIGENVALUE_TOLERANCE * Math.sqrt(dot(column, column)));
    if (exhausted || columns.length === basisSize(image.length, 30)) return beyond;
  }
}

/** The projection on the span of these combinations, unless the map takes them beyond it and the last vector. */
function restrict({ basis, columns }: Projection, combinations: readonly Vector[]): Projection | undefined {
  const kept: Float64Array[] = [];
  for (const weights of combinations) {
    const vector = Float64Array.from([...weights, 0]);
    orthogonaliseTwice(vector, kept);
    kept.push(scale(vector, 1 / norm(vector)));
  }
  const last = Float64Array.from(basis, (_, row) => Number(row === columns.length));
  const known = columns.map((column) => Float64Array.from(basis, (_, row) => column.at(row) ?? 0));
  const weights = kept.map((vector) => Array.from(vector.subarray(0, -1)));
  const images = weights.map((own) => combine(allocate(basis.length), own, known));
  const within = images.map((image) => orthogonalise(image, [...kept, last]));
  if (!images.every((rest) => norm(rest) <= LEAK * Math.abs(within[0][0]))) return undefined;
  return {
    basis: [...weights.map((own) => combine(allocate(basis[0].length), own, basis)), basis.at(-1)!],
    columns: within,
  };
}

function startingFrom(vector: Float64Array): Projection {
  return { basis: [scale(vector, 1 / norm(vector))], columns: [] };
}

/**
 * The eigenvalue furthest to the right, which for a positive map is its spectral radius. A restart keeps the vectors of
 * its neighbours too, or each cycle would have to tell them apart anew.
 */
export function rightmostEigenvalue(apply: LinearMap, start: Float64Array): number {
  let eigenvalue = Infinity;
  let projection = startingFrom(copyOf(start));
  for (let restart = 0; restart < MOST_RESTARTS; restart++) {
    const beyond = extend(apply, projection);
    if (!Number.isFinite(beyond)) return Infinity;
    const { basis, columns } = projection;
    const size = columns.length;
    const pairs = eigenpairs(Dense.of(tabulate(size, (row) => columns.map((column) => column.at(row) ?? 0))));
    const vectors = pairs.sort((first, second) => second.real - first.real).map(({ vector }) => vector);
    eigenvalue = pairs[0].real;
    const residual = (beyond * Math.abs(vectors[0][size - 1])) / Math.sqrt(dot(vectors[0], vectors[0]));
    if (!(residual > EIGENVALUE_TOLERANCE * Math.abs(eigenvalue))) break;
    // The two columns of a complex pair go together.
    const count = Math.ceil(size / 3);
    const whole = pairs[count - 1].imaginary > 0 ? count + 1 : count;
    projection =
      restrict(projection, vectors.slice(0, whole)) ??
      startingFrom(combine(allocate(start.length), vectors[0], basis));
  }
  return Math.max(eigenvalue, 0);
}
