import { InputError, SolutionError } from '../../../runtime/errors.js';
import { pick, tabulate, zeroVector, type Matrix, type Vector } from '../../../numerics/linear-algebra.js';
import { counted, listNames, quote } from '../../../runtime/names.js';
import type { ModFile } from './mod-file.js';
import { compileTape, createValues, type Tape } from '../../expressions/tape.js';
import type { RegimeMatrices } from '../../../system/system.js';
import { type Blocks, findBlocks, incidenceOf } from './blocks.js';
import { type Equilibrium, onlyEquilibrium, switchingEquilibrium } from './solution/equilibrium.js';
import { type FirstOrderForm, firstOrderForm } from './first-order-form.js';
import { solveShifts } from './solution/intercepts.js';
import {
  equilibrate,
  haveSameDynamics,
  type Linearisation,
  readLinearisation,
} from './perturbation/linearisation.js';
import { type Lumping, lumpRegimes, sameValues } from './perturbation/lumping.js';
import { shockLoadings, stateIntercept, stateTransition } from './solution/matrices.js';
import { Noise } from './noise.js';
import { Parameters } from './parameters.js';
import { forwardRadius } from './solution/roots.js';
import { SteadyStateFinder, type SteadyValues } from './steady-state/steady-state.js';
import { findStructure, recursiveInfluence, type Structure } from './perturbation/structure.js';

export interface DsgeSolution {
  readonly states: readonly string[];
  readonly shocks: readonly string[];
  /** [regime]. Regimes with the same solution hold the very same T. */
  readonly matrices: readonly RegimeMatrices[];
  /** [regime][state]: where each regime would come to rest if it were certain to last. */
  readonly steadyState: readonly Vector[];
  /** Costs more than the solution itself. */
  uniquenessWarnings(): string[];
}

export interface DsgeOptions {
  /** For messages. */
  readonly regimeNames?: readonly string[];
  /**
   * Follows an iteration that wanders for ten times as long, since now and then one settles after all.
   * It changes no solution that is found without it. An optimiser, with many hopeless draws, is better off without.
   */
  readonly patient?: boolean;
}

const [LITTLE_PATIENCE, MUCH_PATIENCE] = [1, 30];

interface Regime extends Linearisation {
  readonly shockFactor: Matrix;
  readonly g: Matrix;
}

/** Does once all that does not depend on parameter values. */
export class DsgeSolver {
  /** The declared variables, then those that carry long lags and lagged shocks. */
  readonly states: readonly string[];
  /** The states whose columns of T need not be zero. */
  readonly laggedStates: readonly string[];

  private readonly form: FirstOrderForm;
  private readonly structure: Structure;
  private fullStructure?: Structure;
  private readonly steadyStates: SteadyStateFinder;
  private readonly shockNoise: Noise;
  private readonly measurementNoise: Noise;
  private readonly Z: Matrix;
  private readonly tape: Tape;
  private readonly values: Float64Array;
  private readonly parameters: Parameters;

  constructor(private readonly modFile: ModFile) {
    const { graph, moments, shocks, observables } = modFile;
    const form = (this.form = firstOrderForm(modFile));
    this.structure = findStructure(form, recursiveInfluence(blocksOf(modFile, form)));
    this.states = form.variables.slice(0, form.stateCount).map(({ name }) => name);
    this.laggedStates = this.states.filter((_, state) => this.structure.laggedIndex[state] >= 0);
    this.Z = observables.map((observable) => this.states.map((state) => Number(state === observable)));
    this.steadyStates = new SteadyStateFinder(modFile);
    this.shockNoise = new Noise(shocks, moments);
    this.measurementNoise = new Noise(observables, moments);

    const roots = [form.lead, form.current, form.lag, form.shock, moments].flat().map(({ node }) => node);
    roots.push(...moments.flatMap(({ scale }) => scale ?? []));
    this.tape = compileTape(graph, roots);
    this.values = createValues(graph);
    this.parameters = new Parameters(modFile, this.values, [...roots, ...this.steadyStates.roots]);
  }

  /**
   * The file's assignments in order, with the overridden ones replaced and those that depend on them following.
   * Parameters that have no value yet, or that steady_state_model sets, are left out.
   */
  parameterValues(overrides: ReadonlyMap<string, number>): Map<string, number> {
    return this.parameters.evaluate(overrides);
  }

  /** The first-order solution, given each joint regime's parameters. The caller checks its mean-square stability. */
  solve(
    regimeParameters: readonly ReadonlyMap<string, number>[],
    transition: Matrix,
    { regimeNames, patient = false }: DsgeOptions = {},
  ): DsgeSolution {
    const known: SteadyValues[] = [];
    const regimes = regimeParameters.map((parameters, index) => {
      try {
        return this.linearise(parameters, known);
      } catch (error) {
        throw regimeParameters.length > 1
          ? inRegime(error, regimeNames?.[index] ?? String(index + 1))
          : error;
      }
    });
    const units = equilibrate(this.form, regimes);
    const lumping = lumpRegimes(transition, (first, second) =>
      haveSameDynamics(regimes[first], regimes[second]),
    );
    const members = lumping.leaders.map((_, group) =>
      regimes.filter((_, regime) => lumping.groupOf[regime] === group),
    );
    const equilibrium = (regimes.length === 1 ? onlyEquilibrium : switchingEquilibrium)(
      {
        form: this.form,
        structure: this.structure,
        regimes: pick(regimes, lumping.leaders),
        transition: lumping.transition,
      },
      {
        shocks: members.map((group) => group.map(({ shock }) => shock)),
        fullStructure: () => (this.fullStructure ??= findStructure(this.form, () => true)),
        patience: patient ? MUCH_PATIENCE : LITTLE_PATIENCE,
        place: this.modFile.modelPlace,
      },
    );

    const { problem, responses } = equilibrium;
    const shifts = this.shifts(equilibrium, lumping, regimes, transition, units);
    const T = responses.map(({ toLags }) => stateTransition(problem, toLags, units));
    const steadyState = regimes.map((regime) =>
      tabulate(this.states.length, (state) => regime.steadyState[state]),
    );
    const matrices = regimes.map((regime, index) => {
      const group = lumping.groupOf[index];
      const toShocks = responses[group].toShocks[members[group].indexOf(regime)];
      return {
        c_y: zeroVector(this.Z.length),
        Z: this.Z,
        g: regime.g,
        c_alpha: stateIntercept(problem, T[group], steadyState[index], shifts?.[index]),
        T: T[group],
        R: shockLoadings(problem, toShocks, regime.shockFactor, units),
      };
    });
    const uniquenessWarnings = (): string[] => (regimes.length > 1 ? doubtsOf(equilibrium) : []);
    return { states: this.states, shocks: this.modFile.shocks, matrices, steadyState, uniquenessWarnings };
  }

  private linearise(parameters: ReadonlyMap<string, number>, known: SteadyValues[]): Regime {
    const { values, measurementNoise } = this;
    this.parameters.load(parameters);
    const steady = this.steadyStates.find(values, known);
    known.push(steady);
    this.tape(values);
    const errors = measurementNoise.factor(values);
    return {
      ...readLinearisation(this.modFile, this.form, steady, values),
      shockFactor: this.shockNoise.factor(values),
      g: errors.map((row) => measurementNoise.sizes.map(({ column }) => row[column])),
    };
  }

  /** Undefined where the regimes share one steady state. */
  private shifts(
    { problem, responses }: Equilibrium,
    { groupOf }: Lumping,
    regimes: readonly Regime[],
    transition: Matrix,
    units: Float64Array,
  ): Float64Array[] | undefined {
    const restAlike = (first: number, second: number): boolean =>
      sameValues(regimes[first].steadyState, regimes[second].steadyState);
    if (regimes.every((_, regime) => restAlike(0, regime))) return undefined;

    const finer = lumpRegimes(
      transition,
      (first, second) => groupOf[first] === groupOf[second] && restAlike(first, second),
    );
    const shifts = solveShifts(
      { ...problem, regimes: pick(regimes, finer.leaders), transition: finer.transition },
      pick(responses, pick(groupOf, finer.leaders)),
      units,
    );
    if (shifts) return pick(shifts, finer.groupOf);
    const reason = "the model is indeterminate: its equations do not fix the regimes' intercepts.";
    throw new SolutionError('indeterminate', reason, this.modFile.modelPlace);
  }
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

function inRegime(error: unknown, name: string): unknown {
  if (!(error instanceof InputError)) return error;
  const reason = `in the regime ${quote(name)}, ${error.reason}`;
  return error instanceof SolutionError
    ? new SolutionError(error.failure, reason, error.place)
    : new InputError(reason, error.place);
}

function doubtsOf({ problem, responses }: Equilibrium): string[] {
  const radius = forwardRadius(problem, responses);
  if (radius < 1) return [];
  const test = `the spectral radius of the forward blocks is ${radius.toFixed(4)}, not below 1`;
  // With one set of dynamics the test is Blanchard and Kahn's, which is necessary as well as sufficient.
  const verdict =
    problem.regimes.length === 1
      ? 'The stable solution is not unique'
      : 'The solution may not be the only stable one';
  return [`${verdict}: ${test}. The one that functional iteration finds is used.`];
}
