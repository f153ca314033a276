import type { Command } from '../command.js';
import { drawOptions } from '../experiments/options.js';
import { engineOptions, pathOption, wholeNumberOption } from '../options.js';

export const estimateCommand: Command = (parser, terminal) =>
  parser.command(
    'estimate <config>',
    "Estimate a model's parameters and date its regimes, or resume doing so",
    (command) =>
      command
        .positional('config', {
          type: 'string',
          demandOption: true,
          describe:
            'An estimation config, a .mod or .rs file with its priors, or a bundled config such as paper/us-estimation',
        })
        .options({
          posterior: {
            type: 'boolean',
            describe: 'Also sample the whole posterior, and find the marginal likelihood',
          },
          particles: wholeNumberOption(
            'particles',
            'Sample by sequential Monte Carlo, with so many particles in each run',
          ),
          data: pathOption(
            'data',
            'folder',
            "A folder of FRED downloads or a data file, in place of the config's",
          ),
          seed: drawOptions.seed,
          out: pathOption(
            'out',
            'folder',
            'The folder for the report, the model file and checkpoints (default: runs/NAME)',
          ),
          ...engineOptions,
        })
        .implies('particles', 'posterior')
        .example('$0 estimate estimation.yaml --out estimates', 'a report, and a model file to filter with')
        .example('$0 estimate estimation.yaml --posterior', "intervals, each mode's mass, and draws.csv")
        .example('$0 estimate fs2000.mod', "with the file's own priors, data and options")
        .example('$0 estimate paper/us-regimes --data downloads', "the paper's figure of US regimes"),
    async (options) => (await import('../handlers/estimate.js')).handleEstimate(options, terminal),
  );
