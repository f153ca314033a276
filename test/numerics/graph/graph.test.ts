import { describe, expect, it } from 'vitest';
import { evaluate, parseExpression, toNode } from '../../../src/models/expressions/index.js';
import {
  backward,
  BINARY,
  compileEvaluation,
  createValues,
  differentiate,
  forward,
  Graph,
  ONE,
  UNARY,
  ZERO,
} from '../../../src/numerics/graph/index.js';

function valuesAt(graph, inputs, point, roots) {
  const values = createValues(graph);
  inputs.forEach(({ id }, at) => (values[id] = point[at]));
  compileEvaluation(roots)(values);
  return roots.map(({ id }) => values[id]);
}

function withInputs() {
  const graph = new Graph();
  return { graph, x: graph.input(), y: graph.input() };
}

it('holds each expression once, and folds constants and identities', () => {
  const { graph, x, y } = withInputs();
  expect(graph.unary('exp', graph.add(x, y))).toBe(graph.unary('exp', graph.add(y, x)));
  expect(graph.subtract(x, y)).not.toBe(graph.subtract(y, x));
  expect(graph.binary('^', graph.constant(2), graph.constant(3))).toBe(graph.constant(8));
  expect(graph.dot([ZERO, ONE], [x, y])).toBe(y);
});

it('copies expressions from another graph, and refuses to mix two graphs', () => {
  const [own, other] = [withInputs(), withInputs()];
  const root = other.graph.multiply(other.graph.constant(3), other.x);
  const [copy] = own.graph.substituteAll([root], () => own.y);
  expect(valuesAt(own.graph, [own.y], [5], [copy])).toEqual([15]);
  expect(() => own.graph.add(own.x, other.y)).toThrow('another graph');
});

describe('derivatives', () => {
  const cases = [
    ...Object.keys(UNARY).map((name) => [
      name,
      (graph, x, y) => graph.unary(name, graph.add(graph.multiply(x, y), name === 'acosh' ? ONE : ZERO)),
    ]),
    ...Object.keys(BINARY)
      .filter((name) => name !== 'sincDerivative')
      .map((name) => [name, (graph, x, y) => graph.binary(name, x, graph.multiply(y, y))]),
  ];

  it.each(cases)('of %s agree forwards, backwards and with differences, to the second order', (_, write) => {
    const { graph, x, y } = withInputs();
    const at = (root, point = [0.3, 0.7]) => valuesAt(graph, [x, y], point, [root])[0];
    let root = write(graph, x, y);
    for (let order = 1; order <= 2; order++) {
      const [along] = forward(graph, [root], (input) => (input === x ? ONE : graph.constant(2)));
      const slopes = differentiate(graph, root, () => true);
      const step = 1e-6;
      const difference = at(root, [0.3 + step, 0.7 + 2 * step]) - at(root, [0.3 - step, 0.7 - 2 * step]);
      expect(at(along)).toBeCloseTo(difference / (2 * step), 6);
      expect(at(slopes.get(x) ?? ZERO) + 2 * at(slopes.get(y) ?? ZERO)).toBeCloseTo(at(along), 11);
      root = along;
    }
  });

  it('hold the weights of several roots fixed', () => {
    const { graph, x, y } = withInputs();
    const square = graph.multiply(x, x);
    const seeds = [
      [square, x],
      [graph.multiply(square, y), ONE],
      [square, y],
    ];
    const slopes = backward(graph, seeds, (input) => input === x);
    expect([...slopes.keys()]).toEqual([x]);
    expect(valuesAt(graph, [x, y], [3, 5], [slopes.get(x)])).toEqual([6 * 3 + 30 + 6 * 5]);
  });

  it('of a power of 0 with respect to its exponent are 0', () => {
    const { graph, x, y } = withInputs();
    const slopes = forward(graph, [graph.binary('^', x, y)], (input) => (input === y ? ONE : undefined));
    expect(valuesAt(graph, [x, y], [0, 2], slopes)).toEqual([0]);
  });
});

// The figures are mpmath's, at 60 digits.
it.each([
  [0, 1, 0, -0.3333333333333333],
  [1e-9, 1.0, -3.3333333333333337e-10, -0.3333333333333333],
  [-0.001, 0.9999998333333416, 0.0003333333000000012, -0.3333332333333393],
  [0.5, 0.958851077208406, -0.16253703063606656, -0.3087029546641397],
  [1.75, 0.562277683927964, -0.42315642261568914, -0.07867034379574776],
  [2.5, 0.2393888576415826, -0.4162129892754065, 0.09358153377874262],
  [-30, -0.03293438746976206, -0.006239527911911537, 0.03251841894230129],
])('gives sinc and its two derivatives at %d to the last digits', (point, ...expected) => {
  const { graph, x } = withInputs();
  const roots = [graph.unary('sinc', x)];
  while (roots.length < 3) roots.push(...forward(graph, roots.slice(-1), () => ONE));
  valuesAt(graph, [x], [point], roots).forEach((value, order) =>
    expect(Math.abs(value - expected[order])).toBeLessThanOrEqual(4e-15 * Math.abs(expected[order])),
  );
});

it.each([
  ['atan2(y, x)', Math.atan2(0.7, -0.3)],
  ['atan2(-(y - y), x)', Math.PI],
  ['sinc(y - y) + sinc(y)', 1 + Math.sin(0.7) / 0.7],
  ['normpdf(x, x, y) - ln(y)^2', 1 / (0.7 * Math.sqrt(2 * Math.PI)) - Math.log(0.7) ** 2],
  ['normcdf(norminv(0.2, x, y), x, y)', 0.2],
])('gives %s the same value as a text and as a node', (text, expected) => {
  const { graph, x, y } = withInputs();
  const expression = parseExpression(text);
  const root = toNode(expression, graph, (name) => ({ x, y })[name]);
  expect(valuesAt(graph, [x, y], [-0.3, 0.7], [root])[0]).toBeCloseTo(expected, 14);
  expect(evaluate(expression, (name) => ({ x: -0.3, y: 0.7 })[name])).toBeCloseTo(expected, 14);
});

it('still reads sinc(-1) as the lag of a series', () => {
  expect(parseExpression('sinc(-1)')).toMatchObject({ kind: 'name', name: 'sinc(-1)' });
});
