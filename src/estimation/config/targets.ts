// What an estimated name stands for. A model's optimiser can only change parameters, so a regime's own value
// or a transition probability that is written as a number is given a parameter, in a copy of the model.
import { InputError, unlessRefused } from '../../runtime/errors.js';
import { listNames, quote, unknownName } from '../../runtime/names.js';
import { modelFromRecipe } from '../../models/load.js';
import type { Model } from '../../models/model.js';
import { branchAt, documentOf, formatDocument, type Branch } from '../../models/model-document.js';
import {
  labelOf,
  listTargets,
  overridesOf,
  rowOf,
  tidyName,
  type Row,
  type Target,
} from '../../models/regime-values.js';
import type { Config } from './read.js';

/**
 * If every regime of a chain replaces the parameter, gives the numbers that they replace it by, under their
 * estimated names.
 */
export function regimeValuesOf({ chains, recipe }: Model, name: string): Map<string, number> | undefined {
  const document = documentOf(recipe);
  for (const { name: chain, regimes } of chains) {
    const written = regimes.map((regime) => overridesOf(document, chain, regime).get(name));
    const isKept = (value: unknown): boolean =>
      value === undefined || (typeof value === 'string' && value.split(/[^\p{L}\p{N}_]+/u).includes(name));
    if (written.some(isKept)) continue;
    return new Map(
      written.flatMap((value, at) =>
        typeof value === 'number'
          ? [[tidyName(`${name}(${labelOf(chains, chain, regimes[at])})`), value] as const]
          : [],
      ),
    );
  }
  return undefined;
}

/** A .mod file may declare a parameter and leave its value to the estimation. */
function accepts(model: Model, name: string): boolean {
  return Boolean(unlessRefused(() => model.with({ parameters: Object.fromEntries([[name, 1]]) })));
}

function refuseOverridden({ chains }: Model, document: Branch, name: string): void {
  for (const { name: chain, regimes } of chains) {
    if (regimes.every((regime) => typeof overridesOf(document, chain, regime).get(name) === 'number')) {
      const each = listNames(regimes.map((regime) => `${name}(${regime})`));
      throw new InputError(`every regime of ${quote(chain)} has a value of its own. Estimate ${each}.`);
    }
  }
}

/** Adds a parameter whose name is as near to `wish` as an expression allows, and returns that name. */
function declare(document: Branch, model: Model, wish: string, value: number): string {
  const declared = branchAt(document, 'parameters');
  const taken = [...Object.keys(model.parameters), ...model.states, ...model.regressors, ...declared.keys()];
  let name = wish
    .replaceAll(/\W+/g, '_')
    .replace(/_$/, '')
    .replace(/^(?![a-z])/i, 'p_');
  while (taken.includes(name)) name += '_';
  declared.set(name, value);
  return name;
}

function exposeRegimeValue(
  document: Branch,
  model: Model,
  name: string,
  target: Target & { kind: 'regime' },
): string {
  const overrides = overridesOf(document, target.chain, target.regime);
  const written = overrides.get(target.parameter) ?? model.parameters[target.parameter];
  if (typeof written !== 'number') {
    throw new InputError(`the model has this as ${quote(String(written))}. Estimate the parameters in that.`);
  }
  const exposed = declare(document, model, name, written);
  overrides.set(target.parameter, exposed);
  return exposed;
}

/** The entries that are not estimated share what the others leave, in their present proportions. */
function completeRow(row: Row): void {
  const estimated = row.filter((entry) => typeof entry === 'string');
  const rest = row.filter((entry) => typeof entry === 'number');
  const total = rest.reduce((sum, entry) => sum + entry, 0);
  if (rest.length === 0) throw new InputError('a row of probabilities sums to 1, so leave one of them out.');
  if (total === 0 && rest.length > 1) {
    throw new InputError(
      `the rest of its row is 0 in the model, so nothing takes what ${listNames(estimated)} leaves.`,
    );
  }
  const left = ['1', ...estimated].join(' - ');
  for (const [to, entry] of row.entries()) {
    if (typeof entry === 'string') continue;
    if (entry === total) row[to] = left;
    else if (entry !== 0) row[to] = `${entry / total} * (${left})`;
  }
}

export interface ExposedModel {
  readonly model: Model;
  /** What that model calls each entry of the config's `estimate`. */
  readonly modelNames: readonly string[];
}

export function exposeTargets(config: Config, model: Model): ExposedModel {
  const keys = [...(config.settings.estimate?.keys() ?? [])];
  return exposeNames(model, keys, (key, work) =>
    config.at(key === undefined ? ['estimate'] : ['estimate', key], work),
  );
}

/** `at` does some work, and blames an error in it on one of the keys, or on all of them. */
export function exposeNames(
  model: Model,
  keys: readonly string[],
  at: <Result>(key: string | undefined, work: () => Result) => Result,
): ExposedModel {
  const [original, document] = [documentOf(model.recipe), documentOf(model.recipe)];
  const targets = listTargets(model, original);
  const editedRows = new Map<Row, string>();

  function expose(key: string): string {
    const name = tidyName(key);
    const target = targets.get(name);
    refuseOverridden(model, original, name);
    if (!target && accepts(model, name)) return name;
    if (!target) throw new InputError(unknownName('parameter', name, targets.keys()));
    if (target.kind === 'common') return target.parameter;
    if (target.kind === 'regime') return exposeRegimeValue(document, model, name, target);

    const formula = rowOf(original, target.chain, target.from).find((entry) => typeof entry !== 'number');
    if (formula !== undefined) {
      throw new InputError(`the model has ${quote(formula)} in this row. Estimate the parameters in that.`);
    }
    const row = rowOf(document, target.chain, target.from);
    editedRows.set(row, key);
    return (row[target.to] = declare(document, model, name, row[target.to] as number));
  }

  const modelNames = keys.map((key) => at(key, () => expose(key)));
  for (const [row, key] of editedRows) at(key, () => completeRow(row));
  if (modelNames.every((name, index) => name === tidyName(keys[index]))) return { model, modelNames };

  const [own, ...drawnOn] = model.recipe.files;
  const files = [{ ...own, text: formatDocument(document) }, ...drawnOn];
  return { model: at(undefined, () => modelFromRecipe({ ...model.recipe, files })), modelNames };
}
