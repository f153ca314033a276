import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import seedrandom from 'seedrandom';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { Dense, distance, multiply, solveInPlace } from '../../src/numerics/dense.js';
import { eigenvalues } from '../../src/numerics/eigenvalues.js';
import { product } from '../../src/numerics/product.js';
import { rightmostEigenvalue } from '../../src/numerics/krylov.js';
import { tabulate } from '../../src/numerics/linear-algebra.js';
import { RowOperations } from '../../src/numerics/row-operations.js';

const random = seedrandom('large matrices');
const draw = (rows, columns, density = 1) =>
  new Dense(
    rows,
    columns,
    new Float64Array(rows * columns).map(() => (random() < density ? random() - 0.5 : 0)),
  );

describe('operations on rows', () => {
  /** What the work gives in WebAssembly, and in the plain loops. */
  function bothWays(work) {
    const suiting = vi.spyOn(RowOperations, 'suiting');
    onTestFinished(() => suiting.mockRestore());
    const quick = work();
    expect(suiting.mock.results.at(-1).value).toBeDefined();
    suiting.mockReturnValueOnce(undefined);
    return [quick, work()];
  }

  it.each([
    [50, 61, 48, 1],
    [7, 900, 17, 0.3],
    [300, 2, 203, 0.5],
    [130, 130, 31, 0.01],
  ])('multiply %i × %i by %i columns to the same digits', (rows, inner, columns, density) => {
    const [left, right] = [draw(rows, inner, density).values, draw(inner, columns).values];
    const dirty = () => new Float64Array(rows * columns).fill(NaN);
    expect(distance(...bothWays(() => product(dirty(), left, right, rows, columns)))).toBe(0);
  });

  it('give a symmetric product the same digits', () => {
    const { values } = draw(70, 45, 0.6);
    const dirty = () => new Float64Array(70 * 70).fill(NaN);
    expect(distance(...bothWays(() => product(dirty(), values, values, 70, 70, 'symmetric')))).toBe(0);
  });

  it.each([1, 0.2])('solve a system of density %d to the same digits', (density) => {
    const [square, right] = [draw(75, 75, density), draw(75, 37)];
    const [quick, plain] = bothWays(() => {
      const solution = right.copy();
      expect(solveInPlace(square.copy(), solution)).toBe(true);
      return solution;
    });
    expect(distance(quick.values, plain.values)).toBe(0);
    expect(distance(multiply(square, quick).values, right.values)).toBeLessThan(1e-10);
  });
});

describe('eigenvalues', () => {
  function expectRoots({ values, rows }, expected, tolerance) {
    const found = eigenvalues(new Dense(rows, rows, values.slice()));
    expect(found).toHaveLength(rows);
    for (const [x, y] of expected) {
      const gaps = found.map(([real, imaginary]) => Math.hypot(real - x, imaginary - y));
      expect(Math.min(...gaps)).toBeLessThan(tolerance);
      found.splice(gaps.indexOf(Math.min(...gaps)), 1);
    }
  }

  it("are ml-matrix's", () => {
    for (const size of [1, 2, 3, 4, 5, 8, 13, 40]) {
      for (const density of [1, 0.7]) {
        const matrix = draw(size, size, density);
        const { realEigenvalues, imaginaryEigenvalues } = new EigenvalueDecomposition(
          new Matrix(matrix.toRows()),
        );
        expectRoots(
          matrix,
          realEigenvalues.map((real, at) => [real, imaginaryEigenvalues[at]]),
          1e-11,
        );
      }
    }
  });

  it.each([3, 4, 12, 61])(
    'of a cycle of %i, on which the usual shifts stall, are the roots of unity',
    (size) => {
      const cycle = new Dense(size, size);
      for (let row = 0; row < size; row++) cycle.set((row + 1) % size, row, 1);
      const angles = tabulate(size, (at) => (2 * Math.PI * at) / size);
      expectRoots(
        cycle,
        angles.map((angle) => [Math.cos(angle), Math.sin(angle)]),
        1e-12,
      );
    },
  );

  it('are NaN for a matrix that is not finite', () => {
    expect(eigenvalues(new Dense(2, 2, Float64Array.of(1, Infinity, 2, 3))).flat()).toEqual([
      NaN,
      NaN,
      NaN,
      NaN,
    ]);
  });
});

it('finds the rightmost eigenvalue in a crowd of real and complex ones', () => {
  // Rotations, whose roots are real ± i · imaginary, and last the root 1.
  const pairs = tabulate(200, (at) => [
    1 - (at + 1) / 2000 - (at / 200) ** 2,
    at % 2 === 0 ? 0 : 0.003 * random(),
  ]);
  const apply = (vector) =>
    vector.map((value, at) => {
      const [real, imaginary] = pairs.at(at >> 1) ?? [1, 0];
      return real * value + (imaginary && (at % 2 === 0 ? imaginary : -imaginary) * vector[at ^ 1]);
    });
  expect(rightmostEigenvalue(apply, new Float64Array(401).fill(1))).toBeCloseTo(1, 10);
});
