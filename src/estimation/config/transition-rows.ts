import { sum } from '../../numerics/linear-algebra.js';
import { branchAt, documentOf } from '../model-document.js';
import type { TransitionRow } from '../parameters.js';
import type { ExposedModel } from './targets.js';

/** The rows of transition probabilities in which estimated parameters stand as entries, each in one row only. */
export function findTransitionRows({ model, modelNames }: ExposedModel): TransitionRow[] {
  const document = documentOf(model.recipe);
  const written = model.chains.flatMap(({ name }) => branchAt(document, 'chains', name).get('transition'));
  const isFixed = (name: string): boolean =>
    !modelNames.includes(name) && typeof branchAt(document, 'parameters').get(name) === 'number';
  const fixedPart = (entry: unknown): number => {
    if (typeof entry === 'number') return entry;
    return isFixed(String(entry)) ? model.parameters[String(entry)] : 0;
  };

  const rows: TransitionRow[] = [];
  for (const row of written.filter((one): one is unknown[] => Array.isArray(one))) {
    const members = row
      .map((entry) => modelNames.indexOf(String(entry).trim()))
      .filter((index) => index >= 0);
    const all = [...rows.flatMap((other) => other.members), ...members];
    if (members.length > 1 && new Set(all).size === all.length)
      rows.push({ members, total: 1 - sum(row.map(fixedPart)) });
  }
  return rows;
}
