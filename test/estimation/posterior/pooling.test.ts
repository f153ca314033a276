import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, it } from 'vitest';
import { buildModel, estimate, filterData, openEngine, openPosterior } from '../../../src/index.js';
import { interleave, track, TRACKER, VARYING } from '../../analysis/filtering/tracks.js';
import { scratchFolder } from '../../support/folders.js';

const engine = await openEngine({ engine: 'wasm', threads: 1 });
afterAll(() => engine.close());

function configFor(definition, columns, rest) {
  const folder = scratchFolder({ 'model.json': JSON.stringify(definition) });
  const rows = columns.id.map((_, row) => Object.values(columns).map((values) => values[row]));
  writeFileSync(join(folder, 'data.csv'), [Object.keys(columns), ...rows].join('\n'));
  return {
    model: join(folder, 'model.json'),
    data: { file: join(folder, 'data.csv'), group: 'id' },
    ...rest,
  };
}

it.each([
  ['many tracks that share a system', TRACKER, 40],
  ['tracks with time steps and lags of their own', VARYING, 5],
])('sums the likelihoods of %s', async (_, given, count) => {
  const g = given.matrices.g.map((row) => row.map((value) => value && `${value} * noise`));
  const definition = {
    ...given,
    parameters: { ...given.parameters, noise: 1 },
    matrices: { ...given.matrices, g },
  };
  const tracks = Array.from({ length: count }, (_, seed) => track(4 + ((seed * 5) % 9), seed));
  const config = configFor(definition, interleave(tracks), {
    skip: 1,
    estimate: { noise: { lower: 0.1, upper: 5 } },
  });
  const posterior = await openPosterior(config, { engine });
  const evaluations = await posterior.evaluate([[0.7], [2]]).finally(() => posterior.close());
  for (const [at, noise] of [0.7, 2].entries()) {
    const model = buildModel(definition).with({ parameters: { noise } });
    let total = 0;
    for (const one of tracks)
      total += (await filterData(model, one, { engine, skip: 1, fitted: false })).logLikelihood;
    expect(evaluations[at].logLikelihood).toBeCloseTo(total, 8);
  }
});

it('finds the pooled least-squares slope of an autoregression, with no lag taken across groups', async () => {
  const tracks = [9, 14, 6].map((length, seed) => track(length, seed));
  const pairs = tracks.flatMap(({ w }) => w.slice(1).map((value, at) => [w[at], value]));
  const total = (of) => pairs.reduce((sum, pair) => sum + of(pair), 0);
  const definition = {
    observables: ['w'],
    parameters: { slope: 0.5 },
    matrices: { c_y: ['slope * w(-1)'], g: [[1]] },
  };
  const config = configFor(definition, interleave(tracks), {
    estimate: { slope: { lower: 0, upper: 2 } },
    search: { searches: 1, cycles: 2 },
  });
  const { parameters, sample } = await estimate(config, { engine });
  expect(parameters[0].value).toBeCloseTo(
    total(([lag, value]) => lag * value) / total(([lag]) => lag * lag),
    6,
  );
  expect(sample).toEqual({ from: '2', to: '14', length: 26, skip: 0, groups: 3 });
});
