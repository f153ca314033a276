import { compileEvaluation, createValues, type ComputeNodes } from '../../../../numerics/graph/index.js';
import { sameValues } from '../../../../numerics/vectors.js';
import { InputError, SolutionError } from '../../../../runtime/errors.js';
import type { Matrix, Vector } from '../../../../numerics/linear-algebra.js';
import { quote } from '../../../../runtime/names.js';
import type { FirstOrderForm } from '../first-order-form.js';
import type { ModFile } from '../mod-file.js';
import { Noise } from '../noise.js';
import { Parameters } from '../parameters.js';
import { SteadyStateFinder, type SteadyValues } from '../steady-state/steady-state.js';
import { type Linearisation, readLinearisation } from './linearisation.js';

export type ParameterMap = ReadonlyMap<string, number>;

/** A value for each node of the graph, with one regime's parameters and one point standing in its inputs. */
export type Values = Float64Array;

export interface Noises {
  readonly shockFactor: Matrix;
  readonly g: Matrix;
}

/** Computes the equations, their derivatives and the sizes of the shocks. */
export class Evaluator {
  readonly parameters: Parameters;
  /** Whether the derivatives are the same at every point, so that any expansion is exact. */
  readonly isLinear: boolean;

  private readonly steadyStates: SteadyStateFinder;
  private readonly shockNoise: Noise;
  private readonly measurementNoise: Noise;
  private readonly compute: ComputeNodes;
  private readonly computeResiduals: ComputeNodes;
  private readonly values: Values;

  constructor(
    readonly modFile: ModFile,
    readonly form: FirstOrderForm,
  ) {
    const { graph, moments, shocks, observables, equations, occurrences } = modFile;
    this.steadyStates = new SteadyStateFinder(modFile);
    this.shockNoise = new Noise(shocks, moments);
    this.measurementNoise = new Noise(observables, moments);

    const slopes = [form.lead, form.current, form.lag, form.shock].flat().map(({ node }) => node);
    this.isLinear = graph.ancestors(slopes).every((node) => typeof occurrences.get(node)?.shift !== 'number');
    const roots = [...slopes, ...moments.flatMap(({ node, scale }) => [node, scale ?? node])];
    this.compute = compileEvaluation(roots);
    this.computeResiduals = compileEvaluation(equations.map(({ residual }) => residual));
    this.values = createValues(graph);
    for (const { change } of modFile.datedParameters) this.values[change.id] = 0;
    this.parameters = new Parameters(modFile, this.values, [...roots, ...this.steadyStates.roots]);
  }

  /** The steady state of a regime that lasts for ever, and the derivatives there. `known` are those of other regimes. */
  atRest(
    parameters: ParameterMap,
    known: readonly SteadyValues[],
  ): { steady: SteadyValues; regime: Linearisation & Noises } {
    const { values } = this;
    this.parameters.load(parameters);
    const steady = this.steadyStates.find(values, known);
    this.compute(values);
    const linearisation = readLinearisation(this.modFile, this.form, steady, values);
    return { steady, regime: { ...linearisation, ...this.readNoises(values) } };
  }

  /** The steady state of a regime that Newton's method reaches from another point, if any. */
  restFrom(parameters: ParameterMap, start: SteadyValues): Float64Array | undefined {
    this.parameters.load(parameters);
    return this.steadyStates.reachedFrom(this.values, start.variable);
  }

  /** The values that the file gives the variables in a regime, whether or not they are a steady state. */
  givenValues(parameters: ParameterMap): Float64Array {
    this.parameters.load(parameters);
    return this.steadyStates.givenValues(this.values);
  }

  /** The parameters that are left out follow the file's assignments. */
  valuesAt(parameters: ParameterMap, point: SteadyValues): Values {
    this.parameters.evaluate(parameters);
    this.steadyStates.standAt(this.values, point.variable);
    return this.values.slice();
  }

  noises(values: Values): Noises {
    this.compute(values);
    return this.readNoises(values);
  }

  /** [equation of the form], when the regime of `next` follows that of `now`. */
  residuals(now: Values, next: Values): Float64Array {
    this.computeResiduals(this.followedBy(now, next));
    const residuals = new Float64Array(this.form.variables.length);
    this.modFile.equations.forEach(({ residual }, equation) => (residuals[equation] = now[residual.id]));
    return residuals;
  }

  expectedResiduals(all: readonly Values[], regime: number, chances: Vector): Float64Array {
    return expectation(chances, (next) => this.residuals(all[regime], all[next]));
  }

  checkResiduals(residuals: Float64Array): void {
    const faulty = this.modFile.equations.find((_, equation) => !Number.isFinite(residuals[equation]));
    if (!faulty) return;
    const reason = `${faulty.label} has no finite value at the steady state.`;
    throw new SolutionError('invalid-value', reason, faulty.place);
  }

  /** A regime's expected derivatives, where those of `all` may follow it. */
  linearise(point: SteadyValues, all: readonly Values[], regime: number, chances: Vector): Linearisation {
    const sizes = chances.map((chance) => chance);
    const likeliest = sizes.indexOf(Math.max(...sizes));
    const read = (next: number): Linearisation => {
      this.compute(this.followedBy(all[regime], all[next]));
      return readLinearisation(this.modFile, this.form, point, all[regime]);
    };
    if (this.modFile.datedParameters.length === 0) return read(likeliest);

    const pairs = chances.map((chance, next) => read(0 < chance ? next : likeliest));
    const [lead, current, lag, shock] = (['lead', 'current', 'lag', 'shock'] as const).map((part) =>
      expectation(chances, (next) => pairs[next][part]),
    );
    const leadTo = pairs.map((pair) => pair.lead);
    const varies = leadTo.some((slopes) => !sameValues(slopes, lead));
    return { steadyState: pairs[0].steadyState, lead, current, lag, shock, ...(varies && { leadTo }) };
  }

  /** Whether a parameter with a lead switches. The present regime cannot give a switching one at other dates. */
  hasSwitchingLeads(all: readonly Values[]): boolean {
    const switching = this.modFile.datedParameters.filter(({ input }) =>
      all.some((values) => !Object.is(values[input.id], all[0][input.id])),
    );
    const refused = switching.find(({ shift }) => shift !== 1);
    if (!refused) return switching.length > 0;
    const { name, shift, place } = refused;
    const date = `(${shift > 0 ? '+' : ''}${shift})`;
    const cure = `Add a variable with the equation "${name}_now = ${name};", and write ${name}_now${date}.`;
    throw new InputError(
      `${quote(name)} switches, so it may be written ${name} or ${name}(+1), but not ${name}${date}. ${cure}`,
      place,
    );
  }

  private followedBy(now: Values, next: Values): Values {
    for (const { input, change } of this.modFile.datedParameters)
      now[change.id] = next[input.id] === now[input.id] ? 0 : next[input.id] - now[input.id];
    return now;
  }

  private readNoises(values: Values): Noises {
    const { measurementNoise } = this;
    const errors = measurementNoise.factor(values);
    return {
      shockFactor: this.shockNoise.factor(values),
      g: errors.map((row) => measurementNoise.sizes.map(({ column }) => row[column])),
    };
  }
}

/** Summed as departures from one term, so that what does not vary comes out exactly. */
export function expectation(chances: Vector, termOf: (regime: number) => Float64Array): Float64Array {
  const possible = [...chances.keys()].filter((regime) => 0 < chances[regime]);
  const base = termOf(possible[0]);
  const mean = base.slice();
  for (const regime of possible) {
    termOf(regime).forEach((value, at) => {
      if (value === base[at]) return;
      mean[at] = mean[at] + chances[regime] * (value - base[at]);
    });
  }
  return mean;
}

/** Does the work for each regime, and names the one in which it fails. */
export function forEachRegime<Result>(names: readonly string[], work: (regime: number) => Result): Result[] {
  return names.map((name, regime) => {
    try {
      return work(regime);
    } catch (error) {
      throw names.length > 1 ? withContext(error, `in the regime ${quote(name)}`) : error;
    }
  });
}

export function withContext(error: unknown, context: string): unknown {
  if (!(error instanceof InputError)) return error;
  const reason = `${context}, ${error.reason}`;
  return error instanceof SolutionError
    ? new SolutionError(error.failure, reason, error.place)
    : new InputError(reason, error.place);
}
