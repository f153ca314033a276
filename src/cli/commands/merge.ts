import type { Command } from '../command.js';
import { pathOption } from '../options.js';
import { expandWildcards } from '../wildcards.js';

export const mergeCommand: Command = (parser, terminal) =>
  parser.command(
    'merge <folders..>',
    'Join the shards of a run into its results',
    (command) =>
      command
        .positional('folders', {
          type: 'string',
          array: true,
          demandOption: true,
          coerce: expandWildcards,
          describe: 'The folders of all the shards, in any order',
        })
        .options({
          out: { ...pathOption('out', 'folder', 'The folder for the results'), demandOption: true },
          overwrite: { type: 'boolean', describe: 'Replace other results that the folder holds' },
        })
        .example('$0 merge runs/filters/shard-* --out merged', 'the same results as one run'),
    async (options) => (await import('../handlers/merge.js')).handleMerge(options, terminal),
  );
