import { expect, it } from 'vitest';
import { cutIntoBatches, nextStop } from '../../../src/experiments/batching.js';
import { runExperiment } from '../../../src/experiments/run.js';
import { readResults } from '../../../src/experiments/storage/results-folder.js';
import { addPartialSum, subtreeSize, totalOf } from '../../../src/numerics/pairwise.js';
import { regimelab } from '../../support/cli.js';
import { compute, engine, run, study, text } from '../study.js';
import { numbersOf } from './support.js';

const POOLED = {
  lengths: [12],
  smoothers: [],
  by_period: true,
  statistics: ['delay'],
  vectors: { both: ['level', 'drift'] },
};
const largestShare = ({ cells }) => Math.max(...cells.map(({ rmse }) => rmse.standardError / rmse.value));

async function merged({ config, at }, count) {
  const shards = Array.from({ length: count }, (_, index) => at(`shard-${index}`));
  for (const [index, out] of shards.entries())
    await compute('run', config, '--shard', `${index + 1}/${count}`, '--out', out);
  await regimelab('merge', ...shards, '--out', at('merged'));
  return readResults(at('merged'));
}

it('sums to the same digits wherever the shards and batches are cut', () => {
  const items = Array.from({ length: 333 }, (_, at) => Math.sin(at) * 10 ** (at % 9));
  const total = (parts) => {
    const joined = [];
    for (const part of parts) addPartialSum(joined, part);
    return totalOf(joined);
  };
  const sumOf = ({ from, to }) =>
    total(items.slice(from, to).map((item, at) => ({ from: at, size: 1, values: Float64Array.of(item) })));
  for (const [edge, size, target] of [
    [1, 5],
    [111, 32],
    [200, 100, 0.1],
    [332, 1000],
  ]) {
    const batching = { pools: true, target, samples: items.length };
    const batches = [
      { from: 0, to: edge },
      { from: edge, to: items.length },
    ].flatMap((range) => [...cutIntoBatches(range, batching, () => size)]);
    const parts = batches.map((batch) => ({
      from: batch.from,
      size: subtreeSize(batch.to - batch.from),
      values: sumOf(batch),
    }));
    expect(total(parts.reverse())).toEqual(sumOf({ from: 0, to: items.length }));
  }
});

it('gives the same by-period.csv from shards, and from a run that was extended and cut back', async () => {
  const own = study({ ...POOLED, samples: 45 });
  const { config, at } = own;
  const whole = await runExperiment(config, { engine });
  expect(numbersOf(await merged(own, 3))).toEqual(numbersOf(whole));
  for (const samples of [32, 70]) await compute('run', config, '--samples', samples, '--out', at('out'));
  expect((await compute('run', config, '--out', at('out'))).stderr).toContain('Reused 32 samples');
  expect(text(at('out/by-period.csv'))).toBe(text(at('merged/by-period.csv')));
});

it.each([false, true])(
  'stops at the first stop that meets the target, with by_period %s',
  async (by_period) => {
    const settings = { ...POOLED, by_period, target_mcse: 0.03, samples: 600 };
    const own = study(settings);
    const results = await runExperiment(own.config, { engine });
    const { samples, target } = results.manifest;
    expect(target).toEqual({ mcse: 0.03, limit: 600, largest: largestShare(results) });
    expect([target.largest <= 0.03, results.warnings]).toEqual([true, []]);

    const plain = (count) => run({ ...settings, target_mcse: undefined, samples: count });
    expect(numbersOf(await plain(samples))).toEqual(numbersOf(results));
    let before = 0;
    while (nextStop(before) < samples) before = nextStop(before);
    expect(largestShare(await plain(before))).toBeGreaterThan(0.03);

    // The number of threads sets the size of a batch.
    const wide = { ...engine, info: { ...engine.info, threads: 7 } };
    expect(numbersOf(await runExperiment(own.config, { engine: wide }))).toEqual(numbersOf(results));
    expect(numbersOf(await merged(own, 7))).toEqual(numbersOf(results));
  },
);

it('says so when the limit comes before the target', async () => {
  const { manifest, warnings } = await run({ ...POOLED, target_mcse: 0.001 });
  expect(manifest.samples).toBe(20);
  expect(warnings).toEqual([
    expect.stringMatching(
      /^target_mcse: 0.001 was not reached within the limit of 20 samples.*About [\d,]+ samples would do/,
    ),
  ]);
});
