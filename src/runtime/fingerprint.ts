import { createHash } from 'node:crypto';

/** The SHA-256 of the bytes, in hexadecimal. */
export function checksum(bytes: Uint8Array | string): string {
  return createHash('sha256').update(bytes).digest('hex');
}

/** Sixteen hexadecimal digits that change when the data does. The order of keys counts. */
export function fingerprint(data: unknown): string {
  return checksum(JSON.stringify(data)).slice(0, 16);
}
