// What a model's formulas add to one period of a simulation. They read the true states.
import type { Matrix, Vector } from '../../numerics/linear-algebra.js';
import { faultOfProbabilities } from '../chains.js';
import {
  coefficientsOf,
  evaluatorFor,
  formulaNames,
  wrapAngle,
  type DomainFault,
  type FormulaKey,
} from '../formulas.js';
import { patternsOf } from '../schedule.js';
import type { RegimeMatrices, StateFormulas, SwitchingSystem } from '../system.js';

export class FormulaSteps {
  /** The first fault since the caller cleared this. */
  fault?: DomainFault;
  readonly formulas: StateFormulas;
  private readonly names: readonly string[];
  private readonly evaluators: Record<FormulaKey, readonly ReturnType<typeof evaluatorFor>[]>;

  /** With `feedback`, the coefficients of later periods are not known, so none counts as 0. */
  constructor(system: SwitchingSystem, feedback: boolean) {
    const formulas = (this.formulas = system.formulas!);
    const patterns = patternsOf(system).map((own) =>
      feedback ? { ...own, coefficients: [coefficientsOf(own).map(() => NaN)] } : own,
    );
    const all = (key: FormulaKey): ReturnType<typeof evaluatorFor>[] =>
      formulas[key]?.map((_, regime) => evaluatorFor(formulas, key, regime, patterns)) ?? [];
    this.evaluators = {
      dynamics: all('dynamics'),
      measurements: all('measurements'),
      transition: all('transition'),
    };
    this.names = formulaNames(system);
  }

  /** The move into a period from a regime, as a matrix all of whose rows are that regime's. */
  transition(period: number, from: number, own: RegimeMatrices, state: Float64Array): Matrix {
    const row = this.evaluators.transition[from](state, coefficientsOf(own));
    if (!row.every(Number.isFinite) || faultOfProbabilities(row))
      this.fault ??= { period: period - 1, formula: this.names.at(-1)! };
    return row.map(() => row);
  }

  /** The means of the states given those before, or of the observables given the states. */
  means(
    key: 'dynamics' | 'measurements',
    period: number,
    regime: number,
    own: RegimeMatrices,
    state: Float64Array,
  ): Vector {
    const values = this.evaluators[key][regime](state, coefficientsOf(own));
    const at = values.findIndex((value) => !Number.isFinite(value));
    if (at >= 0)
      this.fault ??= { period, formula: this.names[at + (key === 'dynamics' ? 0 : this.formulas.states)] };
    return values;
  }

  /** Wraps the angles among one period's observations, which begin at `offset`. */
  wrap(observations: Float64Array, offset: number): void {
    for (const at of this.formulas.angles ?? [])
      observations[offset + at] = wrapAngle(observations[offset + at]);
  }
}
