import { addAbortSignal, type Readable } from 'node:stream';
import { InputError, throwIfCancelled } from '../runtime/errors.js';
import { systemReason } from '../runtime/files/files.js';
import { readWithinLimit } from './limits.js';

/** The path that stands for it. */
export const STANDARD_INPUT = '-';

export interface StandardInput {
  /** Default: that of the process. */
  readonly stdin?: Readable & { readonly isTTY?: boolean };
  readonly signal?: AbortSignal;
}

/** What messages and titles call a data file. */
export const nameOfFile = (path: string): string => (path === STANDARD_INPUT ? 'standard input' : path);

/** A stream can be read only once, but the data and the regimes may both be in it. */
const contents = new WeakMap<Readable, Buffer>();

const readAll = (stream: Readable): Promise<Buffer> =>
  readWithinLimit(stream, (limit) => new Error(`it is larger than the limit of ${limit}`));

export async function readStandardInput({ stdin = process.stdin, signal }: StandardInput): Promise<Buffer> {
  if (stdin.isTTY) throw new InputError('"-" reads the data from a pipe, but standard input is a terminal.');
  try {
    const bytes = contents.get(stdin) ?? (await readAll(signal ? addAbortSignal(signal, stdin) : stdin));
    contents.set(stdin, bytes);
    return bytes;
  } catch (error) {
    throwIfCancelled(signal);
    throw new InputError(`cannot read standard input: ${systemReason(error)}.`);
  }
}
