// The steady state comes from the file's own formulas where it has them. Otherwise `newton.ts` searches for it in the
// static equations of `static-model.ts`.
import {
  type Node,
  compileEvaluation,
  createValues,
  type ComputeNodes,
} from '../../../../numerics/graph/index.js';
import { SolutionError } from '../../../../runtime/errors.js';
import { lazy } from '../../../../runtime/lazy.js';
import { listNames, quote } from '../../../../runtime/names.js';
import type { Equation, Formula, ModFile } from '../mod-file.js';
import { areSamePoint } from './departures.js';
import { findRoot, isRoot, misfitOf } from './newton.js';
import { StaticModel, type Subsystem } from './static-model.js';

export interface SteadyValues extends Readonly<Record<'variable' | 'shock', Float64Array>> {
  /** The file's values of the variables, which a search may have replaced. */
  readonly guess?: Float64Array;
}

/** The point at which a search stopped, and how many subsystems it had solved. */
interface Impasse {
  readonly solved: number;
  readonly subsystem: Subsystem;
  readonly residuals: Float64Array;
}

/** Dynare's own tolerance, near enough, so that a block which passes there passes here. */
export const ABSOLUTE_TOLERANCE = 1e-5;
const RELATIVE_TOLERANCE = 1e-10;

/** A block that fits this well gives a steady state in rounded numbers, which another regime's does not replace. */
const ROUNDED = 1e-3;

/** What replaces the zeros among the starting values, in turn: zero is where logs and ratios fail. */
const IN_PLACE_OF_ZERO = [0, 1, 0.5, 0.1];

/** All that the file computes for its steady state from the parameters alone. */
export const formulasOf = ({ steadyStateModel, initialValues }: ModFile): Formula[] => [
  ...initialValues.shock,
  ...(steadyStateModel?.assignments ?? []),
  ...(steadyStateModel?.values ?? initialValues.variable),
];

/** Finds the steady state at the parameters that stand in the array of values, and leaves it standing there. */
export class SteadyStateFinder {
  /** All that it computes from parameters. */
  readonly roots: readonly Node[];
  private readonly model: StaticModel;
  private readonly formulas: readonly Formula[];
  private readonly computeFormulas: ComputeNodes;
  private readonly subsystems = lazy(() => this.model.subsystems());
  private readonly search?: { whole: Subsystem; blocks: Subsystem[] };
  /** The dynamic ones too: the linearisation needs them to hold. */
  private readonly equations: readonly Equation[];
  private readonly computeResiduals: ComputeNodes;
  private readonly calibrated: readonly { input: Node; node: Node }[];

  constructor(private readonly modFile: ModFile) {
    const { steadyStateModel, equations, staticEquations } = modFile;
    this.model = new StaticModel(modFile);
    this.search = steadyStateModel && !steadyStateModel.isGuess ? undefined : this.subsystems();
    this.formulas = formulasOf(modFile);
    this.equations = [...new Set([...equations, ...staticEquations])];
    const [formulaNodes, residuals] = [
      this.formulas.map(({ node }) => node),
      this.equations.map(({ residual }) => residual),
    ];
    this.computeFormulas = compileEvaluation(formulaNodes);
    this.computeResiduals = compileEvaluation(residuals);
    this.roots = [...formulaNodes, ...residuals];
    this.calibrated = (steadyStateModel?.calibrated ?? []).map(({ name, node }) => {
      return { node, input: modFile.calibration.find((parameter) => parameter.name === name)!.input };
    });
  }

  /** `known` holds the steady states of other regimes. One that fits is taken as it is, so that they share it exactly. */
  find(values: Float64Array, known: readonly Pick<SteadyValues, 'variable'>[]): SteadyValues {
    const { steadyStateModel, initialValues } = this.modFile;
    this.computeFormulas(values);
    const faulty = this.formulas.find(({ node }) => !Number.isFinite(values[node.id]));
    if (faulty) {
      throw new SolutionError(
        'no-steady-state',
        `no steady state: ${quote(faulty.name)} is not a finite number here.`,
        faulty.place,
      );
    }
    const shock = valuesOf(initialValues.shock, values);
    const guess = valuesOf(steadyStateModel?.values ?? initialValues.variable, values);
    this.calibrate(values);

    this.hold(values, 'shock', shock);
    const variable = this.search
      ? this.searchFrom(guess, [...new Set(known.map((other) => other.variable))], values)
      : guess;
    this.hold(values, 'variable', variable);
    this.check(values);
    return { variable, shock, guess };
  }

  /** The file's values of the variables, at the parameters that stand in the array. */
  givenValues(values: Float64Array): Float64Array {
    const { steadyStateModel, initialValues } = this.modFile;
    this.computeFormulas(values);
    return valuesOf(steadyStateModel?.values ?? initialValues.variable, values);
  }

  /** The steady state that Newton's method reaches from `start`, if any, at the parameters that stand in the array. */
  reachedFrom(values: Float64Array, start: Float64Array): Float64Array | undefined {
    const { whole } = this.subsystems();
    // The static model's derivatives may have joined the graph since `values` was made.
    const [extended, point] = [createValues(this.modFile.graph), start.slice()];
    extended.set(values);
    this.standAt(extended, start);
    return this.solveInTurn([whole], point, extended) ? undefined : point;
  }

  /** Leaves this point standing in the array, steady or not, with all that the file computes from the parameters. */
  standAt(values: Float64Array, point: Float64Array): void {
    this.computeFormulas(values);
    this.hold(values, 'shock', valuesOf(this.modFile.initialValues.shock, values));
    this.calibrate(values);
    this.hold(values, 'variable', point);
  }

  private calibrate(values: Float64Array): void {
    // All are read before any is written: one may be another's former value.
    const calibrated = this.calibrated.map(({ node }) => values[node.id]);
    this.calibrated.forEach(({ input }, index) => (values[input.id] = calibrated[index]));
  }

  private hold(values: Float64Array, kind: 'variable' | 'shock', point: Float64Array): void {
    for (let index = 0; index < point.length; index++) this.model.hold(values, kind, index, point[index]);
  }

  private searchFrom(
    guess: Float64Array,
    known: readonly Float64Array[],
    values: Float64Array,
  ): Float64Array {
    const { whole, blocks } = this.search!;
    // Where many points fit, as with steady_state(x) in the equations, a steady-state block chooses among them.
    const hasBlock = Boolean(this.modFile.steadyStateModel?.assignments.length);
    const equations = whole.bind(values);
    if (hasBlock && isRoot(equations, guess)) return guess;
    const fitting = known.find((point) => isRoot(equations, point));
    const isRounded = (): boolean => hasBlock && misfitOf(equations, guess) <= ROUNDED;
    if (fitting && (areSamePoint(fitting, guess) || !isRounded())) return fitting;

    const fillers = guess.includes(0) ? IN_PLACE_OF_ZERO : [0];
    const starts: Float64Array[] = fillers.map((filler) => guess.map((value) => value || filler));
    starts.splice(1, 0, ...known.slice(0, 1));
    const plans = blocks.length > 1 ? [blocks, [whole]] : [[whole]];
    let furthest: Impasse | undefined;
    for (const start of starts) {
      for (const plan of plans) {
        const point = start.slice();
        const impasse = this.solveInTurn(plan, point, values);
        if (!impasse) return fitting && areSamePoint(fitting, point) ? fitting : point;
        if (!furthest || impasse.solved > furthest.solved) furthest = impasse;
      }
    }
    throw this.notFound(furthest!);
  }

  /** Moves `point` to the root of each subsystem in turn. */
  private solveInTurn(
    plan: readonly Subsystem[],
    point: Float64Array,
    values: Float64Array,
  ): Impasse | undefined {
    this.hold(values, 'variable', point);
    for (const [solved, subsystem] of plan.entries()) {
      const { variables, bind } = subsystem;
      const system = bind(values);
      const search = findRoot(
        system,
        Float64Array.from(variables, (variable) => point[variable]),
      );
      const residuals = system.residuals(search.point);
      variables.forEach((variable, index) => (point[variable] = search.point[index]));
      if (!search.found) return { solved, subsystem, residuals };
    }
    return undefined;
  }

  private notFound({ subsystem: { variables, equations }, residuals }: Impasse): SolutionError {
    const misfits = residuals.map((residual) => (Number.isNaN(residual) ? Infinity : Math.abs(residual)));
    const worst = misfits.indexOf(Math.max(...misfits));
    const names = listNames(variables.map((variable) => this.modFile.variables[variable]));
    const reason = `the search for ${names} ends where ${describeMisfit(equations[worst], residuals[worst])}.`;
    const isGuess = this.modFile.steadyStateModel?.isGuess;
    const advice =
      Number.isNaN(residuals[worst]) && !isGuess
        ? ' If Dynare solves it through the logarithm of a negative number, use "regimelab import".'
        : '';
    const cure = `Check the equation, or give other starting values in ${isGuess ? '@steady_state_model' : 'initval'}.${advice}`;
    return new SolutionError(
      'no-steady-state',
      `no steady state was found: ${reason} ${cure}`,
      equations[worst].place,
    );
  }

  private check(values: Float64Array): void {
    this.computeResiduals(values);
    const failing = this.equations.filter(({ residual }) => !this.isNegligible(residual, values));
    if (failing.length === 0) return;
    const [first, ...others] = failing;
    const where = this.search
      ? 'at the solution of the static equations'
      : 'at the values of steady_state_model';
    const also = others.length > 0 ? ` Also failing: ${listNames(others.map(({ label }) => label))}.` : '';
    const reason = `no steady state: ${where}, ${describeMisfit(first, values[first.residual.id])}.${also}`;
    throw new SolutionError('no-steady-state', reason, first.place);
  }

  /** An equation in large numbers has large rounding errors. */
  private isNegligible(residual: Node, values: Float64Array): boolean {
    const size = Math.abs(values[residual.id]);
    if (size <= ABSOLUTE_TOLERANCE) return true;
    const parts = this.modFile.graph.ancestors([residual]);
    return Number.isFinite(size) && parts.some(({ id }) => size <= RELATIVE_TOLERANCE * Math.abs(values[id]));
  }
}

function valuesOf(formulas: readonly Formula[], values: Float64Array): Float64Array {
  const result = new Float64Array(formulas.length);
  formulas.forEach(({ node }, index) => (result[index] = values[node.id]));
  return result;
}

function describeMisfit({ label }: Equation, residual: number): string {
  if (!Number.isFinite(residual)) return `${label} has no finite value`;
  return `${label} is off by ${Number(residual.toPrecision(3))}`;
}
