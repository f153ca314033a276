import { FORMATS, type Precision } from '../precision.js';
import { plus, times, type Int } from './integers.js';

/** A number in a generated program, with one value per lane. Each lane is a sample. */
export type Real = number | RealVariable | Load | Conversion | UnaryOperation | BinaryOperation | Selection;

export interface RealVariable {
  readonly kind: 'variable';
  readonly name: string;
}

export interface Load {
  readonly kind: 'load';
  readonly pointer: Pointer;
}

export interface Conversion {
  readonly kind: 'convert';
  readonly integer: Int;
}

interface UnaryOperation {
  /** `exponent` is ⌊log₂ x⌋ of a positive x, and `twoToThe` its inverse. Both only move bits. */
  readonly kind: 'round' | 'exponent' | 'twoToThe' | 'sqrt' | 'absolute';
  readonly operand: Real;
}

interface BinaryOperation {
  /** `maximum` keeps a NaN on its left. */
  readonly kind: 'add' | 'subtract' | 'multiply' | 'divide' | 'maximum';
  readonly left: Real;
  readonly right: Real;
}

export interface Condition {
  readonly kind: 'less' | 'equal';
  readonly left: Real;
  readonly right: Real;
}

export interface Selection {
  readonly kind: 'select';
  readonly condition: Condition;
  readonly ifTrue: Real;
  readonly ifFalse: Real;
}

/** An array of reals. A `shared` one has one value for all lanes; a `temporary` one belongs to one call. */
export type Memory =
  | {
      readonly kind: 'lanes' | 'shared';
      readonly name: string;
      /** Whether the memory holds float32. Only a scalar program that shares it with one in float32 sets this. */
      readonly narrow?: boolean;
      /** Set for a place within the program's `resident` reals. */
      readonly resident?: boolean;
    }
  | { readonly kind: 'exchange'; readonly name: 'exchange' }
  | { readonly kind: 'temporary'; readonly name: string; readonly start: number; readonly size: number };

export interface Pointer {
  readonly memory: Memory;
  readonly index: Int;
  /** The distance from one entry to the next. Default 1. */
  readonly stride?: number;
}

export const isNarrow = (memory: Memory): boolean => 'narrow' in memory && memory.narrow === true;
export const isResident = (memory: Memory): boolean => 'resident' in memory && memory.resident === true;

export function advance({ memory, index, stride = 1 }: Pointer, by: Int): Pointer {
  return { memory, index: plus(index, times(by, stride)), stride };
}

export function load(pointer: Pointer): Real {
  return { kind: 'load', pointer };
}

export function add(left: Real, right: Real): Real {
  if (left === 0) return right;
  return right === 0 ? left : { kind: 'add', left, right };
}

export function subtract(left: Real, right: Real): Real {
  return right === 0 ? left : { kind: 'subtract', left, right };
}

export function multiply(left: Real, right: Real): Real {
  if (left === 0 || right === 0) return 0;
  if (left === 1) return right;
  return right === 1 ? left : { kind: 'multiply', left, right };
}

export const toReal = (integer: Int): Real => ({ kind: 'convert', integer });
export const divide = (left: Real, right: Real): Real => ({ kind: 'divide', left, right });
export const maximum = (left: Real, right: Real): Real => ({ kind: 'maximum', left, right });
export const round = (operand: Real): Real => ({ kind: 'round', operand });
export const exponent = (operand: Real): Real => ({ kind: 'exponent', operand });
export const twoToThe = (operand: Real): Real => ({ kind: 'twoToThe', operand });
export const sqrt = (operand: Real): Real => ({ kind: 'sqrt', operand });
export const absolute = (operand: Real): Real => ({ kind: 'absolute', operand });

/** A literal is always finite, so these two are computed. */
export const INFINITY: Real = divide(1, 0);
export const NOT_A_NUMBER: Real = divide(0, 0);

export const less = (left: Real, right: Real): Condition => ({ kind: 'less', left, right });
export const equal = (left: Real, right: Real): Condition => ({ kind: 'equal', left, right });

export function select(condition: Condition, ifTrue: Real, ifFalse: Real): Real {
  return { kind: 'select', condition, ifTrue, ifFalse };
}

/** Adding this to a whole number that can be an exponent leaves its biased exponent in the lowest bits. */
export function exponentShifter(precision: Precision): number {
  return 2 ** FORMATS[precision].fractionBits + FORMATS[precision].exponentBias;
}
