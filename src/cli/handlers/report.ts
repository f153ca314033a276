import { join } from 'node:path';
import { withFolderLock } from '../../runtime/files/lock.js';
import { checkOutputs, reportFiles } from '../../runtime/files/ownership.js';
import { readResults } from '../../experiments/storage/results-folder.js';
import { experimentDocument } from '../../reports/builders/experiment-report.js';
import { writeDocument } from '../../reports/write.js';
import { printDocument } from '../print.js';
import type { Terminal } from '../terminal.js';

export interface ReportArguments {
  readonly folder: string;
}

export async function handleReport({ folder }: ReportArguments, terminal: Terminal): Promise<void> {
  const results = readResults(folder);
  checkOutputs(folder, { names: reportFiles(results.figures) });
  const document = experimentDocument(results);
  printDocument(document, terminal);
  await withFolderLock(folder, () => writeDocument(document, folder), terminal.signal);
  terminal.stderr.write(`Wrote ${join(folder, 'report.html')} and, beside it, report.md and tables.tex.\n`);
}
