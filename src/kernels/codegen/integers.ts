/** A whole number in a generated program: an index, a count or 32 bits, the same in every lane. */
export type Int = number | IntVariable | IntOperation | BitOperation | TableEntry;

export interface IntVariable {
  readonly kind: 'variable';
  readonly name: string;
}

export interface IntOperation {
  readonly kind: 'plus' | 'minus' | 'times' | 'quotient' | 'remainder' | 'equals' | 'smaller' | 'larger';
  readonly left: Int;
  readonly right: Int;
}

/** An operation on 32 bits without a sign. `shiftRight` brings in zeros, and `wrappingPlus` drops the carry. */
export interface BitOperation {
  readonly kind: 'and' | 'xor' | 'shiftLeft' | 'shiftRight' | 'wrappingPlus';
  readonly left: Int;
  readonly right: Int;
}

/** An entry of the table of whole numbers that the host passes at run time. */
export interface TableEntry {
  readonly kind: 'table';
  readonly index: Int;
}

function operation(
  kind: (IntOperation | BitOperation)['kind'],
  fold: (left: number, right: number) => number,
): (left: Int, right: Int) => Int {
  return (left, right) =>
    typeof left === 'number' && typeof right === 'number' ? fold(left, right) : { kind, left, right };
}

export const minus = operation('minus', (left, right) => left - right);
export const quotient = operation('quotient', (left, right) => Math.floor(left / right));
export const remainder = operation('remainder', (left, right) => left % right);
/** 1 where the two are equal, else 0. */
export const equals = operation('equals', (left, right) => Number(left === right));
export const smaller = operation('smaller', Math.min);
export const larger = operation('larger', Math.max);

export const and = operation('and', (left, right) => left & right);
export const xor = operation('xor', (left, right) => left ^ right);
export const shiftLeft = operation('shiftLeft', (left, right) => left << right);
export const shiftRight = operation('shiftRight', (left, right) => (left >>> right) | 0);
export const wrappingPlus = operation('wrappingPlus', (left, right) => (left + right) | 0);

export function times(left: Int, right: Int): Int {
  if (typeof left === 'number' && typeof right === 'number') return left * right;
  if (left === 0 || right === 0) return 0;
  if (left === 1) return right;
  return right === 1 ? left : { kind: 'times', left, right };
}

/** Keeps the constant part outermost, where an emitter can fold it into an instruction's offset. */
export function plus(...terms: Int[]): Int {
  let variable: Int = 0;
  let constant = 0;
  for (const [termVariable, termConstant] of terms.map(splitConstant)) {
    constant += termConstant;
    if (termVariable === 0) continue;
    variable = variable === 0 ? termVariable : { kind: 'plus', left: variable, right: termVariable };
  }
  if (variable === 0) return constant;
  return constant === 0 ? variable : { kind: 'plus', left: variable, right: constant };
}

export function splitConstant(value: Int): [variable: Int, constant: number] {
  if (typeof value === 'number') return [0, value];
  if (value.kind === 'plus' && typeof value.right === 'number') return [value.left, value.right];
  return [value, 0];
}

/** `condition` is 0 or 1. */
export function choose(condition: Int, ifTrue: Int, ifFalse: Int): Int {
  return plus(times(condition, ifTrue), times(not(condition), ifFalse));
}

export function not(condition: Int): Int {
  return equals(condition, 0);
}

export function table(index: Int): Int {
  return { kind: 'table', index };
}
