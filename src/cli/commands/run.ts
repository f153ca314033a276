import type { Command } from '../command.js';
import { configsPositional, overrideOptions } from '../experiments/options.js';
import { engineOptions, pathOption, textOption } from '../options.js';

export const runCommand: Command = (parser, terminal) =>
  parser.command(
    'run <configs..>',
    'Run Monte-Carlo experiments, or resume them',
    (command) =>
      command
        .positional('configs', configsPositional)
        .options({
          ...overrideOptions,
          out: pathOption(
            'out',
            'folder',
            'The folder for the results; with several configs, OUT/NAME (default: runs/NAME)',
          ),
          shard: textOption('I/N: compute only share I of N of the samples, for "merge"'),
          'dry-run': { type: 'boolean', describe: 'Check the config and print the plan' },
          brief: { type: 'boolean', describe: 'Print a summary in place of the tables' },
          overwrite: { type: 'boolean', describe: 'Replace other results that the folder holds' },
          fresh: { type: 'boolean', describe: 'Compute again the samples that the folder has saved' },
          fingerprint: textOption('Refuse to run if the experiment no longer has this fingerprint'),
          ...engineOptions,
        })
        .example('$0 run paper/filters', "the paper's comparison of filters")
        .example('$0 run experiment.yaml --samples 2000', 'more samples; saved ones are kept')
        .example('$0 run study.yaml --set "lengths=[50,400]"', 'other lengths than the config has')
        .example('$0 run experiment.yaml --dry-run', 'the plan, with its memory'),
    async (options) => (await import('../handlers/run.js')).handleRun(options, terminal),
  );
