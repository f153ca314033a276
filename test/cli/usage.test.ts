import { join } from 'node:path';
import { expect, it } from 'vitest';
import { regimelab } from '../support/cli.js';
import { scratchFolder } from '../support/folders.js';

it.each([
  ['', 'name a command first. See regimelab --help.'],
  ['simulte m.yaml', 'unknown command "simulte". Did you mean "simulate"? See regimelab --help.'],
  ['filter m.yaml', 'missing from "regimelab filter <model> <data>". See regimelab filter --help.'],
  ['run c.yaml --sample 5', 'unknown option --sample. Did you mean --samples? See regimelab run --help.'],
  ['run c.yaml --dry-rn', 'unknown option --dry-rn. Did you mean --dry-run?'],
  ['run c.yaml --samples', '--samples needs a value.'],
  ['run c.yaml --samples many', '--samples takes a whole number from 1 to 100000000, not "many".'],
  ['run c.yaml --engine gpu', '--engine takes one of auto, wasm, native, opencl, tensor, not "gpu".'],
  ['filter m.yaml my data.csv', '"data.csv" is one argument too many.'],
  ['solve m.yaml --horizon 4', '--horizon needs --impulse-responses or --out.'],
  ['merge a b', '--out is needed.'],
])('explains "%s" on one line', async (line, message) => {
  const { code, stdout, stderr } = await regimelab(...line.split(' ').filter(Boolean));
  expect([code, stdout]).toEqual([2, '']);
  expect(stderr).toContain(message);
  expect(stderr).toMatch(/^regimelab: .*\n$/);
});

it.each(['run c.yaml', 'filter m.yaml d.csv', 'submit c.yaml --dry-run', 'sample c.yaml 1', 'merge a'])(
  'refuses an empty --out for %s',
  async (line) => {
    const { code, stderr } = await regimelab(...line.split(' '), '--out', '');
    expect([code, stderr]).toEqual([2, expect.stringContaining('--out takes the name of a')]);
  },
);

it("gives a command's help in each usual way", async () => {
  const help = await regimelab('run', '--help');
  expect(help.stdout).toContain('--dry-run');
  expect(await regimelab('run', '-h')).toEqual(help);
  expect(await regimelab('help', 'run')).toEqual(help);
});

it('refuses a file as the folder of "filter" before it computes', async () => {
  const data = join(scratchFolder({ 'growth.csv': 'growth\n1\n2\n' }), 'growth.csv');
  const { code, stderr } = await regimelab('filter', 'examples/lam-gnp', data, '--out', data);
  expect([code, stderr]).toEqual([
    2,
    expect.stringMatching(/^regimelab: .*growth\.csv: this is not a folder, .*\n$/),
  ]);
});
