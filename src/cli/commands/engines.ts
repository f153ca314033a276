import type { Command } from '../command.js';
import { engineOptions } from '../options.js';

export const enginesCommand: Command = (parser, terminal) =>
  parser.command(
    'engines',
    'List the engines and devices, and check each against a known answer',
    (command) =>
      command
        .options({
          precision: engineOptions.precision,
          threads: engineOptions.threads,
          json: { type: 'boolean', describe: 'Print JSON' },
        })
        .example('$0 engines', 'see whether the GPU is found, and computes correctly'),
    async (options) => (await import('../handlers/engines.js')).handleEngines(options, terminal),
  );
