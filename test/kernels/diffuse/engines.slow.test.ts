import { expect, it } from 'vitest';
import { buildModel, filterData } from '../../../src/index.js';
import { ENGINES } from '../suite/engines.js';
import { describeOnEngine } from '../suite/index.js';
import { expectLeastSquares, regression, WAYS } from './problems.js';

for (const name of ['native', 'opencl in the gpu layout']) {
  await describeOnEngine(`a diffuse start on ${name}`, ENGINES[name], (engine) => {
    it.each(['particles', 'regimes that merge'])('is least squares far from zero, with %s', async (way) =>
      expectLeastSquares(await WAYS[way](regression(3, 1e5), { engine })),
    );
  });
}

it('says on the tensor engine that the start is not exact', async () => {
  const matrices = { T: [[1]], R: [[1]], Z: [[1]], g: [[1]] };
  const model = buildModel({ states: ['level'], observables: ['y'], matrices, initial: 'diffuse' });
  const warnings = [];
  await filterData(
    model,
    { y: [1, 2, 4, 3, 5, 4] },
    { engine: 'tensor', onWarning: (text) => warnings.push(text) },
  );
  expect(warnings).toEqual([expect.stringContaining('Use --engine wasm')]);
});
