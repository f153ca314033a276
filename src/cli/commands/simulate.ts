import { MAX_SIMULATED_PERIODS } from '../../system/limits.js';
import type { Command } from '../command.js';
import { modelPositional, parameterOptions, pathOption, textOption, wholeNumberOption } from '../options.js';

const most = MAX_SIMULATED_PERIODS;

export const simulateCommand: Command = (parser, terminal) =>
  parser.command(
    'simulate <model>',
    'Print one simulated sample as CSV',
    (command) =>
      command
        .positional('model', modelPositional)
        .options({
          ...parameterOptions,
          length: wholeNumberOption('length', 'Periods (default: 200, or as many as --regressors has)', {
            most,
          }),
          seed: textOption('A whole number or a word (default: 1)'),
          'burn-in': wholeNumberOption(
            'burn-in',
            'Periods to drop after a start at the steady state (default: 1000)',
            { least: 0, most },
          ),
          regressors: pathOption('regressors', 'file', "A data file with the model's regressors"),
          out: pathOption('out', 'file', 'A file to write, in place of standard output'),
        })
        .example('$0 simulate fgr2015 --length 400 > data.csv', 'data that filter can read'),
    async (options) => (await import('../handlers/simulate.js')).handleSimulate(options, terminal),
  );
