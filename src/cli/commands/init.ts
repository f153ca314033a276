import type { Command } from '../command.js';

export const initCommand: Command = (parser, terminal) =>
  parser.command(
    'init [folder]',
    'Write a small commented model and config to start from',
    (command) =>
      command
        .positional('folder', { type: 'string', default: '.', describe: 'Where to write them' })
        .example('$0 init my-study', 'writes my-study/model.yaml and my-study/experiment.yaml'),
    async (options) => (await import('../handlers/init.js')).handleInit(options, terminal),
  );
