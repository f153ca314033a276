import { InputError } from '../../runtime/errors.js';
import { kroneckerProduct } from '../../numerics/algebra.js';
import { columnOf, dot, tabulate, type Matrix, type Vector } from '../../numerics/linear-algebra.js';
import { isConstant, simplified, type Varying } from '../../numerics/varying.js';
import { counted, listNames, quote } from '../../runtime/names.js';
import { dataNames, isIntercept, SLOTS, type Slot, type Specification } from '../file/specification.js';
import { isFormula, usesAny, type Table } from '../file/tables.js';
import type { Scope } from './parameters.js';
import type { Dynamics, Structure } from './structure.js';
import { chainTransition, type JointRegimes } from './switching.js';
import type { PeriodEquations, VaryingMatrices } from '../../system/schedule.js';
import type { RegimeMatrices } from '../../system/system.js';
import { hasEndogenousTransition } from './formulas.js';

/** What of a model says how it varies with the data. */
export interface Dependence {
  readonly structure: Structure;
  readonly layout: JointRegimes;
  /** The regressors and lags, and the parameters that depend on them. */
  readonly varying: ReadonlySet<string>;
}

/** The values of the regressors and lags. */
export interface Regressors {
  readonly names: readonly string[];
  /** [period][name] */
  readonly rows: Matrix;
}

/** Checks the rows of regressors. It gives nothing for a model that has neither regressors nor lags. */
export function checkRegressors(
  specification: Specification,
  rows: Matrix | undefined,
): Regressors | undefined {
  const names = dataNames(specification);
  if (names.length === 0) return undefined;
  if (!rows?.length) {
    const reason = `the model needs data for ${listNames(names)}, but none were given.`;
    throw specification.site.at('regressors').error(reason);
  }
  rows.forEach((row, period) => {
    if (row.length !== names.length) {
      throw new InputError(
        `period ${period + 1} has ${counted(row.length, 'regressor')}, but the model has ${names.length}.`,
      );
    }
    const gap = row.findIndex((value) => !Number.isFinite(value));
    if (gap >= 0) {
      throw new InputError(`the regressor ${quote(names[gap])} has no value in period ${period + 1}.`);
    }
  });
  return { names, rows };
}

function varyingSlots({ plan }: Scope, varying: ReadonlySet<string>): Slot[] {
  return SLOTS.filter((slot) => usesAny(plan.matrices.get(slot)?.formulas ?? [], varying));
}

/** A transition that depends on the state takes its regressors among the formulas' coefficients. */
const transitionVaries = ({ layout, varying }: Dependence): boolean =>
  !hasEndogenousTransition(layout) &&
  layout.chains.some(({ transition }) => usesAny(transition.formulas, varying));

/** The transition of the joint regimes, in the period that the scope is in. */
const jointTransition = ({ chains }: JointRegimes, scope: Scope): Matrix =>
  kroneckerProduct(chains.map((chain) => chainTransition(chain, scope)));

function regimeOverPeriods(
  { structure, varying }: Dependence,
  scope: Scope,
  first: RegimeMatrices,
  { names, rows }: Regressors,
  columns: ReadonlyMap<string, Vector>,
): VaryingMatrices {
  const valueOf = scope.overPeriods(columns);
  function matrixIn(period: number, slot: Slot): Matrix {
    scope.enterPeriod(period, names, rows[period]);
    return structure.matrix!(slot, scope);
  }

  function overPeriods(slot: Slot): Varying[][] {
    const table = scope.plan.matrices.get(slot)!;
    if (table.isCovariance) {
      const factors = tabulate(rows.length, (period) => matrixIn(period, slot));
      return factors[0].map((line, row) =>
        line.map((_, column) => simplified(factors.map((factor) => factor[row][column]))),
      );
    }
    return (isIntercept(slot) ? [first[slot]] : first[slot]).map((line, row) =>
      line.map((constant, column) => {
        const entry = table.rows[row][column];
        const values = isFormula(entry) ? valueOf(entry) : constant;
        const fault = isConstant(values) ? -1 : values.findIndex((value) => !Number.isFinite(value));
        // This says why, and throws.
        if (fault >= 0) matrixIn(fault, slot);
        return values;
      }),
    );
  }

  const slots = varyingSlots(scope, varying).map((slot) => [
    slot,
    isIntercept(slot) ? overPeriods(slot)[0] : overPeriods(slot),
  ]);
  return { ...first, ...Object.fromEntries(slots) } as VaryingMatrices;
}

/** Evaluates whatever varies with the data. The `matrices` are those of the first period, which the scopes then leave. */
export function evaluateOverPeriods(
  model: Dependence,
  scopes: readonly Scope[],
  { matrices: first, regressorLoadings }: Dynamics,
  regressors: Regressors,
): { equations: VaryingMatrices[]; transition?: Matrix[] } {
  const { names, rows } = regressors;
  const columns = new Map(names.map((name, at) => [name, columnOf(rows, at)]));
  const equations = scopes.map((scope, regime) => {
    if (!regressorLoadings) return regimeOverPeriods(model, scope, first[regime], regressors, columns);
    const c_alpha = regressorLoadings[regime].map((loadings, state) =>
      simplified(rows.map((row) => first[regime].c_alpha[state] + dot(loadings, row))),
    );
    return { ...first[regime], c_alpha };
  });
  if (!transitionVaries(model)) return { equations };
  const transition = rows.map((row, period) => {
    scopes[0].enterPeriod(period, names, row);
    return jointTransition(model.layout, scopes[0]);
  });
  return { equations, transition };
}

/** Evaluates a table of one row in all periods. */
export function rowOverPeriods(table: Table, scope: Scope, { names, rows }: Regressors): Varying[] {
  const valueOf = scope.overPeriods(new Map(names.map((name, at) => [name, columnOf(rows, at)])));
  return table.rows[0].map((entry) => {
    const values = valueOf(entry);
    const fault = isConstant(values) ? -1 : values.findIndex((value) => !Number.isFinite(value));
    if (fault < 0) return values;
    scope.enterPeriod(fault, names, rows[fault]);
    // This says why, and throws.
    return scope.matrix(table)[0];
  });
}

/** Evaluates one period at a time, for regressors that are known only then. Each answer holds until the next call. */
export function periodEvaluator(
  model: Dependence,
  scopes: readonly Scope[],
  { matrices: first, regressorLoadings }: Dynamics,
  names: readonly string[],
): (period: number, row: Vector) => PeriodEquations {
  const slots = scopes.map((scope) => varyingSlots(scope, model.varying));
  const moves = transitionVaries(model);
  return (period, row) => {
    if (moves) scopes[0].enterPeriod(period, names, row);
    return {
      transition: moves ? jointTransition(model.layout, scopes[0]) : undefined,
      regime(regime) {
        scopes[regime].enterPeriod(period, names, row);
        const own = { ...first[regime] };
        if (regressorLoadings)
          own.c_alpha = own.c_alpha.map((value, state) => value + dot(regressorLoadings[regime][state], row));
        for (const slot of slots[regime]) {
          const matrix = model.structure.matrix!(slot, scopes[regime]);
          if (isIntercept(slot)) [own[slot]] = matrix;
          else own[slot] = matrix;
        }
        return own;
      },
    };
  };
}
