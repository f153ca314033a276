import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { NUMBERS, type Arithmetic, type Real } from '../../../src/numerics/arithmetic.js';
import { solveSparse } from '../../../src/numerics/elimination.js';
import { dot, tabulate } from '../../../src/numerics/linear-algebra.js';
import { Tracer } from '../../../src/numerics/tracing/tracer.js';

type Work = (inputs: Real[], arithmetic: Arithmetic) => readonly Real[];

/** [draw]: its outputs, or nothing where it is declined. */
function replayed(work: Work, traced: number[], draws: number[][]): (number[] | undefined)[] {
  const tracer = new Tracer();
  const outputs = work(
    traced.map((value) => tracer.input(value)),
    tracer,
  );
  const replay = tracer.replay(outputs);
  const { accepted, rows } = replay.run(draws.map((draw) => [draw.slice(0, 1), draw.slice(1)]));
  const rowOf = (at: number): number[] => [...rows.subarray(at * replay.width, (at + 1) * replay.width)];
  return draws.map((_, draw) => (accepted.includes(draw) ? rowOf(accepted.indexOf(draw)) : undefined));
}

describe('a replayed trace', () => {
  it('gives the very digits of any program, in any block', () => {
    const step = fc.tuple(fc.constantFrom('add', 'subtract', 'multiply' as const), fc.nat(), fc.nat());
    const draws = tabulate(37, (draw) => tabulate(3, (input) => Math.sin(3 * draw + input + 1)));
    const property = fc.property(fc.array(step, { maxLength: 900, size: 'max' }), (steps) => {
      const work: Work = (inputs, arithmetic) => {
        const reals = [...inputs, 0, 1, arithmetic.constant(0.3)];
        for (const [operation, left, right] of steps) {
          const value = arithmetic[operation](reals[left % reals.length], reals[right % reals.length]);
          reals.push(reals.length % 3 === 0 ? arithmetic.apply(Math.tanh, value) : value);
        }
        return reals.filter((_, at) => at % 7 === 0);
      };
      const withoutSignedZeros = (row?: readonly number[]): unknown => row?.map((value) => value + 0);
      expect(replayed(work, [0.1, 0.2, 0.3], draws).map(withoutSignedZeros)).toEqual(
        draws.map((draw) => withoutSignedZeros(work(draw, NUMBERS))),
      );
    });
    fc.assert(property, { seed: 1, numRuns: 4 });
  });

  it('declines the draws that take another branch, or for which a call gives nothing', () => {
    const work: Work = ([x, y], arithmetic) => {
      const root = arithmetic.call(({ value }) => (value < 0 ? undefined : [Math.sqrt(value)]), {
        value: y,
      })!;
      return [arithmetic.less(x, 1) ? arithmetic.divide(root[0], x) : x];
    };
    const draws = [
      [0.5, 9],
      [2, 9],
      [NaN, 9],
      [0.25, -1],
      [-2, 16],
    ];
    expect(replayed(work, [0.5, 4], draws)).toEqual([[6], undefined, undefined, undefined, [-2]]);
  });

  it('takes for each draw the steps that it needs, in loops within loops', () => {
    const isSmall = (gap: number): number => Number(Math.abs(gap) < 1e-9);
    const work: Work = ([x, y], arithmetic) => {
      const half = arithmetic.constant(0.5);
      const rootOf = (square: Real): Real | undefined =>
        arithmetic.repeat([square, 1], 12, ([root, other]) => ({
          done: arithmetic.apply(isSmall, arithmetic.subtract(root, other)),
          result: root,
          next: () => [arithmetic.dot([half, half], [root, arithmetic.divide(square, root)]), root],
        }));
      const product = arithmetic.multiply(x, y);
      const limit = arithmetic.repeat(x, 50, (point) => {
        const image = rootOf(arithmetic.add(point, product));
        if (image === undefined) return undefined;
        return {
          done: arithmetic.apply(isSmall, arithmetic.subtract(image, point)),
          result: image,
          next: () => image,
        };
      });
      return limit === undefined ? [] : [limit, product];
    };
    const draws = tabulate(21, (draw) => [1 + draw, draw === 4 ? 1e12 : 2 ** (draw / 3)]);
    const expected = draws
      .map((draw) => work(draw, NUMBERS))
      .map((row) => (row.length > 0 ? row : undefined));
    expect(expected[0]![0]).toBeCloseTo((1 + Math.sqrt(5)) / 2, 8);
    expect(expected[4]).toBeUndefined();
    expect(replayed(work, [2, 3], draws)).toEqual(expected);
  });

  it('solves equations until a pivot has become too small', () => {
    const squareOf = ([a, b, c]: readonly Real[]): Real[][] => [
      [a, 1, 0],
      [b, c, 0],
      [1, b, c],
    ];
    const work: Work = (inputs, arithmetic) =>
      solveSparse(squareOf(inputs), [[1], [0], [1]], arithmetic)!.flat();
    const [near, far] = replayed(
      work,
      [3, 1, 2],
      [
        [0.5, -2, 7],
        [1e-7, 1, 2],
      ],
    );
    squareOf([0.5, -2, 7]).forEach((row, at) => expect(dot(row, near!)).toBeCloseTo([1, 0, 1][at], 14));
    expect(far).toBeUndefined();
  });
});
