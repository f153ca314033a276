import fc from 'fast-check';
import { expect, it } from 'vitest';
import { advance, firstState } from '../../../src/estimation/optimisers/search.js';
import { planEstimation } from '../../../src/estimation/plan.js';
import { normals, PROBABILITY, study, sum } from '../support.js';

/** The estimates of the first three of four probabilities. */
async function maximise(objective, seed) {
  const parameters = ['a', 'b', 'c'].map((name) => ({ name, lower: 0, upper: 1 }));
  const space = { parameters, orderings: [], transitionRows: [{ members: [0, 1, 2], total: 1 }] };
  const evaluate = async (draws) =>
    draws.map((draw) => ({ logPosterior: sum(draw) > 1 ? -Infinity : objective([...draw, 1 - sum(draw)]) }));
  const settings = { seed, index: 0, sources: 2, cycles: 0, patience: 1, polish: 500 };
  let state = firstState(space);
  while (!state.peak)
    state = await advance(state, space, { evaluate, engine: { precision: 'float64' } }, settings);
  return state.peak.estimates;
}

it.each([[[50, 30, 15, 5]], [[50, 30, 20, 0]]])(
  'the counts %j give multinomial estimates and standard errors',
  async (counts) => {
    const estimates = await maximise(
      (row) => sum(counts.map((count, at) => count && count * Math.log(row[at]))),
      1,
    );
    for (const [at, { value, standardError, doubt }] of estimates.entries()) {
      const share = counts[at] / 100;
      expect(value).toBeCloseTo(share, 4);
      if (at === 2 && counts[3] === 0) expect(doubt).toBe('upper-bound');
      else expect(standardError).toBeCloseTo(Math.sqrt((share * (1 - share)) / 100), 4);
    }
  },
);

it('the search finds the nearest point of the simplex, on whichever face it lies', async () => {
  const property = fc.asyncProperty(fc.nat(), async (seed) => {
    const centre = normals(seed, 4).map((draw) => draw / 2);
    const sorted = centre.toSorted((a, b) => b - a);
    const threshold = Math.max(...sorted.map((_, last) => (sum(sorted.slice(0, last + 1)) - 1) / (last + 1)));
    const estimates = await maximise((row) => -100 * sum(row.map((p, at) => (p - centre[at]) ** 2)), seed);
    for (const [at, { value }] of estimates.entries())
      expect(value).toBeCloseTo(Math.max(centre[at] - threshold, 0), 3);
  });
  await fc.assert(property, { seed: 1, numRuns: 100 });
});

it('rows are found where the model file names the probabilities itself', async () => {
  const { config } = study({
    model: {
      observables: ['y'],
      parameters: { p: 0.5, q: 0.2 },
      matrices: { g: [['sd']] },
      chains: {
        s: {
          transition: [
            ['1 - p - q', 'q', 'p'],
            [0.2, 0.6, 0.2],
            [0.2, 0.2, 0.6],
          ],
          regimes: { a: { sd: 1 }, b: { sd: 2 }, c: { sd: 3 } },
        },
      },
    },
    data: { y: [1, 2, 3] },
    estimate: { p: PROBABILITY, q: PROBABILITY },
  });
  expect((await planEstimation(config)).problem.transitionRows).toEqual([{ members: [1, 0], total: 1 }]);
});
