import { Matrix } from 'ml-matrix';
import seedrandom from 'seedrandom';
import { describe, expect, it } from 'vitest';
import { Dense, distance, solveIfDefinite, solveInPlace } from '../../src/numerics/dense.js';
import { product } from '../../src/numerics/product.js';
import { reachable, strongComponents } from '../../src/numerics/reachability.js';
import { hasOwnVariance, indices } from '../../src/numerics/linear-algebra.js';

const random = seedrandom('linear algebra');
const draw = (rows, columns, share = 1) =>
  Matrix.from1DArray(
    rows,
    columns,
    indices(rows * columns).map(() => (random() < share ? random() - 0.5 : 0)),
  );
const flat = (matrix) => Float64Array.from(matrix.to1DArray());
const dense = (matrix) => new Dense(matrix.rows, matrix.columns, flat(matrix));

describe('the matrix product', () => {
  it("has the very digits of ml-matrix's, in every form and whatever overhangs a tile", () => {
    for (const rows of [1, 2, 3, 4, 5, 7, 13]) {
      for (const inner of [1, 6, 60]) {
        const A = draw(rows, inner);
        const times = (right, columns, form) =>
          product(new Float64Array(rows * columns), flat(A), flat(right), rows, columns, form);
        expect(times(A, rows, 'symmetric')).toEqual(flat(A.mmul(A.transpose())));
        for (const columns of [1, 2, 3, 4, 5, 10, 11]) {
          const B = draw(inner, columns);
          expect(times(B, columns, 'plain')).toEqual(flat(A.mmul(B)));
        }
      }
    }
  });
});

it.each([
  [1, 1, 1],
  [9, 3, 1],
  [30, 5, 0.3],
  [53, 40, 1],
  [75, 33, 0.05],
])('solves %i equations for %i right sides, with a share %f of entries', (size, width, share) => {
  const A = draw(size, size, share);
  // A large entry off the diagonal of each row calls for pivoting.
  for (const row of indices(size)) A.set(row, (row + 2) % size, 5);
  const X = draw(size, width);
  const right = dense(A.mmul(X));
  expect(solveInPlace(dense(A), right)).toBe(true);
  expect(distance(right.values, flat(X))).toBeLessThan(1e-12);
});

it('finds the variables that earlier ones explain', () => {
  const loadings = new Matrix([
    [1, 0],
    [3, 0],
    [1, 2],
    [5, 1],
  ]);
  expect(hasOwnVariance(loadings.mmul(loadings.transpose()).to2DArray(), 1e-12)).toEqual([
    true,
    false,
    true,
    false,
  ]);
});

it('solves a positive definite part of a symmetric matrix, and no other', () => {
  const symmetric = [
    [2, 5, 1],
    [5, 1, 0],
    [1, 0, 1],
  ];
  expect(solveIfDefinite(symmetric, [4, 9, 3], [0, 2])).toEqual([1, 0, 2]);
  expect(solveIfDefinite(symmetric, [4, 9, 3], [0, 1])).toBeUndefined();
});

it('groups the nodes that reach one another, each group after those that it reaches', () => {
  for (let trial = 0; trial < 100; trial++) {
    const nodes = indices(10);
    const links = nodes.map(() => nodes.filter(() => random() < 0.15));
    const reach = nodes.map((node) => reachable([node], (from) => links[from]));
    const groups = strongComponents(links);
    const groupOf = nodes.map((node) => groups.findIndex((group) => group.includes(node)));
    expect(nodes.map((node) => groups[groupOf[node]])).toEqual(
      nodes.map((node) => nodes.filter((other) => reach[node].has(other) && reach[other].has(node))),
    );
    expect(links.every((targets, from) => targets.every((to) => groupOf[to] <= groupOf[from]))).toBe(true);
  }
});
