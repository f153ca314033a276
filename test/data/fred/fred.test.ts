import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { connect } from 'node:net';
import { join } from 'node:path';
import { afterEach, beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { CancelledError, ComputationError } from '../../../src/runtime/errors.js';
import { loadDataSource } from '../../../src/data/sources/source.js';
import { scratchFolder } from '../../support/folders.js';
import { refusal } from '../tables.js';

const CSV = 'observation_date,GDP\n2000-01-01,100\n2000-04-01,\n2000-07-01,102\n';
const GDP = [100, NaN, 102];

const send =
  (status, body = '', headers = {}) =>
  (response) =>
    response.writeHead(status, headers).end(body);
const stall = (response) => response.writeHead(200).write('observation_date,GDP\n');
const breakOff = (response) =>
  response.writeHead(200, { 'content-length': 500 }).write(CSV, () => response.destroy());

/** A stand-in for FRED on loopback, which gives the answers in turn and then repeats the last. */
async function serve(...answers) {
  const requests = [];
  const server = createServer((request, response) => {
    answers[Math.min(requests.push(request.url), answers.length) - 1](response);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());

  const address = `http://127.0.0.1:${server.address().port}`;
  const folder = scratchFolder();
  async function load(fred = {}, options = {}, id = 'GDP') {
    const source = { fred: { address, cache: 'cache', ...fred }, series: { gdp: id } };
    return (await loadDataSource(source, folder, options)).column('gdp');
  }
  return { address, folder, requests, load };
}

/** A proxy on loopback that opens tunnels to loopback alone, for those who give its password. */
async function serveProxy() {
  const tunnels = [];
  const server = createServer().on('connect', ({ url, headers }, client) => {
    tunnels.push(url);
    if (headers['proxy-authorization'] !== `Basic ${btoa('me:s@cret')}`)
      return client.end('HTTP/1.1 407 Proxy Authentication Required\r\n\r\n');
    const far = connect(Number(url.split(':')[1]), '127.0.0.1', () =>
      client.write('HTTP/1.1 200 OK\r\n\r\n'),
    );
    for (const socket of [far, client]) socket.on('error', () => {});
    far.pipe(client).pipe(far);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return { host: `127.0.0.1:${server.address().port}`, tunnels };
}

beforeEach(() => {
  for (const name of ['http_proxy', 'https_proxy', 'all_proxy', 'no_proxy'])
    for (const spelling of [name, name.toUpperCase()]) vi.stubEnv(spelling, undefined);
});
afterEach(() => vi.unstubAllEnvs());

describe('downloading through a proxy', () => {
  it('takes the proxy for the protocol, unless the server is exempt', async () => {
    const [proxy, first, second] = await Promise.all([
      serveProxy(),
      serve(send(200, CSV)),
      serve(send(200, CSV)),
    ]);
    vi.stubEnv('HTTP_PROXY', `me:s%40cret@${proxy.host}`);
    expect(await first.load()).toEqual(GDP);
    vi.stubEnv('NO_PROXY', 'localhost, 127.0.0.1');
    expect(await second.load()).toEqual(GDP);
    expect(proxy.tunnels).toEqual([new URL(first.address).host]);
  });

  it('names the proxy that refuses, and never its password', async () => {
    const [proxy, { address, load }] = await Promise.all([serveProxy(), serve(send(200, CSV))]);
    vi.stubEnv('HTTPS_PROXY', `http://me:wrong@${proxy.host}`);
    const secure = { address: address.replace('http', 'https'), retries: 0 };
    const { message } = await load(secure).catch((error) => error);
    expect(message).toMatch(/through the proxy of HTTPS_PROXY failed \(.*407/i);
    expect(message).not.toMatch(/wrong|may be offline/);
    expect(proxy.tunnels).toEqual([new URL(address).host]);

    vi.stubEnv('HTTPS_PROXY', `socks5://${proxy.host}`);
    await expect(load(secure)).rejects.toThrow(/HTTPS_PROXY: expected the address of an HTTP proxy/i);
  });
});

describe('downloading from FRED', () => {
  it('asks once, and then reads the cache', async () => {
    const { load, requests, folder } = await serve(send(200, CSV));
    expect([await load(), await load()]).toEqual([GDP, GDP]);
    expect(requests).toEqual(['/graph/fredgraph.csv?id=GDP']);
    expect(readFileSync(join(folder, 'cache/GDP.csv'), 'utf8')).toBe(CSV);
  });

  it('asks only for what the folder lacks, and keeps each server apart in the default cache', async () => {
    const { address, requests } = await serve(send(200, CSV));
    const folder = scratchFolder({ 'saved/CPI.csv': CSV.replace('GDP', 'CPI') });
    vi.stubEnv('REGIMELAB_CACHE_DIR', join(folder, 'cache'));
    const table = await loadDataSource({ folder: 'saved', fred: { address } }, folder, {
      columns: ['CPI', 'GDP'],
    });
    expect([table.column('CPI'), table.column('GDP'), requests.length]).toEqual([GDP, GDP, 1]);
    expect(readdirSync(join(folder, 'cache'))).toEqual([new URL(address).host.replace(':', '-')]);
  });

  it('tries again after a broken answer and a busy server', async () => {
    const { load, requests } = await serve(
      breakOff,
      send(429, '', { 'retry-after': '0.01' }),
      send(200, CSV),
    );
    expect([await load(), requests.length]).toEqual([GDP, 3]);
  });

  it.each([
    ['stays busy', send(503), 2, /after 2 attempts, the server answered with status 503/],
    ['stalls', stall, 1, /no full answer came within 0.2 s/],
    [
      'drops the connection',
      (response) => response.destroy(),
      2,
      /may be offline, or may need a proxy in HTTPS_PROXY\. To work offline, save http.*GDP\.csv/,
    ],
    ['forbids', send(403), 1, /status 403/],
    ['sends a page', send(200, '<!doctype html><p>Sign in'), 1, /the answer is a web page, not data/],
    [
      'sends another series',
      send(200, CSV.replace('GDP', 'CPI')),
      1,
      /no usable series \(unknown column "GDP"/,
    ],
  ])('gives up, and caches nothing, when the server %s', async (_, answer, attempts, message) => {
    const { load, requests, folder } = await serve(answer);
    const error = await load(answer === stall ? { timeout: 0.2, retries: 0 } : { retries: 1 }).catch(
      (thrown) => thrown,
    );
    expect(error).toBeInstanceOf(ComputationError);
    expect(error.message).toMatch(message);
    if (answer !== stall) expect(requests).toHaveLength(attempts);
    expect(readdirSync(folder)).toEqual([]);
  });

  it('refreshes an old copy, and falls back on it with a warning', async () => {
    const { load } = await serve(send(200, CSV), send(200, CSV.replace('102', '103')), send(500));
    const warnings = [];
    const refresh = () => load({ refresh: 0, retries: 0 }, { onWarning: (text) => warnings.push(text) });
    expect([(await refresh())[2], (await refresh())[2], (await refresh())[2]]).toEqual([102, 103, 103]);
    expect(warnings).toEqual([
      expect.stringMatching(/^using the copy of \d{4}-\d\d-\d\d: cannot download GDP/),
    ]);
  });

  it('refuses a series that does not exist, and a name that is none', async () => {
    const { load, requests } = await serve(send(404));
    expect(await refusal(load())).toMatch(/has no series "GDP"/);
    expect(await refusal(load({}, {}, '../GDP'))).toMatch(/not the name of a FRED series/);
    expect(requests).toHaveLength(1);
  });

  it('can be cancelled', async () => {
    const controller = new AbortController();
    const { load } = await serve(() => controller.abort());
    await expect(load({}, { signal: controller.signal })).rejects.toBeInstanceOf(CancelledError);
  });
});
