// How a model's equations depend on the data, from its formulas alone.
import { lagName, type Expression } from '../expressions/index.js';
import type { DataDependence, MeasurementUse } from '../model.js';
import { allLayers, dataNames, isIntercept, type Declarations, type Specification } from './specification.js';
import { isFormula, usesAny, type Formula } from './tables.js';

const NONLINEAR = 2;

/** The expression's degree as a polynomial in the names of degree 1. It is 0, 1, or `NONLINEAR` for anything else. */
function degreeOf(expression: Expression, degrees: ReadonlyMap<string, number>): number {
  switch (expression.kind) {
    case 'number':
      return 0;
    case 'name':
      return degrees.get(expression.name) ?? 0;
    case 'negation':
      return degreeOf(expression.operand, degrees);
    case 'call':
      return expression.operands.some((operand) => degreeOf(operand, degrees) > 0) ? NONLINEAR : 0;
    case 'operations':
      return expression.rest.reduce(
        (left, { operator, operand }) => {
          const right = degreeOf(operand, degrees);
          if (operator === '+' || operator === '-') return Math.max(left, right);
          if (operator === '*') return Math.min(left + right, NONLINEAR);
          if (operator === '/' && right === 0) return left;
          return left + right > 0 ? NONLINEAR : 0;
        },
        degreeOf(expression.first, degrees),
      );
  }
}

/** The degree of each parameter, in the regime where it is highest. */
function parameterDegrees(specification: Specification, variables: readonly string[]): Map<string, number> {
  const degrees = new Map(variables.map((name) => [name, 1]));
  const definitions = allLayers(specification).flatMap(({ parameters }) => [...parameters]);
  for (let rose = variables.length > 0; rose;) {
    rose = false;
    for (const [name, { entry }] of definitions) {
      const degree = isFormula(entry) ? degreeOf(entry.expression, degrees) : 0;
      if (degree <= (degrees.get(name) ?? 0)) continue;
      degrees.set(name, degree);
      rose = true;
    }
  }
  return degrees;
}

/** `names` are a regressor or a lag, and the parameters that depend on it. */
function findMeasurementUses(
  specification: Specification,
  names: ReadonlySet<string>,
): MeasurementUse[] | undefined {
  if (specification.chains.some(({ transition }) => usesAny(transition.formulas, names))) return undefined;
  const uses: MeasurementUse[] = [];
  for (const [slot, { rows, formulas, isCovariance }] of allLayers(specification).flatMap(({ matrices }) => [
    ...matrices,
  ])) {
    if (!usesAny(formulas, names)) continue;
    if (!['c_y', 'Z', 'g'].includes(slot)) return undefined;
    rows.forEach((entries, row) =>
      entries.forEach((entry, column) => {
        const observables = isCovariance ? [...new Set([row, column])] : [isIntercept(slot) ? column : row];
        if (isFormula(entry) && usesAny([entry], names)) uses.push({ observables, inMean: slot !== 'g' });
      }),
    );
  }
  return uses;
}

/** `dependentsOf` gives some regressors or lags together with the parameters that depend on them. */
export function findDependence(
  specification: Specification,
  { observables, hasMatrices }: Declarations,
  dependentsOf: (names: readonly string[]) => ReadonlySet<string>,
): DataDependence {
  const varying = dependentsOf(dataNames(specification));
  const known = new Map<string, MeasurementUse[] | undefined>();
  function measurementUses(name: string): MeasurementUse[] | undefined {
    if (hasMatrices && !known.has(name))
      known.set(name, findMeasurementUses(specification, dependentsOf([name])));
    return known.get(name);
  }
  const tables = allLayers(specification).flatMap(({ matrices }) => [...matrices]);
  const formulasOf = (intercepts: boolean): Formula[] =>
    tables.flatMap(([slot, { formulas }]) => (isIntercept(slot) === intercepts ? formulas : []));
  const matrices = usesAny(formulasOf(false), varying);
  const fedBack = specification.lags.filter(({ series }) => observables.includes(series));
  if (fedBack.length === 0) return { matrices, feedback: 'none', measurementUses };

  const degrees = parameterDegrees(specification, fedBack.map(lagName));
  const areWithin = (most: number, formulas: readonly Formula[]): boolean =>
    formulas.every(({ expression }) => degreeOf(expression, degrees) <= most);
  const others = [
    ...formulasOf(false),
    ...specification.chains.flatMap(({ transition }) => transition.formulas),
  ];
  return {
    matrices,
    feedback: areWithin(1, formulasOf(true)) && areWithin(0, others) ? 'linear' : 'nonlinear',
    measurementUses,
  };
}
