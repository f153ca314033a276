import { join } from 'node:path';
import { expect, it } from 'vitest';
import { estimate } from '../../src/estimation/estimate.js';
import { loadModel } from '../../src/models/load.js';
import { regimelab } from '../support/cli.js';
import { normals, sharedEngine, study } from './support.js';

const shared = sharedEngine();

it('keeps the expansion of its start, and writes it into the estimated model', async () => {
  const { folder, config, out } = study({
    model: {
      equations: 'm.mod',
      chains: {
        s: {
          transition: [
            [0.9, 0.1],
            [0.3, 0.7],
          ],
          regimes: { one: { a: 2 }, two: { a: 2 } },
        },
      },
    },
    files: {
      'm.mod': `var y; varexo e; parameters a; a = 2;
        model; exp(y) = a + e; end; shocks; var e; stderr 0.2; end; varobs y;`,
    },
    data: { y: normals(1, 60).map((noise) => Math.log(2) + 0.1 * noise) },
    // At the start, the second regime has no steady state. Near the estimate, `auto` would take `regimes`.
    estimate: { 'a(two)': { lower: -1, upper: 3, start: -0.5 } },
  });
  const result = await estimate(config, { engine: shared.engine, threads: 1, out });
  const written = join(out, 'estimated-model.yaml');
  expect(loadModel(written).solve()).toMatchObject({ expansion: 'ergodic', atErgodicMean: ['a'] });
  const { stdout } = await regimelab(
    'filter',
    written,
    join(folder, 'data.csv'),
    '--json',
    '--engine',
    'wasm',
    '--threads',
    1,
  );
  expect(JSON.parse(stdout).logLikelihood).toBeCloseTo(result.logLikelihood, 8);
});
