import { expect, it } from 'vitest';
import { runExperiment } from '../../src/experiments/run.js';
import { expectWithinFourErrors } from './reference.js';
import { engine, run, watchedEngine } from './study.js';

it('paper/filters is within 4 joint standard errors of the reference on another seed too', async () => {
  const results = await runExperiment('paper/filters', { engine: 'wasm', seed: 2 });
  expect(results.manifest.samples).toBe(500);
  expectWithinFourErrors(results);
});

it('completes 100,000 samples, whose standard errors are a tenth of those of 1,000', async () => {
  const [few, many] = [await run({ samples: 1000 }), await run({ samples: 100_000 })].map(
    ({ cells }) => cells[0],
  );
  expect(many.samples).toBe(100_000);
  expect(few.rmse.standardError / many.rmse.standardError).toBeCloseTo(10, -0.3);
  expect(Math.abs(few.rmse.value - many.rmse.value)).toBeLessThan(4 * few.rmse.standardError);
});

it('gives the same digits on a GPU or many cores, where batches are larger', async () => {
  const settings = { samples: 330, burn_in: 1000 };
  const watched = watchedEngine();
  const onGpu = await run(
    settings,
    {},
    { engine: { ...watched, info: { ...engine.info, gpu: true, threads: 2 } } },
  );
  expect(watched.tasks.map((task) => task.samples)).toEqual([330]);
  expect(onGpu.cells).toEqual((await run(settings)).cells);
});
