// What a trace consists of: operations in the order of computing, each on the results of earlier ones.

export const CONSTANT = 0;
export const INPUT = 1;
/** One of the results of the `CALL` that is its operand. */
export const RESULT = 2;
export const ADD = 3;
export const SUBTRACT = 4;
export const MULTIPLY = 5;
export const DIVIDE = 6;
/** c + a b and c − a b, with both roundings. */
export const ADD_PRODUCT = 7;
export const SUBTRACT_PRODUCT = 8;
export const APPLY = 9;
export const CALL = 10;
/** The *guards* have no result. They decline a draw unless a < b, a ≥ b, or |a| ≤ b. */
export const IS_LESS = 11;
export const IS_NOT_LESS = 12;
export const IS_WITHIN = 13;

export const isGuard = (code: number): boolean => code >= IS_LESS;

/** A node is its code, its operands a, b and c, and the index of its input, rule or call. */
export const NODE_WIDTH = 5;

export interface Rule {
  readonly apply: (...operands: number[]) => number;
  readonly operands: number;
}

export interface Call {
  readonly work: (inputs: readonly number[]) => ArrayLike<number> | undefined;
  readonly inputs: readonly number[];
  readonly results: readonly number[];
}

export interface Recording {
  readonly nodes: Int32Array;
  /** [node]: at the draw that was traced. */
  readonly values: Float64Array;
  readonly rules: readonly Rule[];
  readonly calls: readonly Call[];
}
