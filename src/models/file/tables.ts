import { InputError } from '../../runtime/errors.js';
import { counted } from '../../runtime/names.js';
import { namesIn, parseExpression, type Expression } from '../expressions/index.js';
import type { Nested } from './schema.js';
import type { Site } from './site.js';

export interface Formula {
  readonly text: string;
  readonly expression: Expression;
  readonly names: readonly string[];
  readonly site: Site;
}

export type Entry = number | Formula;

/** A matrix as it was written. A vector is a table of one row. */
export interface Table {
  readonly site: Site;
  readonly rows: readonly (readonly Entry[])[];
  readonly formulas: readonly Formula[];
}

/** One side of a matrix. Without a `size`, the file decides it. */
export interface Dimension {
  readonly size?: number;
  /** What each row, column or entry stands for. */
  readonly each: string;
}

export function isList(value: Nested): value is readonly Nested[] {
  return typeof value === 'object';
}

export function isFormula(entry: Entry | undefined): entry is Formula {
  return typeof entry === 'object';
}

export function usesAny(formulas: readonly Formula[], wanted: ReadonlySet<string>): boolean {
  return formulas.some(({ names }) => names.some((name) => wanted.has(name)));
}

/** Refuses the first formula that uses a banned name. */
export function refuseUse(
  formulas: readonly Formula[],
  isBanned: (name: string) => boolean,
  reason: (name: string) => string,
): void {
  for (const { names, site } of formulas) {
    const name = names.find(isBanned);
    if (name !== undefined) throw site.error(reason(name));
  }
}

export function depthOf(value: Nested): number {
  return isList(value) ? 1 + (value.length > 0 ? depthOf(value[0]) : 0) : 0;
}

export function readEntry(value: number | string, site: Site): Entry {
  if (typeof value === 'number') return value;
  try {
    const expression = parseExpression(value);
    if (expression.kind === 'number' && Number.isFinite(expression.value)) return expression.value;
    return { text: value, expression, names: namesIn(expression), site };
  } catch (error) {
    throw error instanceof InputError ? site.error(error.reason) : error;
  }
}

function describeShape(value: Nested): string {
  if (!isList(value)) return 'a single value';
  if (!value.some(isList)) return `a list of ${counted(value.length, 'entry', 'entries')}`;
  if (!value.every(isList)) return 'a list that mixes rows and single values';
  if (value.some((row) => row.some(isList))) return 'lists within the rows';
  const lengths = [...new Set(value.map((row) => row.length))];
  if (lengths.length === 1) return `a ${value.length} × ${lengths[0]} matrix`;
  return `${counted(value.length, 'row')} of unequal lengths (${lengths.slice(0, 5).join(', ')})`;
}

function isRow(value: Nested, size: number): value is readonly (number | string)[] {
  return isList(value) && value.length === size && !value.some(isList);
}

/** YAML cuts `[max(a, b)]` into two entries at the comma, which would show only as a wrong shape. */
function refuseCutCall(value: Nested, site: Site): void {
  const count = (text: string, bracket: string): number => text.split(bracket).length;
  if (!isList(value)) return;
  value.forEach((part, index) => {
    if (typeof part !== 'string' || count(part, '(') <= count(part, ')')) {
      return refuseCutCall(part, site.at(index));
    }
    throw site
      .at(index)
      .error('a bracket is not closed. Put an expression with a comma in quotes, as in "max(a, b)".');
  });
}

function wrongShape(value: Nested, site: Site, expected: string, culprit?: number): InputError {
  refuseCutCall(value, site);
  const reason = `expected ${expected}, but found ${describeShape(value)}.`;
  return (culprit === undefined ? site : site.at(culprit)).error(reason);
}

function readRow(row: readonly (number | string)[], site: Site): Entry[] {
  return row.map((value, index) => (typeof value === 'number' ? value : readEntry(value, site.at(index))));
}

function tableOf(rows: Entry[][], site: Site): Table {
  return { site, rows, formulas: rows.flatMap((row) => row.filter(isFormula)) };
}

export function readVector(value: Nested, site: Site, { size, each }: Required<Dimension>): Table {
  if (isRow(value, size)) return tableOf([readRow(value, site)], site);
  throw wrongShape(value, site, `a list of ${counted(size, 'entry', 'entries')} (one for each ${each})`);
}

export function readMatrix(value: Nested, site: Site, rows: Required<Dimension>, columns: Dimension): Table {
  const expected = `a ${rows.size} × ${columns.size ?? 'k'} matrix (a row for each ${rows.each}, a column for each ${columns.each})`;
  if (!isList(value) || value.length !== rows.size) throw wrongShape(value, site, expected);
  const width = columns.size ?? value.find(isList)?.length ?? 0;
  if (value.every((row) => isRow(row, width))) {
    return tableOf(
      value.map((row, index) => readRow(row, site.at(index))),
      site,
    );
  }

  const someAreRight = value.some((row) => isRow(row, width));
  throw wrongShape(
    value,
    site,
    expected,
    someAreRight ? value.findIndex((row) => !isRow(row, width)) : undefined,
  );
}
