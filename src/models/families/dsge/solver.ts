// A DSGE model is solved in three steps. `steady-state/` finds the point of expansion, `perturbation/` takes the
// equations' derivatives there, and `solution/` finds each regime's first-order rule. This file runs the three.
import { sameValues } from '../../../numerics/vectors.js';
import { InputError, SolutionError } from '../../../runtime/errors.js';
import { lazy } from '../../../runtime/lazy.js';
import type { Matrix } from '../../../numerics/linear-algebra.js';
import { counted, listNames, quote } from '../../../runtime/names.js';
import type { SolverChoices } from '../../file/specification.js';
import type { ModFile } from './mod-file.js';
import { type Blocks, findBlocks, incidenceOf } from './blocks.js';
import { type FirstOrderForm, firstOrderForm } from './first-order-form.js';
import { equationError } from './perturbation/equation-errors.js';
import { Evaluator, type ParameterMap } from './perturbation/evaluator.js';
import { expandByRegime, type Expansion, type Regimes } from './perturbation/expansion.js';
import { expandAtErgodicMean } from './perturbation/partition.js';
import { findSparsity, recursiveInfluence } from './perturbation/sparsity.js';
import { type FirstOrderSolution, type SolutionShape, solveExpansion } from './solution/first-order.js';
import { areSamePoint, givenVariables, warnOfOnePoint, warnOfSearch } from './steady-state/departures.js';

export interface DsgeSolution extends FirstOrderSolution {
  readonly states: readonly string[];
  readonly shocks: readonly string[];
  /** Says where the steady states that the file gives were replaced. */
  readonly steadyStateWarnings: () => string[];
}

export interface DsgeOptions extends SolverChoices {
  /** What messages call the regimes. */
  readonly regimeNames?: readonly string[];
  /**
   * Follows an iteration that wanders for ten times as long, since now and then one settles after all, and goes on
   * with Newton's method where it fails. An optimiser, with many hopeless draws, is better off without.
   */
  readonly patient?: boolean;
  /** Whether the user left the expansion to `auto`, even if an estimation has fixed it since. */
  readonly isAutomatic?: boolean;
}

/** `auto` leaves the regimes' own steady states only for equation errors that are so many times smaller. */
const MUCH_SMALLER = 3;
/** As a share of the equation's size, a smaller error is no reason to leave them. */
const NEGLIGIBLE_ERROR = 1e-5;

/** Does once all that does not depend on parameter values. */
export class DsgeSolver {
  /** The declared variables, then those that carry long lags and lagged shocks. */
  readonly states: readonly string[];
  /** The states whose columns of T need not be zero. */
  readonly laggedStates: readonly string[];
  /** [state] */
  readonly isLog: readonly boolean[];

  /** Whether the derivatives are the same at every point. */
  readonly isLinear: boolean;
  readonly shape: SolutionShape;
  private readonly evaluator: Evaluator;

  constructor(readonly modFile: ModFile) {
    const form = firstOrderForm(modFile);
    const sparsity = findSparsity(form, recursiveInfluence(blocksOf(modFile, form)));
    this.states = form.variables.slice(0, form.stateCount).map(({ name }) => name);
    this.isLog = form.variables.slice(0, form.stateCount).map(({ isLog }) => isLog);
    this.laggedStates = this.states.filter((_, state) => sparsity.laggedIndex[state] >= 0);
    this.shape = {
      form,
      sparsity,
      fullSparsity: lazy(() => findSparsity(form, () => true)),
      Z: modFile.observables.map((observable) => this.states.map((state) => Number(state === observable))),
      place: modFile.modelPlace,
    };
    this.isLinear = (this.evaluator = new Evaluator(modFile, form)).isLinear;
  }

  /**
   * The file's assignments in order, with the overridden ones replaced and those that depend on them following.
   * Parameters that have no value yet, or that steady_state_model sets, are left out.
   */
  parameterValues(overrides: ParameterMap): Map<string, number> {
    return this.evaluator.parameters.evaluate(overrides);
  }

  /** The first-order solution, given each joint regime's parameters. The caller checks its mean-square stability. */
  solve(parameters: readonly ParameterMap[], transition: Matrix, options: DsgeOptions = {}): DsgeSolution {
    const names = options.regimeNames ?? parameters.map((_, regime) => String(regime + 1));
    const regimes = { names, parameters, transition };
    const solution = this.solveRegimes(regimes, options);
    const steadyStateWarnings = (): string[] => this.warnOfDepartures(regimes, solution, options);
    return { states: this.states, shocks: this.modFile.shocks, ...solution, steadyStateWarnings };
  }

  /** A regime's own steady state in levels, or the file's values of the variables if it has none. */
  restingPoint(parameters: ParameterMap): number[] {
    const found = attempt(() => this.evaluator.atRest(parameters, []).steady.variable);
    return Array.from(failed(found) ? this.evaluator.givenValues(parameters) : found);
  }

  private warnOfDepartures(
    { names, parameters }: Regimes,
    { expansion, points }: FirstOrderSolution,
    { isAutomatic = true }: DsgeOptions,
  ): string[] {
    const { modFile } = this;
    if (expansion === 'regimes') {
      const contexts = names.map((name) => (names.length > 1 ? `in the regime ${quote(name)}` : ''));
      return warnOfSearch(modFile, points, contexts);
    }
    if (!isAutomatic) return warnOfSearch(modFile, [points[0]], ["at the parameters' ergodic mean"]);
    const given = parameters.map((values) => this.evaluator.givenValues(values));
    return warnOfOnePoint(modFile, given, points[0].variable, names);
  }

  private solveRegimes(regimes: Regimes, options: DsgeOptions): FirstOrderSolution {
    const { expansion = 'auto', atErgodicMean, patient = false } = options;
    const { evaluator } = this;
    const mostStable = options.solution === 'most-stable';
    const solve = (expanded: Expansion): FirstOrderSolution =>
      solveExpansion(this.shape, expanded, regimes.transition, { patient, mostStable });
    if (expansion === 'regimes' || regimes.names.length === 1)
      return solve(expandByRegime(evaluator, regimes));
    if (expansion === 'ergodic') return solve(expandAtErgodicMean(evaluator, regimes, atErgodicMean));

    const byRegime = attempt(() => expandByRegime(evaluator, regimes));
    if (!failed(byRegime) && (evaluator.isLinear || hasOnePoint(byRegime))) return solve(byRegime);
    const own = failed(byRegime) ? byRegime : attempt(() => solve(byRegime));
    const ergodic = attempt(() => expandAtErgodicMean(evaluator, regimes, atErgodicMean));
    const solveRival = (): FirstOrderSolution | SolutionError =>
      failed(ergodic) ? ergodic : attempt(() => solve(ergodic));
    if (failed(own)) {
      const rival = solveRival();
      if (failed(rival)) throw own;
      return rival;
    }
    if (failed(ergodic)) return own;
    const errorOf = (solution: FirstOrderSolution): number =>
      equationError(evaluator, regimes, solution, ergodic);
    const ownError = own.isExplosive ? Infinity : errorOf(own);
    if (!(ownError > NEGLIGIBLE_ERROR)) return own;
    const rival = solveRival();
    if (failed(rival) || rival.isExplosive) return own;
    if (own.isExplosive) return rival;
    const isBetter = ownError > MUCH_SMALLER * errorOf(rival);
    return isBetter && !isOtherEconomy(evaluator, regimes, own, ergodic) ? rival : own;
  }
}

function attempt<Result>(work: () => Result): Result | SolutionError {
  try {
    return work();
  } catch (error) {
    if (failed(error)) return error;
    throw error;
  }
}

function failed(outcome: unknown): outcome is SolutionError {
  return outcome instanceof SolutionError;
}

/**
 * Whether the ergodic point belongs to other steady states than the regimes' own, as deflation does where the interest
 * rate has a bound. Small equation errors there are no reason to move.
 */
function isOtherEconomy(
  evaluator: Evaluator,
  { parameters }: Regimes,
  own: Pick<Expansion, 'points'>,
  { points: [centre] }: Expansion,
): boolean {
  const isGiven = givenVariables(evaluator.modFile).length > 0;
  return own.points.some(({ variable }, regime) => {
    const reached = evaluator.restFrom(parameters[regime], centre);
    if (!reached || areSamePoint(reached, variable)) return false;
    // With a unit root any two searches end apart. That counts only where the file has chosen among the points.
    return isGiven || areSamePoint(reached, centre.variable);
  });
}

function hasOnePoint({ points }: Expansion): boolean {
  return points.every(({ variable }) => sameValues(variable, points[0].variable));
}

/** Refuses equations that cannot determine the variables, whatever the parameters. */
function blocksOf({ equations }: ModFile, { variables, lead, current, lag }: FirstOrderForm): Blocks {
  const found = findBlocks(incidenceOf(variables.length, [...current, ...lead, ...lag]));
  if ('groups' in found) return found;
  const written = found.equations
    .filter((equation) => equation < equations.length)
    .sort((first, second) => first - second);
  const labels = listNames(written.map((equation) => equations[equation].label));
  const names = found.variables
    .filter((variable) => variable < equations.length)
    .map((variable) => variables[variable].name);
  const held =
    names.length === 0
      ? 'holds no variable'
      : `hold only ${counted(names.length, 'variable')} (${listNames(names)})`;
  throw new InputError(
    `${labels} ${held}, so too few equations are left for the other variables.`,
    equations[written.at(-1)!].place,
  );
}
