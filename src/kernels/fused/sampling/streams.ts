// The draws of `numerics/random.ts`, word for word: Brent's xor4096 as seedrandom has it, and the ziggurat.
import { GAMMA_SQUEEZE, LAYERS, TAIL_START } from '../../../numerics/random.js';
import type { Code } from '../../codegen/builder.js';
import { exp, log } from '../../codegen/elementary.js';
import {
  and,
  equals,
  minus,
  not,
  plus,
  quotient,
  remainder,
  shiftLeft,
  shiftRight,
  smaller,
  times,
  wrappingPlus,
  xor,
  type Int,
  type IntVariable,
} from '../../codegen/integers.js';
import { entry, type LaneMatrix } from '../../codegen/matrices.js';
import {
  add,
  divide,
  less,
  load,
  maximum,
  multiply,
  select,
  sqrt,
  subtract,
  toReal,
  type Real,
} from '../../codegen/reals.js';
import type { ViewOf } from '../../codegen/records.js';
import { KEY_WORDS, STREAM_WORDS, type streamLayout, type zigguratLayout } from './shape.js';

const WEYL_STEP = 0x61c88647;
const LAG = 34;
const SHUFFLES = 32;
const DISCARDED = 4 * STREAM_WORDS;
const DIGITS_IN_A_WORD = 8;
const KEY_DIGITS = KEY_WORDS * DIGITS_IN_A_WORD;

type State = ViewOf<typeof streamLayout>;
type Ziggurat = ViewOf<typeof zigguratLayout>;

function xorshift(code: Code, word: Int, left: number, right: number): Int {
  const half = code.integer(xor(word, shiftLeft(word, left)));
  return code.integer(xor(half, shiftRight(half, right)));
}

/** A character of the key, written in hexadecimal and ended by a zero. */
function characterOf(code: Code, key: LaneMatrix, at: Int): Int {
  const word = code.truncate(entry(key, smaller(quotient(at, DIGITS_IN_A_WORD), KEY_WORDS - 1)));
  const digit = code.integer(and(shiftRight(word, minus(28, times(remainder(at, DIGITS_IN_A_WORD), 4))), 15));
  const [zero, a] = ['0', 'a'].map((character) => character.charCodeAt(0));
  return times(not(equals(at, KEY_DIGITS)), plus(digit, zero, times(quotient(digit, 10), a - zero - 10)));
}

/** A stream, with its counters in registers until it is saved. */
export class Stream {
  private constructor(
    private readonly code: Code,
    private readonly state: State,
    private readonly position: IntVariable,
    private readonly weyl: IntVariable,
  ) {}

  static seed(code: Code, state: State, key: LaneMatrix): Stream {
    const [mixed, weyl] = [code.register(0), code.register(0)];
    code.loop(0, SHUFFLES + STREAM_WORDS, (step) => {
      const character = characterOf(code, key, code.integer(remainder(step, KEY_DIGITS + 1)));
      const entered = code.integer(xor(mixed, character));
      code.when(equals(step, SHUFFLES), () => code.updateInteger(weyl, entered));
      code.updateInteger(mixed, xorshift(code, xorshift(code, entered, 10, 15), 4, 13));
      code.when(quotient(step, SHUFFLES), () => {
        code.updateInteger(weyl, wrappingPlus(weyl, WEYL_STEP));
        code.store(state.words.pointer(minus(step, SHUFFLES), 0), toReal(wrappingPlus(mixed, weyl)));
      });
    });
    const stream = new Stream(code, state, code.register(STREAM_WORDS - 1), weyl);
    code.loop(0, DISCARDED, () => stream.shift());
    return stream;
  }

  static resume(code: Code, state: State): Stream {
    const [position, weyl] = [state.position, state.weyl].map((at) => code.register(code.truncate(load(at))));
    return new Stream(code, state, position, weyl);
  }

  save(): void {
    this.code.store(this.state.position, toReal(this.position));
    this.code.store(this.state.weyl, toReal(this.weyl));
  }

  /** Draws from (0, 1), with 52 random bits. */
  uniform(): Real {
    const high = add(toReal(xor(this.next(), 1 << 31)), 2 ** 31);
    const low = toReal(shiftRight(this.next(), 12));
    return this.code.real(multiply(add(add(multiply(high, 2 ** 20), low), 0.5), 2 ** -52));
  }

  fillNormal(target: LaneMatrix, ziggurat: Ziggurat): void {
    if (target.rows === 0) return;
    this.code.loop(0, target.rows, (row) => this.code.store(target.pointer(row, 0), this.normal(ziggurat)));
  }

  /** Turns the normals in `target` into Student t draws of variance 1, as `studentScale` does. */
  scaleToStudent(target: LaneMatrix, degrees: Real, ziggurat: Ziggurat): void {
    const { code } = this;
    if (target.rows === 0) return;
    const d = code.real(subtract(divide(degrees, 2), 1 / 3));
    const c = code.real(divide(1, sqrt(multiply(9, d))));
    code.loop(0, target.rows, (row) => {
      const v = code.accumulator(0);
      code.repeat(() => {
        const x = this.normal(ziggurat);
        const [root, square] = [add(1, multiply(c, x)), multiply(x, x)].map((value) => code.real(value));
        code.update(v, multiply(multiply(root, root), root));
        const u = this.uniform();
        const isRejected = code.register(1);
        code.when(code.holds(less(0, v)), () => {
          const squeeze = subtract(1, multiply(multiply(GAMMA_SQUEEZE, square), square));
          code.updateInteger(isRejected, not(code.holds(less(u, squeeze))));
          code.when(isRejected, () => {
            const bound = add(multiply(0.5, square), multiply(d, add(subtract(1, v), log(code, v))));
            code.updateInteger(isRejected, not(code.holds(less(log(code, u), bound))));
          });
        });
        return isRejected;
      });
      const scale = sqrt(divide(subtract(degrees, 2), multiply(multiply(2, d), v)));
      code.store(target.pointer(row, 0), multiply(entry(target, row), scale));
    });
  }

  private normal({ widths, heights }: Ziggurat): Real {
    const { code } = this;
    const x = code.accumulator(0);
    code.repeat(() => {
      const bits = this.next();
      const layer = code.integer(and(bits, LAYERS - 1));
      const whole = add(multiply(toReal(this.next()), 2 ** 21), toReal(shiftRight(bits, 11)));
      code.update(x, multiply(multiply(whole, 2 ** -52), entry(widths, layer)));
      const isInside = code.holds(less(maximum(x, subtract(0, x)), entry(widths, plus(layer, 1))));
      const isRejected = code.register(0);
      code.when(not(isInside), () => {
        code.when(not(layer), () => code.update(x, multiply(select(less(x, 0), -1, 1), this.tail())));
        code.when(layer, () => {
          const [lower, upper] = [entry(heights, layer), entry(heights, plus(layer, 1))];
          const height = add(lower, multiply(this.uniform(), subtract(upper, lower)));
          const density = exp(code, multiply(multiply(-0.5, x), x));
          code.updateInteger(isRejected, not(code.holds(less(height, density))));
        });
      });
      return isRejected;
    });
    return x;
  }

  private tail(): Real {
    const { code } = this;
    const excess = code.accumulator(0);
    code.repeat(() => {
      code.update(excess, divide(log(code, this.uniform()), -TAIL_START));
      return not(code.holds(less(multiply(excess, excess), multiply(-2, log(code, this.uniform())))));
    });
    return add(TAIL_START, excess);
  }

  /** 32 random bits. */
  private next(): Int {
    const { code, weyl } = this;
    code.updateInteger(weyl, wrappingPlus(weyl, WEYL_STEP));
    return code.integer(wrappingPlus(this.shift(), xor(weyl, shiftRight(weyl, 16))));
  }

  private shift(): Int {
    const { code, position } = this;
    const { words } = this.state;
    const [lagged, oldest] = [LAG, 1].map((by) => code.integer(and(plus(position, by), STREAM_WORDS - 1)));
    const read = (at: Int): Int => code.truncate(entry(words, at));
    const word = code.integer(
      xor(xorshift(code, read(lagged), 13, 15), xorshift(code, read(oldest), 17, 12)),
    );
    code.store(words.pointer(oldest, 0), toReal(word));
    code.updateInteger(position, oldest);
    return word;
  }
}
