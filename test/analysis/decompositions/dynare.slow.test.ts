import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { ergodicMoments, filterData, loadModel, simulate } from '../../../src/index.js';
import { scratchFolder } from '../../support/folders.js';
import { describeWith, program } from '../../support/requirements.js';
import { expectSame } from '../systems.js';

// A growth model in levels, with correlated shocks, a second lag, and fewer observables than shocks.
const MODEL = `
var y c k a g; varexo ea eg ey; parameters alpha beta delta;
alpha = 0.33; beta = 0.98; delta = 0.05;
model;
1/c = beta/c(+1) * (alpha*y(+1)/k + 1 - delta);
y = exp(a + ey) * k(-1)^alpha;
k = y - c - 0.2*exp(g) + (1 - delta)*k(-1);
a = 1.1*a(-1) - 0.3*a(-2) + ea;
g = 0.7*g(-1) + eg;
end;
steady_state_model;
k = (alpha/(1/beta - 1 + delta))^(1/(1 - alpha)); y = k^alpha; c = y - 0.2 - delta*k; a = 0; g = 0;
end;
shocks; var ea; stderr 0.02; var eg; stderr 0.2; var ey; stderr 0.01; corr ea, eg = 0.4; end;
varobs y c;
`;
const COMMANDS = `
stoch_simul(order=1, irf=0, noprint) y c k a g;
verbatim;
dlmwrite('moments.csv', [oo_.mean oo_.var oo_.variance_decomposition/100 cell2mat(cellfun(@diag, oo_.autocorr, 'UniformOutput', false))], 'precision', '%.17g');
end;
calib_smoother(datafile='observed.m');
shock_decomposition(parameter_set=calibration, nograph);
verbatim;
dlmwrite('shocks.csv', [oo_.SmoothedShocks.ea oo_.SmoothedShocks.eg oo_.SmoothedShocks.ey], 'precision', '%.17g');
dlmwrite('parts.csv', reshape(permute(oo_.shock_decomposition(1:5, 1:4, :), [2 1 3]), 20, [])', 'precision', '%.17g');
end;
`;

describeWith(
  [program('octave'), program('dynare-preprocessor', "Debian's dynare")],
  'with one regime, Dynare',
  () => {
    let folder, model, result;
    const theirs = (name) =>
      readFileSync(join(folder, name), 'utf8')
        .trim()
        .split('\n')
        .map((line) => line.split(',').map(Number));

    beforeAll(async () => {
      folder = scratchFolder({ 'ours.mod': MODEL, 'growth.mod': MODEL + COMMANDS });
      model = loadModel(join(folder, 'ours.mod'));
      const rows = simulate(model, { length: 30 }).observations.map((row) => [...row]);
      rows[10][1] = NaN;
      writeFileSync(
        join(folder, 'observed.m'),
        `rows = [${rows.join(';')}]; y = rows(:, 1); c = rows(:, 2);\n`,
      );
      execFileSync('octave', ['--no-gui', '--quiet', '--eval', 'dynare growth nolog nograph'], {
        cwd: folder,
        stdio: 'pipe',
      });
      result = await filterData(model, rows, { shocks: true, engine: 'wasm', threads: 1 });
    }, 300_000);

    it('has our smoothed shocks', () => expectSame(result.smoothed.shocks, theirs('shocks.csv')));

    it('has our historical decomposition', () => {
      const { parts, states } = result.decomposition;
      expect(parts).toEqual(['ea', 'eg', 'ey', 'start', 'steady state']);
      expectSame(
        states.map((period) => period.map((own) => own.slice(0, 4))),
        theirs('parts.csv'),
      );
    });

    it('has our moments and variance decomposition', () => {
      const { means, covariance, varianceDecomposition, autocorrelations } = ergodicMoments(model).states;
      const ours = means.map((mean, at) => [
        mean,
        covariance[at],
        varianceDecomposition[at],
        autocorrelations[at],
      ]);
      expectSame(ours, theirs('moments.csv'));
    });
  },
);
