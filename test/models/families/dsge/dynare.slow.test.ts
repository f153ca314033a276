import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { tradingEconomies } from '../../../../bench/sparse-model.js';
import { readTextFile } from '../../../../src/runtime/files/files.js';
import { DsgeSolver } from '../../../../src/models/families/dsge/solver.js';
import { readModFile } from '../../../../src/models/families/dynare/read.js';
import { projectPath, scratchFolder } from '../../../support/folders.js';
import { describeWith } from '../../../support/requirements.js';
import { DYNARE, EXAMPLES } from '../dynare/support.js';
import { expectClose, impulseResponses, solveWith } from './support.js';

const paths = {
  economies: join(scratchFolder({ 'economies.mod': tradingEconomies(20) }), 'economies.mod'),
  fgr2015: projectPath('models/fgr2015.mod'),
  ...Object.fromEntries([
    ...['example1', 'example2', 'fs2000', 'bkk', 'agtrend', 'Gali_2015'].map((name) => [
      name,
      join(EXAMPLES, `${name}.mod`),
    ]),
    ...['timing', 'fiscal', 'macros'].map((name) => [
      name,
      projectPath(`test/models/families/dsge/files/${name}.mod`),
    ]),
  ]),
};

/** We read each file as it is. Dynare gets the same model, but is asked only for a precise first-order solution. */
function textForDynare(name) {
  const text = readTextFile(paths[name]);
  if (name === 'fgr2015') return text;
  const [model] = text.split(/^(?:stoch_simul|estimated_params)/m);
  const inLogs = /^estimation\(.*loglinear/m.test(text) ? ', loglinear' : '';
  return `${model}\nsteady(tolf=1e-13, maxit=200);\nstoch_simul(order=1, irf=0, nomoments, noprint${inLogs});\n`;
}

const script = (name) => `
  dynare ${name} nolog nograph
  n = M_.endo_nbr;
  T = zeros(n); T(oo_.dr.order_var, oo_.dr.state_var) = oo_.dr.ghx;
  sized = diag(M_.Sigma_e) > 0;
  factor = zeros(M_.exo_nbr); factor(sized, sized) = chol(M_.Sigma_e(sized, sized))';
  R = oo_.dr.ghu(oo_.dr.inv_order_var, :) * factor;
  dlmwrite('${name}.csv', [oo_.dr.ys T R], 'precision', '%.17g');
  clear all
`;

describeWith(DYNARE, "Dynare's first-order solution", () => {
  let folder;
  beforeAll(() => {
    const names = Object.keys(paths);
    const files = Object.fromEntries(names.map((name) => [`${name}.mod`, textForDynare(name)]));
    folder = scratchFolder({ ...files, 'solve_all.m': names.map(script).join('') });
    execFileSync('octave', ['--no-gui', '--quiet', 'solve_all.m'], { cwd: folder, stdio: 'pipe' });
  }, 600_000);

  it.each(Object.keys(paths))('is ours for %s', (name) => {
    const lines = readFileSync(join(folder, `${name}.csv`), 'utf8')
      .trim()
      .split('\n');
    const rows = lines.map((line) => line.split(',').map(Number));
    const theirs = {
      T: rows.map((row) => row.slice(1, rows.length + 1)),
      R: rows.map((row) => row.slice(rows.length + 1)),
    };
    const modFile = readModFile(paths[name], readTextFile);
    const count = modFile.variables.length;
    const { matrices, steadyState, states } = solveWith(new DsgeSolver(modFile));

    const declared = (matrix) => matrix.slice(0, count).map((row) => row.slice(0, count));
    expectClose(
      steadyState[0].slice(0, count),
      rows.slice(0, count).map(([level]) => level),
      1e-8,
    );
    // The two programs carry long lags in different variables, so those are compared through responses.
    if (states.length === count) expectClose(matrices[0].T, declared(theirs.T), 1e-8);
    const responses = impulseResponses(theirs, count, 40);
    expect(responses.flat(2).some((response) => Math.abs(response) > 1e-3)).toBe(true);
    expectClose(impulseResponses(matrices[0], count, 40), responses, 1e-8);
  });
});
