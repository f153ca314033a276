import type { Command } from '../command.js';
import {
  drawOptions,
  engineOptions,
  modelPositional,
  parameterOptions,
  pathOption,
  wholeNumberOption,
} from '../options.js';

export const solveCommand: Command = (parser, terminal) =>
  parser.command(
    'solve <model>',
    'Check and solve a model',
    (command) =>
      command
        .positional('model', modelPositional)
        .options({
          ...parameterOptions,
          json: { type: 'boolean', describe: 'Print the steady state, the matrices and the moments as JSON' },
          moments: {
            type: 'boolean',
            describe: 'Compute all the ergodic moments, however large the model is',
          },
          'impulse-responses': pathOption(
            'impulse-responses',
            'file',
            'A CSV file for the impulse responses in each regime',
          ),
          generalised: {
            type: 'boolean',
            describe: 'Responses with the regime free to switch, and to a switch itself',
          },
          regressors: pathOption(
            'regressors',
            'file',
            'A data file whose first row gives the regressors (default: 0)',
          ),
          horizon: wholeNumberOption('horizon', 'Periods after the impact (default: 40)', { least: 0 }),
          out: pathOption('out', 'folder', 'A folder for a report with figures of the impulse responses'),
          ...drawOptions,
          engine: engineOptions.engine,
        })
        .example('$0 solve fgr2015', 'stability, chains and steady state')
        .example('$0 solve nk.mod --impulse-responses irf.csv', 'with impulse responses')
        .example('$0 solve nk.mod --draws posterior --out irf', 'their figures, with bands'),
    async (options) => (await import('../handlers/solve.js')).handleSolve(options, terminal),
  );
