import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { describe, expect, it } from 'vitest';
import { scratchFolder } from '../../support/folders.js';
import { filter, filterJson } from './command.js';

const twoChains = (states, observable, [chain, first, second]) => `
states: ${JSON.stringify(states)}
observables: ["${observable}"]
parameters: { mu: 0, sigma: 1 }
matrices: { T: [[0.5, 0], [1, 0]], R: [[sigma], [0]], Z: [[1, 0]], g: [[0.5]], c_y: [mu] }
chains:
  "${chain}":
    transition: [[0.9, 0.1], [0.2, 0.8]]
    regimes: { "${first}": { mu: 0 }, "${second}": { mu: 20 } }
  noise:
    transition: [[0.7, 0.3], [0.3, 0.7]]
    regimes: { calm: { sigma: 1 }, wild: { sigma: 2 } }
`;
const dataOf = (name) => `quarter,${name}\n1959Q3,0.5\n1959Q4,\n1960Q1,-1\n1960Q2,21\n1960Q3,19\n`;

const folder = scratchFolder({
  'model.yaml': twoChains(['cycle', 'lag'], 'y', ['economy', 'low', 'high']),
  'data.csv': dataOf('y'),
  'states.csv': dataOf('y'),
  'gap.csv': dataOf('y').replace('1959Q4,\n', ''),
  'source.yaml': 'file: halves.csv\nseries:\n  y: { source: half, scale: 2 }',
  'halves.csv': dataOf('half').replaceAll(/(?<=,)[-\d.]+/g, (value) => value / 2),
  'hostile.yaml': twoChains(['=1+1', '__proto__'], '<script>', ['a_b & 50%', '</svg><script>', '__proto__']),
  'hostile.csv': dataOf('<script>'),
  'singular.yaml': 'states: [a]\nobservables: [y, twice]\nmatrices: { T: [[0.5]], R: [[1]], Z: [[1], [2]] }',
  'singular.csv': 'quarter,y,twice\n1959Q3,1,\n1959Q4,1,\n1960Q1,1,2\n',
  'lags.mod':
    'var y; varexo e; model(linear); y = 0.5*y(-1) + 0.2*y(-3) + e; end; shocks; var e = 1; end; varobs y;',
});
const at = (...names) => join(folder, ...names);
const [MODEL, DATA] = [at('model.yaml'), at('data.csv')];
const csvAt = (...names) => parse(readFileSync(at(...names)), { columns: true });

describe('regimelab filter', () => {
  it('prints each estimate as JSON, by period and index', async () => {
    const result = await filterJson(MODEL, DATA);
    expect(result).toMatchObject({
      periods: ['1959Q3', '1959Q4', '1960Q1', '1960Q2', '1960Q3'],
      states: ['cycle', 'lag'],
      regimes: ['low/calm', 'low/wild', 'high/calm', 'high/wild'],
      filter: 'imm(1)',
      smoother: 'posterior',
    });
    const shape = (width) => Array(5).fill(Array(width).fill(expect.any(Number)));
    for (const name of ['predicted', 'updated', 'smoothed']) {
      const nowcasts = name === 'smoothed' && { observables: shape(1), observableVariances: shape(1) };
      expect(result[name]).toEqual({
        states: shape(2),
        variances: shape(2),
        probabilities: shape(4),
        ...nowcasts,
      });
    }
  });

  it('gives the same updated values with either smoother or none', async () => {
    const [posterior, paper, none] = await Promise.all(
      ['posterior', 'paper', 'none'].map((name) => filterJson(MODEL, DATA, '--smoother', name)),
    );
    expect([paper.updated, none.updated, none.smoothed]).toEqual([
      posterior.updated,
      posterior.updated,
      null,
    ]);
    expect(paper.smoothed.states).not.toEqual(posterior.smoothed.states);
  });

  it('skips the first periods of the range in the likelihood', async () => {
    const range = await filterJson(MODEL, DATA, '--from', '1960Q1', '--to', 4, '--skip', 1);
    expect(range.periods).toEqual(['1960Q1', '1960Q2']);
    const [both, first] = await Promise.all(
      [4, 3].map((to) => filterJson(MODEL, DATA, '--from', 3, '--to', to)),
    );
    expect(range.logLikelihood).toBeCloseTo(both.logLikelihood - first.logLikelihood, 10);
  });

  it('takes a data source, and the options that settle a file', async () => {
    const clean = await filterJson(MODEL, DATA);
    expect(await filterJson(MODEL, at('source.yaml'))).toEqual(clean);
    expect(await filterJson(MODEL, at('gap.csv'), '--gaps', 'missing')).toEqual(clean);
    const marked = await filterJson(
      MODEL,
      DATA,
      '--missing',
      '-1',
      '--missing',
      '19',
      '--period-column',
      'none',
    );
    expect(marked).toMatchObject({
      periods: ['1', '2', '3', '4', '5'],
      observations: [[0.5], [null], [null], [21], [null]],
    });
  });

  it('reports only the declared states, or the chosen ones', async () => {
    const lags = await filterJson(at('lags.mod'), DATA, '--forecast', 1);
    expect([lags.states, lags.updated.states[4]]).toEqual([['y'], [expect.closeTo(19, 9)]]);
    expect(lags.forecast.observables).toEqual([[expect.closeTo(0.5 * 19 + 0.2 * -1, 9)]]);
    const [all, swapped] = [
      await filterJson(MODEL, DATA),
      await filterJson(MODEL, DATA, '--states', 'lag,cycle'),
    ];
    expect(swapped.smoothed.states[1]).toEqual(
      all.smoothed.states[1].toReversed().map((value) => expect.closeTo(value, 12)),
    );
  });

  it('prints a summary, and writes tidy CSV and a report', async () => {
    const { code, stdout, stderr } = await filter(MODEL, DATA, '--forecast', 2, '--out', at('out'));
    const result = await filterJson(MODEL, DATA, '--forecast', 2);
    expect([code, stderr]).toEqual([0, expect.stringMatching(/^Engine: wasm/)]);
    expect(stdout).toContain(`Log-likelihood: ${result.logLikelihood.toFixed(6)}`);
    expect(stdout).toContain('economy: high is above 0.5 in 1960Q2 to 1960Q3.');
    expect(stdout).toMatch(/Forecast[^]*1961Q1/);

    expect(JSON.parse(readFileSync(at('out', 'filter.json'), 'utf8'))).toEqual({
      ...result,
      formatVersion: 1,
    });
    const states = csvAt('out', 'states.csv');
    expect(states).toHaveLength(2 * (3 * 5 + 2));
    expect(states).toContainEqual({
      period: '1959Q4',
      estimate: 'smoothed',
      state: 'lag',
      mean: String(result.smoothed.states[1][1]),
      variance: String(result.smoothed.variances[1][1]),
    });
    const [, lowWild, , highWild] = result.forecast.probabilities[0];
    expect(csvAt('out', 'probabilities.csv')).toContainEqual({
      period: '1960Q4',
      estimate: 'forecast',
      chain: 'noise',
      regime: 'wild',
      probability: String(lowWild + highWild),
    });
    expect(csvAt('out', 'observables.csv').at(-1).variance).toBe(
      String(result.forecast.observableVariances[1][0]),
    );
    expect(csvAt('out', 'likelihood.csv').map((row) => Number(row.contribution))).toEqual(
      result.contributions,
    );

    const html = readFileSync(at('out', 'report.html'), 'utf8');
    expect(html).toMatch(/id="regimes"[^]*noise: calm[^]*id="states"[^]*cycle[^]*id="observables"/);
    expect(html).not.toContain('NaN');
  });

  it('keeps hostile names as text', async () => {
    const result = await filterJson(
      at('hostile.yaml'),
      at('hostile.csv'),
      '--forecast',
      1,
      '--out',
      at('hostile'),
    );
    expect([result.states, result.regimes[0]]).toEqual([['=1+1', '__proto__'], '</svg><script>/calm']);
    expect(result.updated).toEqual((await filterJson(MODEL, DATA)).updated);
    expect(
      csvAt('hostile', 'states.csv')
        .slice(0, 2)
        .map((row) => row.state),
    ).toEqual(["'=1+1", '__proto__']);
    expect(csvAt('hostile', 'probabilities.csv')[0]).toMatchObject({
      chain: 'a_b & 50%',
      regime: '</svg><script>',
    });
    for (const file of ['report.html', 'figures/regimes.svg']) {
      const text = readFileSync(at('hostile', file), 'utf8');
      expect(text).toContain('a_b &amp; 50%: &lt;/svg&gt;&lt;script&gt;');
      expect(text).not.toContain('<script');
    }
  });

  it('names the period and the observable of a singular covariance, and writes nothing', async () => {
    const { code, stdout, stderr } = await filter(
      at('singular.yaml'),
      at('singular.csv'),
      '--out',
      at('failed'),
    );
    expect([code, stdout, existsSync(at('failed'))]).toEqual([1, '', false]);
    expect(stderr).toMatch(/\nregimelab: .*singular.csv:4: .*singular in period 1960Q1.*"twice".*\n$/);
  });

  it.each([
    // The data file is not even looked for.
    [[at('none.csv'), '--filter', 'gpb(12)'], /gpb\(12\) on 4 regimes .* the limit is 65536/],
    [[at('none.csv')], /cannot read .*none.csv/],
    [[at('gap.csv')], /gap.csv:3: the periods go from 1959Q3 to 1960Q1/],
    [[DATA, '--from', '1970Q1'], /data.csv: "from" is "1970Q1"/],
    [[at('states.csv'), '--out', folder], /would overwrite this file/],
  ])('refuses bad input in one line, before it opens an engine (%#)', async (words, message) => {
    const { code, stdout, stderr } = await filter(MODEL, ...words);
    expect([code, stdout]).toEqual([2, '']);
    expect(stderr.trim().split('\n')).toEqual([expect.stringMatching(message)]);
  });
});
