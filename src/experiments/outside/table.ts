// The rows of an outside filter, from a program's columns or from a text file of any size, which is read in pieces.
import { createReadStream, statSync } from 'node:fs';
import { isList } from '../../data/arrays.js';
import type { Cell, Row } from '../../data/cells/grid.js';
import { findHeader, namesIn } from '../../data/cells/header.js';
import { provenMark } from '../../data/cells/numbers.js';
import { splitText } from '../../data/formats/delimited.js';
import { headRowNames } from '../../data/layouts/row-names.js';
import type { DecimalMark } from '../../data/options.js';
import { tabulate } from '../../numerics/linear-algebra.js';
import { InputError, type Place } from '../../runtime/errors.js';
import { wideEncoding } from '../../runtime/files/encodings.js';
import { readTextFile, systemReason } from '../../runtime/files/files.js';
import { counted, quote } from '../../runtime/names.js';
import { MEGABYTE } from '../../runtime/sizes.js';
import type { OutsideColumns } from '../config/schema.js';

const PIECE_BYTES = MEGABYTE;
const PIECE_ROWS = 10_000;

export interface StreamedTable {
  readonly names: readonly string[];
  readonly mark: DecimalMark;
  /** The rows below the header, some at a time. */
  readonly rows: AsyncIterable<readonly Row[]> | Iterable<readonly Row[]>;
  placeOf(line?: number): Place;
}

/** The file's text, in pieces that end with a line. */
async function* piecesOf(file: string, namedAt: Place): AsyncGenerator<string, void> {
  const status = statSync(file, { throwIfNoEntry: false });
  if (!status?.isFile() || status.size <= PIECE_BYTES) {
    yield readTextFile(file, namedAt);
    return;
  }
  let [decoder, rest]: [InstanceType<typeof TextDecoder> | undefined, string] = [undefined, ''];
  try {
    for await (const bytes of createReadStream(file, {
      highWaterMark: PIECE_BYTES,
    }) as AsyncIterable<Buffer>) {
      decoder ??= new TextDecoder(wideEncoding(bytes));
      const text = rest + decoder.decode(bytes, { stream: true });
      const end = text.lastIndexOf('\n') + 1 || text.lastIndexOf('\r') + 1;
      if (end === 0 || text.includes('\0')) throw new Error('this is not a table in text');
      rest = text.slice(end);
      yield text.slice(0, end);
    }
  } catch (error) {
    throw new InputError(`cannot read ${file}: ${systemReason(error)}.`, namedAt);
  }
  yield rest;
}

/** `wanted` are the names by which the header is found. */
export async function openTable(
  file: string,
  wanted: readonly string[],
  namedAt: Place,
): Promise<StreamedTable> {
  const pieces = piecesOf(file, namedAt);
  const top = splitText((await pieces.next()).value ?? '', file, wanted);
  const { rows, delimiter } = headRowNames(top, wanted);
  const header = findHeader(rows, wanted);
  if (!header) throw new InputError('there is no row of column names, such as "sample,period,x".', { file });
  const below = rows.slice(header.index + 1);
  const marks = below.slice(0, 200).flatMap(({ cells }) => cells.flatMap((cell) => provenMark(cell) ?? []));

  async function* allRows(): AsyncGenerator<readonly Row[]> {
    yield below;
    let before = top.rows.at(-1)!.line;
    for await (const text of pieces) {
      const own = splitText(text, file, wanted, delimiter).rows.map(({ line, cells }) => ({
        line: before + line,
        cells,
      }));
      before = own.at(-1)?.line ?? before;
      yield own;
    }
  }
  return {
    names: namesIn(rows[header.index]),
    mark: marks[0] ?? (delimiter === 'semicolon' ? 'comma' : 'point'),
    rows: allRows(),
    placeOf: (line) => ({ file, line }),
  };
}

/** `subject` says in messages whose columns they are. */
export function tableOfColumns(columns: OutsideColumns, subject: string): StreamedTable {
  const [names, lists] = [Object.keys(columns), Object.values(columns)];
  const length = lists[0]?.length ?? 0;
  const odd = lists.findIndex((list) => !isList(list) || list.length !== length);
  if (odd >= 0)
    throw new InputError(`the column ${quote(names[odd])} must be a list of ${counted(length, 'value')}.`, {
      file: subject,
    });
  function* allRows(): Generator<readonly Row[]> {
    for (let first = 0; first < length; first += PIECE_ROWS) {
      yield tabulate(Math.min(PIECE_ROWS, length - first), (at) => ({
        line: first + at + 1,
        cells: lists.map((list): Cell => list[first + at] ?? ''),
      }));
    }
  }
  return {
    names,
    mark: 'point',
    rows: allRows(),
    placeOf: (line) => ({ file: line ? `${subject}, row ${line}` : subject }),
  };
}
