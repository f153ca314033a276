import { importModFile, type ImportOptions } from '../../models/families/dynare/import/import.js';
import { note } from '../model-file.js';
import type { Terminal } from '../terminal.js';

export interface ImportArguments extends Pick<ImportOptions, 'timeLimit' | 'program' | 'dynare'> {
  readonly file: string;
  readonly out: string;
}

export async function handleImport(options: ImportArguments, terminal: Terminal): Promise<void> {
  const { file, out, timeLimit, program, dynare } = options;
  const { signal } = terminal;
  const onWarning = (message: string): void => note(terminal, message);
  const { difference, notes } = await importModFile(file, {
    out,
    timeLimit,
    program,
    dynare,
    signal,
    onWarning,
  });
  const agreement = `The steady state and the impulse responses agree with Dynare's to ${Math.max(difference, Number.EPSILON).toExponential(0)}.`;
  terminal.stdout.write(`${[agreement, ...notes].join('\n')}\n`);
  terminal.stderr.write(`Wrote ${out}.\n`);
}
