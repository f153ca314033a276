// A model file as a tree that can be edited and written out again.
import { basename } from 'node:path';
import { Document, isScalar, visit } from 'yaml';
import { isMapping, orderedEntries } from '../runtime/config/validation.js';
import { parseYamlFile } from '../runtime/config/yaml-file.js';
import { isEquationsFile } from './families/languages.js';
import type { ModelRecipe } from './model.js';

export type Branch = Map<string, unknown>;

function toTree(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(toTree);
  return isMapping(value)
    ? new Map(orderedEntries(value).map(([key, entry]) => [key, toTree(entry)]))
    : value;
}

export const isBareEquations = ({ files }: ModelRecipe): boolean => isEquationsFile(files[0].path);

/** A bare file of equations becomes the model file that names it. */
export function documentOf(recipe: ModelRecipe): Branch {
  const { path, text } = recipe.files[0];
  if (isBareEquations(recipe)) return new Map([['equations', basename(path)]]);
  return toTree(parseYamlFile(path, text).value) as Branch;
}

/** The keys with values at this path, made where they are missing. */
export function branchAt(root: Branch, ...keys: string[]): Branch {
  return keys.reduce((parent, key) => {
    if (!(parent.get(key) instanceof Map)) parent.set(key, new Map());
    return parent.get(key) as Branch;
  }, root);
}

/** YAML, with each row of a matrix on one line. */
export function formatDocument(root: Branch, comment?: string): string {
  const document = new Document(root, { aliasDuplicateObjects: false });
  visit(document, {
    Seq(_, list) {
      list.flow = list.items.every(isScalar);
    },
  });
  document.commentBefore = comment?.replaceAll(/^/gm, ' ') ?? null;
  return document.toString({ lineWidth: 0, flowCollectionPadding: false });
}
