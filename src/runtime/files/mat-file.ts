import { inflateSync } from 'node:zlib';
import { InputError } from '../errors.js';
import { inMegabytes, MEGABYTE } from '../sizes.js';

// The layout is that of MathWorks' "MAT-File Format", level 5, which versions 5 to 7 share.

export interface NumericArray {
  readonly rows: number;
  readonly columns: number;
  /** Entries count from 0, column by column. */
  at(index: number): number;
}

/** Variables by name, and a struct's fields as `name.field`. Text, such as `a cell array`, says what else one is. */
export type NamedArrays = ReadonlyMap<string, NumericArray | string>;

const HEADER_BYTES = 128;
const MAX_UNPACKED_BYTES = 128 * MEGABYTE;
const MAX_VARIABLES = 100_000;
const MAX_NAME_LENGTH = 1000;
const [MATRIX, COMPRESSED] = [14, 15];
const [CELL, CHARACTERS] = [1, 4];
const [STRUCT, FIRST_NUMERIC, LAST_NUMERIC, OPAQUE] = [2, 6, 15, 17];
const COMPLEX_FLAG = 0x800;
const OTHER_CLASSES = new Map([
  [CELL, 'a cell array'],
  [STRUCT, 'an array of structs'],
  [CHARACTERS, 'text'],
  [5, 'a sparse matrix'],
]);

type Getter = (view: DataView, offset: number, little: boolean) => number;

/** The bytes and the reader of each type. MATLAB stores whole doubles in the smallest type that holds them. */
const NUMBER_TYPES = new Map<number, readonly [number, Getter]>([
  [1, [1, (view, at) => view.getInt8(at)]],
  [2, [1, (view, at) => view.getUint8(at)]],
  [3, [2, (view, at, little) => view.getInt16(at, little)]],
  [4, [2, (view, at, little) => view.getUint16(at, little)]],
  [5, [4, (view, at, little) => view.getInt32(at, little)]],
  [6, [4, (view, at, little) => view.getUint32(at, little)]],
  [7, [4, (view, at, little) => view.getFloat32(at, little)]],
  [9, [8, (view, at, little) => view.getFloat64(at, little)]],
  [12, [8, (view, at, little) => Number(view.getBigInt64(at, little))]],
  [13, [8, (view, at, little) => Number(view.getBigUint64(at, little))]],
]);

interface Element {
  readonly type: number;
  readonly data: Buffer;
  readonly little: boolean;
}

const bufferOf = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
const textOf = (data: Buffer): string => data.toString('utf8', 0, MAX_NAME_LENGTH).split('\0')[0];

function* elementsOf(bytes: Buffer, little: boolean): Generator<Element, undefined> {
  const word = (at: number): number => (little ? bytes.readUInt32LE(at) : bytes.readUInt32BE(at));
  for (let at = 0; at < bytes.length;) {
    // Up to four bytes of data share the eight bytes of their tag.
    const small = word(at) >>> 16;
    const [type, size, start] = small ? [word(at) & 0xffff, small, at + 4] : [word(at), word(at + 4), at + 8];
    // Octave overstates the size of a matrix that holds short text, and its parts are checked in their turn.
    if (start + size > bytes.length && type !== MATRIX) throw new RangeError('it ends too soon');
    yield { type, data: bytes.subarray(start, start + size), little };
    at = type === COMPRESSED ? start + size : at + 8 * Math.ceil((start + size - at) / 8);
  }
}

function numbersOf({ type, data, little }: Element): Pick<NumericArray, 'at'> & { length: number } {
  const reader = NUMBER_TYPES.get(type);
  if (!reader) throw new RangeError(`${type} is no type of number`);
  const [size, get] = reader;
  const view = new DataView(data.buffer, data.byteOffset, data.length);
  return { length: data.length / size, at: (index) => get(view, index * size, little) };
}

/** Gives the name and the entries of a cell array that holds only names. Their letters are ASCII, of any width. */
function listOfNames(matrix: Element): [name: string, entries: string[]] | undefined {
  const partsOf = ({ data, little }: Element, kind: number): Element[] | undefined => {
    const parts = [...elementsOf(data, little)];
    return parts.length > 2 && (numbersOf(parts[0]).at(0) & 0xff) === kind ? parts.slice(2) : undefined;
  };
  const [name, ...cells] = partsOf(matrix, CELL) ?? [];
  const texts = cells.flatMap((cell) => partsOf(cell, CHARACTERS)?.at(1) ?? []);
  if (cells.length === 0 || texts.length < cells.length) return undefined;
  return [textOf(name.data), texts.map(({ data }) => data.toString('latin1').replaceAll('\0', '').trim())];
}

function addVariable(found: Map<string, NumericArray | string>, matrix: Element, field?: string): void {
  if (matrix.type !== MATRIX) throw new RangeError('a variable was expected');
  if (matrix.data.length === 0) return;
  if (found.size > MAX_VARIABLES || (field ?? '').length > MAX_NAME_LENGTH) {
    throw new RangeError('it has too many variables or levels of structs');
  }
  const parts = elementsOf(matrix.data, matrix.little);
  function next(): Element {
    const { value } = parts.next();
    if (!value) throw new RangeError('it ends too soon');
    return value;
  }

  const flags = numbersOf(next()).at(0);
  const kind = flags & 0xff;
  const shape = kind === OPAQUE ? undefined : numbersOf(next());
  const ownName = textOf(next().data);
  const name = field ?? ownName;
  if (name === '') return;
  const [rows, columns] = shape ? [shape.at(0), shape.at(1)] : [0, 0];

  if (shape && shape.length > 2) found.set(name, 'an array of more than two dimensions');
  else if (kind === STRUCT && rows === 1 && columns === 1) {
    const width = numbersOf(next()).at(0);
    const names = next().data;
    for (let at = 0; width > 0 && at < names.length; at += width) {
      addVariable(found, next(), `${name}.${textOf(names.subarray(at, at + width))}`);
    }
  } else if (kind < FIRST_NUMERIC || kind > LAST_NUMERIC) {
    found.set(name, OTHER_CLASSES.get(kind) ?? 'an object, such as a table');
  } else if (flags & COMPLEX_FLAG) found.set(name, 'complex');
  else {
    const { length, at } = numbersOf(next());
    if (rows < 0 || length !== rows * columns) throw new RangeError(`${name} does not have its stated size`);
    found.set(name, { rows, columns, at });
  }
}

const startOf = (bytes: Uint8Array): string => bufferOf(bytes).toString('latin1', 0, HEADER_BYTES);
const hasLevel5Header = (start: string): boolean => /^(\0[^\0]IM|[^\0]\0MI)$/.test(start.slice(124));
const isOctaveFile = (start: string): boolean =>
  /^(# Created by Octave|# name: \w|Octave-1-[LB])/.test(start);

/** Whether MATLAB's or Octave's `save` wrote these bytes, in a version that can be read or not. */
export function isMatFile(bytes: Uint8Array): boolean {
  const start = startOf(bytes);
  return hasLevel5Header(start) || /^(# Created by Octave|Octave-1-[LB])/.test(start);
}

function checkVersion(start: string, file: string): void {
  const cure = "Load it in MATLAB or Octave, and save it again with save('data.mat', '-v7').";
  if (isOctaveFile(start)) throw new InputError(`this file is in Octave's own format. ${cure}`, { file });
  if (!hasLevel5Header(start))
    throw new InputError(`this is no MAT-file of versions 5 to 7. ${cure}`, { file });
  if (start.slice(124, 126).includes('\u0002')) {
    throw new InputError(`this is a MAT-file of version 7.3 (HDF5), and 5 to 7 are read. ${cure}`, { file });
  }
}

/** Gives the variables of a MAT-file of versions 5 to 7. `lists` takes the cell arrays that hold names. */
export function decodeMatFile(bytes: Uint8Array, file: string, lists?: Map<string, string[]>): NamedArrays {
  const start = startOf(bytes);
  checkVersion(start, file);
  const little = start.endsWith('IM');
  const found = new Map<string, NumericArray | string>();
  function add(element: Element): void {
    addVariable(found, element);
    const list = lists && listOfNames(element);
    if (list) lists.set(...list);
  }
  let room = MAX_UNPACKED_BYTES;
  try {
    for (const element of elementsOf(bufferOf(bytes).subarray(HEADER_BYTES), little)) {
      if (element.type === COMPRESSED) {
        const unpacked = inflateSync(element.data, { maxOutputLength: Math.max(room, 1) });
        // A short result holds on to a whole block of zlib's, so it is copied.
        const kept = unpacked.length < MEGABYTE ? Buffer.from(unpacked) : unpacked;
        room -= kept.length;
        for (const inner of elementsOf(kept, little)) add(inner);
      } else add(element);
    }
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    const reason =
      code === 'ERR_BUFFER_TOO_LARGE'
        ? `the file unpacks to more than the limit of ${inMegabytes(MAX_UNPACKED_BYTES)}. Save only what is needed.`
        : `the MAT-file is damaged (${message}).`;
    throw new InputError(reason, { file });
  }
  return found;
}
