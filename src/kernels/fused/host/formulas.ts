// What the host settles for a model that depends on the state: the formulas' shape, their values, and the first move.
import {
  covarianceFactor,
  dot,
  indices,
  maximum,
  sum,
  tabulate,
  zeroVector,
  type Matrix,
  type Vector,
} from '../../../numerics/linear-algebra.js';
import { faultOfProbabilities, rescaled } from '../../../system/chains.js';
import {
  coefficientsOf,
  domainFault,
  evaluatorFor,
  formulaNames,
  statesReadBy,
  withoutZeros,
  type FormulaKey,
} from '../../../system/formulas.js';
import { equationsAt, patternsOf } from '../../../system/schedule.js';
import { startFactor } from '../../../system/simulation/start-draws.js';
import type { RegimeMatrices, StateFormulas, SwitchingSystem } from '../../../system/system.js';
import type { FilterTask, SampleFailure } from '../../engine.js';
import { familyOf, ruleOf, type Filter } from '../../filters/filters.js';
import { formulaLayouts, type Form, type FormulaShape } from '../formula-layouts.js';
import type { Shape } from '../shape.js';

const COST_OF_A_STEP = 4;

/** The formulas that a filter evaluates. One that is told the regimes has no use for their transition. */
export function formulasFor({ systems: [{ formulas }], filter }: FilterTask): StateFormulas | undefined {
  if (!formulas || !familyOf(filter).knowsRegimes) return formulas;
  return formulas.dynamics && { ...formulas, transition: undefined };
}

/** The states that the kernel must carry for the formulas. A Cholesky factor needs all up to the last that is read. */
export function statesNeeded(task: FilterTask): number[] {
  const formulas = formulasFor(task);
  if (!formulas || formulas.dynamics) return indices(formulas?.states ?? 0);
  const read = statesReadBy(formulas.transition!, formulas.states);
  return ruleOf(task.filter) === 'ekf' ? read : indices((read.at(-1) ?? -1) + 1);
}

/** Groups the regimes whose formulas are the same, once the coefficients that are 0 in all these systems are gone. */
export function formsOf(systems: readonly SwitchingSystem[], key: FormulaKey): Form[] {
  const formulas = systems[0].formulas!;
  const patterns = systems.map(patternsOf);
  const forms = new Map<string, Form>();
  formulas[key]!.forEach((written, regime) => {
    const values = patterns.map((own) => coefficientsOf(own[regime]));
    const isZero = values[0].map((_, at) => values.every((own) => own[at] === 0));
    const listing = withoutZeros(written, formulas.states, isZero);
    const text = JSON.stringify(listing);
    forms.set(text, { listing, regimes: [...(forms.get(text)?.regimes ?? []), regime] });
  });
  return [...forms.values()];
}

/** `carried` are the states that the kernel carries, and `outputs` those that it estimates. */
export function formulaShape(
  task: FilterTask,
  carried: readonly number[],
  outputs: readonly number[],
): FormulaShape | undefined {
  const formulas = formulasFor(task);
  if (!formulas) return undefined;
  const { systems } = task;
  const [system] = systems;
  return {
    rule: ruleOf(task.filter),
    states: formulas.states,
    coefficients: coefficientsOf(system.matrices[0]).length,
    positions: tabulate((statesNeeded(task).at(-1) ?? -1) + 1, (state) => carried.indexOf(state)),
    names: formulaNames(system),
    equations: formulas.dynamics && {
      dynamics: formsOf(systems, 'dynamics'),
      measurements: formsOf(systems, 'measurements'),
      angles: formulas.angles ?? [],
      outputs,
      startPeriod: system.initial.period,
    },
    transition: formulas.transition && formsOf(systems, 'transition'),
  };
}

/** A rough count of the multiplications that one history's formulas take in a period. */
export function costOfFormulas({ formulas }: Shape): number {
  if (!formulas) return 0;
  const { equations, transition, rule, states } = formulas;
  const steps = [equations?.dynamics, equations?.measurements, transition].map((forms) =>
    maximum([0, ...(forms ?? []).map(({ listing }) => listing.steps.length)]),
  );
  return COST_OF_A_STEP * sum(steps) * (rule === 'ekf' ? 3 : 2 * states + 1) + 3 * states ** 3;
}

/** Why a sample has failed, from the number in a period's `singular`. */
export function failureOf(
  { observables, formulas }: Shape,
  number: number,
  sample: number,
  period: number,
): SampleFailure {
  if (number <= observables) return { cause: 'singular', sample, period, observable: number - 1 };
  return { cause: 'domain', sample, ...domainFault(formulas!.names, number - observables, period) };
}

/** Equations that leave the states as they are. With these, a start's block holds the start's own moments. */
export function standingStill(matrices: RegimeMatrices): RegimeMatrices {
  const { T, R } = matrices;
  return {
    ...matrices,
    T: T.map((row, state) => zeroVector(row.length).with(state, 1)),
    R: R.map((row) => zeroVector(row.length)),
  };
}

/** The points over which a rule averages a function of the first `size` states. */
function pointsOf(mean: Vector, covariance: Matrix, size: number, states: number): Vector[] {
  const block = covariance.slice(0, size).map((row) => row.slice(0, size));
  const L = covarianceFactor(block) ?? startFactor(block);
  return indices(states).flatMap((column) =>
    [1, -1].map((side) => L.map((row, at) => mean[at] + side * Math.sqrt(states) * (row[column] ?? 0))),
  );
}

/** The transition into period 1, with each row from its own regime's start. Gives nothing if one has a fault. */
export function firstTransition(
  system: SwitchingSystem,
  filter: Filter,
  shape: FormulaShape,
): Matrix | undefined {
  const { initial, transition } = system;
  if (initial.period === 1) return transition;
  const [patterns, equations] = [patternsOf(system), equationsAt(system, 0)];
  const rows = initial.means.map((mean, regime) => {
    if (initial.probabilities[regime] === 0) return transition[regime];
    const evaluate = evaluatorFor(system.formulas!, 'transition', regime, patterns);
    const points =
      ruleOf(filter) === 'ekf'
        ? [mean]
        : pointsOf(mean, initial.covariances[regime], shape.positions.length, shape.states);
    const values = points.map((point) => evaluate(point, coefficientsOf(equations[regime])));
    return values[0].map((_, to) => values.reduce((total, own) => total + own[to], 0) / points.length);
  });
  const isFaulty = (row: Vector): boolean => !row.every(Number.isFinite) || !!faultOfProbabilities(row);
  return rows.some(isFaulty) ? undefined : rows.map((row) => rescaled(row.map((own) => Math.max(own, 0))));
}

/** What follows the rest of the parameters: the constants of `formula-layouts.ts`, and then the coefficients. */
export function formulaValues(
  system: SwitchingSystem,
  { formulas, observables, regimes, varyingMatrices }: Shape,
  length: number,
  startFault: boolean,
): Float64Array {
  const { constants, coefficients } = formulaLayouts(formulas, observables, regimes);
  const periods = varyingMatrices ? length : 1;
  const values = new Float64Array(constants.size + periods * regimes * coefficients.size);
  const scales = indices(formulas?.positions.length ?? 0).map((state) =>
    maximum(system.matrices.map(({ R }) => dot(R[state], R[state]))),
  );
  constants.write(values, 0, { scales, startFault: [Number(startFault)] });
  for (const period of indices(periods))
    values.set(
      equationsAt(system, period).flatMap(coefficientsOf),
      constants.size + period * regimes * coefficients.size,
    );
  return values;
}
