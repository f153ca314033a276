import { InputError } from '../runtime/errors.js';
import { inMegabytes, MEGABYTE, withCommas } from '../runtime/sizes.js';

export const MAX_DATA_BYTES = 64 * MEGABYTE;
export const MAX_UNPACKED_BYTES = 128 * MEGABYTE;
/** A table may have as many rows as a sheet of Excel. */
export const MAX_ROWS = 2 ** 20;
export const MAX_COLUMNS = 16_384;
export const MAX_CELLS = 10_000_000;

/** Refuses a file that holds more of something than the limit. */
export function checkCount(count: number, limit: number, what: string, file: string): void {
  if (count <= limit) return;
  throw new InputError(`the file has ${withCommas(count)} ${what}, and the limit is ${withCommas(limit)}.`, {
    file,
  });
}

/** All of a stream, unless it has more bytes than the limit. */
export async function readWithinLimit(
  stream: AsyncIterable<Uint8Array> | [],
  tooLarge: (limit: string) => Error,
): Promise<Buffer> {
  const pieces: Uint8Array[] = [];
  let size = 0;
  for await (const piece of stream) {
    size += piece.length;
    if (size > MAX_DATA_BYTES) throw tooLarge(inMegabytes(MAX_DATA_BYTES));
    pieces.push(piece);
  }
  return Buffer.concat(pieces);
}
