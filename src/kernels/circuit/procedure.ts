import type { Node } from '../../numerics/graph/index.js';
import type { Code } from '../codegen/builder.js';
import type { Int } from '../codegen/integers.js';
import type { Pointer, Real } from '../codegen/reals.js';

/** The places at which a procedure finds its values. Each pointer is to reals that lie side by side. */
export interface Places {
  readonly inputs: Pointer;
  readonly outputs: Pointer;
  /** This is kept from the forward program for the reverse one, and is never cleared. */
  readonly work: Pointer;
  /** The number of times that these draws have been tried before. */
  readonly effort: Int;
  /** This is 1 in the lanes that have failed no requirement so far, and 0 in the others. */
  readonly alive: Real;
  /** Compiles a routine once, and returns what calls it for so many items. Only a routine may have temporaries. */
  routine(name: string, write: (code: Code, item: Int) => void): (count?: Int) => void;
}

export interface ReversePlaces extends Places {
  readonly outputAdjoints: Pointer;
  /** These are zero until the procedure fills them. */
  readonly inputAdjoints: Pointer;
}

/**
 * A part of a circuit that is written in loops, such as an iteration. No lane's digits may depend on the others, so a
 * lane that has converged must stay as it is. Both functions write into an entry of the program.
 */
export interface Procedure {
  readonly name: string;
  readonly inputs: readonly Node[];
  /** The number of reals that it gives, and the number that it needs besides. */
  readonly outputs: number;
  readonly work: number;
  /** The levels of effort that it tells apart. Default 1. */
  readonly efforts?: number;
  /** A rough count for one draw, by which draws are shared among threads. */
  readonly multiplications?: number;
  forward(code: Code, at: Places): void;
  reverse(code: Code, at: ReversePlaces): void;
}
