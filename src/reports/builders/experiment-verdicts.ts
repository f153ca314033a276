// What a table of a swept parameter says: how far the parameter can go before the RMSE suffers.
import type { ResultTable, TableEntry } from '../../experiments/results.js';
import { paragraph, type Paragraph } from '../document/document.js';
import { estimateCell } from '../document/numbers.js';

/** An RMSE that is higher by no more than this share does not count as hurt. */
const HARMLESS = 0.05;

interface Worst {
  readonly value: number;
  /** Absent where no sample gave a result. */
  readonly entry?: TableEntry;
  readonly variable?: string;
}

/** At each of the parameter's values, the variable that suffers most. */
function worstCases({ sweep, rows, columns }: ResultTable): Worst[] {
  return rows.flatMap(({ entries }, row): Worst[] => {
    const value = sweep!.values[row];
    if (entries.includes('failed')) return [{ value }];
    const figures = entries.flatMap((entry, at) =>
      entry && entry !== 'failed' ? [{ value, entry, variable: columns[at].label }] : [],
    );
    return figures.sort((a, b) => b.entry.value - a.entry.value).slice(0, 1);
  });
}

const ratioOf = ({ entry }: Worst): number => entry?.value ?? Infinity;
const isHarmless = (worst: Worst | undefined): boolean =>
  worst !== undefined && ratioOf(worst) <= 1 + HARMLESS && worst.entry!.failed === 0;

function describeCost({ value, entry, variable }: Worst): string {
  if (!entry) return `at ${value} every sample fails`;
  const { text, detail } = estimateCell(100 * (entry.value - 1), 100 * (entry.standardError ?? NaN));
  const failed = entry.failed > 0 ? `, without the ${entry.failed} failed` : '';
  return `at ${value}, ${text.startsWith('-') ? '' : '+'}${text}%${detail ? ` (${detail})` : ''} for ${variable}${failed}`;
}

/** The values around the best one that do no harm, and the cost of the first beyond them on each side. */
export function sweepVerdict(table: ResultTable): Paragraph[] {
  const cases = table.sweep ? worstCases(table) : [];
  if (!table.sweep || cases.length === 0) return [];
  const { name, against, mark } = table.sweep;
  const best = cases.reduce((at, one, index) => (ratioOf(one) < ratioOf(cases[at]) ? index : at), 0);
  const subject = `${name}, ${table.rowHeading}${mark ? ` (${mark.name} ${mark.x})` : ''}`;
  const within = `every updated RMSE is within ${100 * HARMLESS}% of ${against}`;
  if (!isHarmless(cases[best])) {
    return [
      paragraph(`${subject}: there is no value at which ${within}. Nearest: ${describeCost(cases[best])}.`),
    ];
  }

  let [first, last] = [best, best];
  while (isHarmless(cases[first - 1])) first--;
  while (isHarmless(cases[last + 1])) last++;
  const beyond = [cases[first - 1], cases[last + 1]].filter(Boolean).map(describeCost);
  const span =
    first === last ? `only at ${cases[first].value}` : `from ${cases[first].value} to ${cases[last].value}`;
  const rest = beyond.length > 0 ? `. Beyond that: ${beyond.join('; ')}.` : ', which is the whole sweep.';
  return [paragraph(`${subject}: ${within} ${span}${rest}`)];
}
