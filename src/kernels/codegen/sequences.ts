// Lets a recurrence be written once, and be unrolled into registers when short or kept as loops when long.
import type { Code } from './builder.js';
import type { Int } from './integers.js';
import { advance, load, type Real } from './reals.js';

const LONGEST_UNROLLED = 6;

export interface Sequence {
  get(index: Int): Real;
  set(index: Int, value: Real): void;
}

export interface Recurrence {
  /** Writes the code for each index from `from` up to but not including `to`. */
  each(from: Int, to: Int, write: (index: Int) => void): void;
  /** Carries a value through the indices. */
  fold(from: Int, to: Int, start: Real, step: (value: Real, index: Int) => Real): Real;
  sequence(): Sequence;
}

/** A recurrence over indices below `size`. */
export function recurrence(code: Code, size: number, longestUnrolled: number = LONGEST_UNROLLED): Recurrence {
  return size <= longestUnrolled ? unrolled(code) : looped(code, size);
}

/** A recurrence in which every index is a plain number. */
function unrolled(code: Code): Recurrence {
  const each: Recurrence['each'] = (from, to, write) => {
    for (let index = from as number; index < (to as number); index++) write(index);
  };
  return {
    each,
    fold(from, to, start, step) {
      let value = start;
      each(from, to, (index) => (value = step(value, index)));
      return code.real(value);
    },
    sequence() {
      const values: Real[] = [];
      return {
        get: (index) => values[index as number],
        set(index, value) {
          values[index as number] = code.real(value);
        },
      };
    },
  };
}

function looped(code: Code, size: number): Recurrence {
  return {
    each: (from, to, write) => code.loop(from, to, write),
    fold(from, to, start, step) {
      const value = code.accumulator(start);
      code.loop(from, to, (index) => code.update(value, step(value, index)));
      return value;
    },
    sequence() {
      const start = code.temporary(size);
      return {
        get: (index) => load(advance(start, index)),
        set: (index, value) => code.store(advance(start, index), value),
      };
    },
  };
}
