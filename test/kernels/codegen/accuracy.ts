// Holds every operation of the graph, in lanes, against JavaScript's Math and stdlib's error functions.
import { expect } from 'vitest';
import { FORMATS } from '../../../src/kernels/precision.js';
import { BINARY, compileEvaluation, createValues, Graph, UNARY } from '../../../src/numerics/graph/index.js';

/** The error that is allowed, in units of the precision's epsilon, relative to the value. It includes the oracle's. */
const ALLOWED = 4;

/** Spreads numbers evenly over [0, 1). */
const spread = (index, step = 0.6180339887498949) => (index * step) % 1;

function pointsFor(precision) {
  const narrow = precision === 'float32' ? Math.fround : (x) => x;
  const [least, most] = precision === 'float32' ? [-149, 127.99] : [-1074, 1023.99];
  const special = [0, 0.5, 1, 2, 3, Math.PI, Math.PI / 2, 1e-9, 2 ** least, 2 ** most, Infinity, NaN];
  const signed = special.flatMap((x) => (x === 0 ? [0] : [x, -x]));
  const families = [
    (u) => u,
    (u) => 5 * u,
    (u) => 40 * u,
    (u) => 750 * u,
    (u) => 1 + 2 ** (-50 * u),
    (u) => 1 - 2 ** (-50 * u),
    (u) => 0.5 + 2 ** (-50 * u),
    (u) => 2 ** (50 * u - 25),
    (u) => 2 ** (least + (most - least) * u),
  ];
  const drawn = families.flatMap((family) =>
    Array.from({ length: 300 }, (_, index) => {
      const second = 40 * spread(index + 1, Math.SQRT2) - 20;
      return [(-1) ** index * family(spread(index + 1)), index % 5 === 0 ? Math.round(second) : second];
    }),
  );
  return [...signed.flatMap((a) => signed.map((b) => [a, b])), ...drawn].map((point) => point.map(narrow));
}

function casesOf(graph, a, b) {
  const withConstant = (operation, value) => [
    `${operation} ${value}`,
    graph.binary(operation, a, graph.constant(value)),
  ];
  const ofTwo = Object.keys(BINARY).filter((name) => name !== 'sincDerivative');
  return [
    ...Object.keys(UNARY).map((name) => [name, graph.unary(name, a)]),
    ...ofTwo.map((name) => [name, graph.binary(name, a, b)]),
    ...[2, 3, -2, 7, 11, 0.5, -0.5, 0.375].map((index) => withConstant('^', index)),
    ...[1, 2].map((order) => withConstant('sincDerivative', order)),
    ...[Infinity, -Infinity, NaN, 2 ** 1020].map((value) => withConstant('min', value)),
  ];
}

/** Gives the error that is allowed at a point, or nothing where the two sides differ by design. */
function allowedError(name, [a, b], expected, precision) {
  const { epsilon, fractionBits, exponentBias } = FORMATS[precision];
  const smallest = 2 ** (1 - exponentBias);
  const ordinary = ALLOWED * epsilon * Math.max(Math.abs(expected), smallest);
  if (/^(sin|cos|tan|sinc.*)$/.test(name)) {
    if (Math.abs(a) > 2 ** (fractionBits / 2) && Number.isFinite(a)) return undefined;
    // A derivative of sinc is a difference, so near its zeros only its absolute error is small.
    if (name.startsWith('sincDerivative') && Math.abs(a) > 1) return (ALLOWED * epsilon) / Math.abs(a);
  }
  // JavaScript gives (−∞)^0.5 a value, and gives 1^∞ none.
  if (name.startsWith('^') && (a === -Infinity || (Math.abs(a) === 1 && Math.abs(b) === Infinity)))
    return undefined;
  // These results are subnormal, and the number that is inverted overflows.
  if (/^(logistic|\^ -2)$/.test(name) && Math.abs(expected) < smallest) return smallest;
  // The oracle rounds x / √2 or x² first, and the tail magnifies that by x².
  if (/^norm[cp]df$/.test(name) && precision === 'float64') return ordinary * (1 + Math.min(a * a, 1600) / 4);
  if (name === 'norminv' && a > 0 && a < smallest) return 1e-2 * Math.abs(expected);
  // Here the oracle is off: for 5.230810590118375e-271 it gives −35.15299526298222, and mpmath −35.152995262981715.
  if (name === 'norminv' && a > 0 && a < 1e-140) return 1e-13 * Math.abs(expected);
  return ordinary;
}

export async function expectAccurate(run, precision) {
  const graph = new Graph();
  const inputs = [graph.input(), graph.input()];
  const cases = casesOf(graph, ...inputs);
  const [roots, points] = [cases.map(([, node]) => node), pointsFor(precision)];
  const results = await run({ precision, inputs, roots, points });

  const [values, evaluate] = [createValues(graph), compileEvaluation(roots)];
  const faults = new Map();
  points.forEach((point, at) => {
    inputs.forEach(({ id }, input) => (values[id] = point[input]));
    evaluate(values);
    cases.forEach(([name, { id }], root) => {
      const [actual, expected] = [
        results[at][root],
        precision === 'float32' ? Math.fround(values[id]) : values[id],
      ];
      const allowed = allowedError(name, point, expected, precision);
      const agrees = Number.isFinite(expected)
        ? Math.abs(actual - expected) <= allowed
        : Object.is(actual, expected);
      if (allowed !== undefined && !agrees) faults.set(name, `at ${point}: ${actual} for ${expected}`);
    });
  });
  expect(Object.fromEntries(faults)).toEqual({});
}
