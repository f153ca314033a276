import { parse } from 'csv-parse/sync';
import { InputError } from '../../../runtime/errors.js';
import { pathFrom, readTextFile } from '../../../runtime/files/files.js';
import { quote, unknownName } from '../../../runtime/names.js';
import { cellId } from '../../cell-key.js';
import type { Config } from '../../config/read.js';
import type { PublishedSettings } from '../../config/schema.js';
import type { EntryDesign } from '../../design.js';
import type { CellKey, Quantity, ResultTable } from '../../results.js';
import { normalise } from './grid.js';

export interface Publication extends NonNullable<ResultTable['published']> {
  find(quantity: Quantity, key: CellKey): EntryDesign['published'];
}

type Compared = keyof PublishedSettings['tolerance'];
type Refuse = (reason: string) => never;

const REQUIRED = ['filter', 'length', 'quantity', 'variable', 'value'];
const ESTIMATES = ['updated', 'smoothed-paper', 'smoothed-posterior'] as const;
const DEFAULT_ESTIMATES = { rmse: 'updated', relative: 'updated', gain: 'smoothed-paper' } as const;
const NUMBER = /^[+-]?(?=\.?\d)\d*(?:\.(\d*))?(?:e([+-]?\d+))?$/i;

/** The rows under the header, each with its line, as a spreadsheet in any locale saves them. */
function readRows(text: string, file: string): { line: number; fields: Map<string, string> }[] {
  const lines = text.split(/\r\n?|\n/);
  const headerAt = lines.findIndex((line) => /quantity/i.test(line) && /variable/i.test(line));
  const delimiter = /[,;\t|]/.exec(lines[headerAt] ?? '')?.[0] ?? ',';
  let records: { record: string[]; info: { lines: number } }[];
  try {
    const options = { delimiter, info: true, relax_column_count: true, trim: true, comment: '#' };
    const body = lines.map((line, index) => (index < headerAt ? '' : line)).join('\n');
    records = parse(body, { ...options, comment_no_infix: true }) as unknown as typeof records;
  } catch (error) {
    const { message, lines: line } = error as Error & { lines?: number };
    throw new InputError(`this is not valid CSV: ${message}.`, { file, line });
  }

  const [head, ...rows] = records.filter(({ record }) => record.some((field) => field.trim() !== ''));
  const header = (head?.record ?? []).map((name) => name.trim().toLowerCase().replaceAll(' ', '_'));
  const absent = REQUIRED.find((name) => !header.includes(name));
  if (absent) throw new InputError(`there is no column "${absent}".`, { file, line: head?.info.lines });
  return rows.map(({ record, info }) => {
    if (record.slice(header.length).some(Boolean)) {
      throw new InputError('this row has more fields than the header.', { file, line: info.lines });
    }
    return { line: info.lines, fields: new Map(header.map((name, at) => [name, record[at]?.trim() ?? ''])) };
  });
}

/** `quantity` may also be the name of an estimate, for that estimate's RMSE. */
function readSubject(fields: ReadonlyMap<string, string>, refuse: Refuse): [Compared, CellKey] {
  const named = fields.get('quantity')!.toLowerCase();
  const compared = Object.keys(DEFAULT_ESTIMATES) as Compared[];
  const quantity = compared.find((name) => name === named) ?? 'rmse';
  const given =
    quantity === named ? fields.get('estimate')?.toLowerCase() || DEFAULT_ESTIMATES[quantity] : named;
  const estimate =
    ESTIMATES.find((name) => name === given) ??
    refuse(unknownName('quantity or estimate', given, [...compared, ...ESTIMATES]));
  const periods = (column: string): number => {
    const text = fields.get(column) || fields.get('length')!;
    return /^\d+(\.0)?$/.test(text)
      ? Number(text)
      : refuse(`${column} ${quote(text)} is not a whole number.`);
  };
  return [
    quantity,
    {
      calibration: fields.get('calibration') || 'base',
      filterModel: fields.get('filter_model') || 'correct',
      filter: String(normalise('filter', fields.get('filter')!)),
      length: periods('length'),
      scored: periods('scored'),
      estimate,
      variable: fields.get('variable')!,
    },
  ];
}

function readFigure(
  given: string,
  quantity: Compared,
  tolerance: number,
  refuse: Refuse,
): NonNullable<EntryDesign['published']> {
  const text = given.replace(',', '.').replace('\u2212', '-');
  const [, decimals = '', exponent = '0'] = NUMBER.exec(text) ?? [];
  const value = NUMBER.test(text) ? Number(text) : NaN;
  // A ratio that is printed as "1" is exact, not rounded.
  const exact = quantity !== 'rmse' && decimals === '';
  const rounding = exact ? 0 : 0.5 * 10 ** (Number(exponent) - decimals.length);
  if (!Number.isFinite(value + rounding)) refuse(`the value ${quote(given)} is not a number.`);
  return { value, text, tolerance: rounding + tolerance * (quantity === 'rmse' ? Math.abs(value) : 1) };
}

/** Variables may differ in letter case alone, as `y` and `Y` do. The other labels are matched in any case. */
function figureId(quantity: Quantity, key: CellKey): string {
  const fold = (label: string): string => label.normalize('NFKC').toLowerCase();
  return (
    quantity + cellId({ ...key, calibration: fold(key.calibration), filterModel: fold(key.filterModel) })
  );
}

export function readPublication(config: Config): Publication | undefined {
  if (!config.settings.published) return undefined;
  const { file: named, source, tolerance } = config.settings.published;
  const keyPath = ['published', 'file'];
  const file = pathFrom(config.folderOf(keyPath), named);

  const figures = new Map<string, EntryDesign['published']>();
  for (const { line, fields } of readRows(readTextFile(file, config.placeOf(keyPath)), file)) {
    const refuse: Refuse = (reason) => {
      throw new InputError(reason, { file, line });
    };
    if (fields.get('value') === '') continue;
    const [quantity, key] = readSubject(fields, refuse);
    const figure = readFigure(fields.get('value')!, quantity, tolerance[quantity], refuse);
    const earlier = figures.get(figureId(quantity, key));
    if (earlier && earlier.value !== figure.value) {
      refuse(`an earlier row gives this figure as ${earlier.text}.`);
    }
    figures.set(figureId(quantity, key), figure);
  }

  const percent = Number((100 * tolerance.rmse).toPrecision(12));
  return {
    source,
    gapRule:
      `more than ${percent}% for an RMSE, ${tolerance.relative} for a ratio or ${tolerance.gain} for a gain, ` +
      'beyond rounding, and by more than two Monte-Carlo standard errors',
    find: (quantity, key) => figures.get(figureId(quantity, key)),
  };
}
