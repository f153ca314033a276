import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { readTextFile } from '../runtime/files/files.js';
import { handOver } from '../runtime/files/outputs.js';
import { packagePath } from '../runtime/package.js';

const FILES = ['model.yaml', 'experiment.yaml'];

/** Copies the starter model and config into the folder, pointing editors to the installed schemas. */
export async function writeStarter(folder: string): Promise<{ model: string; config: string }> {
  const [model, config] = FILES.map((name) => join(folder, name));
  const schemas = pathToFileURL(packagePath('schemas')).href;
  const textOf = (name: string): string =>
    readTextFile(packagePath('configs', 'starter', name)).replace('../../schemas', () => schemas);
  await handOver(
    folder,
    FILES.map((name) => [name, textOf(name)]),
  );
  return { model, config };
}
