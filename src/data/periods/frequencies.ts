import { counted } from '../../runtime/names.js';
import type { Body } from '../cells/body.js';
import { cellAt, type Cell, type Row } from '../cells/grid.js';
import { isMissing } from '../cells/numbers.js';
import { isYearCell, parseStamp } from '../cells/stamps.js';
import { matchingNames } from '../table.js';
import type { YearlyFrequency } from '../timeline.js';
import type { PeriodColumn } from './period-column.js';

const FINEST_FIRST = ['monthly', 'quarterly', 'annual'] as const;

function frequencyOf(cell: Cell): YearlyFrequency | undefined {
  if (isYearCell(cell)) return 'annual';
  const kind = parseStamp(cell)?.kind;
  if (kind === 'quarter') return 'quarterly';
  return kind === 'month' ? 'monthly' : undefined;
}

/** Keeps the finest frequency that has the series, where one table stacks years, quarters and months as the ONS does. */
export function keepOneFrequency(
  body: Body,
  column: PeriodColumn,
  wanted: readonly string[],
  preferred?: YearlyFrequency,
): Body {
  const groups: Record<YearlyFrequency, Row[]> = { annual: [], quarterly: [], monthly: [] };
  const years = new Map<number | undefined, YearlyFrequency>();
  let overlap = false;
  for (const row of body.rows) {
    const cell = column.cellOf(row);
    const frequency = frequencyOf(cell);
    if (!frequency) return body;
    groups[frequency].push(row);
    const year = frequency === 'annual' ? Number(cell) : parseStamp(cell)?.year;
    overlap ||= (years.get(year) ?? frequency) !== frequency;
    years.set(year, frequency);
  }
  const present = FINEST_FIRST.filter((frequency) => groups[frequency].length > 0);
  const isStray = (frequency: YearlyFrequency): boolean =>
    frequency !== 'annual' && groups[frequency].length < 2;
  if (!overlap || present.some(isStray)) return body;

  const series = wanted.flatMap((name) => matchingNames(body.names, name));
  const complete = present.filter((frequency) =>
    series.every((at) => groups[frequency].some((row) => !isMissing(cellAt(row, at)))),
  );
  const kept = complete.find((frequency) => frequency === preferred) ?? complete.at(0) ?? present[0];
  const others = counted(body.rows.length - groups[kept].length, 'row');
  const note =
    `the file mixes frequencies: the ${kept} periods are read, and ${others} skipped. ` +
    'In a data source, the key frequency chooses.';
  return { ...body, rows: groups[kept], notes: [...body.notes, note] };
}
