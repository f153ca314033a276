import { expect, it, vi } from 'vitest';
import { SolutionError } from '../../../../../src/runtime/errors.js';
import { distance, largest } from '../../../../../src/numerics/dense.js';
import { findLimit } from '../../../../../src/models/families/dsge/solution/fixed-point.js';
import { DsgeSolver } from '../../../../../src/models/families/dsge/solver.js';
import { meanSquareRadius } from '../../../../../src/system/stationary/stability.js';
import { drawParameters, fgr2015Text } from '../fgr2015-draws.js';
import { expectClose, readText, solveWith } from '../support.js';

vi.mock('../../../../../src/models/families/dsge/solution/fixed-point.js', { spy: true });

const DRAWS = 400;

/** The plain iteration and nothing else: no shortcut, and no early verdict. */
function plainLimit(map) {
  let [point, next] = [map.first.values.slice().fill(0), map.first.values.slice()];
  for (let count = 0; count < 8000 && map.advance(point, next); count++) {
    if (distance(point, next) <= 1e-13 * Math.max(1, largest(next))) return next;
    [point, next] = [next, point];
  }
  return undefined;
}

it('gives every stable solution of FGR2015 that the plain iteration gives, over wide draws', () => {
  const solver = new DsgeSolver(readText(fgr2015Text));
  const solve = ({ regimes, transition }, options) => {
    try {
      return solveWith(solver, regimes, transition, options).matrices.map(({ T }) => T);
    } catch (error) {
      if (error instanceof SolutionError) return undefined;
      throw error;
    } finally {
      vi.mocked(findLimit).mockReset();
    }
  };

  const plain = vi.fn(plainLimit);
  let [compared, givenUp] = [0, 0];
  for (const draw of drawParameters(DRAWS)) {
    vi.mocked(findLimit).mockImplementation((map) => plain(map));
    const expected = solve(draw);
    if (!expected || meanSquareRadius(expected, draw.transition) >= 1) continue;
    const [patient, hasty] = [solve(draw, { patient: true }), solve(draw)];
    expectClose(patient, expected, 1e-7);
    if (hasty) expect(hasty).toEqual(patient);
    else givenUp++;
    compared++;
  }
  expect(plain.mock.calls.length).toBeGreaterThanOrEqual(compared);
  expect(compared).toBeGreaterThan(DRAWS / 2);
  expect(givenUp).toBeLessThan(compared / 100);
});
