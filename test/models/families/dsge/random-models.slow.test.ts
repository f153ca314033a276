import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import seedrandom from 'seedrandom';
import { beforeAll, expect, it } from 'vitest';
import { InputError } from '../../../../src/runtime/errors.js';
import { DsgeSolver } from '../../../../src/models/families/dsge/solver.js';
import { scratchFolder } from '../../../support/folders.js';
import { describeWith, program } from '../../../support/requirements.js';
import { range } from '../../support.js';
import { expectClose, readText, solveWith } from './support.js';

const [SIZE, COUNT] = [4, 1200];
const DATES = ['(+1)', '', '(-1)'];
const random = seedrandom('random models');

/** [date][equation][variable]. Sparse, and often without the variable that an equation seems to be about. */
const models = range(COUNT, (model) =>
  [0.2, 0.25, 0.25].map((density, date) =>
    range(SIZE, (row) =>
      range(SIZE, (column) => {
        if (date === 1 && row === column && random() < (model % 2 ? 0.9 : 0.6)) return 1;
        return random() < density ? Number((2 * random() - 1).toFixed(6)) : 0;
      }),
    ),
  ),
);

function modelText(coefficient, shock, parameters = '') {
  const terms = (row) =>
    DATES.flatMap((suffix, date) =>
      range(SIZE, (k) => coefficient(date, row, k) && `(${coefficient(date, row, k)})*x${k}${suffix}`),
    ).filter(Boolean);
  return `var ${range(SIZE, (k) => `x${k}`).join(' ')}; varexo ${range(SIZE, (k) => `e${k}`).join(' ')};
    ${parameters}
    model(linear); ${range(SIZE, (row) => `${terms(row).join(' + ') || 0} = ${shock(row)}*e${row};`).join('\n')} end;
    shocks; ${range(SIZE, (k) => `var e${k} = 1;`).join(' ')} end;\n`;
}

/** Dynare reads one model in which every coefficient is a parameter, and solves it at each set of values. */
function solveWithDynare() {
  const name = (date, row, column) => `p${(date * SIZE + row) * SIZE + column}`;
  const parameters = `parameters ${range(3 * SIZE ** 2, (at) => `p${at}`).join(' ')};`;
  const folder = scratchFolder({
    'dense.mod': modelText(name, () => 1, parameters),
    'values.csv': models.map((model) => model.flat(2).join(',')).join('\n'),
    'solve_all.m': `dynare dense nolog nograph
      options_.order = 1; options_.qz_criterium = 1 + 1e-6; options_.noprint = true;
      oo_.dr = set_state_space(oo_.dr, M_, options_);
      values = dlmread('values.csv'); n = ${SIZE}; results = zeros(rows(values), 1 + 2 * n * n);
      for m = 1:rows(values)
        M_.params = values(m, :)';
        [dr, info] = resol(0, M_, options_, oo_);
        results(m, 1) = info(1);
        if info(1) == 0
          T = zeros(n); T(dr.order_var, dr.state_var) = dr.ghx;
          R = dr.ghu(dr.inv_order_var, :);
          results(m, 2:end) = [reshape(T', 1, []) reshape(R', 1, [])];
        end
      end
      dlmwrite('results.csv', results, 'precision', '%.17g');`,
  });
  execFileSync('octave', ['--no-gui', '--quiet', 'solve_all.m'], { cwd: folder, stdio: 'pipe' });
  const lines = readFileSync(join(folder, 'results.csv'), 'utf8').trim().split('\n');
  return lines.map((line) => line.split(',').map(Number));
}

/** T and R in the model's first units, or the refusal. */
function solveInUnits(model, spread) {
  const [weights, units] = range(2, () => range(SIZE, () => 10 ** (spread * (2 * random() - 1))));
  const coefficient = (date, row, column) => model[date][row][column] * weights[row] * units[column];
  try {
    const solver = new DsgeSolver(readText(modelText(coefficient, (row) => weights[row])));
    const [{ T, R }] = solveWith(solver, [{}], [[1]], { patient: true }).matrices;
    return [
      T.map((row, i) => row.map((value, j) => (value * units[i]) / units[j])),
      R.map((row, i) => row.map((value) => value * units[i])),
    ];
  } catch (error) {
    if (error instanceof InputError) return error;
    throw error;
  }
}

describeWith([program('octave'), program('dynare-preprocessor', "Debian's dynare")], 'random models', () => {
  let results;
  beforeAll(() => void (results = solveWithDynare()), 600_000);

  it.each([0, 6])("have Dynare's verdict and solution, in units up to 1e%d apart from 1", (spread) => {
    const counts = { solved: 0, refused: 0 };
    results.forEach(([failure, ...theirs], index) => {
      // Beyond this size, rounding decides whether the rank condition holds.
      if (!theirs.every((value) => Math.abs(value) < 1e4)) return;
      const ours = solveInUnits(models[index], spread);
      const verdict = ours instanceof InputError ? ours.message : 'solved';
      expect.soft(verdict === 'solved', `model ${index}: ${verdict}; Dynare: ${failure}`).toBe(failure === 0);
      if (failure === 0 && verdict === 'solved') expectClose(ours, theirs, 1e-7);
      counts[failure === 0 ? 'solved' : 'refused']++;
    });
    expect(Math.min(counts.solved, counts.refused)).toBeGreaterThan(COUNT / 4);
  });
});
