import { expect, it } from 'vitest';
import { ACCURACIES } from '../../../src/estimation/optimisers/derivatives.js';
import { highestPeak } from '../../../src/estimation/optimisers/multistart.js';

const space = { parameters: ['a', 'b'].map((name) => ({ name, lower: -10, upper: 10 })), orderings: [] };

/** A broad peak of height 0 at (−4, 0), and one of height 1 at (5, 1), whose standard errors are 1/2 and 1. */
const twoPeaks = ([a, b]) => Math.max(-((a + 4) ** 2 + b ** 2) / 8, 1 - 2 * (a - 5) ** 2 - (b - 1) ** 2 / 2);

async function climb(starts) {
  let evaluations = 0;
  const evaluate = async (draws) => {
    evaluations += draws.length;
    return draws.map(twoPeaks).map((value) => ({ logPosterior: value, logLikelihood: value, logPrior: 0 }));
  };
  const settings = starts.map((start, index) => ({
    seed: 1,
    index,
    start,
    sources: 1,
    cycles: 0,
    patience: 1,
    polish: 100,
  }));
  const peak = await highestPeak({ space, accuracy: ACCURACIES.float64, evaluate }, settings);
  return { peak, evaluations };
}

it('lets a search that begins lower overtake one that has converged', async () => {
  const { peak } = await climb([
    [-4, 0],
    [6.5, -2],
  ]);
  expect(peak.converged).toBe(true);
  expect(peak.estimates).toEqual([
    { value: expect.closeTo(5, 3), standardError: expect.closeTo(0.5, 3) },
    { value: expect.closeTo(1, 3), standardError: expect.closeTo(1, 3) },
  ]);
});

it('drops the searches that follow another', async () => {
  const start = [6.5, -2];
  const [one, five] = [await climb([start]), await climb(Array(5).fill(start))];
  expect(five.peak).toEqual(one.peak);
  expect(five.evaluations).toBeLessThan(2 * one.evaluations);
});
