import { InputError } from '../../runtime/errors.js';
import { MAX_SAMPLES } from '../../experiments/limits.js';
import { repeatedOption, textOption, wholeNumberOption } from '../options.js';
import { expandWildcards } from '../wildcards.js';

export const configsPositional = {
  type: 'string',
  array: true,
  demandOption: true,
  coerce: expandWildcards,
  describe: 'Config files, or bundled configs such as paper/filters',
} as const;

/** `--seed 7` is the same seed as `seed: 7` in a config. */
function readSeed(given: unknown): number | string {
  const text = textOption('').coerce(given);
  if (text === '') throw new InputError('--seed takes a whole number or a word.');
  return /^-?\d{1,15}$/.test(text) ? Number(text) : text;
}

export const drawOptions = {
  seed: { ...textOption("In place of the config's seed"), coerce: readSeed },
  set: repeatedOption('Change a setting: key=value, with dots in the key for nested ones. May be repeated.'),
};

/** What changes a config from the command line. */
export const overrideOptions = {
  samples: wholeNumberOption('samples', "In place of the config's sample count", { most: MAX_SAMPLES }),
  ...drawOptions,
};
