// Posteriors in plain JavaScript whose answers are known in closed form.
import { summariseRuns } from '../../../src/estimation/diagnostics/posterior-figures.js';
import { isOrdered, logPriorOf } from '../../../src/estimation/parameters.js';
import { createPrior } from '../../../src/estimation/priors/priors.js';
import { MIXTURE_MOVE } from '../../../src/estimation/samplers/move.js';
import { haveEnded, initRuns, stepRuns } from '../../../src/estimation/samplers/runs.js';
import { createTarget } from '../../../src/estimation/samplers/target.js';

export function parameter(name, family, mean, sd, bounds = {}) {
  const prior = createPrior({ family, mean, sd });
  return { name, prior, lower: prior.support[0], upper: prior.support[1], ...bounds };
}

export async function sample({ parameters, orderings = [], logLikelihood }, settings) {
  const space = { parameters, orderings };
  const target = createTarget(space, async (draws) =>
    draws.map((values) => ({
      logPrior: logPriorOf(space, values),
      logLikelihood: isOrdered(space, values) ? logLikelihood(values) : -Infinity,
    })),
  );
  const all = { seed: 1, runs: 4, particles: 2500, steps: 25, ...settings };
  let runs = initRuns(all, MIXTURE_MOVE);
  while (!haveEnded(runs)) runs = await stepRuns(runs, target, all, MIXTURE_MOVE);
  const names = parameters.map(({ name }) => name);
  return (await summariseRuns(runs, target, names, all)).figures;
}

const normalDensity = (value, mean, variance) =>
  Math.exp(-((value - mean) ** 2) / (2 * variance)) / Math.sqrt(2 * Math.PI * variance);
const logNormal = (value, mean, variance) =>
  -((value - mean) ** 2) / (2 * variance) - Math.log(2 * Math.PI * variance) / 2;

/** Standard normal priors, and a likelihood that is a sum of round normal peaks: `{ weight, centre, sd }`. */
export function peaks(list) {
  const parts = list.map(({ weight, centre, sd }) =>
    centre.reduce((product, at) => product * normalDensity(at, 0, 1 + sd ** 2), weight),
  );
  const total = parts.reduce((left, right) => left + right);
  const masses = parts.map((part) => part / total);
  return {
    parameters: list[0].centre.map((_, axis) => parameter(`x${axis}`, 'normal', 0, 1)),
    logLikelihood(values) {
      const logs = list.map(({ weight, centre, sd }) =>
        values.reduce((log, value, axis) => log + logNormal(value, centre[axis], sd ** 2), Math.log(weight)),
      );
      const largest = Math.max(...logs);
      return largest + Math.log(logs.reduce((all, log) => all + Math.exp(log - largest), 0));
    },
    exact: {
      logMarginalLikelihood: Math.log(total),
      masses,
      means: list[0].centre.map((_, axis) =>
        list.reduce((mean, { centre, sd }, at) => mean + (masses[at] * centre[axis]) / (1 + sd ** 2), 0),
      ),
    },
  };
}

/** Standard normal priors, and normal measurements of the parameters' reflection in a plane. */
export function correlated(size) {
  const axes = Array.from({ length: size }, (_, at) => ({
    seen: 1.5 * Math.sin(2.3 * at),
    variance: (0.01 * 30 ** (at / size)) ** 2,
    normal: Math.cos(1.1 * at),
  }));
  const total = (term) => axes.reduce((all, axis, at) => all + term(axis, at), 0);
  const squaredLength = total(({ normal }) => normal ** 2);
  return {
    parameters: axes.map((_, at) => parameter(`x${at}`, 'normal', 0, 1)),
    logLikelihood(values) {
      const shift = (2 * total(({ normal }, at) => normal * values[at])) / squaredLength;
      return total(({ seen, variance, normal }, at) =>
        logNormal(seen, values[at] - shift * normal, variance),
      );
    },
    exact: { logMarginalLikelihood: total(({ seen, variance }) => logNormal(seen, 0, 1 + variance)) },
  };
}

export const TWO_PEAKS = peaks([
  { weight: 0.8, centre: [-1, 0.5], sd: 0.1 },
  { weight: 0.2, centre: [1, -0.5], sd: 0.05 },
]);
