import { isUtf8 } from 'node:buffer';
import { createRequire } from 'node:module';
import { InputError } from '../errors.js';

/** UTF-32 comes first, since its little-endian mark begins like that of UTF-16. */
const BYTE_ORDER_MARKS: readonly (readonly [string, readonly number[]])[] = [
  ['utf-32le', [0xff, 0xfe, 0, 0]],
  ['utf-32be', [0, 0, 0xfe, 0xff]],
  ['utf-16le', [0xff, 0xfe]],
  ['utf-16be', [0xfe, 0xff]],
];

export function wideEncoding(bytes: Uint8Array): string | undefined {
  const marked = BYTE_ORDER_MARKS.find(([, mark]) => mark.every((byte, index) => bytes[index] === byte));
  if (marked) return marked[0];

  // Without a mark, Latin text in UTF-16 shows as a zero in every other byte.
  const start = bytes.subarray(0, 512);
  const mostlyZero = (parity: number): boolean =>
    start.filter((byte, index) => byte === 0 && index % 2 === parity).length > start.length / 4;
  if (mostlyZero(0) === mostlyZero(1)) return undefined;
  return mostlyZero(1) ? 'utf-16le' : 'utf-16be';
}

function decodeAs(encoding: string, bytes: Uint8Array): string {
  // Loaded on demand: nearly every file is UTF-8.
  const iconv = createRequire(import.meta.url)('iconv-lite') as typeof import('iconv-lite');
  return iconv.decode(Buffer.from(bytes), encoding);
}

/** Whether the bytes are no Unicode. Nothing says which code page they are in, and Windows-1252 is assumed. */
export function isCodePage(bytes: Uint8Array): boolean {
  if (isUtf8(bytes) || wideEncoding(bytes)) return false;
  // One stray byte must not garble every accent of a file that is otherwise UTF-8.
  const text = new TextDecoder().decode(bytes);
  const count = (characters: RegExp): number => text.length - text.replace(characters, '').length;
  return count(/\ufffd/g) > count(/[\u0080-\ufffc]/g);
}

/** A character beyond ASCII, other than the spaces, dashes and quotation marks that Western text sets side by side. */
const RARE = String.raw`[^ -~\s«»‘’“”–—…]`;
const GARBLED = new RegExp(String.raw`${RARE}{3}|(?:${RARE}\S?){4}`);

/** Whether text that was read as Windows-1252 is rather Cyrillic, Greek or Chinese: Western accents are sparse. */
export function looksGarbled(text: string): boolean {
  return GARBLED.test(text);
}

/** Text in UTF-8, UTF-16, UTF-32 or Windows-1252, without its byte-order mark. Line ends stay as they are. */
export function decodeText(bytes: Uint8Array, file: string): string {
  const encoding = isCodePage(bytes) ? 'windows-1252' : wideEncoding(bytes);
  const text = encoding ? decodeAs(encoding, bytes) : new TextDecoder().decode(bytes);
  if (text.includes('\0')) throw new InputError('this is not a text file.', { file });
  // DOS tools end a file with Ctrl-Z.
  return text.slice(0, text.endsWith('\u001a') ? -1 : undefined).replace(/^\uFEFF+/, '');
}
