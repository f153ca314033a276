// An experiment's answers in words: how far a parameter can go before the RMSE suffers, and whether a filter is consistent.
import { counted } from '../../../runtime/names.js';
import type {
  Consistency,
  ConsistencyRow,
  Innovations,
  ResultTable,
  TableEntry,
} from '../../../experiments/results.js';
import {
  left,
  paragraph,
  tableOf,
  type Paragraph,
  type Table,
  type TableCell,
} from '../../document/document.js';
import {
  errorDecimals,
  estimateCell,
  formatFixed,
  formatSignificant,
  MOST_DECIMALS,
  NO_VALUE,
} from '../../document/numbers.js';

/** An RMSE that is higher by no more than this share does not count as hurt. */
const HARMLESS = 0.05;

interface Worst {
  readonly value: number;
  /** The entry is absent where no sample gave a result. */
  readonly entry?: TableEntry;
  readonly variable?: string;
}

/** Finds the variable that suffers most at each of the parameter's values. */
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

const MOST_NAMED = 4;

const degrees = ({ rank }: ConsistencyRow): string => String(Number(rank.toFixed(2)));

function describeBand({ band, nees }: ConsistencyRow): string {
  if (!band || !nees.standardError) return NO_VALUE;
  const decimals = Math.min(errorDecimals(nees.standardError), MOST_DECIMALS);
  return band.map((end) => formatFixed(end, decimals)).join('–');
}

function describeVerdict({ verdict, unexplained, failed }: ConsistencyRow): string {
  const wrong =
    unexplained > 0 ? `, sure but wrong in ${formatSignificant(100 * unexplained, 2)}% of periods` : '';
  return `${verdict}${wrong}${failed > 0 ? `, without the ${failed} failed` : ''}`;
}

const rowsOf = (rows: readonly ConsistencyRow[]): (TableCell | string)[][] =>
  rows.map((row) => [
    row.label,
    estimateCell(row.nees.value, row.nees.standardError ?? NaN),
    degrees(row),
    describeBand(row),
    describeVerdict(row),
  ]);

/** A NIS is judged and shown as a NEES is. */
const asNees = ({ rows }: Innovations): ConsistencyRow[] =>
  rows.map((row) => ({ ...row, nees: row.nis, unexplained: 0 }));

export function innovationsTable(innovations: Innovations): Table {
  const explanations = [
    "The mean over samples and periods of v' inv(F) v, with v the innovation and F its covariance. Each history of regimes counts by its updated probability.",
    "A consistent filter's is the degrees of freedom (df), the number of observables. The band comes from the Monte-Carlo standard error, in brackets.",
  ];
  return tableOf(
    'Normalised innovation squared',
    [innovations.rowHeading, 'NIS', 'df', '95% band', left('verdict')],
    rowsOf(asNees(innovations)),
    [[...explanations, ...innovations.notes].join(' ')],
  );
}

export function consistencyTable({ rowHeading, rows, notes }: Consistency): Table {
  const explanations = [
    "The mean over samples and periods of e' inv(P) e, with e the states' errors and P the filter's covariance of them.",
    "A consistent filter's is the degrees of freedom (df), the rank of P. Above the band P is too small, and below it too large.",
    'Errors are autocorrelated, so the band is not chi-squared: it comes from the Monte-Carlo standard error, in brackets.',
    rows.some(({ unexplained }) => unexplained > 0) &&
      'Sure but wrong: an error where P has no variance, which the NEES cannot count.',
    rows.some(({ verdict }) => verdict === 'exact') && 'exact: the data reveal every state.',
    rows.some(({ verdict }) => verdict === 'undecided') &&
      'undecided: the band is too wide to tell. Use more samples.',
  ];
  return tableOf(
    'Normalised estimation error squared',
    [rowHeading, 'NEES', 'df', '95% band', left('verdict')],
    rowsOf(rows),
    [[...explanations.filter(Boolean), ...notes].join(' ')],
  );
}

/** The verdict on the first few updated estimates. Those of a sweep count only where there are no others. */
function verdictOn(statistic: string, rows: readonly ConsistencyRow[]): Paragraph[] {
  const updated = rows.filter(({ estimate, scored, length }) => estimate === 'updated' && scored === length);
  const plain = updated.filter(({ swept }) => !swept);
  const all = plain.length > 0 ? plain : updated;
  const named = all
    .slice(0, MOST_NAMED)
    .map(
      (row) =>
        `${row.label}: ${describeVerdict(row)} (${formatSignificant(row.nees.value, 3)} for ${degrees(row)})`,
    );
  const more =
    all.length > MOST_NAMED ? ` The report has ${counted(all.length - MOST_NAMED, 'more filter')}.` : '';
  return all.length > 0
    ? [paragraph(`${statistic} against its degrees of freedom. ${named.join('; ')}.${more}`)]
    : [];
}

export const consistencyVerdict = ({ rows }: Consistency): Paragraph[] => verdictOn('NEES', rows);
export const innovationsVerdict = (innovations: Innovations): Paragraph[] =>
  verdictOn('NIS', asNees(innovations));
