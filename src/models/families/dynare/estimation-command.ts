import { dirname, extname } from 'node:path';
import { pathFrom } from '../../../runtime/files/files.js';
import type { DeclaredEstimation } from '../../declared-estimation.js';
import { describeRefusal } from './syntax/keywords.js';
import { commandOptions } from './syntax/options.js';
import type { Statement } from './syntax/statements.js';

/** In the order in which Dynare tries them. */
const DATA_EXTENSIONS = ['.m', '.mat', '.csv', '.xlsx', '.xls'];
/** Dynare's Harvey_scale_factor. */
const WIDE_VARIANCE = 10;

/** Options that change the posterior, each with the values at which it does not. */
const UNSUPPORTED = new Map([
  ['order', ['1']],
  ['lik_init', ['1', '2', '3']],
  ...['dsge_var', 'endogenous_prior', 'heteroskedastic_filter', 'partial_information', 'xls_range'].map(
    (name): [string, string[]] => [name, []],
  ),
]);

/** What the options of `estimation` say about the data and the likelihood. `file` is the main .mod file. */
export function readEstimationCommand(
  command: Statement,
  file: string,
): Pick<DeclaredEstimation, 'data' | 'skip' | 'initialVariance'> {
  const options = commandOptions(command);
  for (const [name, { value, offset }] of options) {
    if (UNSUPPORTED.get(name)?.includes(value) !== false) continue;
    const what = `the option ${value === '' ? name : `${name}=${value}`}`;
    const cure = name === 'xls_range' ? 'Remove it, and keep only that range in the sheet.' : 'Remove it.';
    throw command.error(describeRefusal(what, cure), offset);
  }
  const wholeNumber = (name: string, least: number): number | undefined => {
    const option = options.get(name);
    if (!option) return undefined;
    const digits = /^\[?\s*(\d{1,9})\s*\]?$/.exec(option.value)?.[1];
    if (digits !== undefined && Number(digits) >= least) return Number(digits);
    throw command.error(`${name} must be one whole number from ${least} up.`, option.offset);
  };

  const name = options.get('datafile')?.value.replaceAll('\\', '/');
  const hasExtension = name !== undefined && /^\.(?:m|mat|csv|xlsx?|txt|tsv)$/i.test(extname(name));
  const endings = hasExtension ? [''] : DATA_EXTENSIONS;
  return {
    data: {
      paths: name ? endings.map((ending) => pathFrom(dirname(file), name + ending)) : undefined,
      sheet: options.get('xls_sheet')?.value,
      firstRow: wholeNumber('first_obs', 1),
      rows: wholeNumber('nobs', 1),
      demean: (wholeNumber('prefilter', 0) ?? 0) > 0,
      inLogs: options.has('logdata'),
    },
    skip: wholeNumber('presample', 0),
    initialVariance: wholeNumber('lik_init', 1) === 2 ? WIDE_VARIANCE : undefined,
  };
}
