// How a model's equations depend on the data, from its formulas alone.
import { lagName, type Expression } from '../expressions/index.js';
import type { DataDependence } from '../model.js';
import { allLayers, isIntercept, type Declarations, type Specification } from './specification.js';
import { isFormula, usesAny, type Formula } from './tables.js';

const NONLINEAR = 2;

/** As a polynomial in the names of degree 1: 0, 1, or `NONLINEAR` for anything else. */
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

/** Of each parameter, in the regime where it is highest. */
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

/** `varying` are the regressors and lags, and the parameters that depend on them. */
export function findDependence(
  specification: Specification,
  { observables }: Declarations,
  varying: ReadonlySet<string>,
): DataDependence {
  const tables = allLayers(specification).flatMap(({ matrices }) => [...matrices]);
  const formulasOf = (intercepts: boolean): Formula[] =>
    tables.flatMap(([slot, { formulas }]) => (isIntercept(slot) === intercepts ? formulas : []));
  const matrices = usesAny(formulasOf(false), varying);
  const fedBack = specification.lags.filter(({ series }) => observables.includes(series));
  if (fedBack.length === 0) return { matrices, feedback: 'none' };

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
  };
}
