import fc from 'fast-check';
import { expect, it } from 'vitest';
import { createObjective } from '../../../src/estimation/optimisers/posterior-objective.js';
import { advance, firstState } from '../../../src/estimation/optimisers/search.js';
import { planEstimation } from '../../../src/estimation/plan.js';
import { normals, PROBABILITY, study, sum } from '../support.js';
import { GRADIENT_METHODS, gradientOf, posteriorOf } from './functions.js';

/** The estimates of the first three of four probabilities. */
async function maximise(objective, seed, method) {
  const parameters = ['a', 'b', 'c'].map((name) => ({ name, lower: 0, upper: 1 }));
  const space = { parameters, orderings: [], transitionRows: [{ members: [0, 1, 2], total: 1 }] };
  const posterior = posteriorOf(
    (draw) => objective([...draw, 1 - sum(draw)]),
    method,
    (draw) => sum(draw) <= 1,
  );
  const settings = { seed, index: 0, sources: 2, cycles: 0, patience: 1, polish: 500 };
  let state = firstState(space);
  while (!state.peak) state = await advance(state, space, posterior, settings);
  return state.peak.estimates;
}

it.each(
  GRADIENT_METHODS.flatMap((method) => [
    [[50, 30, 15, 5], method],
    [[50, 30, 20, 0], method],
  ]),
)('the counts %j give multinomial estimates and standard errors, by gradient: %s', async (counts, method) => {
  const estimates = await maximise(
    (row) => sum(counts.map((count, at) => count && count * Math.log(row[at]))),
    1,
    method,
  );
  for (const [at, { value, standardError, doubt }] of estimates.entries()) {
    const share = counts[at] / 100;
    expect(value).toBeCloseTo(share, 4);
    if (at === 2 && counts[3] === 0) expect(doubt).toBe('upper-bound');
    else expect(standardError).toBeCloseTo(Math.sqrt((share * (1 - share)) / 100), 4);
  }
});

it.each(GRADIENT_METHODS)(
  'the search finds the nearest point of the simplex on any face, by gradient: %s',
  async (method) => {
    const property = fc.asyncProperty(fc.nat(), async (seed) => {
      const centre = normals(seed, 4).map((draw) => draw / 2);
      const sorted = centre.toSorted((a, b) => b - a);
      const threshold = Math.max(
        ...sorted.map((_, last) => (sum(sorted.slice(0, last + 1)) - 1) / (last + 1)),
      );
      const estimates = await maximise(
        (row) => -100 * sum(row.map((p, at) => (p - centre[at]) ** 2)),
        seed,
        method,
      );
      for (const [at, { value }] of estimates.entries())
        expect(value).toBeCloseTo(Math.max(centre[at] - threshold, 0), 3);
    });
    await fc.assert(property, { seed: 1, numRuns: 100 });
  },
);

it('the gradient in the coordinates of the search follows the rows, the links and the ties', async () => {
  const parameters = [0, 0.05, 0.1, 0, 0.1].map((lower, at) => ({ name: `p${at}`, lower, upper: 0.9 }));
  parameters[4].scale = { centre: 0.3, spread: 0.2 };
  const space = {
    parameters,
    orderings: [{ above: 3, below: 4 }],
    transitionRows: [{ members: [2, 0, 3, 1], total: 1 }],
  };
  const valueAt = (draw) => sum(draw.map((value, at) => Math.sin((at + 2) * value)));
  const { evaluate } = posteriorOf(valueAt, 'exact');
  for (const leaders of [
    [0, 1, 2, 3, 4],
    [0, 1, 2, 4, 4],
  ]) {
    const objective = createObjective({ space, evaluate, gradientMethod: 'exact' }, leaders);
    const position = objective.positionOf([0.2, 0.1, 0.3, 0.25, 0.2]);
    const [{ gradient }] = await objective.withGradient([position]);
    const expected = gradientOf((at) => valueAt(objective.valuesAt(at)), position);
    expect(gradient).toEqual(expected.map((slope) => expect.closeTo(slope, 8)));
  }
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
