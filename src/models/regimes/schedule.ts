import { InputError } from '../../runtime/errors.js';
import { kroneckerProduct, pick, type Matrix } from '../../numerics/linear-algebra.js';
import { counted, listNames, quote } from '../../runtime/names.js';
import { dataNames, type Specification } from '../file/specification.js';
import type { Table } from '../file/tables.js';
import type { Scope } from './parameters.js';
import type { Structure } from './structure.js';
import { chainTransition, type JointRegimes } from './switching.js';
import type { Schedule } from '../../system/system.js';

/** [period]: each regressor's value by its name. Empty for a model without regressors. */
export function regressorRows(
  specification: Specification,
  given: Matrix | undefined,
): Map<string, number>[] {
  const { site } = specification;
  const names = dataNames(specification);
  if (names.length === 0) return [];
  if (!given?.length) {
    throw site.at('regressors').error(`the model needs data for ${listNames(names)}, but none were given.`);
  }
  return given.map((row, period) => {
    if (row.length !== names.length) {
      throw new InputError(
        `period ${period + 1} has ${counted(row.length, 'regressor')}, but the model has ${names.length}.`,
      );
    }
    const gap = row.findIndex((value) => !Number.isFinite(value));
    if (gap >= 0) {
      throw new InputError(`the regressor ${quote(names[gap])} has no value in period ${period + 1}.`);
    }
    return new Map(names.map((name, index) => [name, row[index]]));
  });
}

/** Evaluates, period by period, whatever uses a name in `varying`. This leaves the scopes in the last period. */
export function evaluateSchedule(
  {
    structure,
    layout,
    varying,
  }: { structure: Structure; layout: JointRegimes; varying: ReadonlySet<string> },
  scopes: readonly Scope[],
  rows: readonly ReadonlyMap<string, number>[],
  kept: readonly number[],
): Schedule | undefined {
  const varies = (table: Table | undefined): boolean =>
    table?.formulas.some(({ names }) => names.some((name) => varying.has(name))) ?? false;
  const listIf = (wanted: boolean): Matrix[] | undefined => (wanted ? [] : undefined);
  const c_y = listIf(layout.plans.some(({ matrices }) => varies(matrices.get('c_y'))));
  const c_alpha = listIf(layout.plans.some(({ matrices }) => varies(matrices.get('c_alpha'))));
  const transition = listIf(layout.chains.some((chain) => varies(chain.transition)));
  if (!c_y && !c_alpha && !transition) return undefined;

  const steps = layout.plans.map((plan) => plan.steps.filter(({ name }) => varying.has(name)));
  rows.forEach((row, period) => {
    scopes.forEach((scope, regime) => scope.enterPeriod(period, row, steps[regime]));
    c_y?.push(structure.intercepts!('c_y', scopes));
    c_alpha?.push(structure.intercepts!('c_alpha', scopes).map((intercepts) => pick(intercepts, kept)));
    transition?.push(kroneckerProduct(layout.chains.map((chain) => chainTransition(chain, scopes[0]))));
  });
  return { ...(c_y && { c_y }), ...(c_alpha && { c_alpha }), ...(transition && { transition }) };
}
