import { expect, it } from 'vitest';
import { lumpRegimes } from '../../../../../src/models/families/dsge/perturbation/lumping.js';

it('lumps regimes that are alike only if they have the same chance of every group', () => {
  const firstTwoAreAlike = (first, second) => first < 2 && second < 2;
  const lump = (secondRow) =>
    lumpRegimes(
      [[0.25, 0.25, 0.125, 0.375], secondRow, [0, 0.5, 0.5, 0], [0.5, 0, 0, 0.5]],
      firstTwoAreAlike,
    );
  expect(lump([0.5, 0, 0.125, 0.375])).toEqual({
    groupOf: [0, 0, 1, 2],
    leaders: [0, 2, 3],
    transition: [
      [0.5, 0.125, 0.375],
      [0.5, 0.5, 0],
      [0.5, 0, 0.5],
    ],
  });
  expect(lump([0.5, 0, 0.375, 0.125]).groupOf).toEqual([0, 1, 2, 3]);
});
