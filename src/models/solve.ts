import { InputError, SolutionError } from '../runtime/errors.js';
import { lazy } from '../runtime/lazy.js';
import { ON_NUMBERS, type Rows } from '../numerics/algebra.js';
import { areAlike, dot, indices, pick, zeroVector, type Vector } from '../numerics/linear-algebra.js';
import { unknownName } from '../runtime/names.js';
import type { Specification } from './file/specification.js';
import type { FixedSolver, Solution, SolveOptions } from './model.js';
import { Scope, type TableReader } from './regimes/parameters.js';
import {
  checkRegressors,
  evaluateOverPeriods,
  periodEvaluator,
  rowOverPeriods,
  type Dependence,
  type Regressors,
} from './regimes/schedule.js';
import {
  completeStart,
  startAtRest,
  type GivenStart,
  type Start,
  type StartProblem,
} from '../system/start.js';
import {
  EXPLOSIVE_RADIUS,
  isExplosive,
  meanSquareRadius,
  STATIONARY_RADIUS,
} from '../system/stationary/stability.js';
import { stationaryMoments } from '../system/stationary/moments.js';
import { restingPoints } from '../system/steady-state.js';
import type { Dynamics, Structure } from './regimes/structure.js';
import { unreachableRegimes } from './regimes/unreachable.js';
import { scheduleOf } from '../system/schedule.js';
import { levelsOf } from '../system/logs.js';
import type { RegimeMatrices, Schedule, SwitchingSystem } from '../system/system.js';
import { withTrends } from '../system/trends.js';
import { startInLogs } from './log-variables.js';
import type { Table } from './file/tables.js';
import { solveTogether } from './regimes/at-rest.js';
import { statesRead, withCoefficients, type WrittenFormulas } from './regimes/formulas.js';

/** All of a model that does not depend on the parameters' values. */
export interface PreparedModel extends Dependence {
  readonly specification: Specification;
  readonly solver?: FixedSolver;
  readonly logVariables: () => readonly string[];
  /** Present where the model depends on the state. A parameter that is given a value loses its formula. */
  readonly formulasGiven?: (changed: ReadonlyMap<string, number>) => WrittenFormulas;
}

const START_CURE =
  'Give the start under "initial" in the model file: "initial: diffuse", "initial: { diffuse: [STATE, …] }" for some states only, or a mean and a covariance.';
const UNIT_ROOT = 'the system has a unit root, or a root too near 1, so it has no stationary distribution';

export function keptStates(
  { states, essential }: Pick<Dynamics, 'states' | 'essential'>,
  keep: readonly string[] | undefined,
): number[] {
  if (!keep) return indices(states.length);
  const wanted = keep.map((name) => {
    if (!states.includes(name)) throw new InputError(unknownName('state', name, states));
    return states.indexOf(name);
  });
  const kept = [...new Set([...essential, ...wanted])].sort((first, second) => first - second);
  return kept.length > 0 ? kept : [0];
}

export function restrict<Value>(
  matrices: RegimeMatrices<Value>,
  kept: readonly number[],
): RegimeMatrices<Value> {
  const { c_y, Z, g, c_alpha, T, R } = matrices;
  if (kept.length === T.length) return matrices;
  return {
    c_y,
    Z: Z.map((row) => pick(row, kept)),
    g,
    c_alpha: pick(c_alpha, kept),
    T: pick(T, kept).map((row) => pick(row, kept)),
    R: pick(R, kept),
  };
}

/** The file speaks of the declared states only: auxiliary ones start at rest. */
export function givenStart<Value>(
  { specification: { initial }, layout }: PreparedModel,
  scopes: readonly TableReader<Value>[],
  kept: readonly number[],
  atRest: () => Rows<Value>,
): GivenStart<Value> | undefined {
  if (!initial) return undefined;
  const { period, means, covariances, diffuse, diffuseVariance } = initial;
  return {
    period,
    means:
      means &&
      scopes.map((scope, regime) => {
        const [mean] = scope.matrix(means[layout.inFile[regime]]);
        return kept.map((state, at) => mean.at(state) ?? atRest()[regime][at]);
      }),
    covariances:
      covariances &&
      scopes.map((scope, regime) => {
        const { covariance } = scope.covariance(covariances[layout.inFile[regime]]);
        return kept.map((row) => kept.map((column) => covariance.at(row)?.at(column) ?? scope.algebra.zero));
      }),
    diffuse: indices(kept.length).filter((at) => diffuse === 'all' || diffuse.includes(kept[at])),
    diffuseVariance,
  };
}

/** Regimes with one steady state can still differ in their intercepts, and then their means lie elsewhere. */
function isFixedPoint(point: Vector, { c_alpha, T }: RegimeMatrices): boolean {
  const levels = point.map(Math.abs);
  return T.every(
    (row, state) =>
      Math.abs(c_alpha[state] - point[state] + dot(row, point)) <=
      1e-13 * (levels[state] + dot(row.map(Math.abs), levels)),
  );
}

function commonSteadyState(
  steadyState: readonly Vector[] | undefined,
  matrices: readonly RegimeMatrices[],
): Vector | undefined {
  if (!steadyState || !areAlike(steadyState)) return undefined;
  const [shared] = steadyState;
  return matrices.every((regime) => isFixedPoint(shared, regime)) ? shared : undefined;
}

function explosive({ kind, place }: Structure, radius: number): SolutionError {
  const measure = `its second moments have a spectral radius of ${Number(radius.toPrecision(5))}, where less than 1 is needed`;
  const reason =
    kind === 'dsge'
      ? `the model has no stable solution: the one found is not mean-square stable, as ${measure}.`
      : `the system is not mean-square stable, so it has no stationary start: ${measure}. If it is meant to explode, give a covariance under "initial".`;
  return new SolutionError('no-stable-solution', reason, place);
}

function startWithoutMoments(
  { structure, specification }: PreparedModel,
  problem: StartProblem,
  radius: number,
  purpose: SolveOptions['purpose'],
): Start {
  if (!(radius < EXPLOSIVE_RADIUS)) throw explosive(structure, radius);
  if (radius < STATIONARY_RADIUS) {
    const reason =
      'the stationary moments cannot be computed: the values are too large or too unevenly scaled.';
    throw new SolutionError('invalid-value', `${reason} ${START_CURE}`, structure.place);
  }
  if (purpose === 'simulation') return startAtRest(problem);
  const { initial } = specification;
  if (initial?.diffuse.length) {
    throw initial.site
      .at('diffuse')
      .failure('a state that is not listed has a unit root too.', 'no-stable-solution');
  }
  throw new SolutionError(
    'no-stable-solution',
    `${UNIT_ROOT} to start from. ${START_CURE}`,
    initial?.site.place ?? structure.place,
  );
}

/** [regime], in the first period. */
function openScopes(
  { layout, varying }: PreparedModel,
  changed: ReadonlyMap<string, number>,
  regressors: Regressors | undefined,
  { describePeriod: describe = (period) => `period ${period + 1}` }: SolveOptions,
): Scope[] {
  const values = new Map(changed);
  regressors?.names.forEach((name, at) => values.set(name, regressors.rows[0][at]));
  return layout.plans.map((plan) => new Scope(plan, values, regressors && { varying, describe }));
}

/** [regime][state]: where the states would rest, or zeros if they would not in some regime. */
function pointsAtRest(matrices: readonly RegimeMatrices[]): readonly Vector[] {
  const zeros = matrices.map(({ T }) => zeroVector(T.length));
  if (matrices.every(({ c_alpha }) => c_alpha.every((value) => value === 0))) return zeros;
  return restingPoints(matrices) ?? zeros;
}

function logOfMean({ specification }: PreparedModel, value: number): number {
  if (value > 0) return Math.log(value);
  throw specification
    .initial!.site.at('mean')
    .failure(`a variable that is solved in logs needs a mean above 0, not ${value}.`);
}

function evaluateSchedule(
  model: PreparedModel,
  scopes: readonly Scope[],
  dynamics: Dynamics,
  regressors: Regressors,
  kept: readonly number[],
  coefficients?: readonly Table[],
): Schedule | undefined {
  const { equations, transition } = evaluateOverPeriods(model, scopes, dynamics, regressors);
  const restricted = equations
    .map((regime) => restrict(regime, kept))
    .map((own, regime) =>
      coefficients
        ? withCoefficients(model, own, rowOverPeriods(coefficients[regime], scopes[regime], regressors))
        : own,
    );
  const schedule = { ...scheduleOf(restricted, regressors.rows.length), ...(transition && { transition }) };
  return Object.keys(schedule).length > 0 ? schedule : undefined;
}

/** As `periodEvaluator`, with the coefficients of any formulas. */
function evaluatePeriods(
  model: PreparedModel,
  scopes: readonly Scope[],
  dynamics: Dynamics,
  { names }: Regressors,
  coefficients?: readonly Table[],
): Solution['periodGiven'] {
  const evaluate = periodEvaluator(model, scopes, dynamics, names);
  if (!coefficients) return evaluate;
  return (period, row) => {
    const given = evaluate(period, row);
    return {
      ...given,
      regime: (at) => withCoefficients(model, given.regime(at), scopes[at].matrix(coefficients[at])[0]),
    };
  };
}

/** Turns parameter values into a switching system with its start. `changed` replaces values of the top of the file. */
export function solveModel(
  model: PreparedModel,
  changed: ReadonlyMap<string, number>,
  options: SolveOptions,
): Solution {
  const { specification, structure, layout } = model;
  const regressors = checkRegressors(specification, options.regressors);
  const scopes = openScopes(model, changed, regressors, options);
  scopes.forEach((scope) => scope.checkParameters());

  const patient = !options.impatient || model.solver?.patient === true;
  const logVariables = model.logVariables();
  const choices = {
    ...specification.solver,
    ...model.solver,
    isAutomatic: (specification.solver.expansion ?? 'auto') === 'auto',
    patient,
    logVariables,
  };
  const { chains, dynamics } = solveTogether(model, scopes, (own, switching) =>
    structure.dynamics(own, switching, choices),
  );
  const written = model.formulasGiven?.(changed);
  const coefficients = written?.coefficients(changed);
  const firstCoefficients = coefficients?.map((table, regime) => scopes[regime].matrix(table)[0]);
  const stableSolutions = lazy(() => dynamics.stableSolutions?.());
  const kept = keptStates(
    { ...dynamics, essential: [...dynamics.essential, ...statesRead(written?.formulas)] },
    options.keep,
  );
  const matrices = dynamics.matrices.map((regime) => restrict(regime, kept));
  const known = dynamics.steadyState?.map((point) => pick(point, kept));
  const steadyState = lazy(() => known ?? (written?.formulas.dynamics ? undefined : restingPoints(matrices)));
  const radius = lazy(() =>
    meanSquareRadius(
      matrices.map(({ T }) => T),
      chains.transition,
    ),
  );

  const atRest = lazy(() => known ?? pointsAtRest(matrices));
  const isLog = kept.map((state) => dynamics.isLog?.[state] ?? false);
  const hasLogs = isLog.includes(true);
  const declared = kept.filter((state) => state < structure.declared.states.length).length;
  const given = givenStart(model, scopes, kept, atRest);
  const shared = commonSteadyState(known, matrices);
  const problem: StartProblem = {
    algebra: ON_NUMBERS,
    matrices,
    probabilities: chains.probabilities,
    given:
      given && hasLogs
        ? startInLogs(ON_NUMBERS, given, { isLog, declared }, atRest(), {
            log: (value) => logOfMean(model, value),
            exp: Math.exp,
          })
        : given,
    restingPoints: atRest,
    moments: (equations) => stationaryMoments(equations, chains.weights, shared),
  };
  const start = completeStart(problem);
  // Matrices may explode from a given start, but an equilibrium may not. A wholly stationary start rules it out.
  const needsVerdict = structure.kind === 'dsge' && !(start && !problem.given && chains.recurrent);
  if (needsVerdict && isExplosive(matrices, chains.transition)) throw explosive(structure, radius());

  const schedule = regressors && evaluateSchedule(model, scopes, dynamics, regressors, kept, coefficients);
  const warnings = lazy(() => [
    ...dynamics.warnings(),
    ...(start ? [] : [`${UNIT_ROOT} for a filter to start from. ${START_CURE}`]),
    ...(chains.recurrent || written?.formulas.transition || specification.initial?.probabilities
      ? []
      : unreachableRegimes(system)),
  ]);
  const { observables } = structure.declared;
  const system: SwitchingSystem = {
    states: pick(dynamics.states, kept),
    observables,
    shocks: dynamics.shocks,
    chains: layout.chains.map(({ name, regimes }) => ({ name, regimes })),
    regimes: layout.names,
    matrices:
      firstCoefficients?.map((row, regime) => withCoefficients(model, matrices[regime], row)) ?? matrices,
    ...(written && { formulas: written.formulas }),
    transition: chains.transition,
    ...(start ?? startWithoutMoments(model, problem, radius(), options.purpose)),
    ...(start &&
      (structure.exactOrder ?? 1) > 1 && { initial: { ...start.initial, byHistory: chains.probabilities } }),
    ...(schedule && { schedule }),
    ...(hasLogs && {
      logs: {
        states: indices(kept.length).filter((state) => isLog[state]),
        observables: indices(observables.length).filter((at) => logVariables.includes(observables[at])),
      },
    }),
  };
  const { trends } = dynamics;
  const showsLevels = hasLogs && !(structure.reportsLogs && !specification.logVariables);
  const points = lazy(() => steadyState()?.map((point) => (trends ? [...point, 0] : point)));
  return {
    system: trends ? withTrends(system, trends) : system,
    get steadyState() {
      return showsLevels ? levelsOf(points()!, isLog) : points();
    },
    get levelScales() {
      if (!showsLevels) return undefined;
      return points()!.map((point) => point.map((value, state) => (isLog[state] ? Math.exp(value) : 1)));
    },
    periodGiven: regressors && evaluatePeriods(model, scopes, dynamics, regressors, coefficients),
    get spectralRadius() {
      return radius();
    },
    shockFactors: dynamics.shockFactors,
    expansion: dynamics.expansion,
    atErgodicMean: dynamics.atErgodicMean,
    get stableSolutions() {
      return stableSolutions();
    },
    get warnings() {
      return warnings();
    },
  };
}
