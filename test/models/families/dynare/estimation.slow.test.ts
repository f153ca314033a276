import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { planEstimation } from '../../../../src/estimation/plan.js';
import { estimate, filterData, loadData, loadModel, openPosterior } from '../../../../src/index.js';
import { scratchFolder } from '../../../support/folders.js';
import { describeWith } from '../../../support/requirements.js';
import { casePath, DYNARE, EXAMPLES, expectedOf } from './support.js';

/** Dynare 5.3 on fs2000.mod with mh_replic=0. The first test below has it judge this point again. */
const FS2000_MODE = {
  alp: 0.3564535942956574,
  bet: 0.9934426537937716,
  gam: 0.00291950303955789,
  mst: 1.011669820458303,
  rho: 0.6517079996268276,
  psi: 0.6564136804407531,
  del: 0.006702485753368363,
  'stderr e_a': 0.01630931531007851,
  'stderr e_m': 0.005077470910624977,
};
const FS2000_LOG_POSTERIOR = 1229.031304063181;

const QUICK = 'mode_compute=0, mh_replic=0, nograph, plot_priors=0';
const series = (valueAt) => Array.from({ length: 40 }, (_, t) => valueAt(t)).join('\n');
const DATA = `a = [${series((t) => 2 + Math.sin(t * t) / 5)}];\nb = [${series((t) => 3 + Math.cos(t ** 3) / 4)}];\n`;
const model = (
  level,
  rest,
  options,
) => `var a b c; varexo e u w; parameters r s m g f; r = 0.5; s = 0.2; m = 1; g = 0.01; f = 2*s;
model; a = ${level}*m + r*a(-1) + s*(b(-2) - ${3 * level}) + e; b = ${2.1 * level} + 0.3*b(-1) + c - ${level} + u; c = ${0.6 * level} + f*c(+1) + w; end;
initval; a = 2; b = 3; c = 1; end;
shocks; var e; stderr 0.2; var u = 0.04; var w; stderr 0.1; corr e, w = 0.3; end;
varobs a b;
${rest}
estimation(datafile=observed, order=1, ${options} ${QUICK});`;
const PRIORS = `estimated_params;
r, 0.4, -0.5, 0.9, beta_pdf, 0.3, 0.2, -1, 1; s, 0.1, , , uniform_pdf, , , -1, 1; m, GAMMA_PDF, 1.1, 0.2, 0.5;
stderr e, weibull_pdf, 0.3, 0.1, 0.04; stderr u, 0.25, inv_gamma2_pdf, 0.25, 0.1, 0.05; corr e, u, 0.2, normal_pdf, 0, 0.3;
stderr a, 0.05, inv_gamma1_pdf, 0.1, 2, 0.01; stderr b, uniform_pdf, 0.1, 0.03; corr a, b, -0.3, beta_pdf, 0, 0.3, -1, 1;
end;`;
const TRENDS = `${PRIORS} observation_trends; a (g*m); end;`;
const FILES = {
  priors: model(1, PRIORS, ''),
  wide: model(1, PRIORS, 'lik_init=2, first_obs=5, presample=4,'),
  trends: model(1, TRENDS, 'first_obs=7, nobs=20, loglinear,'),
  demeaned: model(0, TRENDS, 'first_obs=3, prefilter=1,'),
  logged: model(1, `${PRIORS} stoch_simul(order=1, irf=0);`, 'loglinear, logdata,'),
  likelihood: model(1, 'estimated_params; r, 0.3; stderr u, 0.4, 0, 2; end;', ''),
};

/** Dynare 5.3 adds the shift of an inverse gamma to its mean, so it is given the mean less the shift. */
const forDynare5 = (text) =>
  text.replace(/(inv_gamma\d_pdf), ([\d.]+), ([\d.]+), ([\d.]+);/g, '$1, $2 - $4, $3, $4;');

async function logPosteriorAt(path, valueOf) {
  const { problem } = await planEstimation(path);
  const posterior = await openPosterior(path, { threads: 1 });
  const [{ logPosterior }] = await posterior.evaluate([problem.parameters.map(valueOf)]);
  await posterior.close();
  return logPosterior;
}

describeWith(DYNARE, "Dynare's estimation", () => {
  const fs2000 = join(EXAMPLES, 'fs2000.mod');

  it('has our log posterior at the starting values, for each kind of prior and option', async () => {
    const starts = Object.entries(FS2000_MODE).map(([name, value]) => `${name}, ${value};`);
    const files = {
      ...FILES,
      fs: readFileSync(fs2000, 'utf8')
        .replace(/mh_replic=2000.*0\.8/, QUICK)
        .replace('varobs', `estimated_params_init; ${starts.join('\n')} end;\nvarobs`),
    };
    const names = Object.keys(files);
    const folder = scratchFolder({
      ...Object.fromEntries(names.map((name) => [`${name}.mod`, forDynare5(files[name])])),
      ...Object.fromEntries(names.map((name) => [`our_${name}.mod`, files[name]])),
      'observed.m': DATA,
      'fsdat_simul.m': readFileSync(join(EXAMPLES, 'fsdat_simul.m')),
      'all_files.m': names.map((name) => `dynare ${name} nolog\n`).join(''),
    });
    const printed = execFileSync('octave', ['--no-gui', '--quiet', 'all_files.m'], {
      cwd: folder,
      stdio: 'pipe',
    });
    const theirs = [...String(printed).matchAll(/Initial value of the log posterior.*: (\S+)/g)].map(
      ([, value]) => +value,
    );
    expect(theirs.at(-1)).toBeCloseTo(FS2000_LOG_POSTERIOR, 3);
    for (const [at, name] of names.entries())
      expect
        .soft(await logPosteriorAt(join(folder, `our_${name}.mod`), ({ start }) => start), name)
        .toBeCloseTo(theirs[at], 3);
  });

  it('of fs2000.mod, unchanged, has a mode that is no higher than ours', async () => {
    expect(await logPosteriorAt(fs2000, ({ name }) => FS2000_MODE[name])).toBeCloseTo(
      FS2000_LOG_POSTERIOR,
      4,
    );
    const { logPosterior } = await estimate({ model: fs2000, search: { searches: 1 } }, { threads: 1 });
    expect(logPosterior).toBeGreaterThan(FS2000_LOG_POSTERIOR - 1e-6);
  });
});

it("estimation.mod reaches Dynare's mode, and its estimated model gives the same likelihood", async () => {
  const out = scratchFolder();
  const { logPosterior, logLikelihood } = await estimate(casePath('estimation.mod'), { out, threads: 1 });
  expect(logPosterior).toBeGreaterThan(expectedOf('estimation').logPosterior - 1e-9);
  const data = await loadData(casePath('estimation_data.m'));
  const again = await filterData(loadModel(join(out, 'estimated-model.yaml')), data, {
    from: 3,
    to: 102,
    skip: 2,
  });
  expect(again.logLikelihood).toBeCloseTo(logLikelihood, 8);
});
