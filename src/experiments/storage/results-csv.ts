import { formatCsv, parseOwnCsv, type CsvCell } from '../../runtime/files/csv.js';
import { InputError } from '../../runtime/errors.js';
import { quote } from '../../runtime/names.js';
import { cellId, keyFields } from '../cell-key.js';
import { DIMENSIONS } from '../config/schema.js';
import type { Cell, EstimatorCell, PassKey, Statistic } from '../results.js';

const COLUMNS = [...DIMENSIONS, 'rmse', 'mcse', 'samples', 'failed'];
const ESTIMATOR_COLUMNS =
  'calibration,filter_model,filter,length,parameter,truth,bias,bias_mcse,rmse,mcse,coverage,coverage_mcse,samples,failed,without_standard_error'.split(
    ',',
  );
const EXTRAS = ['bias', 'coverage', 'classification', 'nees', 'rank', 'nis', 'delay', 'missed'] as const;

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

export function formatEstimatorsCsv(cells: readonly EstimatorCell[]): string {
  const rows = cells.map((cell) => [
    ...keyFields(cell),
    cell.truth,
    ...[cell.bias, cell.rmse, cell.coverage].flatMap(statisticFields),
    cell.samples,
    cell.failed,
    cell.withoutStandardError,
    cell.relabelled ?? 0,
  ]);
  return formatCsv([[...ESTIMATOR_COLUMNS, 'relabelled'], ...rows]);
}

/** Reads one row by its columns' names. */
interface Row {
  text(this: void, column: string): string;
  number(this: void, column: string): number;
  /** Gives the statistic under its name, or nothing where its field is empty. */
  statistic(this: void, name: string, error?: string): Record<string, Statistic>;
}

function rowOf(text: Row['text'], refuse: (reason: string) => never): Row {
  const number = (column: string): number => {
    const value = text(column).trim() === '' ? NaN : Number(text(column));
    return Number.isFinite(value) ? value : refuse(`${column} ${quote(text(column))} is not a number.`);
  };
  const statistic = (name: string, error: string = `${name}_mcse`): Record<string, Statistic> =>
    text(name) === ''
      ? {}
      : { [name]: { value: number(name), standardError: text(error) ? number(error) : null } };
  return { text, number, statistic };
}

function readPass({ text, number }: Row): PassKey {
  return {
    calibration: text('calibration'),
    filterModel: text('filter_model'),
    filter: text('filter'),
    length: number('length'),
  };
}

function readCell(row: Row): Cell {
  const { text, number, statistic } = row;
  return {
    ...readPass(row),
    scored: number('scored'),
    estimate: text('estimate') as Cell['estimate'],
    variable: text('variable'),
    ...statistic('rmse', 'mcse'),
    ...Object.fromEntries(EXTRAS.flatMap((name) => Object.entries(statistic(name)))),
    samples: number('samples'),
    failed: number('failed'),
  };
}

function readEstimatorCell(row: Row): EstimatorCell {
  const { text, number, statistic } = row;
  return {
    ...readPass(row),
    parameter: text('parameter'),
    truth: number('truth'),
    ...statistic('bias'),
    ...statistic('rmse', 'mcse'),
    ...statistic('coverage'),
    samples: number('samples'),
    failed: number('failed'),
    withoutStandardError: number('without_standard_error'),
    ...(Number(text('relabelled')) > 0 && { relabelled: number('relabelled') }),
  };
}

function parseCells<Read extends Cell | EstimatorCell>(
  content: string,
  file: string,
  columns: readonly string[],
  read: (row: Row) => Read,
): Read[] {
  const [header = [], ...rows] = parseOwnCsv(content, file);
  const absent = columns.find((column) => !header.includes(column));
  if (absent) throw new InputError(`there is no column "${absent}".`, { file, line: 1 });

  const seen = new Set<string>();
  return rows.map((row, index) => {
    const refuse = (reason: string): never => {
      throw new InputError(reason, { file, line: index + 2 });
    };
    const cell = read(rowOf((column) => row[header.indexOf(column)] ?? '', refuse));
    if (seen.has(cellId(cell))) refuse('this cell is listed twice.');
    seen.add(cellId(cell));
    return cell;
  });
}

export const parseResultsCsv = (content: string, file: string): Cell[] =>
  parseCells(content, file, COLUMNS, readCell);

export const parseEstimatorsCsv = (content: string, file: string): EstimatorCell[] =>
  parseCells(content, file, ESTIMATOR_COLUMNS, readEstimatorCell);
