// The options of Dynare's `estimation` command. Each is honoured, refused, or named in a note.
import { dirname, extname } from 'node:path';
import { pathFrom } from '../../../runtime/files/files.js';
import type { DeclaredEstimation } from '../../declared-estimation.js';
import { describeRefusal } from './syntax/keywords.js';
import type { Notes } from './syntax/notes.js';
import { commandOptions } from './syntax/options.js';
import type { Statement } from './syntax/statements.js';

/** The endings of a data file, in the order in which Dynare tries them. */
const DATA_EXTENSIONS = ['.m', '.mat', '.csv', '.xlsx', '.xls'];
/** Dynare's Harvey_scale_factor. */
const WIDE_VARIANCE = 10;

/** Dynare's own prior_trunc, which cuts off too little to matter. */
const NEGLIGIBLE_TAIL = 1e-10;

/** The options that have Dynare's meaning here. `loglinear` is read with the model. */
const HONOURED = new Set([
  ...['datafile', 'xls_sheet', 'first_obs', 'nobs', 'presample', 'prefilter', 'loglinear', 'logdata'],
  ...['order', 'lik_init', 'diffuse_filter', 'mode_file'],
]);

/** Options that change the posterior, each with the values at which it does not. */
const REFUSED = new Map([
  ['order', ['1']],
  ['lik_init', ['1', '2', '3']],
  ...[
    ...['conditional_likelihood', 'dsge_var', 'endogenous_prior', 'heteroskedastic_filter'],
    ...['partial_information', 'xls_range'],
  ].map((name): [string, string[]] => [name, []]),
]);

/** Options without which the estimates may differ from Dynare's → what happens here, where that is so at this value. */
const CONSEQUENCES = new Map<string, (value: string) => string | false>([
  [
    'prior_trunc',
    (value) =>
      !(Number(value) <= NEGLIGIBLE_TAIL) &&
      'the priors keep their tails. To cut one, give it bounds in estimated_params',
  ],
  ['noconstant', () => 'the observables keep their steady states'],
  ['mh_replic', (value) => value !== '0' && 'the posterior is sampled only with --posterior'],
]);

const written = (name: string, value: string): string => (value === '' ? name : `${name}=${value}`);

/** Refuses each option that changes the posterior and is not honoured, and names all others that are not in notes. */
function reviewOptions(command: Statement, notes: Notes): void {
  const others: string[] = [];
  for (const [name, { value, offset }] of commandOptions(command)) {
    if (REFUSED.get(name)?.includes(value) === false) {
      const cure = name === 'xls_range' ? 'Remove it, and keep only that range in the sheet.' : 'Remove it.';
      throw command.error(describeRefusal(`the option ${written(name, value)}`, cure), offset);
    }
    const consequence = CONSEQUENCES.get(name)?.(value);
    if (consequence) notes.remarkIfEstimating(`${written(name, value)} is passed over: ${consequence}.`);
    else if (!HONOURED.has(name) && written(name, value) !== 'mode_compute=0') others.push(name);
  }
  if (others.length > 0)
    notes.remarkIfEstimating(`these options of estimation are passed over: ${others.join(', ')}.`);
}

/** What the options of `estimation` say about the data and the likelihood. `file` is the main .mod file. */
export function readEstimationCommand(
  command: Statement,
  file: string,
  notes: Notes,
): Pick<DeclaredEstimation, 'data' | 'skip' | 'initialVariance' | 'modeFile' | 'skipsSearch'> {
  reviewOptions(command, notes);
  const options = commandOptions(command);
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
  const saved = options
    .get('mode_file')
    ?.value.replaceAll('\\', '/')
    .replace(/\.mat$/i, '');
  return {
    modeFile: saved ? pathFrom(dirname(file), `${saved}.mat`) : undefined,
    skipsSearch: options.get('mode_compute')?.value === '0',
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
