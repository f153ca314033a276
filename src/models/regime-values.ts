// Names such as `sigma(high)` and `economy(low, high)` stand for a regime's own value and for a transition probability.
// These are numbers in the model file and not parameters, so they are changed in a copy of that file.
import { InputError } from '../runtime/errors.js';
import { listNames, quote, unknownName } from '../runtime/names.js';
import { sum } from '../numerics/linear-algebra.js';
import { branchAt, documentOf, formatDocument, type Branch } from './model-document.js';
import type { Model, ModelRecipe, ParameterValues } from './model.js';

/** A row of probabilities may miss a sum of 1 by this much. */
const ROUNDING = 1e-12;

/** `mu( low )` and `economy(low,high)` as they are written in reports. */
export function tidyName(name: string): string {
  return name
    .trim()
    .replaceAll(/\s+/g, ' ')
    .replaceAll(/ ?([(),]) ?/g, (_, sign: string) => (sign === ',' ? ', ' : sign));
}

export type Target =
  | { readonly kind: 'common'; readonly parameter: string }
  | { readonly kind: 'regime'; readonly parameter: string; readonly chain: string; readonly regime: string }
  | { readonly kind: 'transition'; readonly chain: string; readonly from: number; readonly to: number };

export type Row = (number | string)[];

export function overridesOf(document: Branch, chain: string, regime: string): Branch {
  return branchAt(document, 'chains', chain, 'regimes', regime);
}

/** A regime's label. It begins with the chain's name where another chain has a regime of the same name. */
export function labelOf(chains: Model['chains'], chain: string, regime: string): string {
  return chains.filter((other) => other.regimes.includes(regime)).length > 1 ? `${chain}.${regime}` : regime;
}

export function listTargets({ parameters, chains }: Model, document: Branch): Map<string, Target> {
  const targets = new Map<string, Target>();
  for (const parameter of Object.keys(parameters)) targets.set(parameter, { kind: 'common', parameter });
  // A chain that the equations declare has a parameter for each of its numbers already.
  for (const { name: chain, regimes } of chains.filter(({ name }) =>
    branchAt(document, 'chains', name).has('transition'),
  )) {
    for (const [from, regime] of regimes.entries()) {
      const label = labelOf(chains, chain, regime);
      const own = [...overridesOf(document, chain, regime)].filter(([, value]) => typeof value !== 'object');
      for (const parameter of [...Object.keys(parameters), ...own.map(([name]) => name)]) {
        targets.set(tidyName(`${parameter}(${label})`), { kind: 'regime', parameter, chain, regime });
      }
      for (const [to, next] of regimes.entries()) {
        targets.set(tidyName(`${chain}(${regime}, ${next})`), { kind: 'transition', chain, from, to });
      }
    }
  }
  return targets;
}

export function rowOf(document: Branch, chain: string, from: number): Row {
  const rows = branchAt(document, 'chains', chain).get('transition') as Row[];
  if (Array.isArray(rows[from])) return rows[from];
  throw new InputError('a chain with one regime has no transition to change.');
}

/** Sets the given entries of a row of numbers. The others share what is left, in their present proportions. */
function setProbabilities(row: number[], given: ReadonlyMap<number, number>, names: readonly string[]): void {
  const left = 1 - sum([...given.values()]);
  const others = [...row.keys()].filter((to) => !given.has(to));
  const total = sum(others.map((to) => row[to]));
  if (left < -ROUNDING || [...given.values()].some((value) => value < 0)) {
    throw new InputError(`${listNames(names)}: the probabilities of a row are at least 0, and sum to 1.`);
  }
  if (left > ROUNDING && total === 0 && others.length !== 1) {
    throw new InputError(
      `${listNames(names)}: the row must sum to 1, and no other entry of it can take the rest.`,
    );
  }
  for (const to of others) row[to] = Math.max(0, left) * (total === 0 ? 1 : row[to] / total);
  for (const [to, value] of given) row[to] = value;
}

/** The parameter that stands alone as this entry and is used in no other row or formula, as in an estimated model. */
function ownParameter(model: Model, document: Branch, row: Row, to: number): string {
  const entry = String(row[to]);
  const mentions = (text: string): number =>
    text.split(/[^\p{L}\p{N}_]+/u).filter((word) => word === entry).length;
  const isOwn =
    Object.hasOwn(model.parameters, entry) &&
    mentions(formatDocument(document)) <= 1 + mentions(row.join(' '));
  if (isOwn) return entry;
  const formula = String(row.find((other) => typeof other === 'string'));
  throw new InputError(
    `the model has ${quote(formula)} in this row of probabilities. Change the parameters in that.`,
  );
}

/** Whether the name can only be that of a regime's value or a probability, and not that of a parameter. */
export const namesRegimes = (name: string): boolean => name.trimEnd().endsWith(')');

/** The recipe of the model with these values, each of which is a regime's own or a probability. */
export function recipeWith(model: Model, values: ParameterValues): ModelRecipe {
  const document = documentOf(model.recipe);
  const targets = listTargets(model, document);
  const parameters = new Map(Object.entries(model.recipe.changes.parameters ?? {}));
  const rows = new Map<Row, { given: Map<number, number>; names: string[] }>();
  for (const [key, value] of Object.entries(values)) {
    const name = tidyName(key);
    const target = targets.get(name);
    if (!target) throw new InputError(unknownName('parameter', name, targets.keys()));
    if (target.kind === 'regime')
      overridesOf(document, target.chain, target.regime).set(target.parameter, value);
    if (target.kind !== 'transition') continue;
    const row = rowOf(document, target.chain, target.from);
    if (row.some((entry) => typeof entry === 'string')) {
      parameters.set(ownParameter(model, document, row, target.to), value);
      continue;
    }
    const { given, names } = rows.get(row) ?? { given: new Map<number, number>(), names: [] };
    rows.set(row, { given: given.set(target.to, value), names: [...names, name] });
  }
  for (const [row, { given, names }] of rows) setProbabilities(row as number[], given, names);

  const [own, ...drawnOn] = model.recipe.files;
  const changes = { ...model.recipe.changes, parameters: Object.fromEntries(parameters) };
  return { files: [{ ...own, text: formatDocument(document) }, ...drawnOn], changes };
}
