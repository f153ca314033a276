// How a file without a record is known as ours: version 0.1.0 kept none, and `cp folder/*` leaves them behind.
import { closeSync, openSync, readFileSync, readSync, statSync } from 'node:fs';
import { basename, join, sep } from 'node:path';
import { MEGABYTE } from '../sizes.js';
import { readRecord } from './records.js';

const LONGEST_READ = 16 * MEGABYTE;

const SEALED = /^\{"formatVersion":\d+,"checksum":"/;
/** Saved work is named after a fingerprint, which no file of a user's is. A draft is what a killed run left. */
const SAVED_WORK =
  /(^|\/)(batches\/[0-9a-f]{16}-[a-z]+(-float32)?\/(\d+-\d+\.bin|\.[0-9a-f-]{36}\.tmp)|checkpoints\/[a-z]+-\d+-[0-9a-f]{16}\.json)$/;

/** Files that say by themselves who wrote them. */
const SIGNED = new Map([
  ['manifest.json', /^\{\s*"formatVersion": \d+,[^]*"versions": \{\s*"regimelab"/],
  ['estimation.json', /^\{\s*"formatVersion": \d+,\s*"version": [^]*"logLikelihood"/],
  ['filter.json', /^\{"logLikelihood":[^,]*,"periods":\[/],
  ['report.json', SEALED],
  ['shard.json', SEALED],
  ['submission.json', SEALED],
  ['shards.sh', /^#!\/bin\/bash\n#SBATCH "?--job-name="?regimelab-/],
  ['merge.sh', /^#!\/bin\/bash\n#SBATCH "?--job-name="?regimelab-/],
]);

/** Files that count only beside a signed one: elsewhere they are copies that the user took. */
const ACCOMPANYING = new Map([
  [
    'results.csv',
    /^calibration,filter_model,filter,length,scored,estimate,variable,rmse,mcse,samples,failed/,
  ],
  ['by-period.csv', /^calibration,filter_model,filter,length,estimate,variable,period,rmse,mcse,mean,/],
  ['estimators.csv', /^calibration,filter_model,filter,length,parameter,truth,bias,bias_mcse,rmse,mcse,/],
  ['states.csv', /^period,estimate,state,mean,variance\n/],
  ['probabilities.csv', /^period,estimate,chain,regime,probability\n/],
  ['observables.csv', /^period,estimate,observable,mean,variance\n/],
  ['likelihood.csv', /^period,contribution,skipped\n/],
  ['estimates.csv', /^parameter,estimate,standard_error,doubt\n/],
  ['regimes.csv', /^window,comparison,filter,chain,regime,period,probability\n/],
  ['draws.csv', /^.*,run\n[-\d]/],
  ['posterior-regimes.csv', /^window,chain,regime,period,probability,mcse\n/],
  ['posterior-states.csv', /^window,state,period,mean,sd,mcse\n/],
  ['estimated-model.yaml', /^# .*\n# .* gives a log-likelihood of /],
  ['report.html', /^<!doctype html>\n<html lang="en-GB">\n[^]*Content-Security-Policy[^]*<\/html>\n$/],
  [
    'tables.tex',
    /^% .*\n% Needs \\usepackage\{booktabs\}\. Use as \\input\{tables\}\.\n([^]*\\end\{table\}\n)?$/,
  ],
]);
const MARKERS = ['manifest.json', 'report.json', 'estimation.json', 'filter.json'];
const REPORTS = ['report.md', 'report.html', 'tables.tex'];
const WRITING_MS = 60_000;
const FIGURE =
  /^<svg xmlns="[^"]*" width="\d+" height="\d+" viewBox="[^"]*" font-family=.* role="img">\n<title>/;

/** The text of a file, or its start if it is a long table. Empty where it cannot be read. */
function textOf(folder: string, name: string): string {
  const path = join(folder, name);
  try {
    const status = statSync(path);
    if (!status.isFile()) return '';
    if (status.size <= LONGEST_READ || name === 'report.html')
      return readFileSync(path, 'utf8').replaceAll('\r', '');
    const [descriptor, start] = [openSync(path, 'r'), Buffer.alloc(LONGEST_READ)];
    readSync(descriptor, start);
    closeSync(descriptor);
    return start.toString();
  } catch {
    return '';
  }
}

/** `report.md` has no mark of its own, but says nothing that `report.html` does not. */
function isOwnMarkdown(folder: string): boolean {
  const [markdown, html] = [textOf(folder, 'report.md'), textOf(folder, 'report.html')];
  if (!markdown.startsWith('# ')) return false;
  if (html === '') return /^Computed by regimelab |\. Computed by regimelab /m.test(markdown);
  const letters = (text: string): string => text.replaceAll(/<[^>]*>|&#?\w+;|[^\p{L}\p{N}]/gu, '');
  const said = letters(html);
  const lines = markdown.split('\n').filter((line) => line !== '');
  return lines.length > 1 && lines.every((line) => /^(\||!\[)/.test(line) || said.includes(letters(line)));
}

/** Files that are written together are about as old as each other, unless one was edited since. */
function isNewerThanItsFellows(folder: string, name: string): boolean {
  const changedAt = (file: string): number[] => {
    const status = statSync(join(folder, file), { throwIfNoEntry: false });
    return status ? [status.mtimeMs] : [];
  };
  // `report` draws the reports again, later than the numbers.
  const isReport = REPORTS.includes(name) || name.startsWith('figures/');
  const fellows = (isReport ? REPORTS.filter((other) => other !== name) : MARKERS).flatMap(changedAt);
  return fellows.length > 0 && changedAt(name)[0] > Math.max(...fellows) + WRITING_MS;
}

export const isSavedWork = (path: string): boolean => SAVED_WORK.test(path.replaceAll(sep, '/'));

/** Whether the file is, by its content and its neighbours, one that regimelab wrote into this folder. */
export function isRecognised(folder: string, name: string): boolean {
  const isSigned = (file: string): boolean => SIGNED.get(file)?.test(textOf(folder, file)) ?? false;
  if (SIGNED.has(name)) return isSigned(name);
  if (!MARKERS.some((marker) => readRecord(folder, marker) !== undefined || isSigned(marker))) return false;
  if (isNewerThanItsFellows(folder, name)) return false;

  if (name === 'report.md') return isOwnMarkdown(folder);
  const [top] = name.split(/[\\/]/);
  if (top === 'figures') return FIGURE.test(textOf(folder, name));
  if (top !== 'equations') return ACCOMPANYING.get(name)?.test(textOf(folder, name)) ?? false;
  // The model names its equations, and they name what they include.
  const model = textOf(folder, 'estimated-model.yaml');
  const main = /^equations: (equations\/.*)$/m.exec(model)?.[1];
  return main !== undefined && (model + textOf(folder, main)).includes(basename(name));
}
