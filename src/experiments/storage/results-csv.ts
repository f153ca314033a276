import { formatCsv, parseOwnCsv, type CsvCell } from '../../runtime/files/csv.js';
import { InputError } from '../../runtime/errors.js';
import { quote } from '../../runtime/names.js';
import { cellId, keyFields } from '../cell-key.js';
import { DIMENSIONS } from '../config/schema.js';
import type { Cell, Statistic } from '../results.js';

const COLUMNS = [...DIMENSIONS, 'rmse', 'mcse', 'samples', 'failed'];
const EXTRAS = ['bias', 'coverage', 'classification', 'nees', 'rank'] as const;

function statisticFields(statistic: Statistic | undefined): CsvCell[] {
  return [statistic?.value, statistic?.standardError ?? undefined];
}

export function formatResultsCsv(cells: readonly Cell[]): string {
  const extras = EXTRAS.filter((name) => cells.some((cell) => cell[name]));
  const rows = cells.map((cell) => [
    ...keyFields(cell),
    ...statisticFields(cell.rmse),
    cell.samples,
    cell.failed,
    ...extras.flatMap((name) => statisticFields(cell[name])),
  ]);
  return formatCsv([[...COLUMNS, ...extras.flatMap((name) => [name, `${name}_mcse`])], ...rows]);
}

function readCell(text: (column: string) => string, refuse: (reason: string) => never): Cell {
  const number = (column: string): number => {
    const value = text(column).trim() === '' ? NaN : Number(text(column));
    return Number.isFinite(value) ? value : refuse(`${column} ${quote(text(column))} is not a number.`);
  };
  const statistic = (name: string, error: string): Record<string, Statistic> =>
    text(name) === ''
      ? {}
      : { [name]: { value: number(name), standardError: text(error) ? number(error) : null } };
  const extras = EXTRAS.flatMap((name) => Object.entries(statistic(name, `${name}_mcse`)));
  return {
    calibration: text('calibration'),
    filterModel: text('filter_model'),
    filter: text('filter'),
    length: number('length'),
    scored: number('scored'),
    estimate: text('estimate') as Cell['estimate'],
    variable: text('variable'),
    ...statistic('rmse', 'mcse'),
    ...Object.fromEntries(extras),
    samples: number('samples'),
    failed: number('failed'),
  };
}

export function parseResultsCsv(content: string, file: string): Cell[] {
  const [header = [], ...rows] = parseOwnCsv(content, file);
  const absent = COLUMNS.find((column) => !header.includes(column));
  if (absent) throw new InputError(`there is no column "${absent}".`, { file, line: 1 });

  const seen = new Set<string>();
  return rows.map((row, index) => {
    const refuse = (reason: string): never => {
      throw new InputError(reason, { file, line: index + 2 });
    };
    const cell = readCell((column) => row[header.indexOf(column)] ?? '', refuse);
    if (seen.has(cellId(cell))) refuse('this cell is listed twice.');
    seen.add(cellId(cell));
    return cell;
  });
}
