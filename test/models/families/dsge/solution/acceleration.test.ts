import { Matrix } from 'ml-matrix';
import seedrandom from 'seedrandom';
import { expect, it } from 'vitest';
import { tabulate } from '../../../../../src/numerics/linear-algebra.js';
import { DsgeSolver } from '../../../../../src/models/families/dsge/solver.js';
import { meanSquareRadius } from '../../../../../src/system/stationary/stability.js';
import { iteratePlainly } from '../plain-iteration.js';
import { expectClose, readText, solveWith } from '../support.js';

const SIZE = 3;
const DRAWS = 150;

/** x = a x(+1) + b x(-1), with every entry of a and b a parameter. */
function linearModel() {
  const entries = (letter) => tabulate(SIZE ** 2, (at) => `${letter}${at}`).join(' ');
  const terms = (row) => tabulate(SIZE, (k) => `a${row * SIZE + k}*x${k}(+1) + b${row * SIZE + k}*x${k}(-1)`);
  return `var ${tabulate(SIZE, (k) => `x${k}`).join(' ')}; parameters ${entries('a')} ${entries('b')};
    model; ${tabulate(SIZE, (row) => `x${row} = ${terms(row).join(' + ')};`).join('\n')} end;`;
}

it('finds the limit of the plain iteration on random switching models whose roots crowd the unit circle', () => {
  const random = seedrandom('acceleration');
  const solver = new DsgeSolver(readText(linearModel()));
  const nearHalf = (spread) =>
    tabulate(SIZE ** 2, (at) => (at % (SIZE + 1) === 0 ? 0.47 : 0) + spread * (random() - 0.5));
  let compared = 0;
  for (let draw = 0; draw < DRAWS; draw++) {
    const count = 2 + (draw % 2);
    const regimes = tabulate(count, () => ({ a: nearHalf(0.08), b: nearHalf(0.08) }));
    const weights = tabulate(count, (from) => tabulate(count, (to) => random() + (from === to ? 3 : 0)));
    const Q = weights.map((row) => row.map((weight) => weight / row.reduce((sum, each) => sum + each)));
    const square = (values) => Matrix.from1DArray(SIZE, SIZE, values);
    const blocks = regimes.map(({ a, b }) => ({
      lead: square(a),
      current: Matrix.eye(SIZE).neg(),
      lag: square(b),
    }));
    const expected = iteratePlainly(blocks, Q, 600);
    if (!expected || meanSquareRadius(expected, Q) >= 1) continue;

    const named = regimes.map((regime) =>
      Object.fromEntries(
        Object.entries(regime).flatMap(([letter, values]) => values.map((value, at) => [letter + at, value])),
      ),
    );
    expectClose(
      solveWith(solver, named, Q).matrices.map(({ T }) => T),
      expected,
      1e-9,
    );
    compared++;
  }
  expect(compared).toBeGreaterThan(DRAWS / 3);
});
