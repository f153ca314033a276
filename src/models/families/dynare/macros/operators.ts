import { unknownName } from '../../../../runtime/names.js';
import { BINARY } from '../../../../numerics/graph/index.js';
import type { Operator } from '../../../expressions/expression.js';
import { FUNCTIONS, type MathFunction } from '../../../expressions/functions.js';
import { arrayOf, type Guard, isArray, keyOf, show, typeOf, type Value } from './values.js';

const ORDERINGS = ['<', '>', '<=', '>='];

/** Each pair as one tuple: a product of three arrays holds triples. */
function cartesianProduct(left: readonly Value[], right: readonly Value[], guard: Guard): Value {
  const parts = (item: Value): readonly Value[] =>
    typeof item === 'object' && item.kind === 'tuple' ? item.items : [item];
  const pair = (first: Value, second: Value): Value =>
    guard.spendOn({ kind: 'tuple', items: [...parts(first), ...parts(second)] });
  return arrayOf(left.flatMap((first) => right.map((second) => pair(first, second))));
}

function cartesianPower(items: readonly Value[], exponent: number, guard: Guard): Value {
  if (!Number.isInteger(exponent) || exponent < 1) throw guard.mismatch('a whole power from 1', exponent);
  guard.spend(exponent);
  let product: Value = arrayOf(items);
  for (let power = 1; power < exponent; power++)
    product = cartesianProduct(guard.items(product), items, guard);
  return product;
}

function combineArrays(operator: string, left: readonly Value[], right: readonly Value[]): Value | undefined {
  if (operator === '+') return arrayOf([...left, ...right]);
  const [inLeft, inRight] = [new Set(left.map(keyOf)), new Set(right.map(keyOf))];
  if (operator === '-') return arrayOf(left.filter((item) => !inRight.has(keyOf(item))));
  if (operator === '|') return arrayOf([...left, ...right.filter((item) => !inLeft.has(keyOf(item)))]);
  if (operator === '&') return arrayOf(right.filter((item) => inLeft.has(keyOf(item))));
  return undefined;
}

function combine(operator: string, left: Value, right: Value, guard: Guard): Value | undefined {
  if (operator === '==' || operator === '!=') return (keyOf(left) === keyOf(right)) === (operator === '==');
  if (operator === 'in') return guard.items(right).map(keyOf).includes(keyOf(left));
  if (typeof left === 'number' && typeof right === 'number' && operator in BINARY) {
    const result = BINARY[operator as Operator].value(left, right);
    return ORDERINGS.includes(operator) ? result === 1 : result;
  }
  if (typeof left === 'string' && typeof right === 'string') {
    if (operator === '+') return left + right;
    const order = Number(left > right) - Number(left < right);
    return ORDERINGS.includes(operator) ? combine(operator, order, 0, guard) : undefined;
  }
  if (!isArray(left)) return undefined;
  if (operator === '^') return cartesianPower(left.items, guard.real(right), guard);
  if (!isArray(right)) return undefined;
  if (operator === '*') return cartesianProduct(left.items, right.items, guard);
  return combineArrays(operator, left.items, right.items);
}

export function applyOperator(operator: string, left: Value, right: Value, guard: Guard): Value {
  const result = combine(operator, guard.spendOn(left), guard.spendOn(right), guard);
  if (result !== undefined) return result;
  throw guard.error(`the macro operator ${operator} does not join ${typeOf(left)} and ${typeOf(right)}.`);
}

/** A sign, a negation or a cast such as (string). */
export function applyPrefix(prefix: string, value: Value, guard: Guard): Value {
  if (prefix === '+' || prefix === '-') return prefix === '-' ? -guard.real(value) : guard.real(value);
  if (prefix === '!') return !guard.truth(value);
  if (prefix === 'string') return show(guard.spendOn(value));
  if (prefix === 'array' || prefix === 'tuple') {
    return { kind: prefix, items: typeof value === 'object' ? value.items : [value] };
  }
  if (typeof value === 'object' && value.items.length === 1)
    return applyPrefix(prefix, value.items[0], guard);
  if (prefix === 'bool' && (value === 'true' || value === 'false')) return value === 'true';
  const number = typeof value === 'object' || value === '' ? NaN : Number(value);
  if (Number.isNaN(number)) throw guard.mismatch(`something that can be cast to ${prefix}`, value);
  return prefix === 'bool' ? number !== 0 : number;
}

/** first:last or first:step:last. */
export function range(bounds: readonly number[], guard: Guard): Value {
  const [first, step, last] = bounds.length === 2 ? [bounds[0], 1, bounds[1]] : bounds;
  const length = step === 0 ? 0 : Math.max(0, Math.floor((last - first) / step + 1e-10) + 1);
  guard.spend(length);
  return arrayOf(Array.from({ length }, (_, index) => first + index * step));
}

/** Positions count from 1. Several positions give a string or an array, one gives the element. */
export function select(value: Value, indices: readonly Value[], guard: Guard): Value {
  const items = typeof value === 'string' ? value : guard.items(value);
  const positions = indices.flatMap((index) =>
    isArray(guard.spendOn(index)) ? guard.items(index) : [index],
  );
  const chosen = positions.map((position) => {
    const item: Value | undefined = items[guard.real(position) - 1];
    if (item === undefined) throw guard.error(`the index ${show(position)} is outside 1 to ${items.length}.`);
    return guard.spendOn(item);
  });
  if (typeof value === 'string') return chosen.join('');
  return chosen.length === 1 ? chosen[0] : arrayOf(chosen);
}

const lengthOf = (value: Value, guard: Guard): number =>
  typeof value === 'string' ? value.length : guard.items(value).length;

const OF_ONE_VALUE = new Map<string, (value: Value, guard: Guard) => Value>([
  ['length', lengthOf],
  ['isempty', (value, guard) => lengthOf(value, guard) === 0],
  [
    'sum',
    (value, guard) =>
      guard.items(guard.spendOn(value)).reduce<number>((sum, item) => sum + guard.real(item), 0),
  ],
  ['floor', (value, guard) => Math.floor(guard.real(value))],
  ['ceil', (value, guard) => Math.ceil(guard.real(value))],
  ['trunc', (value, guard) => Math.trunc(guard.real(value))],
  ['round', (value, guard) => Math.sign(guard.real(value)) * Math.round(Math.abs(guard.real(value)))],
  ...['boolean', 'real', 'string', 'tuple', 'array'].map(
    (type) => [`is${type}`, (value: Value) => typeOf(value) === type] as const,
  ),
]);

const OF_NUMBERS = new Map<string, Omit<MathFunction, 'write'>>([
  ...FUNCTIONS,
  ['mod', { counts: [2], apply: (x: number, y: number) => x % y }],
]);

export function applyFunction(name: string, operands: readonly Value[], guard: Guard): Value {
  const [ofOne, ofNumbers] = [OF_ONE_VALUE.get(name), OF_NUMBERS.get(name)];
  if (ofOne && operands.length === 1) return ofOne(operands[0], guard);
  if (ofNumbers?.counts.includes(operands.length)) {
    return ofNumbers.apply(...operands.map((operand) => guard.real(operand)));
  }
  if (ofOne || ofNumbers) throw guard.error(`the macro function ${name} has the wrong number of arguments.`);
  throw guard.error(unknownName('macro function', name, [...OF_ONE_VALUE.keys(), ...OF_NUMBERS.keys()]));
}
