import { indices, pick, submatrix } from '../../../numerics/linear-algebra.js';
import { SolutionError } from '../../../runtime/errors.js';
import type { RegimeMatrices } from '../../../system/system.js';
import type { Trends } from '../../../system/trends.js';
import { TREND_START } from '../../declared-estimation.js';
import type { ParameterMap } from './perturbation/evaluator.js';
import { quote, unknownName } from '../../../runtime/names.js';
import { parameterNodes } from './parameters.js';
import { DsgeSolver } from './solver.js';
import type { ModFile } from './mod-file.js';
import type { Site } from '../../file/site.js';
import type { Structure } from '../../regimes/structure.js';

/** A model of equations shows its solver, so that the same steps can be written for many draws at once. */
export interface EquationsStructure extends Structure {
  readonly essential: readonly number[];
  solverWith(logVariables: readonly string[]): DsgeSolver;
}

export const isEquations = (structure: Structure): structure is EquationsStructure =>
  structure.kind === 'dsge';

/** A model whose equations stand in a file of their own. `observables`, named at `site`, replace those of varobs. */
export function equationsStructure(
  modFile: ModFile,
  site: Site,
  observables: readonly string[] = modFile.observables,
): EquationsStructure {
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
    essential,
    solverWith,
    declared: { states: variables, observables, shocks: modFile.shocks, hasMatrices: false },
    modParameters: {
      names: modFile.parameters,
      inputsOf: (name) => inputs.get(name) ?? [],
      values: (overrides) => solver.parameterValues(overrides),
      nodes: (graph, overrides) => parameterNodes(modFile, graph, overrides),
    },
    notes: modFile.notes,
    labels: modFile.labels,
    firstPeriod: modFile.firstPeriod,
    place: modFile.modelPlace,
    logVariables: modFile.logVariables,
    reportsLogs: modFile.reportsLogs,
    estimation: modFile.estimation,
    restingPoints: (scopes) => scopes.map((scope) => solver.restingPoint(scope.inheritedValues())),
    dynamics(scopes, { regimes, transition }, options) {
      const values = scopes.map((scope) => scope.inheritedValues());
      const chosen = solverWith(options.logVariables);
      const solution = chosen.solve(values, transition, {
        ...options,
        regimeNames: regimes,
      });
      const drawn = drawnShocks(modFile);
      return {
        ...solution,
        ...withoutRegressors(modFile, solution.matrices),
        shockFactors: solution.shockFactors.map((factor) => submatrix(factor, drawn, drawn)),
        essential,
        isLog: chosen.isLog,
        trends: trendsOf(modFile, observables, values),
        warnings: () => [...solution.steadyStateWarnings(), ...solution.uniquenessWarnings()],
      };
    },
  };
}

const drawnShocks = ({ shocks, regressors = [] }: ModFile): number[] =>
  indices(shocks.length).filter((shock) => !regressors.includes(shocks[shock]));

/** The solver takes a regressor for a shock of size 1, whose column of R then moves to the intercepts. */
export function withoutRegressors<Value>(
  modFile: ModFile,
  matrices: readonly RegimeMatrices<Value>[],
): {
  shocks: readonly string[];
  matrices: readonly RegimeMatrices<Value>[];
  regressorLoadings?: Value[][][];
} {
  const { shocks, regressors = [] } = modFile;
  if (regressors.length === 0) return { shocks, matrices };
  const [given, drawn] = [regressors.map((name) => shocks.indexOf(name)), drawnShocks(modFile)];
  return {
    shocks: pick(shocks, drawn),
    matrices: matrices.map((regime) => ({ ...regime, R: regime.R.map((row) => pick(row, drawn)) })),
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
