// A model's formulas as functions of a point, in a generated program.
import {
  forward,
  Graph,
  inputsIn,
  isAffine,
  ONE,
  readListing,
  ZERO,
  type Listing,
  type Node,
} from '../../../numerics/graph/index.js';
import { indices, tabulate } from '../../../numerics/linear-algebra.js';
import type { Code } from '../../codegen/builder.js';
import { equals, plus, type Int } from '../../codegen/integers.js';
import { lower } from '../../codegen/lowering/index.js';
import { entry, rectangular, type LaneMatrix, type Pattern } from '../../codegen/matrices.js';
import { multiply, round, subtract, type Real } from '../../codegen/reals.js';
import type { Form } from '../formula-layouts.js';

/** The same angle between −π and π. */
export function wrapped(code: Code, angle: Real): Real {
  const fixed = code.real(angle);
  return subtract(fixed, multiply(2 * Math.PI, round(multiply(fixed, 0.5 / Math.PI))));
}

/** One regime's formulas for the states, the observables or the next regimes. */
export class StateFunction {
  readonly rows: number;
  /** The formulas read no state beyond the first so many. */
  readonly reach: number;
  /** Whether the value and the slope at any point say all about the function. */
  readonly isLinear: boolean;
  private readonly graph = new Graph();
  private readonly inputs: readonly Node[];
  private readonly roots: readonly Node[];
  private jacobian?: readonly (readonly Node[])[];

  /** `angles` are the rows whose differences are wrapped. */
  constructor(
    listing: Listing,
    readonly states: number,
    readonly angles: readonly number[] = [],
  ) {
    const read = inputsIn(listing);
    this.inputs = tabulate(Math.max(states - 1, ...read) + 1, () => this.graph.input());
    this.roots = readListing(this.graph, listing, this.inputs);
    this.rows = this.roots.length;
    this.reach = Math.max(-1, ...read.filter((input) => input < states)) + 1;
    this.isLinear = angles.length === 0 && isAffine(listing, states);
  }

  /** Whether a row has a slope with respect to a state. */
  readonly hasSlope: Pattern = (row, state) => this.slopes()[state][row] !== ZERO;

  valueAt(code: Code, point: LaneMatrix, coefficients: LaneMatrix): Real[] {
    return this.lower(code, this.roots, point, coefficients);
  }

  /** The value and the exact Jacobian, which share most of their work. */
  tangentAt(code: Code, point: LaneMatrix, coefficients: LaneMatrix): Record<'value' | 'slope', LaneMatrix> {
    const { rows, states } = this;
    const reals = this.lower(code, [...this.roots, ...this.slopes().flat()], point, coefficients);
    const value = rectangular(code.temporary(rows), rows, 1);
    const slope = rectangular(code.temporary(rows * states), rows, states, this.hasSlope);
    for (const row of indices(rows)) {
      code.store(value.pointer(row, 0), reals[row]);
      for (const state of indices(states).filter((own) => slope.has(row, own)))
        code.store(slope.pointer(row, state), reals[(1 + state) * rows + row]);
    }
    return { value, slope };
  }

  /** [state][row] */
  private slopes(): readonly (readonly Node[])[] {
    this.jacobian ??= this.inputs
      .slice(0, this.states)
      .map((state) => forward(this.graph, this.roots, (input) => (input === state ? ONE : undefined)));
    return this.jacobian;
  }

  private lower(code: Code, roots: readonly Node[], point: LaneMatrix, coefficients: LaneMatrix): Real[] {
    return lower(code, roots, (input) => {
      const index = this.inputs.indexOf(input);
      return index < this.states ? entry(point, index) : entry(coefficients, index - this.states);
    });
  }
}

/** Writes each form's code, of which that of the given regime runs. */
export function forFormOf(
  code: Code,
  forms: readonly Form[],
  regime: Int,
  write: (form: Form) => void,
): void {
  if (forms.length === 1) return write(forms[0]);
  for (const form of forms)
    code.when(plus(...form.regimes.map((own) => equals(regime, own))), () => write(form));
}
