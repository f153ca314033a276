// Three things that users asked for. The answers are those of a textbook IMM filter in numpy.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PassThrough, Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { expect, it } from 'vitest';
import { main } from '../../../src/cli/main.js';
import { expectClose } from '../../kernels/suite/expectations.js';
import { projectPath, scratchFolder } from '../../support/folders.js';
import { filter, filterJson } from './command.js';

const path = (...parts) => projectPath(join('test/analysis/filtering/uses', ...parts));
const expected = (name) => JSON.parse(readFileSync(path(name, 'expected.json'), 'utf8'));
const TRACKER = [path('tracker.yaml'), '--filter', 'imm(1)'];

it('filters a panel of tracks, and writes its files', async () => {
  const out = join(scratchFolder(), 'out');
  const { logLikelihood, groups } = await filterJson(
    ...TRACKER,
    path('panel/data.csv'),
    '--group',
    'track',
    '--out',
    out,
  );
  expect(groups.map(({ name }) => name)).toEqual(['1', '2', '3']);
  expectClose(
    groups.map((group) => group.logLikelihood),
    expected('panel').logLikelihoodByTrack,
    1e-12,
  );
  expectClose([logLikelihood], [expected('panel').logLikelihood], 1e-12);

  const lines = (name) => readFileSync(join(out, name), 'utf8').trim().split('\n');
  expect(lines('groups.csv')[2]).toBe(`2,12,1,12,${groups[1].logLikelihood}`);
  expect(lines('fitted.csv')).toHaveLength(37);
  expect(lines('fitted.csv')[0]).toBe(
    'group,period,observable,observed,fitted,variance,residual,quantile_residual',
  );
  expect(lines('states.csv').at(-1)).toBe(
    `3,12,smoothed,v,${groups[2].smoothed.states[11][1]},${groups[2].smoothed.variances[11][1]}`,
  );
  expect(lines('report.md').join()).toMatch(/3 groups by track.*Ljung–Box.*residuals\.svg/);
});

it('names the flag when a panel comes without it', async () => {
  const { code, stderr } = await filter(...TRACKER, path('panel/data.csv'));
  expect(code).toBe(2);
  expect(stderr).toContain(
    'data.csv:14: period 1 is already on line 2. This looks like a panel: use --group track',
  );
});

async function piped(stdin) {
  const [stdout, stderr] = [new PassThrough(), new PassThrough()];
  const printed = Promise.all([text(stdout), text(stderr)]);
  const terminal = { stdin, stdout, stderr, signal: new AbortController().signal };
  const code = await main(['filter', ...TRACKER, '-', '--json', '--no-fitted', '--threads', '1'], terminal);
  for (const stream of [stdout, stderr]) stream.end();
  return [code, ...(await printed)];
}

it('reads standard input', async () => {
  const [code, stdout] = await piped(Readable.from([readFileSync(path('standard-input/data.csv'))]));
  expect(code).toBe(0);
  expectClose([JSON.parse(stdout).logLikelihood], [expected('standard-input').logLikelihood], 1e-12);
  expect(JSON.parse(stdout)).not.toHaveProperty('fitted');
});

it.each([
  [Readable.from([]), 'standard input: the file is empty.'],
  [Readable.from([Buffer.from('z\n1\n2%\n')]), 'standard input:3: "2%"'],
  [Object.assign(Readable.from([]), { isTTY: true }), 'standard input is a terminal'],
])('refuses bad standard input (%#)', async (stdin, message) => {
  expect(await piped(stdin)).toEqual([2, '', expect.stringContaining(message)]);
});

it('gives whole covariances', async () => {
  const { updated } = await filterJson(
    ...TRACKER,
    path('state-covariance/data.csv'),
    '--covariances',
    '--no-fitted',
  );
  expectClose(
    updated.covariances.at(-1).flat(),
    expected('state-covariance').lastUpdatedCovariance.flat(),
    1e-12,
  );
});
