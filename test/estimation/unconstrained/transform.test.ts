import { determinant } from 'ml-matrix';
import { describe, expect, it } from 'vitest';
import { isOrdered } from '../../../src/estimation/parameters.js';
import { createTransform } from '../../../src/estimation/unconstrained/transform.js';
import { differences } from '../running/analytic.js';
import { parameter } from '../samplers/densities.js';
import { normals, sum } from '../support.js';

const probability = (name) => parameter(name, 'beta', 0.4, 0.2);
const SPACE = {
  parameters: [
    parameter('top', 'gamma', 1, 0.5),
    parameter('middle', 'normal', 0.5, 1),
    parameter('bottom', 'normal', 0.3, 1, { upper: 4 }),
    ...['p', 'q', 'r'].map(probability),
    { name: 'flat', lower: -2, upper: 0.3 },
  ],
  orderings: [
    { above: 0, below: 1 },
    { above: 0, below: 2 },
    { above: 4, below: 6 },
  ],
  transitionRows: [{ members: [3, 4, 5], total: 1 }],
};
const transform = createTransform(SPACE);

describe.each([1, 2, 3, 4, 5, 6])('a transform with bounds, orderings and a row, at draw %i', (seed) => {
  const position = normals(`position ${seed}`, 7).map((value) => value / 3);
  const { values, logJacobian, pullBack } = transform.at(position);

  it('gives admissible values, and finds its way back', () => {
    expect(isOrdered(SPACE, values)).toBe(true);
    expect(sum(values.slice(3, 6))).toBeLessThan(1);
    expect(transform.positionOf(values)).toEqual(position.map((at) => expect.closeTo(at, 6)));
  });

  it('has the Jacobian and the gradient that differences give', () => {
    const jacobian = values.map((_, row) => differences((at) => transform.at(at).values[row], position));
    expect(logJacobian).toBeCloseTo(Math.log(determinant(jacobian)), 3);
    const slopes = normals('slopes', 7);
    function logDensity(at) {
      const own = transform.at(at);
      return own.logJacobian + sum(own.values.map((value, axis) => slopes[axis] * value));
    }
    expect(pullBack(slopes)).toEqual(
      differences(logDensity, position).map((slope) => expect.closeTo(slope, 5)),
    );
  });
});

it('moves values that touch a bound or break an ordering to just inside', () => {
  const { values } = transform.at(transform.positionOf([1, 2, 4, 0, 0.5, 0.2, -2]));
  expect(isOrdered(SPACE, values)).toBe(true);
  expect(values).toEqual([4.06, 2, 4, 0, 0.5, 0.2, -2].map((value) => expect.closeTo(value, 1.5)));
});
