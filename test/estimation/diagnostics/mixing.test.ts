import { expect, it } from 'vitest';
import { mixingOf } from '../../../src/estimation/diagnostics/mixing.js';

/** Gives four autoregressions of 200 draws, of which the first is shifted and scaled. */
function chains(persistence, shift, scale) {
  let state = 12345;
  return [0, 1, 2, 3].map((chain) => {
    let value = 0;
    return Array.from({ length: 200 }, () => {
      state = (state * 16807) % 2147483647;
      value = persistence * value + state / 2147483647 - 0.5;
      return chain === 0 ? scale * value + shift : value;
    });
  });
}

// The figures are those of ArviZ 0.23.4.
it.each([
  ['independent draws', [0, 0, 1], 0.9994414208, 847.4361749, 844.87355],
  ['slow chains', [0.8, 0, 1], 1.0332126571, 79.22631572, 210.158014],
  ['chains that alternate', [-0.5, 0, 1], 0.9962262257, 2322.47199, 891.7089438],
  ['a chain that lies elsewhere', [0.5, 0.6, 1], 1.2814511394, 11.84451819, 34.74529536],
  ['a chain that is wider', [0.5, 0, 4], 1.2317687016, 251.6793446, 34.74529536],
])('R-hat and the effective sizes of %s', (_, shape, rHat, bulk, tail) => {
  expect(mixingOf(chains(...shape))).toEqual({
    rHat: expect.closeTo(rHat, 8),
    bulkEffectiveSize: expect.closeTo(bulk, 4),
    tailEffectiveSize: expect.closeTo(tail, 4),
  });
});

it('gives finite figures for chains that never move', () => {
  const { rHat, bulkEffectiveSize } = mixingOf([1, 2, 3].map((value) => Array(40).fill(value)));
  expect(rHat).toBeGreaterThan(10);
  expect(bulkEffectiveSize).toBeLessThan(10);
});
