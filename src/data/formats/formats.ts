// This folder turns a file's bytes into grids of cells, whether it is delimited text, a workbook or a MATLAB file. It
// does not yet ask what the cells mean.
import { InputError } from '../../runtime/errors.js';
import { decodeText, isCodePage } from '../../runtime/files/encodings.js';
import { decodeMatFile, isMatFile } from '../../runtime/files/mat-file.js';
import { quote } from '../../runtime/names.js';
import type { Grid } from '../cells/grid.js';
import { setOption, type FileFormat } from '../options.js';
import { splitText } from './delimited.js';
import { parseMatlabScript } from './matlab-script.js';
import { gridOfArrays } from './named-arrays.js';

interface DataFile extends FileFormat {
  readonly bytes: Uint8Array;
  readonly file: string;
  readonly wanted: readonly string[];
}

interface Format {
  readonly recognises: (file: DataFile) => boolean;
  /** One grid, or one for each sheet. */
  readonly read: (file: DataFile) => Promise<Grid[]> | Grid[];
}

const ZIP_MARK = Buffer.from('PK\u0003\u0004', 'latin1');
const OLD_EXCEL_MARK = Buffer.from('d0cf11e0', 'hex');

const startsWith = (bytes: Uint8Array, mark: Buffer): boolean => mark.equals(bytes.subarray(0, mark.length));

/** A name in another alphabet can never be found in text that was read as Windows-1252. */
function decodeByGuess(bytes: Uint8Array, file: string, wanted: readonly string[]): string {
  const text = decodeText(bytes, file);
  const garbled = wanted.find((name) => /[\u0100-\uffff]/.test(name) && !text.includes(name));
  if (garbled === undefined || !isCodePage(bytes)) return text;
  throw new InputError(
    `the file is not in UTF-8, so the column ${quote(garbled)} cannot be found. Save it as UTF-8, or name ` +
      `its code page, such as windows-1251, with ${setOption('encoding', 'NAME')}.`,
    { file },
  );
}

async function decode({ bytes, file, wanted, encoding }: DataFile): Promise<string> {
  if (encoding === undefined) return decodeByGuess(bytes, file, wanted);
  const { default: iconv } = await import('iconv-lite');
  const unknown = `${quote(encoding)} is not a known encoding, such as windows-1251 or shift_jis.`;
  if (!iconv.encodingExists(encoding)) throw new InputError(unknown, { file });
  return iconv.decode(Buffer.from(bytes), encoding);
}

function refuseOldWorkbook({ file }: DataFile): never {
  const reason = 'this is an old .xls workbook, or one with a password. Save it as plain .xlsx or as CSV.';
  throw new InputError(reason, { file });
}

async function readDelimited(data: DataFile): Promise<Grid[]> {
  return [splitText(await decode(data), data.file, data.wanted, data.delimiter)];
}

/** The first that recognises a file reads it, and any other file is delimited text. */
const FORMATS: readonly Format[] = [
  {
    recognises: ({ bytes }) => startsWith(bytes, ZIP_MARK),
    read: async ({ bytes, file }) => (await import('./workbook.js')).readSheets(bytes, file),
  },
  { recognises: ({ bytes }) => startsWith(bytes, OLD_EXCEL_MARK), read: refuseOldWorkbook },
  {
    recognises: ({ bytes, file }) => isMatFile(bytes) || (/\.mat$/i.test(file) && bytes.includes(0)),
    read: ({ bytes, file, wanted }) => [gridOfArrays(decodeMatFile(bytes, file), file, wanted)],
  },
  {
    recognises: ({ file }) => /\.m$/i.test(file),
    read: async (data) => [
      gridOfArrays(parseMatlabScript(await decode(data), data.file), data.file, data.wanted),
    ],
  },
];

/** The cells of a data file, whatever its format. */
export async function readGrids(file: DataFile): Promise<Grid[]> {
  return (FORMATS.find((format) => format.recognises(file))?.read ?? readDelimited)(file);
}
