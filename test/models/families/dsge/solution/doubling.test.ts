import { Matrix } from 'ml-matrix';
import seedrandom from 'seedrandom';
import { expect, it, vi } from 'vitest';
import { tradingEconomies } from '../../../../../bench/sparse-model.js';
import { doubledLimit } from '../../../../../src/models/families/dsge/solution/doubling.js';
import { tabulate } from '../../../../../src/numerics/linear-algebra.js';
import { iteratePlainly } from '../plain-iteration.js';
import { errorOf, expectClose, solveText } from '../support.js';

vi.mock('../../../../../src/models/families/dsge/solution/doubling.js', { spy: true });

const lastLimit = () => vi.mocked(doubledLimit).mock.results.at(-1).value;

it.each([
  [36, 18],
  [18, 36],
])(
  "finds the plain iteration's limit with %i equations with leads and %i lagged variables",
  (leads, lags) => {
    const size = Math.max(leads, lags);
    const random = seedrandom('doubling');
    const sparse = (isUsed) =>
      tabulate(size, (row) =>
        tabulate(size, (column) =>
          isUsed(row, column) && (column === (row + 1) % size || random() < 0.15)
            ? 0.5 * (random() - 0.4)
            : 0,
        ),
      );
    const [lead, lag] = [sparse((row) => row < leads), sparse((_, column) => column < lags)];
    const terms = (row, shift) =>
      row.flatMap((slope, at) => (slope ? `+ (${slope})*x${at}(${shift})` : [])).join('');
    const text = `var ${tabulate(size, (at) => `x${at}`).join(' ')};
    model; ${tabulate(size, (at) => `x${at} = 0 ${terms(lead[at], '+1')} ${terms(lag[at], '-1')};`).join('\n')} end;`;

    vi.mocked(doubledLimit).mockClear();
    const blocks = { lead: new Matrix(lead), current: Matrix.eye(size).neg(), lag: new Matrix(lag) };
    expectClose(solveText(text).matrices[0].T, iteratePlainly([blocks], [[1]], 200)[0], 1e-11);
    expect(lastLimit()).toBeTypeOf('object');
  },
);

it('takes the smallest roots where too many are stable, as the iterations do', () => {
  const text = tradingEconomies(3).replace('hawkishness = 1.7', 'hawkishness = 0.9');
  expect(errorOf(() => solveText(text)).message).toContain('39 stable roots for 36 lagged variables');
  const solve = () =>
    solveText(
      text,
      [{}, {}],
      [
        [0.9, 0.1],
        [0.1, 0.9],
      ],
    );
  const doubled = solve();
  expect(lastLimit()).toBeTypeOf('object');
  expect(doubled.uniquenessWarnings()).toEqual([expect.stringContaining('is not unique')]);

  vi.mocked(doubledLimit).mockReturnValue(undefined);
  expectClose(doubled.matrices[0].T, solve().matrices[0].T, 1e-9);
  vi.mocked(doubledLimit).mockReset();
});
