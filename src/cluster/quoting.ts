import { InputError } from '../runtime/errors.js';
import { quote } from '../runtime/names.js';
import { runsOf } from '../runtime/consecutive.js';

const PLAIN = /^[\w@%+=:,./-]+$/;

/** One word for the shell. */
export function shellWord(text: string): string {
  return PLAIN.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

/** sbatch reads these lines itself: it knows quotes and backslashes, and expands nothing. */
export function directive(option: string): string {
  if (/[\n\r]/.test(option)) throw new InputError(`Slurm cannot take a line break, as in ${quote(option)}.`);
  const [name, value] = option.split(/(?<=^[^=]*=)/s);
  if (value === undefined || PLAIN.test(value)) return `#SBATCH ${option}`;
  return `#SBATCH ${name}"${value.replaceAll(/["\\]/g, '\\$&')}"`;
}

/**
 * The value of `--output` for a file in a folder. It must be absolute, or a % in the working directory would be
 * taken for a pattern. A backslash switches all patterns off, so there the tasks share the file `plainName`.
 */
export function outputPattern(folder: string, pattern: string, plainName: string): string {
  return folder.includes('\\')
    ? `${folder.replaceAll('\\', '\\\\')}/${plainName}`
    : `${folder.replaceAll('%', '%%')}/${pattern}`;
}

/** Ascending numbers as Slurm writes them: `1-3,7`. */
export function formatIndices(indices: readonly number[]): string {
  return runsOf(indices)
    .map(({ first, last }) => (first === last ? first : `${first}-${last}`))
    .join(',');
}
