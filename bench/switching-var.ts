// A switching VAR of 53 parameters, with its simulated data, and its marginal likelihood by long importance sampling.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildModel, openPosterior, simulate } from '../dist/index.js';
import { createComponent, densityAt, drawFrom } from '../dist/estimation/samplers/mixture.js';
import { covarianceFactor, indices, sum, tabulate, type Vector } from '../dist/numerics/linear-algebra.js';
import { openStream } from '../dist/numerics/random.js';
import { effectiveSampleSize, normaliseLogWeights } from '../dist/numerics/resampling.js';

const SERIES = ['g', 'p', 'r'];
const PERIODS = 300;
const [BATCHES, BATCH] = [200, 2000];

interface Entry {
  readonly value: number;
  readonly prior: object;
}

function listEntries(): Map<string, Entry> {
  const entries = new Map<string, Entry>();
  const normal = (name: string, value: number, mean: number, sd: number): unknown =>
    entries.set(name, { value, prior: { prior: 'normal', mean, sd } });
  for (const [row, own] of SERIES.entries()) {
    normal(`intercept_${own}`, 0.3 * (row + 1), 0, 1);
    for (const regime of [1, 2]) {
      for (const [column, other] of SERIES.entries()) {
        const cross = 0.15 * Math.sin(1 + 2 * row + 5 * column + 3 * regime);
        normal(
          `lag1_${own}_${other}_${regime}`,
          row === column ? 0.8 - 0.25 * regime : cross,
          0.5 * Number(row === column),
          0.4,
        );
        normal(`lag2_${own}_${other}_${regime}`, row === column ? 0.1 : -cross / 2, 0, 0.2);
        const name = `chol_${own}_${other}_${regime}`;
        if (column < row) normal(name, 0.15 * regime, 0, 0.5);
        if (column === row)
          entries.set(name, { value: 0.5 * regime, prior: { prior: 'inverse-gamma', mean: 1, sd: 'inf' } });
      }
    }
  }
  for (const [name, value] of Object.entries({ p_1_2: 0.04, p_2_1: 0.08 }))
    entries.set(name, { value, prior: { prior: 'beta', mean: 0.1, sd: 0.07 } });
  return entries;
}

/** Writes the model, its data and its estimation, and gives the path of the last. */
export function writeSwitchingVar(folder: string): string {
  const entries = [...listEntries()];
  const definition = {
    observables: SERIES,
    autoregression: { lags: 2, regimes: 2, switching: ['coefficients' as const, 'covariance' as const] },
    parameters: Object.fromEntries(entries.map(([name, { value }]) => [name, value])),
  };
  const { observations } = simulate(buildModel(definition), { length: PERIODS });
  writeFileSync(
    join(folder, 'data.csv'),
    [SERIES, ...observations].map((row) => `${row.join(',')}\n`).join(''),
  );
  writeFileSync(join(folder, 'model.json'), JSON.stringify(definition));
  const estimate = Object.fromEntries(entries.map(([name, { prior }]) => [name, prior]));
  const config = { model: 'model.json', data: 'data.csv', estimate, orderings: ['chol_g_g_2 > chol_g_g_1'] };
  writeFileSync(join(folder, 'var.json'), JSON.stringify(config));
  return join(folder, 'var.json');
}

/**
 * The proposal is one t density in the parameters' own units, with the moments of the given draws. So the answer owes
 * nothing to the sampler's transform, its chains or its bridge.
 */
export async function importanceSample(
  config: string,
  draws: readonly Vector[],
): Promise<{ logMarginalLikelihood: number; effectiveSize: number }> {
  const axes = indices(draws[0].length);
  const means = axes.map((axis) => sum(draws.map((draw) => draw[axis])) / draws.length);
  const covariance = axes.map((i) =>
    axes.map((j) => sum(draws.map((draw) => (draw[i] - means[i]) * (draw[j] - means[j]))) / draws.length),
  );
  const factor = covarianceFactor(covariance)!.flatMap((row, axis) => row.slice(0, axis + 1));
  const proposal = [createComponent(1, means, factor)];
  const stream = openStream(1, 0, 'importance sampling');
  const posterior = await openPosterior(config);
  const logWeights: number[] = [];
  for (let batch = 0; batch < BATCHES; batch++) {
    const proposed = tabulate(BATCH, () => drawFrom(proposal, stream));
    for (const [at, { logPosterior }] of (await posterior.evaluate(proposed)).entries())
      logWeights.push(logPosterior - densityAt(proposal, proposed[at]).logDensity);
  }
  await posterior.close();
  const { weights, logSum } = normaliseLogWeights(logWeights);
  return {
    logMarginalLikelihood: logSum - Math.log(logWeights.length),
    effectiveSize: effectiveSampleSize(weights),
  };
}
