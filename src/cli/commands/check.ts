import type { Command } from '../command.js';
import { configsPositional, overrideOptions } from '../experiments/options.js';
import { engineOptions, pathOption } from '../options.js';

export const checkCommand: Command = (parser, terminal) =>
  parser.command(
    'check <configs..>',
    'Run experiments, and fail if they have drifted from their baselines',
    (command) =>
      command
        .positional('configs', configsPositional)
        .options({
          baseline: pathOption(
            'baseline',
            'folder',
            'The stored results; with several configs, BASELINE/NAME (default: results/NAME)',
          ),
          update: { type: 'boolean', describe: 'Write the baseline instead of comparing with it' },
          ...overrideOptions,
          ...engineOptions,
        })
        .example('$0 check paper/filters', 'the same draws as the baseline: a tight check')
        .example('$0 check paper/filters --seed 2', 'other draws: a statistical check')
        .example('$0 check experiment.yaml --update', 'store a baseline in results/experiment'),
    async (options) => (await import('../handlers/check.js')).handleCheck(options, terminal),
  );
