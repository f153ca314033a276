// The linear equations of a model with rational expectations, in lanes. In each regime i the responses X_i solve
//
//     (current_i + W_i) X_i = −right_i,    W_i = Σ_j lead_ij X_j
//
// where lead_ij includes the probability of the move. W_i has a row for each forward equation and a column for each
// predictor. The columns of `right` are the lagged variables, a surprise in each forward equation, and any others.
// `first-order.ts` finds the W_i, and `first-order-adjoint.ts` differentiates the answer.
import { indices } from '../../numerics/linear-algebra.js';
import type { Code } from '../codegen/builder.js';
import { plus, times, type Int } from '../codegen/integers.js';
import { entry, type LaneMatrix } from '../codegen/matrices.js';
import { add, advance, load, multiply, subtract, type Pointer, type Real } from '../codegen/reals.js';
import { fill, newStack, stackAt, type Stack } from './arrays.js';

export interface Cell {
  readonly row: number;
  readonly column: number;
}

/** The sizes and the entries that need not be zero. Rows and columns stand in the order of elimination. */
export interface ExpectationsPattern {
  readonly regimes: number;
  readonly variables: number;
  readonly columns: number;
  /** The equations that have leads. */
  readonly forward: readonly number[];
  /** The variables that appear with a lag, the predictors first. */
  readonly lagged: readonly number[];
  readonly predictors: number;
  /** Each regime's inputs are the values of these cells: `current`, `right`, and `lead` for each next regime. */
  readonly current: readonly Cell[];
  readonly right: readonly Cell[];
  /** Here a row is a place in `forward`. */
  readonly lead: readonly Cell[];
}

/** Gives the place of each input among values that lie side by side, which may be the inputs' adjoints. */
export function inputPlaces(
  { regimes, current, right, lead }: ExpectationsPattern,
  start: Pointer,
  regime: Int,
): Record<'current' | 'right', (cell: number) => Pointer> & { lead(next: Int, cell: number): Pointer } {
  const own = advance(start, times(regime, current.length + right.length + regimes * lead.length));
  return {
    current: (cell) => advance(own, cell),
    right: (cell) => advance(own, current.length + cell),
    lead: (next, cell) => advance(own, plus(times(next, lead.length), current.length + right.length + cell)),
  };
}

export const responseCount = ({ regimes, variables, columns }: ExpectationsPattern): number =>
  regimes * variables * columns;

export const workSize = ({ regimes, forward, predictors }: ExpectationsPattern): number =>
  regimes * forward.length * (predictors + regimes * forward.length);

/** The equations in one routine, with what the forward program leaves for the reverse one. */
export class Expectations {
  readonly X: Stack;
  readonly W: Stack;
  /** Block (i, j) is lead_ij times regime j's responses to surprises. */
  readonly feedback: Stack;

  constructor(
    private readonly code: Code,
    readonly pattern: ExpectationsPattern,
    private readonly at: Readonly<Record<'inputs' | 'outputs' | 'work', Pointer>>,
  ) {
    const { regimes, variables, columns, forward, predictors } = pattern;
    this.X = stackAt(at.outputs, regimes, variables, columns);
    this.W = stackAt(at.work, regimes, forward.length, predictors);
    this.feedback = stackAt(this.W.at(this.W.size), 1, this.W.rows, this.W.rows);
  }

  /** Writes current + W into a new matrix. */
  squareOf(regime: Int): Stack {
    const { code, pattern } = this;
    const square = newStack(code, 1, pattern.variables, pattern.variables);
    const inputs = inputPlaces(pattern, this.at.inputs, regime);
    fill(code, square, () => 0);
    pattern.current.forEach(({ row, column }, cell) =>
      code.store(square.pointer(row, column), load(inputs.current(cell))),
    );
    pattern.forward.forEach((equation, row) =>
      pattern.lagged.slice(0, pattern.predictors).forEach((variable, column) => {
        const sum = add(entry(square, equation, variable), entry(this.W.band(regime), row, column));
        code.store(square.pointer(equation, variable), sum);
      }),
    );
    return square;
  }

  /** Writes −right where the regime's responses will be. */
  writeRight(regime: Int): void {
    const { code, pattern } = this;
    const right = stackAt(this.X.band(regime).pointer(0, 0), 1, pattern.variables, pattern.columns);
    const inputs = inputPlaces(pattern, this.at.inputs, regime);
    fill(code, right, () => 0);
    pattern.right.forEach(({ row, column }, cell) =>
      code.store(right.pointer(row, column), subtract(0, load(inputs.right(cell)))),
    );
  }

  leadsOf(regime: Int, next: Int): Real[] {
    const inputs = inputPlaces(this.pattern, this.at.inputs, regime);
    return this.pattern.lead.map((_, cell) => load(inputs.lead(next, cell)));
  }

  /** Adds lead · source to the target. */
  addLookAhead(target: LaneMatrix, leads: readonly Real[], source: LaneMatrix): void {
    const { code, pattern } = this;
    code.loop(0, target.columns, (at) => {
      const sums = indices(target.rows).map((row) => entry(target, row, at));
      pattern.lead.forEach(({ row, column }, cell) => {
        sums[row] = add(sums[row], multiply(leads[cell], entry(source, column, at)));
      });
      sums.forEach((sum, row) => code.store(target.pointer(row, at), sum));
    });
  }

  /** Copies these rows of each regime's responses, in `count` columns from `first`. */
  pick(rows: readonly number[], first: number, count: number): Stack {
    const { code, X } = this;
    const picked = newStack(code, X.count, rows.length, count);
    code.loop(0, X.count, (regime) =>
      code.loop(0, count, (column) =>
        rows.forEach((row, at) =>
          code.store(
            picked.band(regime).pointer(at, column),
            entry(X.band(regime), row, plus(column, first)),
          ),
        ),
      ),
    );
    return picked;
  }
}
