import { join } from 'node:path';
import { PassThrough, Readable } from 'node:stream';
import { describe, expect, it } from 'vitest';
import { main } from '../../src/cli/main.js';
import { METHODS } from '../../src/cli/serve/methods.js';
import { readLines } from '../../src/cli/serve/protocol.js';
import * as library from '../../src/index.js';
import { projectPath, scratchFolder } from '../support/folders.js';

const frozen = (name) => projectPath('test/fixtures/version-1', name);
const asJson = (value) => JSON.parse(JSON.stringify(value));
const request = (method, params, id = 1) => JSON.stringify({ jsonrpc: '2.0', id, method, params });
const GNP = 'examples/lam-gnp';
const growth = [1.1, null, -2.4, 0.8];

/** Sends the lines, closes the input, and returns the answers. */
async function serve(...lines) {
  const [stdout, stderr] = [new PassThrough(), new PassThrough().resume()];
  const printed = stdout.toArray();
  const stdin = Readable.from([Buffer.from(lines.join('\r\n'))]);
  expect(await main(['serve'], { stdin, stdout, stderr, signal: new AbortController().signal })).toBe(0);
  stdout.end();
  return Buffer.concat(await printed)
    .toString()
    .split('\n')
    .slice(0, -1)
    .map((line) => JSON.parse(line));
}

async function results(...calls) {
  const answers = await serve(...calls.map(([method, params]) => request(method, params)));
  expect(answers.flatMap(({ error }) => error ?? [])).toEqual([]);
  return answers.map(({ result }) => result);
}

describe('serve', () => {
  it('has a method for each function of the library', () => {
    const functions = Object.keys(library).filter((name) => /^[a-z]/.test(name));
    expect(Object.keys(METHODS)).toEqual(expect.arrayContaining(functions));
  });

  it("gives the library's results, for models and data by name, by handle and by value", async () => {
    const path = join(scratchFolder({ 'gnp.csv': 'growth\n1.1\nNA\n-2.4\n0.8\n' }), 'gnp.csv');
    const changes = { parameters: { sigma: 0.5 } };
    const [changed, table, ...filtered] = await results(
      ['with', { model: GNP, changes }],
      ['loadData', { path }],
      ...[{ growth }, path, { handle: 2 }].map((data) => [
        'filterData',
        { model: { handle: 1 }, data, options: { forecast: 1, seed: null } },
      ]),
    );
    expect([changed.parameters.sigma, table.periods.length]).toEqual([0.5, 4]);
    const expected = await library.filterData(
      library.loadModel(GNP).with(changes),
      { growth },
      { forecast: 1 },
    );
    expect(filtered).toEqual(Array(3).fill(asJson(expected)));
  });

  it('keeps a filter and a posterior open until they are closed', async () => {
    const config = frozen('estimation.yaml');
    const draws = [
      [0.7, 0.5],
      [2, 0.5],
    ];
    const [, update, opened, evaluated, fromBytes] = await results(
      ['openFilter', { model: GNP }],
      ['update', { handle: 1, values: [1.1] }],
      ['openPosterior', { config }],
      ['evaluate', { handle: 2, draws }],
      [
        'evaluate',
        { handle: 2, draws: Buffer.from(Float64Array.from(draws.flat()).buffer).toString('base64') },
      ],
      ['close', { handle: 2 }],
    );
    expect(update).toEqual(asJson((await library.openFilter(library.loadModel(GNP))).update([1.1])));
    const posterior = await library.openPosterior(config);
    expect([opened.names, evaluated]).toEqual(asJson([posterior.names, await posterior.evaluate(draws)]));
    expect(fromBytes).toEqual(evaluated);
    await posterior.close();
  });

  it('answers a bad request with an error, and goes on', async () => {
    const bad = [
      ['{"jsonrpc": "2.0", NaN', -32700, 'not JSON'],
      ['[]', -32600, 'expected a request'],
      [JSON.stringify({ id: 1, method: 'loadModel' }), -32600, 'expected a request'],
      [request('filterDat', {}), -32601, 'Did you mean "filterData"?'],
      [request('constructor', {}), -32601, 'unknown method'],
      [request('loadModel', [GNP]), -32602, 'names the arguments'],
      [request('filterData', { model: GNP }), -32602, 'needs the argument "data"'],
      [
        request('filterData', { model: GNP, data: growth, options: { filtr: 'gpb(2)' } }),
        -32602,
        '"filter"?',
      ],
      [request('filterData', { model: GNP, data: { growth: [1, 'x'] } }), -32602, 'in period 2'],
      [request('solve', { model: { handle: 9 } }), -32602, '9 is not an open handle'],
      [request('solve', { model: GNP, options: { parameters: { phi1: 2 } } }), -32602, 'lam-gnp.yaml'],
      [request('evaluate', { handle: 1, draws: [[null]] }), -32602, 'draws: expected'],
    ];
    const answers = await serve(
      ...bad.map(([line]) => line),
      request('loadModel', { nameOrPath: GNP }, 'last'),
    );
    expect(answers.slice(0, -1).map(({ error }) => [error.code, error.message])).toEqual(
      bad.map(([, code, text]) => [code, expect.stringContaining(text)]),
    );
    expect(answers[10].error.data).toMatchObject({ name: 'SolutionError', failure: 'no-stable-solution' });
    expect(answers.at(-1)).toMatchObject({ id: 'last', result: { observables: ['growth'] } });
  });

  it('answers a batch with a list, and a notification not at all', async () => {
    const silent = JSON.stringify({ jsonrpc: '2.0', method: 'loadModel', params: { nameOrPath: GNP } });
    const answers = await serve(silent, '', `[${silent},${request('close', { handle: 2 }, 7)}]`);
    expect(answers).toEqual([[{ jsonrpc: '2.0', id: 7, result: null }]]);
  });

  it('drops a line that is over the limit, wherever the chunks end', async () => {
    const bytes = Buffer.from('né\n0123456789\nend');
    const lines = await Readable.from(
      readLines(Readable.from([...bytes].map((byte) => Buffer.of(byte))), 9),
    ).toArray();
    expect(lines).toEqual(['né', expect.objectContaining({ code: -32600 }), 'end']);
  });
});
