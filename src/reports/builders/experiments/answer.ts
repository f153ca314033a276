// What a report opens with: how the filters compare, in words and in one figure. Both come from its most telling table.
import type { ResultTable } from '../../../experiments/results.js';
import { maximum, minimum } from '../../../numerics/linear-algebra.js';
import { counted } from '../../../runtime/names.js';
import type { Figure, Series } from '../../document/document.js';
import { REACH } from './figure.js';
import { figuresIn, isFigure } from './table.js';

/** An RMSE below this is taken for rounding, which is no base for a ratio. */
const EXACT = 1e-9;
/** In per cent. Paired samples can show a smaller gap to be real, but it matters to nobody. */
const NEGLIGIBLE = 0.1;
const MOST_ROWS = 16;
const MOST_COLUMNS = 8;
/** With more rows than this, the words give a range. */
const ROWS_NAMED = 3;
const COLUMNS_NAMED = 5;

/** By how many per cent an RMSE is higher than the base. */
interface Gap {
  readonly row: number;
  readonly value: number;
  readonly standardError: number;
  /** Absent where the table has no paired test. */
  readonly significant?: boolean;
}

export interface Comparison {
  readonly table: ResultTable;
  /** What the RMSEs are held against. */
  readonly base: string;
  readonly columns: readonly {
    readonly label: string;
    readonly gaps: readonly Gap[];
    readonly isBase: boolean;
  }[];
}

/** Results of the first release lack `toLowest`, and say it only in their note. */
const isToLowest = ({ toLowest, notes }: ResultTable): boolean =>
  toLowest ?? notes[0].startsWith('Each RMSE over the lowest');

/** A table of plain RMSEs is held against its first column. */
function gapsOf({ quantity, rows }: ResultTable, column: number): Gap[] {
  return rows.flatMap(({ entries }, row) => {
    const [entry, first] = [entries[column], entries[0]];
    const base = quantity === 'rmse' ? first : { value: 1, standardError: null, failed: 0 };
    if (!isFigure(entry) || !isFigure(base) || base.value < EXACT) return [];
    const unit = base.value;
    const value = 100 * (entry.value / unit - (quantity === 'excess' ? 0 : 1));
    const significant = entry.reference ? false : entry.significant;
    return [{ row, value, standardError: (100 * (entry.standardError ?? NaN)) / unit, significant }];
  });
}

export function findComparison(tables: readonly ResultTable[]): Comparison | undefined {
  const [table] = ['relative', 'excess', 'rmse'].flatMap((wanted) =>
    tables.filter(
      ({ quantity, sweep, columns }) =>
        quantity === wanted && !sweep && (columns.length > 1 || wanted === 'excess'),
    ),
  );
  if (!table) return undefined;
  const isLowest = table.quantity === 'relative' && isToLowest(table);
  const columns = table.columns.map(({ label, group }, column) => ({
    label: group ? `${group}, ${label}` : label,
    gaps: gapsOf(table, column),
    isBase:
      table.quantity === 'rmse'
        ? column === 0
        : !isLowest && figuresIn(table, column).every(({ reference }) => reference),
  }));
  const bases = columns.filter(({ isBase, gaps }) => isBase && gaps.length > 0);
  const unnamed =
    table.quantity === 'excess'
      ? 'the best possible estimate'
      : isLowest
        ? 'the best'
        : "the table's reference";
  const shown = columns.filter(({ gaps }) => gaps.length > 0);
  return shown.some(({ isBase }) => !isBase)
    ? { table, base: bases.length === 1 ? bases[0].label : unnamed, columns: shown }
    : undefined;
}

const percent = (value: number): string =>
  `${Number(Math.abs(value).toFixed(Math.abs(value) < 10 ? 1 : 0))}%`;
const joined = (words: readonly string[]): string =>
  [words.slice(0, -1).join(', '), words.at(-1)].filter(Boolean).join(' and ');
const side = (value: number): string => (value < 0 ? 'lower' : 'higher');

const isNoGap = ({ value, standardError, significant }: Gap): boolean =>
  !Number.isNaN(standardError) && (significant === false || Math.abs(value) < NEGLIGIBLE);

function describeGaps(gaps: readonly Gap[], { rows }: ResultTable): string {
  if (gaps.length <= ROWS_NAMED) {
    const describe = (gap: Gap): string =>
      isNoGap(gap) ? 'about the same' : `${percent(gap.value)} ${side(gap.value)}`;
    return joined(gaps.map((gap) => `${describe(gap)} for ${rows[gap.row].label}`));
  }
  const values = gaps.map(({ value }) => (Math.abs(value) < NEGLIGIBLE ? 0 : value));
  const [least, most] = [minimum(values), maximum(values)];
  if (least < 0 && most > 0) return `from ${percent(least)} lower to ${percent(most)} higher`;
  if (least === 0 && most === 0) return 'about the same';
  const [near, far] = least < 0 ? [most, least] : [least, most];
  return `${near === 0 ? 'up' : percent(near)} to ${percent(far)} ${side(far)}`;
}

export function comparisonVerdict({ table, base, columns }: Comparison): string[] {
  const rivals = columns.filter(({ isBase }) => !isBase);
  const rows = maximum(columns.map(({ gaps }) => gaps.length));
  const equals = rivals.filter(({ gaps }) => gaps.every(isNoGap));
  const others = rivals.filter((column) => !equals.includes(column));
  const scope = `for every ${table.rowHeading}${equals.some(({ gaps }) => gaps.length < rows) ? ' estimated' : ''}`;
  const test =
    table.quantity === 'rmse'
      ? `above ${NEGLIGIBLE}%`
      : `both above ${NEGLIGIBLE}% and significant at the 5% level`;
  const subject = `${joined(equals.map(({ label }) => label))} ${equals.length > 1 ? 'are' : 'is'}`;
  const sentences = others
    .slice(0, COLUMNS_NAMED)
    .map(
      ({ label, gaps }, at) =>
        `${at === 0 ? `Against ${base}, the RMSE` : 'That'} of ${label} is ${describeGaps(gaps, table)}.`,
    );
  const more =
    others.length > COLUMNS_NAMED ? [`The tables have ${others.length - COLUMNS_NAMED} more.`] : [];
  return [
    ...(equals.length > 0 ? [`${subject} as good as ${base} ${scope}: no gap is ${test}.`] : []),
    ...(others.length > 0 ? [[...sentences, ...more].join(' ')] : []),
  ];
}

export function comparisonFigure({ table, base, columns: all }: Comparison): Figure {
  // Only a filter that knows the regimes lies below the best. It would squeeze the others into a corner.
  const bounds = all.filter(({ gaps }) => isToLowest(table) && gaps.some(({ value }) => value < -NEGLIGIBLE));
  const columns = all.filter((column) => !bounds.includes(column));
  const rows = table.rows.slice(0, MOST_ROWS).map(({ label }) => label);
  const series = columns.slice(0, MOST_COLUMNS).map(({ label, gaps }): Series => {
    const shown = gaps.filter(({ row }) => row < rows.length);
    const shifted = (times: number): number[] =>
      shown.map(({ value, standardError }) => value + times * (standardError || 0));
    return {
      name: label,
      x: shifted(0),
      y: shown.map(({ row }) => row),
      band: { lower: shifted(-REACH), upper: shifted(REACH) },
      style: 'points',
    };
  });
  const isCut = table.rows.length > MOST_ROWS || columns.length > MOST_COLUMNS;
  const notes = [
    `Bars reach ${REACH} Monte-Carlo standard errors to each side${table.quantity === 'rmse' ? ', of each RMSE alone' : ', on paired samples'}.`,
    ...table.notes,
    ...(bounds.length > 0 ? [`Not drawn: ${joined(bounds.map(({ label }) => label))}.`] : []),
    ...(isCut
      ? [
          `These are the table's first ${counted(rows.length, 'row')} and ${counted(series.length, 'column')}.`,
        ]
      : []),
  ];
  return {
    kind: 'figure',
    id: 'comparison',
    title: table.title,
    panels: [
      {
        title: '',
        xLabel: `RMSE above ${base}, in per cent`,
        rows,
        series,
        mark: { name: columns.some(({ label }) => label === base) ? '' : base, x: 0 },
      },
    ],
    notes: [notes.join(' ')],
  };
}
