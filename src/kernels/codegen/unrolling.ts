// A GPU's registers have no addresses, so a temporary that a loop indexes goes to its slow scratch memory.
// Unrolled, a small routine's temporaries stay in registers. A large one's would not fit, and would compile for minutes.
import { sum } from '../../numerics/linear-algebra.js';
import type { Loop, Routine, Statement } from './builder.js';
import type { Real } from './reals.js';

const LONGEST_UNROLLED = 16;
/** The largest routine for the paper's model has about 7,000. */
export const MOST_OPERATIONS = 12_000;

export const isShort = (loop: Loop): boolean => tripsOf(loop) <= LONGEST_UNROLLED;

/** Whether the routine stays small with all its short loops unrolled. */
export const isWorthUnrolling = ({ body }: Routine): boolean =>
  sizeOf(body, LONGEST_UNROLLED) <= MOST_OPERATIONS;

/** The most trips that the loop can make. */
function tripsOf({ from, to }: Loop): number {
  return typeof to === 'number' ? to - (typeof from === 'number' ? from : 0) : Infinity;
}

/** Counts the operations, with those of each loop repeated if it has at most `longest` trips. */
export function sizeOf(body: readonly Statement[], longest: number): number {
  return sum(
    body.map((statement) => {
      switch (statement.kind) {
        case 'loop':
          return (tripsOf(statement) <= longest ? tripsOf(statement) : 1) * sizeOf(statement.body, longest);
        case 'when':
        case 'while':
          return sizeOf(statement.body, longest);
        case 'declare':
        case 'update':
        case 'store':
          return 1 + operationsIn(statement.value);
        default:
          return 1;
      }
    }),
  );
}

function operationsIn(value: Real): number {
  if (typeof value === 'number') return 0;
  if ('operand' in value) return 1 + operationsIn(value.operand);
  if ('right' in value) return 1 + operationsIn(value.left) + operationsIn(value.right);
  return value.kind === 'select' ? 1 + operationsIn(value.ifTrue) + operationsIn(value.ifFalse) : 0;
}
