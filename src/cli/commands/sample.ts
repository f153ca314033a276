import { InputError } from '../../runtime/errors.js';
import { MAX_SAMPLES } from '../../experiments/limits.js';
import type { Command } from '../command.js';
import { overrideOptions } from '../experiments/options.js';
import { engineOptions, pathOption, textOption, wholeNumberOption } from '../options.js';

function readSampleNumber(given: unknown): number | 'all' {
  if (given === 'all') return given;
  const number = Number(given);
  if (Number.isInteger(number) && number >= 1 && number <= MAX_SAMPLES) return number;
  throw new InputError(
    `samples are numbered from 1 to ${MAX_SAMPLES}, so there is no sample "${String(given)}".`,
  );
}

export const sampleCommand: Command = (parser, terminal) =>
  parser.command(
    'sample <config> <number>',
    "Replay one of an experiment's samples, or all, as CSV: regimes, data, true states and estimates",
    (command) =>
      command
        .positional('config', {
          type: 'string',
          demandOption: true,
          describe: 'A config file, or a bundled one',
        })
        .positional('number', {
          demandOption: true,
          describe: 'Which sample, from 1, or all',
          coerce: readSampleNumber,
        })
        .options({
          calibration: textOption("Which calibration (default: the config's first)"),
          'filter-model': textOption('Which filter model (default: the first)'),
          filter: textOption('Which filter (default: the first)'),
          length: wholeNumberOption('length', 'Which length (default: the longest)'),
          out: pathOption('out', 'file', 'A file to write, in place of standard output'),
          ...overrideOptions,
          ...engineOptions,
        })
        .example('$0 sample paper/filters 99 --out 99.csv', 'sample 99, as the first filter saw it')
        .example('$0 sample study.yaml 7 --filter "gpb(2)"', 'sample 7, as GPB(2) saw it')
        .example('$0 sample study.yaml all --out samples.csv', 'every sample, for a filter of your own'),
    async (options) => (await import('../handlers/sample.js')).handleSample(options, terminal),
  );
