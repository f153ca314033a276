// The part of a system that depends on the state, on the host. A system's `formulas` hold the structure, and each
// regime's `coefficients` the values, so that a kernel is compiled once for all parameter values.
import {
  compileEvaluation,
  createValues,
  Graph,
  inputsIn,
  listNodes,
  readListing,
  ZERO,
  type Listing,
} from '../numerics/graph/index.js';
import { indices, tabulate, type Vector } from '../numerics/linear-algebra.js';
import { InputError } from '../runtime/errors.js';
import { oncePerObject } from '../runtime/lazy.js';
import { quote } from '../runtime/names.js';
import type { RegimeMatrices, StateFormulas, SwitchingSystem } from './system.js';

export const FORMULA_KEYS = ['dynamics', 'measurements', 'transition'] as const;
export type FormulaKey = (typeof FORMULA_KEYS)[number];

/** The same angle on (−π, π]. */
export const wrapAngle = (angle: number): number =>
  angle - 2 * Math.PI * Math.ceil((angle - Math.PI) / (2 * Math.PI));

/** Wraps the angles in rows of `width` values, the last of which are the observables. */
export function wrapAngles(
  { formulas, observables }: SwitchingSystem,
  rows: Float64Array,
  width: number,
): Float64Array {
  if (!formulas?.angles?.length) return rows;
  const columns = formulas.angles.map((angle) => width - observables.length + angle);
  return rows.map((value, at) => (columns.includes(at % width) ? wrapAngle(value) : value));
}

export const coefficientsOf = <Value>({ coefficients }: RegimeMatrices<Value>): readonly Value[] =>
  coefficients?.[0] ?? [];

const foldings = oncePerObject<Listing, Map<string, Listing>>(() => new Map());

/** The formulas without the terms that a coefficient of 0 removes. One listing serves each pattern of zeros. */
export function withoutZeros(listing: Listing, states: number, isZero: readonly boolean[]): Listing {
  const [known, key] = [foldings(listing), isZero.map(Number).join('')];
  if (!known.has(key)) {
    const graph = new Graph();
    const inputs = tabulate(states + isZero.length, (at) => (isZero[at - states] ? ZERO : graph.input()));
    known.set(key, listNodes(readListing(graph, listing, inputs), inputs));
  }
  return known.get(key)!;
}

/** The states that some of these formulas read, in order. */
export function statesReadBy(listings: readonly Listing[], states: number): number[] {
  const read = new Set(listings.flatMap(inputsIn));
  return indices(states).filter((state) => read.has(state));
}

type Evaluator = (state: ArrayLike<number>, coefficients: Vector) => number[];

const evaluatorOf = oncePerObject((listing: Listing): ((states: number) => Evaluator) => {
  const graph = new Graph();
  const inputs = tabulate(Math.max(0, ...inputsIn(listing)) + 1, () => graph.input());
  const roots = readListing(graph, listing, inputs);
  const [compute, values] = [compileEvaluation(roots), createValues(graph)];
  return (states) => (state, coefficients) => {
    for (let at = 0; at < inputs.length; at++)
      values[inputs[at].id] = at < states ? state[at] : coefficients[at - states];
    compute(values);
    return roots.map(({ id }) => values[id]);
  };
});

/** What evaluates one regime's formulas as the kernels do. `patterns` are the system's `patternsOf`. */
export function evaluatorFor(
  formulas: StateFormulas,
  key: FormulaKey,
  regime: number,
  patterns: readonly RegimeMatrices[],
): Evaluator {
  const isZero = coefficientsOf(patterns[regime]).map((value) => value === 0);
  return evaluatorOf(withoutZeros(formulas[key]![regime], formulas.states, isZero))(formulas.states);
}

/** What a message calls each formula: those of the states, those of the observables, and then the transition. */
export function formulaNames({ formulas, states, observables }: SwitchingSystem): string[] {
  const equations = [
    ...states.slice(0, formulas?.states).map((name) => `the dynamics of ${quote(name)}`),
    ...observables.map((name) => `the measurement of ${quote(name)}`),
  ];
  return [...(formulas?.dynamics ? equations : []), TRANSITION];
}

const TRANSITION = 'the transition';

/** A formula that has left its domain. The period counts from 0, and is negative before the first. */
export interface DomainFault {
  readonly period: number;
  /** One of the `formulaNames`. The period of the transition is that of the states that it reads. */
  readonly formula: string;
}

/** Reads a fault's number, which is 1 + its position among the names. The next number is the transition at the start. */
export function domainFault(names: readonly string[], number: number, period: number): DomainFault {
  return number > names.length ? { period: -1, formula: TRANSITION } : { period, formula: names[number - 1] };
}

export function describeDomainFault(
  { period, formula }: DomainFault,
  periodNames?: readonly string[],
): string {
  const when = period < 0 ? 'the start' : `period ${periodNames?.[period] ?? period + 1}`;
  return formula === TRANSITION
    ? `The transition gives no probabilities at the states of ${when}: each must lie between 0 and 1, and a row must sum to 1.`
    : `The formula for ${formula} has no finite value or slope in ${when}: the states have left its domain.`;
}

/** A model or a system. It has `formulas` if it depends on the state, and `dynamics` among them if it is nonlinear. */
interface MayDependOnState {
  readonly formulas?: { readonly dynamics?: unknown };
  readonly file?: string;
}

export const describeDependence = ({ formulas }: MayDependOnState): string =>
  formulas?.dynamics ? 'the model is nonlinear' : "the model's transitions depend on its states";

/** Refuses a model that depends on the state. `consequence` is such as "it has no ergodic moments in closed form." */
export function refuseFormulas(subject: MayDependOnState, consequence: string): void {
  const { formulas, file } = subject;
  if (formulas)
    throw new InputError(
      `${describeDependence(subject)}, so ${consequence}`,
      file === undefined ? undefined : { file },
    );
}
