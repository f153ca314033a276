import { indices, pick, submatrix } from '../../../numerics/linear-algebra.js';
import { SolutionError } from '../../../runtime/errors.js';
import type { Trends } from '../../../system/trends.js';
import { TREND_START } from '../../declared-estimation.js';
import type { ParameterMap } from './perturbation/evaluator.js';
import { quote, unknownName } from '../../../runtime/names.js';
import { DsgeSolver } from './solver.js';
import type { ModFile } from './mod-file.js';
import type { Site } from '../../file/site.js';
import type { Dynamics, Structure } from '../../regimes/structure.js';

/** A model whose equations stand in a file of their own. `observables`, named at `site`, replace those of varobs. */
export function equationsStructure(
  modFile: ModFile,
  site: Site,
  observables: readonly string[] = modFile.observables,
): Structure {
  const variables = modFile.variables.slice(0, modFile.declaredCount);
  observables.forEach((name, index) => {
    if (!variables.includes(name)) throw site.at(index).error(unknownName('variable', name, variables));
  });
  const solver = new DsgeSolver({ ...modFile, observables });
  const solvers = new Map([[modFile.logVariables.join(), solver]]);
  const solverWith = (logVariables: readonly string[]): DsgeSolver => {
    const key = logVariables.join();
    if (!solvers.has(key)) solvers.set(key, new DsgeSolver({ ...modFile, observables, logVariables }));
    return solvers.get(key)!;
  };
  const inputs = new Map(modFile.calibration.map(({ name, uses }) => [name, uses]));
  const read = new Set([...solver.laggedStates, ...observables]);
  const essential = indices(solver.states.length).filter((state) => read.has(solver.states[state]));

  return {
    kind: 'dsge',
    declared: { states: variables, observables, shocks: modFile.shocks, hasMatrices: false },
    modParameters: {
      names: modFile.parameters,
      inputsOf: (name) => inputs.get(name) ?? [],
      values: (overrides, arithmetic) => solver.parameterValues(overrides, arithmetic),
    },
    notes: modFile.notes,
    place: modFile.modelPlace,
    logVariables: modFile.logVariables,
    reportsLogs: modFile.reportsLogs,
    estimation: modFile.estimation,
    dynamics(scopes, { regimes, transition }, options) {
      const values = scopes.map((scope) => scope.inheritedValues());
      const chosen = solverWith(options.logVariables);
      const solution = chosen.solve(values, transition, {
        ...options,
        regimeNames: regimes,
        arithmetic: scopes[0].arithmetic,
      });
      return {
        ...solution,
        ...withoutRegressors(modFile, solution),
        essential,
        isLog: chosen.isLog,
        trends: trendsOf(modFile, observables, values),
        warnings: () => [...solution.steadyStateWarnings(), ...solution.uniquenessWarnings()],
      };
    },
  };
}

/** The solver takes a regressor for a shock of size 1, whose column of R then moves to the intercepts. */
function withoutRegressors(
  { regressors = [] }: ModFile,
  { shocks, matrices, shockFactors }: Pick<Dynamics, 'shocks' | 'matrices' | 'shockFactors'>,
): Partial<Dynamics> {
  if (regressors.length === 0) return {};
  const given = regressors.map((name) => shocks.indexOf(name));
  const drawn = indices(shocks.length).filter((shock) => !given.includes(shock));
  return {
    shocks: pick(shocks, drawn),
    matrices: matrices.map((regime) => ({ ...regime, R: regime.R.map((row) => pick(row, drawn)) })),
    shockFactors: shockFactors?.map((factor) => submatrix(factor, drawn, drawn)),
    regressorLoadings: matrices.map(({ R }) => R.map((row) => pick(row, given))),
  };
}

function trendsOf(
  { trends, calibration }: ModFile,
  observables: readonly string[],
  values: readonly ParameterMap[],
): Trends | undefined {
  if (!trends || !observables.some((name) => trends.has(name))) return undefined;
  const valueIn = (regime: ParameterMap, name: string | undefined): number => {
    const value = name === undefined ? 0 : regime.get(name);
    if (value !== undefined) return value;
    const { place } = calibration.find((parameter) => parameter.name === name)!;
    const reason = `${quote(name!)} is not a finite number, or rests on what steady_state_model sets.`;
    throw new SolutionError('invalid-value', reason, place);
  };
  return {
    slopes: values.map((regime) => observables.map((name) => valueIn(regime, trends.get(name)))),
    start: valueIn(values[0], TREND_START),
  };
}
