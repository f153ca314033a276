import type { Command } from '../command.js';
import { TEMPLATES, type Template } from '../templates.js';

export const initCommand: Command = (parser, terminal) =>
  parser.command(
    'init [folder]',
    'Write a small commented model and config to start from',
    (command) =>
      command
        .positional('folder', { type: 'string', default: '.', describe: 'Where to write them' })
        .option('template', {
          choices: Object.keys(TEMPLATES) as Template[],
          default: 'gap' as Template,
          requiresArg: true,
          describe: 'The kind of model',
        })
        .example('$0 init my-study', 'writes my-study/model.yaml and my-study/experiment.yaml')
        .example(
          '$0 init cycle --template autoregression',
          'a switching autoregression, with data to estimate it on',
        ),
    async (options) => (await import('../handlers/init.js')).handleInit(options, terminal),
  );
