import { expect, it } from 'vitest';
import { PRECISIONS } from '../../../src/kernels/precision.js';
import { Graph } from '../../../src/numerics/graph/index.js';
import { expectAccurate } from './accuracy.js';
import { onWasm } from './run-lowered.js';

it.each(PRECISIONS)('computes every operation to a few units on wasm in %s', (precision) =>
  expectAccurate(onWasm, precision),
);

it('lowers a long sum with more constants than wasm keeps in memory', async () => {
  const graph = new Graph();
  const x = graph.input();
  const terms = Array.from({ length: 5000 }, (_, index) => graph.multiply(graph.constant(index + 0.5), x));
  const task = { precision: 'float64', inputs: [x], roots: [graph.sum(terms), x], points: [[1], [-2]] };
  expect(await onWasm(task)).toEqual([
    [5000 ** 2 / 2, 1],
    [-(5000 ** 2), -2],
  ]);
});

it('keeps the sine of a large angle within the rounding of that angle, and gives NaN once it is unknown', async () => {
  const graph = new Graph();
  const x = graph.input();
  const points = [[3e9], [-7e11], [1e14], [1e16]];
  const sines = await onWasm({ precision: 'float64', inputs: [x], roots: [graph.unary('sin', x)], points });
  expect(sines.pop()).toEqual([NaN]);
  sines.forEach(([sine], at) => {
    const [angle] = points[at];
    expect(Math.abs(sine - Math.sin(angle))).toBeLessThan(Math.abs(angle) * Number.EPSILON);
  });
});
