import { join } from 'node:path';
import { withFolderLock } from '../../runtime/files/lock.js';
import { readResults } from '../../experiments/storage/results-folder.js';
import { experimentDocument } from '../../reports/builders/experiment-report.js';
import { writeDocument } from '../../reports/write.js';
import { printDocument } from '../print.js';
import type { Terminal } from '../terminal.js';

export interface ReportArguments {
  readonly folder: string;
}

export async function handleReport({ folder }: ReportArguments, terminal: Terminal): Promise<void> {
  const document = experimentDocument(readResults(folder));
  printDocument(document, terminal);
  await withFolderLock(folder, () => writeDocument(document, folder), terminal.signal);
  terminal.stderr.write(`Wrote ${join(folder, 'report.html')} and, beside it, report.md and tables.tex.\n`);
}
