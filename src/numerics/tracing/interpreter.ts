// Runs instructions on registers that each hold a block of draws, in WebAssembly SIMD.
import compile from 'watr/compile';
import { tabulate } from '../linear-algebra.js';
import {
  ADD,
  DIVIDE,
  IS_LESS,
  IS_NOT_LESS,
  IS_WITHIN,
  LARGER,
  MULTIPLY,
  STATE,
  SUBTRACT,
} from './operations.js';

/** The draws in a register. Each instruction serves them all, so that reading it costs little. */
export const BLOCK = 16;
export const REGISTER_BYTES = 8 * BLOCK;
/** Registers with all bits set for a draw that is declined, and for one whose loop goes on. */
export const [DECLINED, GOES_ON] = [0, 1];

// An instruction is four words: its code, and the addresses of its result and of a and b. Besides the operations:
/** The result is a, plus or minus b products in turn. The addresses of their factors follow. */
export const [ADD_PRODUCTS, SUBTRACT_PRODUCTS] = [0, 1];
/** The result becomes a where the loop goes on. */
export const CARRY = 2;

const VECTOR_BYTES = 16;
const PAGE_BYTES = 2 ** 16;
/** The pairs of draws that a version of the interpreter serves. Each lane gets the same digits in all. */
const WIDTHS = [1, 4, BLOCK / 2];

const word = (at: number): string => `(i32.load offset=${4 * at} (local.get $at))`;
const skip = (words: number): string => `(local.set $at (i32.add (local.get $at) (i32.const ${4 * words})))`;

/** [code]: what is done with an instruction's addresses. */
function cases(width: number): string[] {
  const each = (write: (pair: number) => string): string => tabulate(width, write).join(' ');
  const load = (name: string, pair: number): string =>
    `(v128.load offset=${pair * VECTOR_BYTES} (local.get $${name}))`;
  const store = (pair: number, value: string): string =>
    `(v128.store offset=${pair * VECTOR_BYTES} (local.get $to) ${value})`;
  const entrywise = (rule: (a: string, b: string, old: string) => string): string =>
    each((pair) => store(pair, rule(load('a', pair), load('b', pair), load('to', pair))));
  const guard = (holds: (a: string, b: string) => string): string =>
    entrywise((a, b, old) => `(v128.or ${old} (v128.not ${holds(a, b)}))`);
  const products = (sign: string): string => `
    ${each((pair) => `(local.set $sum${pair} ${load('a', pair)})`)}
    (local.set $stop (i32.add (local.get $at) (i32.shl (local.get $b) (i32.const 3))))
    (loop $term (local.set $a ${word(0)}) (local.set $b ${word(1)}) ${skip(2)}
      ${each((pair) => `(local.set $sum${pair} (f64x2.${sign} (local.get $sum${pair}) (f64x2.mul ${load('a', pair)} ${load('b', pair)})))`)}
      (br_if $term (i32.lt_u (local.get $at) (local.get $stop))))
    ${each((pair) => store(pair, `(local.get $sum${pair})`))}`;

  const all: string[] = [];
  all[ADD_PRODUCTS] = products('add');
  all[SUBTRACT_PRODUCTS] = products('sub');
  all[CARRY] = entrywise((a, goesOn, old) => `(v128.bitselect ${a} ${old} ${goesOn})`);
  all[STATE] = entrywise((a) => a);
  all[ADD] = entrywise((a, b) => `(f64x2.add ${a} ${b})`);
  all[SUBTRACT] = entrywise((a, b) => `(f64x2.sub ${a} ${b})`);
  all[MULTIPLY] = entrywise((a, b) => `(f64x2.mul ${a} ${b})`);
  all[DIVIDE] = entrywise((a, b) => `(f64x2.div ${a} ${b})`);
  all[LARGER] = entrywise((a, b) => `(f64x2.max ${a} (f64x2.abs ${b}))`);
  all[IS_LESS] = guard((a, b) => `(f64x2.lt ${a} ${b})`);
  all[IS_NOT_LESS] = guard((a, b) => `(f64x2.ge ${a} ${b})`);
  all[IS_WITHIN] = guard((a, b) => `(f64x2.le (f64x2.abs ${a}) ${b})`);
  return all;
}

function runFunction(width: number): string {
  const all = cases(width);
  const dispatch = `(br_table ${all.map((_, code) => `$case${code}`).join(' ')} (local.get $code))`;
  const branches = all.reduce(
    (inner, body, code) => `(block $case${code} ${inner}) ${body} (br $next)`,
    dispatch,
  );
  return `(func (export "run${width}") (param $at i32) (param $end i32)
    ${['code', 'to', 'a', 'b', 'stop'].map((name) => `(local $${name} i32)`).join(' ')}
    ${tabulate(width, (pair) => `(local $sum${pair} v128)`).join(' ')}
    (loop $next
      (br_if 1 (i32.ge_u (local.get $at) (local.get $end)))
      ${['code', 'to', 'a', 'b'].map((name, at) => `(local.set $${name} ${word(at)})`).join(' ')}
      ${skip(4)} ${branches}))`;
}

/** Runs the instructions between two addresses. */
export type Run = (from: number, to: number) => void;

export class Interpreter {
  private static module?: WebAssembly.Module;
  readonly reals: Float64Array;
  readonly words: Int32Array;
  private readonly exports: WebAssembly.Exports;

  constructor(bytes: number) {
    const text = (): string =>
      `(module (import "host" "memory" (memory 1)) ${WIDTHS.map(runFunction).join(' ')})`;
    Interpreter.module ??= new WebAssembly.Module(compile(text()) as Uint8Array<ArrayBuffer>);
    const pages = Math.ceil(bytes / PAGE_BYTES);
    const memory = new WebAssembly.Memory({ initial: pages, maximum: pages });
    this.exports = new WebAssembly.Instance(Interpreter.module, { host: { memory } }).exports;
    this.reals = new Float64Array(memory.buffer);
    this.words = new Int32Array(memory.buffer);
  }

  /** For the first so many draws of each register, at least. */
  runFor(draws: number): Run {
    return this.exports[`run${WIDTHS.find((width) => 2 * width >= draws)}`] as Run;
  }
}
