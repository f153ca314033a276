// What a trace consists of: operations in the order of computing, each on the results a, b and c of earlier ones.

export const CONSTANT = 0;
export const INPUT = 1;
/** One of the results of the `CALL` a. */
export const RESULT = 2;
/** What a loop carries from step to step. It begins as a. */
export const STATE = 3;
export const ADD = 4;
export const SUBTRACT = 5;
export const MULTIPLY = 6;
export const DIVIDE = 7;
/** Of a and |b|. */
export const LARGER = 8;
/** The *guards* have no result. They decline a draw unless a < b, a ≥ b, or |a| ≤ b. */
export const IS_LESS = 9;
export const IS_NOT_LESS = 10;
export const IS_WITHIN = 11;
export const APPLY = 12;
export const CALL = 13;
/** Each step of a loop runs from one to the other. It is done where the end's a is not 0. */
export const LOOP_START = 14;
export const LOOP_END = 15;

export const isGuard = (code: number): boolean => code >= IS_LESS && code <= IS_WITHIN;

/** A node is its code, its operands a, b and c, and the index of its input, rule, call or loop. */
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

/** A draw that is done keeps its state, so the steps that others still need only repeat its last one. */
export interface Loop {
  readonly mostSteps: number;
  readonly state: readonly number[];
  /** What replaces each entry of the state, in turn. */
  readonly next: readonly number[];
}

export interface Recording {
  readonly nodes: Int32Array;
  /** [node]: at the draw that was traced. */
  readonly values: Float64Array;
  readonly rules: readonly Rule[];
  readonly calls: readonly Call[];
  readonly loops: readonly Loop[];
}
