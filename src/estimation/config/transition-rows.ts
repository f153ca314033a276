import { sum } from '../../numerics/linear-algebra.js';
import { branchAt, documentOf } from '../../models/model-document.js';
import type { TransitionRow } from '../parameters.js';
import type { ExposedModel } from './targets.js';

/** The rows of transition probabilities in which estimated parameters stand as entries, each in one row only. */
export function findTransitionRows({ model, modelNames }: ExposedModel): TransitionRow[] {
  const document = documentOf(model.recipe);
  const isFixed = (name: string): boolean =>
    !modelNames.includes(name) &&
    Object.hasOwn(model.parameters, name) &&
    typeof branchAt(document, 'parameters').get(name) !== 'string';
  const fixedPart = (entry: number | string): number => {
    if (typeof entry === 'number') return entry;
    return isFixed(entry) ? model.parameters[entry] : 0;
  };

  const rows: TransitionRow[] = [];
  for (const row of model.transitions.flat()) {
    const members = row
      .map((entry) => modelNames.indexOf(String(entry).trim()))
      .filter((index) => index >= 0);
    const all = [...rows.flatMap((other) => other.members), ...members];
    if (members.length > 1 && new Set(all).size === all.length)
      rows.push({ members, total: 1 - sum(row.map(fixedPart)) });
  }
  return rows;
}
