import { InputError } from '../runtime/errors.js';
import { quote } from '../runtime/names.js';
import { MAX_THREADS } from '../runtime/threads.js';
import { ENGINE_NAMES } from '../kernels/engine.js';
import { PRECISIONS } from '../kernels/precision.js';

export interface ParsedOption<Value> {
  readonly describe: string;
  readonly requiresArg: true;
  readonly coerce: (given: unknown) => Value;
}

/** An option that takes one whole number within a range. */
export function wholeNumberOption(
  flag: string,
  describe: string,
  { least = 1, most = Number.MAX_SAFE_INTEGER }: { least?: number; most?: number } = {},
): ParsedOption<number> {
  const range = most === Number.MAX_SAFE_INTEGER ? `from ${least} up` : `from ${least} to ${most}`;
  return {
    describe,
    requiresArg: true,
    coerce(given) {
      const value = Number(lastOf(given));
      if (Number.isInteger(value) && value >= least && value <= most) return value;
      throw new InputError(`--${flag} takes a whole number ${range}, not "${String(given)}".`);
    },
  };
}

/** An option that takes one piece of text. */
export function textOption(describe: string): ParsedOption<string> & { readonly type: 'string' } {
  return { describe, type: 'string', requiresArg: true, coerce: (given) => String(lastOf(given)) };
}

/** An option that takes a piece of text, and may be given several times. */
export function repeatedOption(describe: string): ParsedOption<string[]> & { readonly type: 'string' } {
  return { ...textOption(describe), coerce: (given) => [given].flat().map(String) };
}

/** An option that names a file or a folder. An empty name, as from an unset shell variable, is refused. */
export function pathOption(
  flag: string,
  kind: 'file' | 'folder',
  describe: string,
): ParsedOption<string> & { readonly type: 'string' } {
  return {
    ...textOption(describe),
    coerce(given) {
      const path = String(lastOf(given));
      if (path === '') throw new InputError(`--${flag} takes the name of a ${kind}.`);
      return path;
    },
  };
}

/** An option that takes one of a few words. */
export function choiceOption<Choice extends string>(
  describe: string,
  choices: readonly Choice[],
): ParsedOption<Choice> & { readonly choices: readonly Choice[] } {
  // yargs holds the coerced value against the choices.
  return { describe, choices, requiresArg: true, coerce: (given) => lastOf(given) as Choice };
}

/** A flag given twice takes its last value, so that `npm start -- --engine opencl` overrides the script. */
function lastOf(given: unknown): unknown {
  return Array.isArray(given) ? given.at(-1) : given;
}

export const modelPositional = {
  type: 'string',
  demandOption: true,
  describe: 'A model file, or a bundled model such as examples/lam-gnp',
} as const;

function readAssignment(text: string): [name: string, value: number] {
  const [, name, number] =
    /^(.*[^=\s])\s*=\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)$/i.exec(text.trim()) ?? [];
  if (name !== undefined) return [name, Number(number)];
  throw new InputError(`--set takes a parameter and a number, as in --set rho=0.9, not ${quote(text)}.`);
}

/** What every command that takes a model has, to change its parameters without a new file. */
export const parameterOptions = {
  set: {
    ...textOption(
      'Change a parameter: name=value, where a name may be one like "sigma(high)". May be repeated.',
    ),
    coerce: (given: unknown) => Object.fromEntries([given].flat().map(String).map(readAssignment)),
  },
};

/** What the commands take that give bands. */
export const drawOptions = {
  draws: pathOption('draws', 'folder', "An estimation's folder: add bands over its posterior's draws"),
  'max-draws': {
    ...wholeNumberOption('max-draws', 'Use at most N of them, evenly spaced (default: all)'),
    implies: 'draws',
  },
};

/** What every command that computes takes. */
export const engineOptions = {
  engine: choiceOption('Where to compute (default: auto)', ['auto', ...ENGINE_NAMES] as const),
  precision: choiceOption('The arithmetic (default: float64)', PRECISIONS),
  threads: wholeNumberOption('threads', 'Processor threads (default: all)', { most: MAX_THREADS }),
};
