// by-period.csv: one row for each series and period.
import { InputError } from '../../runtime/errors.js';
import { formatCsv, parseOwnCsv } from '../../runtime/files/csv.js';
import { byName } from '../../runtime/names.js';
import type { PeriodSeries } from '../results.js';

const KEYS = ['calibration', 'filter_model', 'filter', 'length', 'estimate', 'variable'];
const COLUMNS = [...KEYS, 'period', 'rmse', 'mcse', 'mean', 'mean_mcse', 'samples'];

/** The rows may be a million, so the names are quoted once for each series. */
export function* formatByPeriodCsv(all: readonly PeriodSeries[]): Generator<string> {
  yield formatCsv([COLUMNS]);
  let text = '';
  for (const series of all) {
    const {
      calibration,
      filterModel,
      filter,
      length,
      estimate,
      variable,
      first,
      rmse,
      mcse,
      mean,
      meanMcse,
      samples,
    } = series;
    const key = formatCsv([[calibration, filterModel, filter, length, estimate, variable]]).slice(0, -1);
    for (let at = 0; at < mean.length; at++)
      text += `${key},${first + at},${rmse[at] ?? ''},${mcse[at] ?? ''},${mean[at] ?? ''},${meanMcse[at] ?? ''},${samples}\n`;
    if (text.length < 2 ** 20) continue;
    yield text;
    text = '';
  }
  yield text;
}

export function parseByPeriodCsv(content: string, file: string): PeriodSeries[] {
  const [header = [], ...rows] = parseOwnCsv(content, file);
  const absent = COLUMNS.find((column) => !header.includes(column));
  if (absent) throw new InputError(`there is no column "${absent}".`, { file, line: 1 });
  const field = (row: readonly string[], column: string): string => row[header.indexOf(column)];
  const groups = byName(rows, (row) => JSON.stringify(KEYS.map((column) => field(row, column))));
  return [...groups.values()].map((own) => {
    const [calibration, filterModel, filter, length, estimate, variable] = KEYS.map((column) =>
      field(own[0], column),
    );
    const [rmse, mcse, mean, meanMcse] = ['rmse', 'mcse', 'mean', 'mean_mcse'].map((column) =>
      own.map((row) => (field(row, column) === '' ? null : Number(field(row, column)))),
    );
    const [first, samples] = ['period', 'samples'].map((column) => Number(field(own[0], column)));
    const key = {
      calibration,
      filterModel,
      filter,
      length: Number(length),
      estimate: estimate as PeriodSeries['estimate'],
    };
    return { ...key, variable, first, rmse, mcse, mean, meanMcse, samples };
  });
}
