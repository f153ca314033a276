import seedrandom from 'seedrandom';
import { expect, it } from 'vitest';
import { Circuit } from '../../../src/kernels/circuit/circuit.js';
import { advance } from '../../../src/kernels/codegen/reals.js';
import { copy, newStack, stackAt } from '../../../src/kernels/solvers/arrays.js';
import { solveInPlace } from '../../../src/kernels/solvers/elimination.js';
import { dot, tabulate } from '../../../src/numerics/linear-algebra.js';
import { compileCircuit } from '../circuit/run.js';

/** The parameters are a matrix and its right-hand sides. The outputs are the solution and the smallest pivot. */
function compileSolver(size: number, columns: number) {
  const circuit = new Circuit(size * (size + columns));
  const outputs = circuit.call({
    name: 'eliminate',
    inputs: circuit.parameters,
    outputs: size * columns + 1,
    work: 0,
    forward: (_, at) =>
      at.routine('solve', (code) => {
        const [square, right] = [newStack(code, 1, size, size), stackAt(at.outputs, 1, size, columns)];
        copy(code, square, stackAt(at.inputs, 1, size, size));
        copy(code, right, stackAt(advance(at.inputs, square.size), 1, size, columns));
        code.store(right.at(right.size), solveInPlace(code, square, right));
      })(),
    reverse() {},
  });
  return compileCircuit('wasm', circuit, outputs);
}

it.each([
  [1, 1],
  [5, 3],
  [19, 27],
])('solves %i equations with %i right-hand sides, each lane by its own pivots', async (size, columns) => {
  const random = seedrandom('elimination');
  const matrix = (width: number): number[][] => tabulate(size, () => tabulate(width, () => 2 * random() - 1));
  // Each matrix has its large entries on another diagonal, and zeros on the main one unless that is it.
  const squares = tabulate(5, (shift) =>
    matrix(size).map((row, i) =>
      row.map((value, j) => (j === (i + shift) % size ? size : i === j ? 0 : value)),
    ),
  );
  const solutions = squares.map(() => matrix(columns));
  const draws = squares.map((square, at) => [
    ...square.flat(),
    ...square.flatMap((row) =>
      tabulate(columns, (column) =>
        dot(
          row,
          solutions[at].map((line) => line[column]),
        ),
      ),
    ),
  ]);
  const singular = draws[0].map((value, at) => (at < size ? 0 : value));

  const solve = await compileSolver(size, columns);
  const [failed, ...found] = solve([singular, ...draws]);
  expect(failed.values.at(-1)).toBeLessThan(1e-13);
  found.forEach(({ values }, at) => {
    expect(values.slice(0, -1)).toEqual(solutions[at].flat().map((value) => expect.closeTo(value, 11)));
    expect(values.at(-1)).toBeGreaterThan(0.01);
    expect(solve([draws[at]])[0].values).toEqual(values);
  });
});
