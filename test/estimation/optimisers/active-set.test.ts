import fc from 'fast-check';
import { Matrix, solve } from 'ml-matrix';
import { expect, it } from 'vitest';
import { isOrdered } from '../../../src/estimation/parameters.js';
import { advance, firstState } from '../../../src/estimation/optimisers/search.js';
import { normals } from '../support.js';
import { GRADIENT_METHODS, posteriorOf } from './functions.js';

const spaceOf = (size, pairs) => ({
  parameters: Array.from({ length: size }, (_, axis) => ({ name: `x${axis}`, lower: -50 - axis, upper: 50 })),
  orderings: pairs.map(([above, below]) => ({ above, below })),
});

/** The last state of a search that has no colony to speak of, and begins with these ties. */
async function search(space, objectiveValue, { leaders, polish = 500, method = 'exact' } = {}) {
  const posterior = posteriorOf(objectiveValue, method, (draw) => isOrdered(space, draw));
  const settings = { seed: 1, index: 0, sources: 2, cycles: 0, patience: 1, polish };
  let state = { ...firstState(space), ...(leaders && { leaders }) };
  while (!state.peak) state = await advance(state, space, posterior, settings);
  return state;
}

const valuesOf = ({ peak }) => peak.estimates.map(({ value }) => value);
const quadraticAt = (centre) => (at) =>
  -at.reduce((total, x, axis) => total + (x - centre[axis]) ** 2, 0) / 2;

it('a tie that no longer binds is undone, and one that does is kept', async () => {
  const chain = spaceOf(3, [
    [0, 1],
    [1, 2],
  ]);
  const ended = await search(chain, quadraticAt([1, 3, -4]), { leaders: [2, 2, 2] });
  expect(valuesOf(ended)).toEqual([2, 2, -4].map((value) => expect.closeTo(value, 3)));
  expect(ended.peak.estimates.map(({ doubt }) => doubt)).toEqual(['ordering', undefined, undefined]);
  expect(ended.peak.converged).toBe(true);
});

it('the limit on steps holds across ties, and a search that it stops has not converged', async () => {
  const [space, objectiveValue] = [spaceOf(2, [[0, 1]]), quadraticAt([3, -3])];
  const { steps } = (await search(space, objectiveValue, { leaders: [1, 1] })).bfgs;
  const cut = await search(space, objectiveValue, { leaders: [1, 1], polish: steps - 1 });
  expect(cut.leaders).toEqual([0, 1]);
  expect([cut.bfgs.steps, cut.peak.converged]).toEqual([steps - 1, false]);
});

/** The top of −|root (x − centre)|² / 2 within the orderings, by trying every set of them as equalities. */
function enumerate({ orderings }, root, centre, objectiveValue) {
  const spread = solve(root.transpose().mmul(root), Matrix.eye(centre.length));
  const tops = Array.from({ length: 2 ** orderings.length }, (_, set) => {
    const held = orderings.filter((_, index) => set & (1 << index));
    if (held.length === 0) return centre;
    const gaps = new Matrix(
      held.map(({ above, below }) => centre.map((_, i) => (i === above) - (i === below))),
    );
    const pull = spread.mmul(gaps.transpose());
    const shift = pull.mmul(solve(gaps.mmul(pull), gaps.mmul(Matrix.columnVector(centre))));
    return centre.map((value, axis) => value - shift.get(axis, 0));
  });
  const allowed = tops.filter((at) => orderings.every(({ above, below }) => at[above] > at[below] - 1e-9));
  return Math.max(...allowed.map(objectiveValue));
}

it.each(GRADIENT_METHODS)(
  'the polish finds the top of any Gaussian within orderings, by gradient: %s',
  async (method) => {
    const space = spaceOf(4, [
      [0, 1],
      [1, 2],
      [1, 3],
    ]);
    const property = fc.asyncProperty(fc.nat(), async (seed) => {
      const root = Matrix.from1DArray(6, 4, normals(seed, 24));
      const centre = normals(`centre ${seed}`, 4);
      const objectiveValue = (at) =>
        -(root.mmul(Matrix.columnVector(at.map((x, i) => x - centre[i]))).norm() ** 2) / 2;
      const { peak } = await search(space, objectiveValue, { method });
      expect(peak.logPosterior).toBeCloseTo(enumerate(space, root, centre, objectiveValue), 3);
      expect(peak.converged).toBe(true);
    });
    await fc.assert(property, { seed: 1, numRuns: 60 });
  },
);
