import { SMOOTHERS } from '../../kernels/engine.js';
import type { Command } from '../command.js';
import { choiceOption, engineOptions, textOption, wholeNumberOption } from '../options.js';

export const benchCommand: Command = (parser, terminal) =>
  parser.command(
    'bench',
    'Time a filter on simulated samples',
    (command) =>
      command
        .options({
          filter: textOption('The filter (default: "imm(1)")'),
          'likelihood-only': { type: 'boolean', describe: 'Leave out the smoother' },
          smoother: choiceOption('The smoother (default: posterior)', SMOOTHERS),
          samples: wholeNumberOption('samples', 'Samples (default: 504, or 64 with --table)'),
          length: wholeNumberOption('length', 'Periods in a sample (default: 1000)'),
          model: textOption('A model file (default: fgr2015)'),
          rounds: wholeNumberOption('rounds', 'Runs to take the median of (default: 5)', { most: 1000 }),
          compare: {
            type: 'boolean',
            describe: 'Alternate with statsmodels and the C yardstick, where they are found',
          },
          table: { type: 'boolean', describe: "The paper's speed table: every order, and smoothing" },
          json: { type: 'boolean', describe: 'Print JSON, with all that a report of a device needs' },
          ...engineOptions,
        })
        .conflicts('table', ['filter', 'likelihood-only', 'compare'])
        .conflicts('likelihood-only', 'smoother')
        .example('$0 bench --filter "gpb(2)"', 'time the Kim-Nelson filter with smoothing')
        .example('$0 bench --likelihood-only --compare', 'beside other programs'),
    async (options) => (await import('../handlers/bench.js')).handleBench(options, terminal),
  );
