// JSON-RPC 2.0, with one message on each line. This file knows nothing of the methods.
import { CancelledError, InputError, RegimelabError } from '../../runtime/errors.js';
import { inMegabytes, MEGABYTE } from '../../runtime/sizes.js';
import { isMapping } from '../../runtime/config/validation.js';

const LONGEST_LINE_BYTES = 64 * MEGABYTE;
const NEWLINE = 10;

export const CODES = {
  parse: -32700,
  request: -32600,
  method: -32601,
  params: -32602,
  internal: -32603,
  computation: -32000,
} as const;

export type Params = Readonly<Record<string, unknown>>;
export type Call = (method: string, params: Params) => Promise<unknown>;

/** A request that breaks the protocol, or names no method. */
export class ProtocolError extends Error {
  constructor(
    readonly code: number,
    message: string,
  ) {
    super(message);
  }
}

/** Yields each line's text, or an error for one that is too long, whose bytes are not kept. */
export async function* readLines(
  input: AsyncIterable<Buffer>,
  limit: number = LONGEST_LINE_BYTES,
): AsyncGenerator<string | ProtocolError> {
  let [pieces, bytes] = [[] as Buffer[], 0];
  function keep(piece: Buffer): void {
    bytes += piece.length;
    if (bytes <= limit) pieces.push(piece);
  }
  function takeLine(): string | ProtocolError {
    const cure = 'Put large data in a file, and give its path.';
    const line =
      bytes > limit
        ? new ProtocolError(CODES.request, `this line is over the limit of ${inMegabytes(limit)}. ${cure}`)
        : Buffer.concat(pieces).toString().trim();
    [pieces, bytes] = [[], 0];
    return line;
  }

  for await (const chunk of input) {
    let start = 0;
    for (let end; (end = chunk.indexOf(NEWLINE, start)) >= 0; start = end + 1) {
      keep(chunk.subarray(start, end));
      yield takeLine();
    }
    keep(chunk.subarray(start));
  }
  yield takeLine();
}

function errorOf(error: unknown): object {
  if (error instanceof ProtocolError) return { code: error.code, message: error.message };
  if (!(error instanceof RegimelabError)) {
    return { code: CODES.internal, message: error instanceof Error ? error.message : String(error) };
  }
  const code = error instanceof InputError ? CODES.params : CODES.computation;
  return { code, message: error.message, data: { ...error } };
}

const failure = (id: unknown, error: unknown): string =>
  JSON.stringify({ jsonrpc: '2.0', id, error: errorOf(error) });

const isId = (id: unknown): boolean => id === null || typeof id === 'string' || typeof id === 'number';

/** Returns nothing for a notification, which is a request without an id. */
async function answerRequest(request: unknown, call: Call): Promise<string | undefined> {
  const { jsonrpc, id, method, params = {} } = isMapping(request) ? request : ({} as Params);
  if (jsonrpc !== '2.0' || typeof method !== 'string' || !(id === undefined || isId(id))) {
    const expected =
      'expected a request such as {"jsonrpc":"2.0","id":1,"method":"loadModel","params":{...}}.';
    return failure(isId(id) ? id : null, new ProtocolError(CODES.request, expected));
  }
  try {
    if (!isMapping(params)) throw new InputError('params: expected an object that names the arguments.');
    const result = (await call(method, params)) ?? null;
    return id === undefined ? undefined : JSON.stringify({ jsonrpc, id, result });
  } catch (error) {
    if (error instanceof CancelledError) throw error;
    return id === undefined ? undefined : failure(id, error);
  }
}

/** The answer to one line, which holds a request or a list of them. They are carried out in order. */
export async function answerLine(line: string | ProtocolError, call: Call): Promise<string | undefined> {
  if (line instanceof ProtocolError) return failure(null, line);
  if (line === '') return undefined;
  let message: unknown;
  try {
    message = JSON.parse(line);
  } catch (error) {
    const reason = `this line is not JSON (${(error as Error).message}). Write a missing value as null.`;
    return failure(null, new ProtocolError(CODES.parse, reason));
  }
  if (!Array.isArray(message) || message.length === 0) return answerRequest(message, call);

  const answers: string[] = [];
  for (const request of message) {
    const answer = await answerRequest(request, call);
    if (answer !== undefined) answers.push(answer);
  }
  return answers.length > 0 ? `[${answers.join(',')}]` : undefined;
}
