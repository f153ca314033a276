// The views through which the linear recursions see a nonlinear model: each history has a regression of its own.
import { indices } from '../../../numerics/linear-algebra.js';
import { oncePerObject } from '../../../runtime/lazy.js';
import { assign, temporaryMatrix } from '../../codegen/assign.js';
import type { Code } from '../../codegen/builder.js';
import { plus, type Int } from '../../codegen/integers.js';
import { columnsOf, rowsOf, transpose, type LaneMatrix, type Pattern } from '../../codegen/matrices.js';
import type { FormulaShape } from '../formula-layouts.js';
import { diagonal } from '../recursions/output-moments.js';
import { Workspace, type View } from '../recursions/workspace.js';
import { StateFunction } from './functions.js';
import { RULES } from './rules.js';

/** The chosen rows of a matrix. Neighbours need no copy. */
function pickRows(code: Code, matrix: LaneMatrix, rows: readonly number[]): LaneMatrix {
  const [first = 0] = rows;
  if (rows.every((row, at) => row === first + at)) return rowsOf(matrix, first, first + rows.length);
  const copy = temporaryMatrix(code, rows.length, matrix.columns);
  rows.forEach((row, at) => assign(code, rowsOf(copy, at), rowsOf(matrix, row)));
  return copy;
}

/** The block of a symmetric matrix that has these rows and columns. */
function diagonalBlock(matrix: LaneMatrix, from: number, to: number): LaneMatrix {
  return {
    ...columnsOf(rowsOf(matrix, from, to), from, to),
    lowerPointer: (row, column) => matrix.lowerPointer!(plus(row, from), plus(column, from)),
  };
}

/** Where the states' slopes need not be zero in some regime. */
const slopePattern = oncePerObject(({ rule, states, equations }: FormulaShape): Pattern => {
  const patterns = equations!.dynamics.map(({ listing }) =>
    RULES[rule].pattern(new StateFunction(listing, states)),
  );
  const has = indices(states).map((row) => indices(states).map((at) => patterns.some((own) => own(row, at))));
  return (row, column) => row >= states || has[row][column];
});

/** A job is one history here, and its dynamics have the history's number. The outputs' blocks are made when read. */
export class LinearisedWorkspace extends Workspace {
  override dynamics(history: Int): View<'dynamics'> {
    const stacked = { ...this.weights(history).regression.A, has: slopePattern(this.shape.formulas!) };
    return { A: this.blocksOf(stacked), B: super.dynamics(0).B };
  }

  override noise(history: Int): View<'noise'> {
    const { code, shape } = this;
    const { c, W } = this.weights(history).regression;
    const { outputs } = shape.formulas!.equations!;
    const states = shape.carried;
    const yx = columnsOf(
      rowsOf({ ...W, pointer: W.lowerPointer!, lowerPointer: undefined }, states, W.rows),
      0,
      states,
    );
    const ofOutputs = (): LaneMatrix => pickRows(code, W, outputs);
    return {
      intercept: this.blocksOf(c),
      xx: diagonalBlock(W, 0, states),
      xy: transpose(yx),
      yy: diagonalBlock(W, states, W.rows),
      get ox() {
        return columnsOf(ofOutputs(), 0, states);
      },
      get oy() {
        return columnsOf(ofOutputs(), states, W.rows);
      },
      get oo() {
        const whole = pickRows(code, transpose(ofOutputs()), outputs);
        return shape.covariances ? { ...whole, lowerPointer: whole.pointer } : diagonal(code, whole);
      },
      diffuse: super.noise(0).diffuse,
    };
  }

  /** The block of the history's start in the first period, which holds the start's own moments. */
  start(history: Int): View<'noise'> {
    return super.noise(history);
  }

  private blocksOf(stacked: LaneMatrix): Record<'x' | 'y' | 'o', LaneMatrix> {
    const { code, shape } = this;
    return {
      x: rowsOf(stacked, 0, shape.carried),
      y: rowsOf(stacked, shape.carried, stacked.rows),
      get o() {
        return pickRows(code, stacked, shape.formulas!.equations!.outputs);
      },
    };
  }
}
