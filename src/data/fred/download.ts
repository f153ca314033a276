// A series is downloaded from FRED once, and then read from the cache. `request.ts` makes the attempts, `proxy.ts`
// finds the way out, and `folder.ts` reads files that the user saved by hand.
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { ComputationError, InputError, type Place } from '../../runtime/errors.js';
import { cacheRoot } from '../../runtime/files/cache.js';
import { writeOutputs, writeToOwnCache } from '../../runtime/files/outputs.js';
import { quote } from '../../runtime/names.js';
import type { Monitoring } from '../../runtime/progress.js';
import { valuesOf } from './folder.js';
import { downloadFailure, requestSeries, type SeriesRequest } from './request.js';
import { parseData, readData, type ReadOptions } from '../read.js';
import type { FredSettings } from '../source-schema.js';
import type { DataTable } from '../table.js';
import { DAY, SCALES } from '../timeline.js';

const FRED_ADDRESS = 'https://fred.stlouisfed.org';
const SERIES_ID = /^\w{1,100}$/;

export interface DownloadOptions extends FredSettings, Monitoring {
  readonly gaps?: ReadOptions['gaps'];
  /** The place in a file that asked for the series. */
  readonly place?: Place;
}

function seriesUrl(id: string, { address, place }: DownloadOptions): URL {
  if (!SERIES_ID.test(id)) {
    throw new InputError(`${quote(id)} is not the name of a FRED series, such as GDPDEF.`, place);
  }
  const base = address ?? (process.env.REGIMELAB_FRED_ADDRESS || FRED_ADDRESS);
  const url = URL.parse(`${base.replace(/\/$/, '')}/graph/fredgraph.csv?id=${id}`);
  if (url && /^https?:$/.test(url.protocol)) return url;
  throw new InputError(`the address ${quote(base)} must start with https:// or http://.`, place);
}

/** Each server has a folder of its own, so that one's data never pass for another's. */
function defaultCache({ host }: URL): string {
  return join(cacheRoot(), host.replaceAll(/[^\w.-]/g, '-'));
}

function savedAt(path: string): number | undefined {
  try {
    return statSync(path).mtimeMs;
  } catch {
    return undefined;
  }
}

/** Downloads a series, and makes sure that it is one: a proxy's login page must not reach the cache. */
async function download(
  request: SeriesRequest,
  path: string,
  format: ReadOptions,
): Promise<[Buffer, DataTable]> {
  const bytes = await requestSeries(request);
  try {
    const table = await parseData(bytes, path, format);
    valuesOf(table, request.id);
    return [bytes, table];
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const isPage = /^\s*</.test(bytes.toString('latin1', 0, 100));
    const fault = isPage ? 'a web page, not data' : `no usable series (${error.reason.replace(/\.$/, '')})`;
    throw downloadFailure(request, `the answer is ${fault}`);
  }
}

/** A FRED series from the cache, or downloaded into it. */
export async function fetchSeries(name: string, options: DownloadOptions): Promise<DataTable> {
  const { refresh = Infinity, timeout = 30, retries = 2, place, signal, onWarning } = options;
  const id = name.toUpperCase();
  const url = seriesUrl(id, options);
  const path = join(options.cache ?? defaultCache(url), `${id}.csv`);
  const format = { columns: [id], gaps: options.gaps };
  const saved = savedAt(path);
  if (saved !== undefined && Math.max(0, Date.now() - saved) < refresh * DAY) return readData(path, format);

  try {
    const [bytes, table] = await download({ id, url, timeout, retries, place, signal }, path, format);
    const saving =
      options.cache === undefined
        ? writeToOwnCache(path, bytes)
        : writeOutputs(options.cache, [[`${id}.csv`, bytes]]);
    await saving.catch((error: Error) => onWarning?.(`${id} is not cached: ${error.message}`));
    return table;
  } catch (error) {
    if (saved === undefined || !(error instanceof ComputationError)) throw error;
    onWarning?.(`using the copy of ${SCALES.daily.name(saved)}: ${error.message}`);
    return readData(path, format);
  }
}
