import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { InputError } from '../runtime/errors.js';
import { readTextFile, writeFileAtomically } from '../runtime/files/files.js';
import { packagePath } from '../runtime/package.js';

const FILES = ['model.yaml', 'experiment.yaml'];

/** Copies the starter model and config into the folder, pointing editors to the installed schemas. */
export async function writeStarter(folder: string): Promise<{ model: string; config: string }> {
  const [model, config] = FILES.map((name) => join(folder, name));
  const taken = [model, config].find((path) => existsSync(path));
  if (taken) throw new InputError(`${taken} exists already. Name another folder.`);

  const schemas = pathToFileURL(packagePath('schemas')).href;
  for (const name of FILES) {
    const text = readTextFile(packagePath('configs', 'starter', name));
    await writeFileAtomically(
      join(folder, name),
      text.replace('../../schemas', () => schemas),
    );
  }
  return { model, config };
}
