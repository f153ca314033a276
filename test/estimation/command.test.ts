import { existsSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { parseOwnCsv } from '../../src/runtime/files/csv.js';
import { estimate } from '../../src/estimation/estimate.js';
import { loadModel } from '../../src/models/load.js';
import { regimelab } from '../support/cli.js';
import { scratchFolder } from '../support/folders.js';
import { csvOf, NORMAL_MODEL, normals, PROBABILITY, sharedEngine, study } from './support.js';
import { SWITCHING_DATA, SWITCHING_MEAN, switchingMeanRanges } from './support.js';

const WASM = ['--engine', 'wasm', '--threads', 1];
const shared = sharedEngine();
const read = (...parts) => readFileSync(join(...parts), 'utf8');

async function filteredLikelihood(model, data) {
  const { stdout, stderr } = await regimelab('filter', model, data, '--json', ...WASM);
  expect(stdout, stderr).not.toBe('');
  return JSON.parse(stdout).logLikelihood;
}

describe('regimelab estimate', () => {
  it("writes a report, tables and a model, and keeps users' names as text", async () => {
    const regimes = { '=1+1': { mu: 0 }, '<script>': { mu: 0 } };
    const { folder, config, out } = study({
      model: { ...SWITCHING_MEAN, chains: { 'a_b & 50%': { ...SWITCHING_MEAN.chains.level, regimes } } },
      data: { ...SWITCHING_DATA, slump: SWITCHING_DATA.y.map((_, period) => Number(period > 70)) },
      estimate: {
        'mu(=1+1)': { lower: -5, upper: 10 },
        'mu( <script> )': { lower: -5, upper: 10 },
        'a_b & 50%(=1+1,=1+1)': PROBABILITY,
        'a_b & 50%(<script>, <script>)': PROBABILITY,
      },
      orderings: ['mu(<script>)>mu(=1+1)'],
      regimes: { show: { 'a_b & 50%': '<script>' }, shade: { series: 'slump' } },
    });
    const { code, stdout, stderr } = await regimelab('estimate', config, '--out', out, '--seed', 7, ...WASM);
    expect(code, stderr).toBe(0);
    expect(stdout.replaceAll(/\s+/g, ' ')).toContain('is above 0.5 in 16 to 30, 46 to 60, 76 to 90.');
    expect(read(out, 'report.html')).toContain('mu(&lt;script&gt;)');
    expect(read(out, 'report.html')).not.toContain('<script>');
    expect(read(out, 'regimes.csv').split('\n')).toHaveLength(92);

    const result = JSON.parse(read(out, 'estimation.json'));
    const [, first] = parseOwnCsv(read(out, 'estimates.csv'), '');
    expect(result).toMatchObject({ formatVersion: 1, seed: 7 });
    expect(first.slice(0, 2)).toEqual(['mu(=1+1)', String(result.parameters[0].value)]);
    expect(read(out, 'estimation.json') + read(out, 'report.md')).not.toContain(folder);
    const likelihood = await filteredLikelihood(join(out, 'estimated-model.yaml'), join(folder, 'data.csv'));
    expect(likelihood).toBeCloseTo(result.logLikelihood, 8);

    const again = await regimelab('estimate', config, '--out', out, '--seed', 7, ...WASM);
    expect(again.stderr).toContain(`Resuming after ${result.searches[0].draws.toLocaleString('en')} draws`);
    expect(again.stdout).toBe(stdout);
  });

  it('gives a model that filter and run accept when it has moved and its sources are gone', async () => {
    const data = { y: normals(3, 60) };
    const { folder, config, out } = study({
      model: '',
      data,
      files: {
        'estimation.yaml': `{ model: mod/ar.mod, data: data.csv, parameters: { s: 1.1 },
          estimate: { rho: { prior: normal, mean: 0, sd: 0.3 } }, search: { searches: 1, sources: 4, cycles: 2 } }`,
        'mod/ar.mod': `var y; varexo e; parameters rho s; s = 1;
          @#include "../parts/block.mod"
          shocks; var e; stderr s; end; varobs y;`,
        'parts/block.mod': 'model(linear); y = rho*y(-1) + e; end;',
      },
    });
    const { logLikelihood } = await estimate(config, { ...shared, out });
    const elsewhere = scratchFolder({
      'data.csv': csvOf(data),
      'experiment.yaml': '{ model: moved/estimated-model.yaml, samples: 4, lengths: 10, smoothers: [] }',
    });
    renameSync(out, join(elsewhere, 'moved'));
    rmSync(folder, { recursive: true });

    const model = join(elsewhere, 'moved', 'estimated-model.yaml');
    expect(await filteredLikelihood(model, join(elsewhere, 'data.csv'))).toBeCloseTo(logLikelihood, 8);
    const ran = await regimelab(
      'run',
      join(elsewhere, 'experiment.yaml'),
      '--out',
      join(elsewhere, 'r'),
      ...WASM,
    );
    expect(ran.code, ran.stderr).toBe(0);
  });

  it("shares the rest of a transition row in the model's proportions", async () => {
    const transition = [
      [0.6, 0.3, 0.1],
      [0.2, 0.8, 0],
      [0.1, 0.1, 0.8],
    ];
    const { config, out } = study({
      model: {
        ...SWITCHING_MEAN,
        chains: { c: { transition, regimes: { a: { mu: 0 }, b: { mu: 4 }, d: { mu: 2 } } } },
      },
      data: SWITCHING_DATA,
      estimate: { 'c(a, a)': PROBABILITY, 'c(b, a)': PROBABILITY },
    });
    const [stay, leave] = (await estimate(config, { ...shared, out })).parameters.map(({ value }) => value);
    const expected = [[stay, 0.75 * (1 - stay), 0.25 * (1 - stay)], [leave, 1 - leave, 0], transition[2]];
    expect(loadModel(join(out, 'estimated-model.yaml')).solve().system.transition).toEqual(
      expected.map((row) => row.map((entry) => expect.closeTo(entry, 14))),
    );
  });

  it('dates the rarer regime of a model as it stands', async () => {
    const regimes = { low: { mu: 0 }, high: { mu: 4 } };
    const model = { ...SWITCHING_MEAN, chains: { level: { ...SWITCHING_MEAN.chains.level, regimes } } };
    for (const [y, rare] of [
      [[0, 4, 4], 'low'],
      [[0, 0, 4], 'high'],
    ]) {
      const { method, regimes } = await estimate(study({ model, data: { y } }).config, shared);
      expect([method, regimes.shown]).toEqual(['none', [{ chain: 'level', regime: rare }]]);
      // With independent regimes, an observation at one mean gives that regime odds of e⁸.
      const sure = 1 / (1 + Math.exp(-8));
      const expected = y.map((value) =>
        expect.closeTo((value === 0) === (rare === 'low') ? sure : 1 - sure, 12),
      );
      expect(regimes.windows[0].lines[0].probabilities).toEqual([expected]);
    }
  });

  it('takes the series of a FRED source from a folder or a file that is given', async () => {
    const downloads = scratchFolder({ 'GNP.csv': 'DATE,GNP\n2001-01-01,1\n2002-01-01,4\n2003-01-01,9\n' });
    // The address is this machine's, where nothing listens.
    const source =
      '{ fred: { address: "http://127.0.0.1:9", retries: 0 }, series: { y: { source: GNP, transform: difference } } }';
    const { config } = study({
      model: NORMAL_MODEL,
      data: { y: [0] },
      files: {
        'source.yaml': source,
        'estimation.yaml': '{ model: model.yaml, data: source.yaml, parameters: { mu: 4 } }',
      },
    });
    for (const data of [downloads, join(downloads, 'GNP.csv')]) {
      const result = await estimate(config, { ...shared, data });
      expect(result.logLikelihood).toBeCloseTo(-Math.log(2 * Math.PI) - 1, 12);
    }
    await expect(estimate(config, { ...shared, data: scratchFolder() })).rejects.toThrow(
      'has the series "GNP"',
    );
  });

  it('overwrites neither an input nor a report that it did not write', async () => {
    const { folder, config } = study({
      model: SWITCHING_MEAN,
      data: SWITCHING_DATA,
      ...switchingMeanRanges(-5, 9),
    });
    writeFileSync(join(folder, 'report.md'), 'Mine.');
    const refused = await regimelab('estimate', config, '--out', folder, ...WASM);
    expect(refused).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('report.md: regimelab did not write'),
    });

    renameSync(join(folder, 'data.csv'), join(folder, 'regimes.csv'));
    const data = join(folder, 'regimes.csv');
    await expect(estimate(config, { ...shared, data, out: folder })).rejects.toThrow(
      'would overwrite this file',
    );
    expect(existsSync(join(folder, 'checkpoints'))).toBe(false);
  });
});
