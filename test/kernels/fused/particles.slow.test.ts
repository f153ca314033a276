import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { runExperiment } from '../../../src/index.js';
import { describeWith, program, reference, referencePath } from '../../support/requirements.js';
import { randomSystem } from '../oracle/random-systems.js';
import { ENGINES } from '../suite/engines.js';
import { describeOnEngine } from '../suite/index.js';
import {
  diffuseParticleTests,
  nonInvertibleTest,
  particleShapeTests,
  particleTests,
} from '../suite/particles.js';
import { drawTask } from '../suite/tasks.js';

const { tensor, wasm, ...compiled } = ENGINES;
const narrow = (options) => wasm({ ...options, precision: 'float32' });

await describeOnEngine('the particle filter on wasm', wasm, (engine) => {
  particleShapeTests(engine);
  nonInvertibleTest(engine);
  diffuseParticleTests(engine);
});

for (const [name, open] of Object.entries({ ...compiled, 'wasm in float32': narrow })) {
  await describeOnEngine(`the particle filter on ${name}`, open, (engine) => particleTests(engine, open));
}

// With no carried state, the smoother's matrices are empty, which C has no arrays for.
for (const [name, open] of Object.entries(compiled)) {
  await describeOnEngine(`the particle filter with no carried state on ${name}`, open, (engine) =>
    particleShapeTests(engine, ['no lagged state']),
  );
}

await describeOnEngine('the tensor engine', tensor, (engine) => {
  it('refuses the particle filter', async () => {
    await expect(async () => engine.filter(drawTask(randomSystem(1), 'particle(8)'))).rejects.toThrow(
      'The tensor engine lacks particle(8). Use --engine wasm, native or opencl.',
    );
  });
});

describeWith([reference, program('gcc')], 'the tracker', () => {
  it("is smoothed to within 3% of the Gibbs sampler's RMSEs, allowing for both standard errors", async () => {
    const path = (name) => referencePath('inputs', 'uses', 'best-possible', name);
    const { smoothedRmse } = JSON.parse(readFileSync(path('expected.json'), 'utf8'));
    const { cells } = await runExperiment(path('config.yaml'), { engine: 'native' });
    const smoothed = cells.filter(
      ({ filter, estimate }) => filter === 'particle(256)' && estimate !== 'updated',
    );
    expect(smoothed).toHaveLength(3);
    for (const { variable, rmse } of smoothed) {
      const { value, error } = smoothedRmse[variable];
      expect(Math.abs(rmse.value - value)).toBeLessThan(0.03 * value + Math.hypot(error, rmse.standardError));
    }
  });
});
