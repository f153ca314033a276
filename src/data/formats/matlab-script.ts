import { indices } from '../../numerics/linear-algebra.js';
import type { NamedArrays, NumericArray } from '../../runtime/files/mat-file.js';
import { checkCount, MAX_CELLS } from '../limits.js';
import { Tokens } from './matlab-tokens.js';

const NAME = /[a-z]\w*(?:\.[a-z]\w*)*/iy;
const NUMBER = /[+-]?(?:(?:\d+(?:\.(?!\.\.)\d*)?|\.\d+)(?:[eEdD][+-]?\d+)?|(?:NaN|nan|NA|Inf|inf)\b)/y;
const TEXT = /'(?:[^'\n]|'')*'|"[^"\n]*"/y;
const HOUSEKEEPING = /(?:clc|close all|format(?: \w+)*)(?=[ \t]*[;,%\n])/y;
const CLEAR = /clear(?:vars)?\b(?:[ \t]+\w+)*(?=[ \t]*[;,%\n])/y;
const MAX_DEPTH = 20;

interface Script {
  readonly tokens: Tokens;
  readonly variables: Map<string, NumericArray | string>;
  /** The entries made so far, which bound the memory. */
  made: number;
  depth: number;
}

const sizeOf = ({ rows, columns }: NumericArray): number => rows * columns;
const scalar = (value: number): NumericArray => ({ rows: 1, columns: 1, at: () => value });

function newValues(script: Script, count: number): Float64Array {
  script.made += count;
  checkCount(script.made, MAX_CELLS, 'numbers or more', script.tokens.file);
  return new Float64Array(count);
}

function tabulate(
  script: Script,
  [rows, columns]: readonly number[],
  entry: (row: number, column: number) => number,
): NumericArray {
  const values = newValues(script, rows * columns).map((_, at) => entry(at % rows, Math.floor(at / rows)));
  return { rows, columns, at: (index) => values[index] };
}

/** What stands between square brackets: rows of numbers, or of arrays side by side. */
function readMatrix(script: Script, end?: number): NumericArray {
  const { tokens } = script;
  const entries: number[] = [];
  let width: number | undefined;
  do {
    const parts: NumericArray[] = [];
    while (tokens.take(/(?=[;\n\]])/y) === undefined) {
      if (parts.length > 0 && !tokens.take(/,/y) && !tokens.skipSpace()) tokens.refuseCode();
      if (tokens.take(/(?=[;\n\]])/y) === undefined) parts.push(readRange(script, end));
      checkCount(parts.length, MAX_CELLS / 10, 'numbers or more in a row', tokens.file);
    }
    const filled = parts.filter((part) => sizeOf(part) > 0);
    if (filled.length === 0) continue;
    const { rows } = filled[0];
    const columns = filled.reduce((sum, part) => sum + part.columns, 0);
    if (filled.some((part) => part.rows !== rows)) tokens.refuse('the arrays in this row differ in height.');
    width ??= columns;
    if (columns !== width) tokens.refuse(`this row has ${columns} numbers, but those above have ${width}.`);
    checkCount(entries.length + rows * columns, MAX_CELLS, 'numbers or more', tokens.file);
    for (let row = 0; row < rows; row++) {
      for (const part of filled) for (let at = row; at < sizeOf(part); at += rows) entries.push(part.at(at));
    }
  } while (tokens.expect(/[;\n\]]/y) !== ']');
  const columns = width ?? 0;
  return tabulate(script, [columns && entries.length / columns, columns], (i, j) => entries[i * columns + j]);
}

/** The positions, from 0, that one subscript selects among `count`. */
function readSubscript(script: Script, count: number): number[] {
  if (script.tokens.take(/:/y)) return indices(count);
  const subscript = readRange(script, count);
  return indices(sizeOf(subscript)).map((index) => {
    const position = subscript.at(index);
    if (Number.isInteger(position) && position >= 1 && position <= count) return position - 1;
    return script.tokens.refuse(`the index ${position} is not one of 1 to ${count}.`);
  });
}

function readSelection(script: Script, array: NumericArray): NumericArray {
  const { tokens } = script;
  if (tokens.take(/:\s*\)/y)) return { ...array, rows: sizeOf(array), columns: 1 };
  const isSingle = tokens.take(/(?=[^,()\n]*\))/y) !== undefined;
  if (isSingle && array.rows > 1 && array.columns > 1) tokens.refuseCode();
  const rows = isSingle && array.rows === 1 ? [0] : readSubscript(script, array.rows);
  if (!isSingle) tokens.expect(/,/y);
  const columns = isSingle && array.rows !== 1 ? [0] : readSubscript(script, array.columns);
  tokens.expect(/\)/y);
  return tabulate(script, [rows.length, columns.length], (i, j) =>
    array.at(columns[j] * array.rows + rows[i]),
  );
}

function readOperand(script: Script, end?: number): NumericArray {
  const { tokens, variables } = script;
  const number = tokens.take(NUMBER);
  if (number) return scalar(Number(number.replace(/d/i, 'e').replace(/inf/i, 'Infinity')));
  if (end !== undefined && tokens.take(/end\b/y)) {
    return scalar(end - Number(tokens.take(/- *\d+/y)?.slice(1) ?? 0));
  }
  if (tokens.take(/\[/y)) return readMatrix(script, end);
  if (tokens.take(/\(/y)) {
    const inner = readRange(script, end);
    tokens.expect(/\)/y);
    return inner;
  }
  const array = variables.get(tokens.expect(NAME));
  if (typeof array !== 'object') return tokens.refuseCode();
  // Within brackets, a space before a parenthesis starts the next entry.
  const opens = script.depth === 1 ? tokens.take(/\(/y) : tokens.takeAdjacent(/\(/y);
  return opens ? readSelection(script, array) : array;
}

function readTransposed(script: Script, end?: number): NumericArray {
  if (++script.depth > MAX_DEPTH) script.tokens.refuseCode();
  let array = readOperand(script, end);
  script.depth--;
  while (script.tokens.takeAdjacent(/\.?'/y)) {
    const { rows, columns, at } = array;
    array = tabulate(script, [columns, rows], (row, column) => at(row * rows + column));
  }
  return array;
}

/** An operand, or `first:last`, or `first:step:last`. */
function readRange(script: Script, end?: number): NumericArray {
  const parts = [readTransposed(script, end)];
  while (parts.length < 3 && script.tokens.take(/:/y)) parts.push(readTransposed(script, end));
  if (parts.length === 1) return parts[0];
  const bounds = parts.map((part) => (sizeOf(part) === 1 ? part.at(0) : NaN));
  const [first, step, last] = bounds.length === 3 ? bounds : [bounds[0], 1, bounds[1]];
  if (!bounds.every(Number.isFinite) || step === 0) script.tokens.refuseCode();
  const count = Math.max(0, Math.floor((last - first) / step + 1e-10) + 1);
  return tabulate(script, [1, count], (_, column) => first + column * step);
}

function readValue(script: Script): NumericArray | string {
  const { tokens } = script;
  if (tokens.take(TEXT)) return 'text';
  if (!tokens.take(/\{/y)) return readRange(script);
  while (!tokens.take(/\}'?/y)) if (!tokens.take(TEXT)) tokens.expect(/[,;\n]/y);
  return 'a cell array';
}

function clear({ variables }: Script, names: readonly string[]): void {
  if (names.length === 0 || names[0] === 'all') variables.clear();
  for (const name of names) variables.delete(name);
}

/** The variables of a .m file that only lists numbers and names parts of them. Nothing in it is run. */
export function parseMatlabScript(text: string, file: string): NamedArrays {
  const tokens = new Tokens(text, file);
  const script: Script = { tokens, variables: new Map(), made: 0, depth: 0 };
  while (!tokens.done) {
    if (tokens.take(/[;,\n]|$/y) !== undefined || tokens.take(HOUSEKEEPING)) continue;
    const clearing = tokens.take(CLEAR);
    if (clearing) clear(script, clearing.split(/\s+/).slice(1));
    else {
      const name = tokens.expect(NAME);
      tokens.expect(/=/y);
      script.variables.set(name, readValue(script));
      tokens.expect(/[;,\n]|$/y);
    }
  }
  return script.variables;
}
