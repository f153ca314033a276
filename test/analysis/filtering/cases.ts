import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from '../../support/folders.js';
import { referencePath } from '../../support/requirements.js';

export const casePath = (name, file) => referencePath('cases', name, file);
export const readCase = (name) => JSON.parse(readFileSync(casePath(name, 'case.json'), 'utf8'));

function transitionOf({ transition, transition_logit: logit }) {
  if (!logit) return transition;
  return logit.intercept
    .map((intercept, from) => `logistic(${intercept} + ${logit.slope[from]} * ${logit.column})`)
    .map((toFirst) => [toFirst, `1 - ${toFirst}`]);
}

function matricesOf({ c, T, Q, d, B, Z, H }, regressors) {
  const c_y = d.map((constant, row) =>
    [constant, ...regressors.map((name, column) => `(${B[row][column]}) * ${name}`)].join(' + '),
  );
  return { c_alpha: c, T, state_covariance: Q, c_y, Z, measurement_covariance: H };
}

/** Writes a case as the model file that a user would write, and returns its path. */
export function modelFileOf(published) {
  const { y, x, regimes, init, transition_logit: logit } = published;
  const names = regimes.map((_, index) => `regime${index}`);
  const byRegime = (values) => Object.fromEntries(names.map((name, index) => [name, values[index]]));
  const matrices = regimes.map((regime) => matricesOf(regime, x));
  const switching = regimes.length > 1;
  const model = {
    states: regimes[0].c.map((_, index) => `state${index}`),
    observables: y,
    regressors: logit ? [...x, logit.column] : x,
    matrices: matrices[0],
    chains: switching
      ? { economy: { transition: transitionOf(published), regimes: byRegime(matrices) } }
      : undefined,
    initial: {
      period: init.timing === 't1' ? 1 : 0,
      mean: switching ? byRegime(init.mean) : init.mean[0],
      covariance: init.cov,
    },
  };
  return join(scratchFolder({ 'model.json': JSON.stringify(model) }), 'model.json');
}
