import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { readTextFile } from '../../runtime/files/files.js';
import { handOver } from '../../runtime/files/outputs.js';
import { packagePath } from '../../runtime/package.js';
import { TEMPLATES, type Template } from '../templates.js';
import type { Terminal } from '../terminal.js';

export interface InitArguments {
  readonly folder: string;
  readonly template: Template;
}

/** A copy names the model beside it, and points editors to the installed schemas. */
function copyOf(path: string): string {
  return readTextFile(packagePath(path))
    .replace('../../schemas', () => pathToFileURL(packagePath('schemas')).href)
    .replace(/^model: \S+/m, 'model: model.yaml');
}

export async function handleInit({ folder, template }: InitArguments, terminal: Terminal): Promise<void> {
  const { files, command } = TEMPLATES[template];
  await handOver(
    folder,
    Object.entries(files).map(([name, path]) => [name, copyOf(path)]),
  );
  const written = Object.keys(files).map((name) => join(folder, name));
  const config = written.pop()!;
  const word = /^[\w./\\:-]+$/.test(config) ? config : `"${config}"`;
  const others = Object.entries(TEMPLATES)
    .filter(([name]) => name !== template)
    .map(([name, { description }]) => `  --template ${name.padEnd(16)}${description}\n`);
  terminal.stdout.write(
    `Wrote ${written.join(', ')} and ${config}. Next:\n\n  regimelab ${command} ${word}\n\nOther models to start from:\n\n${others.join('')}`,
  );
}
