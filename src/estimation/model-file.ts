// The estimated model, as files that can be moved anywhere together.
import { dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import type { Content } from '../runtime/files/outputs.js';
import { isBinaryFile, type Model } from '../models/model.js';
import { branchAt, documentOf, formatDocument, isBareEquations } from '../models/model-document.js';

export const MODEL_FILE = 'estimated-model.yaml';
const EQUATIONS_FOLDER = 'equations';

function commonFolder(paths: readonly string[]): string {
  const leadsOut = (step: string): boolean => isAbsolute(step) || step.split(sep)[0] === '..';
  let folder = dirname(paths[0]);
  while (folder !== dirname(folder) && paths.some((path) => leadsOut(relative(folder, path)))) {
    folder = dirname(folder);
  }
  return folder;
}

/** Copies of the .mod file and what it includes, laid out as they were, so that the includes still hold. */
function equationFiles({ recipe }: Model): [string, Content][] {
  const files = recipe.files.slice(isBareEquations(recipe) ? 0 : 1);
  if (files.length === 0) return [];
  const folder = commonFolder(files.map(({ path }) => resolve(path)));
  return files.map(({ path, text }) => [
    join(EQUATIONS_FOLDER, relative(folder, resolve(path))),
    isBinaryFile(path) ? Buffer.from(text, 'base64') : text,
  ]);
}

/** Relative path → content, with the model's changed parameters and fixed expansion written in. The model file comes last. */
export function modelFiles(model: Model, comment?: string): Map<string, Content> {
  const equations = equationFiles(model);
  const document = documentOf(model.recipe);
  document.delete('$schema');
  if (equations.length > 0) document.set('equations', equations[0][0].replaceAll(sep, '/'));
  for (const [name, value] of Object.entries(model.recipe.changes.parameters ?? {})) {
    branchAt(document, 'parameters').set(name, value);
  }
  const { solver } = model.recipe.changes;
  if (solver && model.chains.length > 0) document.set('expansion', solver.expansion);
  if (solver?.atErgodicMean) document.set('at_ergodic_mean', [...solver.atErgodicMean]);
  return new Map([...equations, [MODEL_FILE, formatDocument(document, comment)]]);
}
