import { setTimeout as sleep } from 'node:timers/promises';
import { ComputationError, InputError, throwIfCancelled, type Place } from '../../runtime/errors.js';
import { counted, quote } from '../../runtime/names.js';
import { readWithinLimit } from '../limits.js';
import { connect } from './proxy.js';

const FIRST_PAUSE_SECONDS = 0.25;
const LONGEST_PAUSE_SECONDS = 30;

export interface SeriesRequest {
  readonly id: string;
  readonly url: URL;
  /** Seconds for each attempt, the whole answer included. */
  readonly timeout: number;
  readonly retries: number;
  readonly place?: Place;
  readonly signal?: AbortSignal;
}

/** A failure that may pass, and the seconds that the server asked to be left alone. */
interface Setback {
  readonly cause: string;
  readonly pause?: number;
}

export function downloadFailure(
  { id, url }: Pick<SeriesRequest, 'id' | 'url'>,
  cause: string,
): ComputationError {
  return new ComputationError(
    `cannot download ${id} from ${url.host}: ${cause}. To work offline, save ${url.href} as ${id}.csv ` +
      'in a folder, and name that as "folder" in the data source.',
  );
}

function readBody({ body }: Response, request: SeriesRequest): Promise<Buffer> {
  return readWithinLimit(body ?? [], (limit) => downloadFailure(request, `the answer is over ${limit}`));
}

async function answerOf(response: Response, request: SeriesRequest): Promise<Buffer | Setback> {
  if (response.ok) return readBody(response, request);
  await response.body?.cancel();
  const { status } = response;
  if (status === 404) {
    throw new InputError(`${request.url.host} has no series ${quote(request.id)}.`, request.place);
  }
  const cause = `the server answered with status ${status}`;
  if (status < 500 && status !== 408 && status !== 429) throw downloadFailure(request, cause);
  return { cause, pause: Number(response.headers.get('retry-after')) || undefined };
}

/** The system's code for the fault, such as ECONNREFUSED, or else the innermost message. */
function rootCause({ cause, code, message }: NodeJS.ErrnoException): string {
  if (cause instanceof Error) return rootCause(cause);
  return typeof code === 'string' && !code.startsWith('UND_') ? code : message;
}

async function attempt(request: SeriesRequest): Promise<Buffer | Setback> {
  const deadline = AbortSignal.timeout(Math.ceil(1000 * request.timeout));
  const signal = request.signal ? AbortSignal.any([request.signal, deadline]) : deadline;
  const connection = await connect(request.url);
  const route = connection.variable ? ` through the proxy of ${connection.variable}` : '';
  try {
    return await answerOf(await connection.get(signal), request);
  } catch (error) {
    throwIfCancelled(request.signal);
    if (deadline.aborted) return { cause: `no full answer came${route} within ${request.timeout} s` };
    // fetch reports every fault of the network as a TypeError.
    if (!(error instanceof TypeError)) throw error;
    const guess = route ? '' : ', so this machine may be offline, or may need a proxy in HTTPS_PROXY';
    return { cause: `the connection${route} failed (${rootCause(error)})${guess}` };
  } finally {
    await connection.close();
  }
}

/** Fetches one series, trying again after a growing pause where the failure may pass. */
export async function requestSeries(request: SeriesRequest): Promise<Buffer> {
  for (let attempts = 1; ; attempts++) {
    const answer = await attempt(request);
    if (Buffer.isBuffer(answer)) return answer;
    if (attempts > request.retries) {
      throw downloadFailure(request, `after ${counted(attempts, 'attempt')}, ${answer.cause}`);
    }

    const seconds = Math.min(
      answer.pause ?? FIRST_PAUSE_SECONDS * 4 ** (attempts - 1),
      LONGEST_PAUSE_SECONDS,
    );
    await sleep(1000 * Math.max(0, seconds), undefined, { signal: request.signal }).catch(() =>
      throwIfCancelled(request.signal),
    );
  }
}
