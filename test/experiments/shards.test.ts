import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { beforeAll, expect, it } from 'vitest';
import { loadConfig } from '../../src/experiments/config/read.js';
import { planExperiment } from '../../src/experiments/planning/plan.js';
import { isShardFinished } from '../../src/experiments/shards.js';
import { BatchStore, coverRange } from '../../src/experiments/storage/batches.js';
import { regimelab } from '../support/cli.js';
import { compute, mean, rowsOf, study, text } from './study.js';

const { config, at } = study({ samples: 110, filters: ['imm(1)', 'gpb(1)'], figures: [{ kind: 'paths' }] });
const shard = (index, name, ...words) =>
  compute('run', config, '--shard', `${index}/3`, '--out', at(name), ...words);
const merge = (...names) => regimelab('merge', ...names.map((name) => at(name)), '--out', at('merged'));
const firstBatch = (name) =>
  at(
    name,
    readdirSync(at(name), { recursive: true }).find((file) => file.endsWith('.bin')),
  );

function damagedCopy(name, damage) {
  cpSync(at('b'), at(name), { recursive: true });
  damage(name);
}

beforeAll(async () => {
  for (const [index, name] of ['a', 'b', 'c'].entries()) await shard(index + 1, name);
  await compute('run', config, '--out', at('whole'));
  await shard(2, 'other-seed', '--seed', 2);
  await shard(2, 'other-count', '--samples', 111);
  await shard(2, 'other-model', '--set', 'parameters.rho=0.1');
  damagedCopy('flipped', (name) => {
    const bytes = readFileSync(firstBatch(name));
    bytes[bytes.length - 100] ^= 1;
    writeFileSync(firstBatch(name), bytes);
  });
  damagedCopy('lost', (name) => rmSync(firstBatch(name)));
  damagedCopy('unfinished', (name) => rmSync(at(name, 'shard.json')));
  damagedCopy('edited', (name) =>
    writeFileSync(at(name, 'shard.json'), text(at(name, 'shard.json')).replace('"index":2', '"index":3')),
  );
});

it('merges three shards, in any order and again, into the results of one run', async () => {
  for (const order of ['cab', 'abc']) {
    expect((await merge(...order)).code).toBe(0);
    for (const file of ['results.csv', 'report.json']) {
      expect(text(at('merged', file))).toBe(text(at('whole', file)));
    }
  }
  const over = await regimelab('merge', at('a'), at('b'), at('c'), '--out', at('whole'));
  expect(over).toMatchObject({ code: 2, stderr: expect.stringContaining('--overwrite') });
});

it.each([
  [['a', 'c'], /shard 2\/3 is missing/],
  [['a', 'b', 'b', 'c'], /shard 2\/3 is given twice: .*b and .*b/],
  [['other-seed', 'a', 'c'], /other-seed is from another run: its seed is 2/],
  [['a', 'other-count', 'c'], /other-count is from another run: its sample count is 111/],
  [['a', 'other-model', 'c'], /other-model is from another run: its fingerprint/],
  [['a', 'flipped', 'c'], /flipped.*\.bin: the file is damaged/],
  [['a', 'lost', 'c'], /lost has lost samples 37 to 68/],
  [['a', 'unfinished', 'c'], /unfinished is not a finished shard/],
  [['a', 'b', 'edited'], /edited.shard.json: the file is damaged/],
  [['a', 'b', 'nowhere'], /no folder .*nowhere/],
])('refuses to merge %j', async (names, message) => {
  expect(await merge(...names)).toMatchObject({
    code: 2,
    stdout: '',
    stderr: expect.stringMatching(message),
  });
});

it('says whether a shard is finished', async () => {
  const expected = { plan: planExperiment(loadConfig(config)), shard: { index: 2, count: 3 } };
  const names = ['b', 'a', 'other-seed', 'other-count', 'flipped', 'lost', 'unfinished', 'edited', 'nowhere'];
  const answers = await Promise.all(names.map((name) => isShardFinished(at(name), expected)));
  expect(names.filter((_, index) => answers[index])).toEqual(['b']);
});

it.each([
  [['--shard', '0/3'], /I from 1 to N/],
  [['--shard', '1/200'], /110 samples cannot be split into 200 shards/],
  [['--shard', '3/3'], /holds the samples of shard 2\/3/],
  [['--shard', '2/3', '--fingerprint', 'abc'], /has changed since it was submitted/],
])('refuses to run with %j', async (words, message) => {
  expect(await compute('run', config, '--out', at('b'), ...words)).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(message),
  });
  expect(await isShardFinished(at('b'))).toBe(true);
});

it('gives sample 99 the same errors alone, in a shard, on two threads and after resuming', async () => {
  await compute('run', config, '--out', at('resumed'), '--samples', 97);
  await compute('run', config, '--out', at('resumed'));
  await compute('run', config, '--out', at('alone'), '--shard', '99/110');
  await regimelab(
    'run',
    config,
    '--out',
    at('threads'),
    '--shard',
    '3/3',
    '--engine',
    'wasm',
    '--threads',
    2,
  );

  async function sample99(name) {
    const [store] = await BatchStore.allIn(at(name));
    const [{ saved }] = coverRange({ from: 98, to: 99 }, await store.list());
    const { values } = await store.read(saved);
    return [...values.subarray(16 * (98 - saved.from), 16 * (99 - saved.from))];
  }
  const alone = await sample99('alone');
  expect(alone).toHaveLength(16);
  for (const name of ['whole', 'c', 'threads', 'resumed']) expect(await sample99(name)).toEqual(alone);

  const rows = rowsOf((await compute('sample', config, 99, '--filter', 'GPB(1)')).stdout);
  const rmse = (error) => Math.sqrt(mean(rows.map((row) => error(row) ** 2)));
  expect(Object.keys(rows[0]).slice(0, 6)).toEqual([
    'period',
    'first',
    'second',
    'true:mood',
    'true:pace',
    'true:level',
  ]);
  expect(rmse((row) => row['updated:level'] - row['true:level'])).toBeCloseTo(alone[8], 12);
  expect(rmse((row) => row['updated:mood=wild'] - (row['true:mood'] === 'wild'))).toBeCloseTo(alone[10], 12);
  expect((await compute('sample', config, 1, '--filter', 'gpb(3)')).stderr).toContain(
    'unknown filter "gpb(3)"',
  );
});

it('covers a range with overlapping batches, leaving as gaps only what none holds', () => {
  const range = fc
    .tuple(fc.nat(30), fc.integer({ min: 1, max: 12 }))
    .map(([from, size]) => ({ from, to: from + size }));
  const members = ({ from, to }) => Array.from({ length: to - from }, (_, index) => from + index);
  const property = fc.property(range, fc.array(range), (wanted, batches) => {
    const pieces = coverRange(wanted, batches);
    expect(pieces.flatMap(members)).toEqual(members(wanted));
    for (const piece of pieces) {
      const held = (piece.saved ? [piece.saved] : batches).flatMap(members);
      for (const sample of members(piece)) expect(held.includes(sample)).toBe(piece.saved !== undefined);
    }
  });
  fc.assert(property, { seed: 1 });
});
