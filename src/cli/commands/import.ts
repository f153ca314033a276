import type { Command } from '../command.js';
import { pathOption, wholeNumberOption } from '../options.js';

export const importCommand: Command = (parser, terminal) =>
  parser.command(
    'import <file>',
    "Make a plain .mod file from one that needs MATLAB. This runs the file's code.",
    (command) =>
      command
        .positional('file', {
          type: 'string',
          demandOption: true,
          describe: 'A .mod file whose code you trust',
        })
        .options({
          out: { ...pathOption('out', 'file', 'The plain .mod file to write'), demandOption: true },
          'time-limit': wholeNumberOption('time-limit', 'Seconds before Dynare is ended (default: 600)'),
          program: pathOption('program', 'file', 'Octave or MATLAB (default: octave, or else matlab)'),
          dynare: pathOption('dynare', 'folder', "Dynare's matlab folder, if the program does not find it"),
        })
        .example('$0 import nk.mod --out nk_plain.mod', 'runs nk.mod once in Octave with Dynare'),
    async (options) => (await import('../handlers/import.js')).handleImport(options, terminal),
  );
