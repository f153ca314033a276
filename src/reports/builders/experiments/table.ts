import { maximum, minimum } from '../../../numerics/linear-algebra.js';
import { counted } from '../../../runtime/names.js';
import type { ResultTable, TableEntry } from '../../../experiments/results.js';
import { tableOf, type Column, type Table, type TableCell } from '../../document/document.js';
import { errorDecimals, estimateCell, formatFixed, MOST_DECIMALS, NO_VALUE } from '../../document/numbers.js';

const SIGNIFICANT = '*';
const GAP = '†';
const INCOMPLETE = '‡';

type Entry = ResultTable['rows'][number]['entries'][number];

export const isFigure = (entry: Entry): entry is TableEntry => entry !== null && entry !== 'failed';

/** One table of an experiment: each figure with its mcse, and the published one to its right. */
export function experimentTable(table: ResultTable): Table {
  const figures = table.rows.flatMap((row) => row.entries).filter(isFigure);
  const hasPublished = table.columns.map((_, column) =>
    table.rows.some(({ entries }) => isFigure(entries[column]) && entries[column].published),
  );
  // Errors have their variable's unit. Ratios and shares have none, so a whole table of them rounds alike.
  const hasUnits = table.quantity === 'rmse' || table.quantity === 'bias' || table.quantity === 'delay';
  const tableDecimals = usualDecimals(figures);

  const rows = table.rows.map(({ label, entries }) => {
    const decimals = hasUnits ? usualDecimals(entries.filter(isFigure)) : tableDecimals;
    const cells = entries.flatMap((entry, column) => [
      entryCell(entry, decimals),
      ...(hasPublished[column] ? [publishedCell(entry)] : []),
    ]);
    return [{ text: label }, ...cells];
  });
  return tableOf(
    table.title,
    [table.rowHeading, ...tableColumns(table, hasPublished)],
    rows,
    [[...table.notes, ...explanations(table, figures)].join(' ')].filter(Boolean),
  );
}

export const figuresIn = ({ rows }: ResultTable, column: number): TableEntry[] =>
  rows.map(({ entries }) => entries[column]).filter(isFigure);

function meaning({ quantity, toLowest, notes }: ResultTable): string {
  if (quantity === 'gain') return 'A gain is the share that smoothing removes.';
  return toLowest ? 'Ratios are to the lowest attainable RMSE.' : notes[0];
}

/** Tables of ratios and gains that have the same columns. Each column becomes a row, and each table a column. */
export function rangesTable(tables: readonly ResultTable[], samples: number): Table {
  const rangeCell = (figures: readonly TableEntry[], decimals: number): TableCell => {
    if (figures.length === 0) return { text: NO_VALUE };
    const values = figures.map(({ value }) => value);
    const mcse = maximum(figures.map(({ standardError }) => standardError ?? 0));
    const text = [minimum(values), maximum(values)].map((end) => formatFixed(end, decimals)).join('–');
    return {
      text,
      detail:
        samples > 1 ? formatFixed(Math.ceil(mcse * 10 ** decimals) / 10 ** decimals, decimals) : undefined,
    };
  };
  return tableOf(
    `Each figure's range from one ${tables[0].rowHeading} to another, in ${counted(samples, 'sample')}`,
    ['', ...tables.map(({ title }) => title)],
    tables[0].columns.map(({ label, group }, column) => [
      group ? `${group}, ${label}` : label,
      ...tables.map((table) => rangeCell(figuresIn(table, column), table.quantity === 'gain' ? 2 : 3)),
    ]),
    [[...new Set(tables.map(meaning)), 'In brackets: the largest Monte-Carlo standard error.'].join(' ')],
  );
}

function tableColumns(table: ResultTable, hasPublished: readonly boolean[]): Column[] {
  return table.columns.flatMap(({ label, group }, column): Column[] => {
    if (!hasPublished[column]) return [{ label, group }];
    const ours = group === undefined ? { label: 'ours', group: label } : { label, group };
    return [ours, { label: 'published', group: ours.group, attached: true }];
  });
}

/** The median of the decimals that the figures' mcse call for. */
function usualDecimals(figures: readonly TableEntry[]): number {
  const decimals = figures
    .flatMap(({ standardError }) => (standardError ? errorDecimals(standardError) : []))
    .sort((a, b) => a - b);
  return decimals[Math.floor((decimals.length - 1) / 2)] ?? 0;
}

function entryCell(entry: Entry, usual: number): TableCell {
  if (!isFigure(entry)) return { text: entry ?? NO_VALUE };
  const mark = (entry.significant ? SIGNIFICANT : '') + (entry.failed > 0 ? INCOMPLETE : '');
  if (entry.reference) return { text: formatFixed(1, Math.min(usual, MOST_DECIMALS)), mark };

  // Neighbours round alike, as long as that leaves the mcse one to three digits.
  const own = entry.standardError ? errorDecimals(entry.standardError) : usual;
  const decimals = Math.min(own + 1, Math.max(own - 1, usual));
  return { ...estimateCell(entry.value, entry.standardError ?? NaN, decimals), mark };
}

function publishedCell(entry: Entry): TableCell {
  const published = isFigure(entry) ? entry.published : undefined;
  return published ? { text: published.text, mark: published.gap ? GAP : '' } : { text: NO_VALUE };
}

/** What the brackets and marks mean. A table may be printed alone, so each has its own. */
function explanations(table: ResultTable, figures: readonly TableEntry[]): string[] {
  const { published } = table;
  const gaps = figures.filter((figure) => figure.published?.gap).length;
  const tested = table.quantity === 'relative' ? 'Differs from 1' : 'Differs from 0';
  return [
    figures.some((figure) => figure.standardError !== null && !figure.reference) &&
      'Monte-Carlo standard errors are in brackets.',
    figures.some((figure) => figure.significant !== undefined) &&
      `${SIGNIFICANT} ${tested} at the 5% level, on paired samples.`,
    published && `Published figures, each to the right of ours: ${published.source.replace(/\.$/, '')}.`,
    published &&
      (gaps > 0
        ? `${GAP} Ours differs by ${published.gapRule}`
        : `None of ours differs by ${published.gapRule}`
      ).replace(/\.?$/, '.'),
    figures.some((figure) => figure.failed > 0) && `${INCOMPLETE} Leaves out samples that failed.`,
    table.rows.some((row) => row.entries.includes('failed')) && 'failed: no sample gave a result.',
  ].filter((sentence) => typeof sentence === 'string');
}
