import type { Command } from '../command.js';

export const reportCommand: Command = (parser, terminal) =>
  parser.command(
    'report <folder> [others..]',
    "Draw finished results' reports again, or compare estimations' marginal likelihoods",
    (command) =>
      command
        .positional('folder', {
          type: 'string',
          demandOption: true,
          describe: 'What "run", "merge" or "estimate --posterior" wrote',
        })
        .positional('others', {
          type: 'string',
          array: true,
          describe: 'More estimations, to set beside the first',
        })
        .example('$0 report runs/filters', 'redraws report.html, report.md and tables.tex')
        .example('$0 report runs/switching runs/constant', 'is the switching worth having?'),
    async (options) => (await import('../handlers/report.js')).handleReport(options, terminal),
  );
