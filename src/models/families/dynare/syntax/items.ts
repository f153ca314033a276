import type { NamedArrays } from '../../../../runtime/files/mat-file.js';
import type { Assignment, Statement } from './statements.js';

export interface Block {
  readonly kind: 'block';
  readonly keyword: string;
  readonly options: readonly string[];
  readonly opening: Statement;
  readonly body: readonly Statement[];
}

/**
 * Dynare holds a parameter apart from the MATLAB variable of the same name. Its own `assignment` reads parameters
 * and `set_param_value` reads variables, and each sets both. MATLAB's assignment sets only the variable.
 */
export interface AssignmentItem extends Assignment {
  readonly kind: 'assignment' | 'set-parameter' | 'set-variable';
  readonly statement: Statement;
}

/** A statement that bears on the model. */
export type Item =
  | Block
  | AssignmentItem
  /** The `steady` command. */
  | { readonly kind: 'steady' }
  | { readonly kind: 'load'; readonly statement: Statement; readonly arrays: NamedArrays }
  /** MATLAB code has given these names values that cannot be known. */
  | { readonly kind: 'unknown'; readonly statement: Statement; readonly names: readonly string[] }
  /** MATLAB code may have changed any of its variables. */
  | { readonly kind: 'all-unknown'; readonly statement: Statement };

export interface Outline {
  readonly items: Item[];
  /** The first command that solves the model. The model is the one that it sees. */
  solving?: { readonly keyword: string; readonly statement: Statement };
  /** The first `estimation` command. */
  estimation?: Statement;
  /** The period that `set_time` gives to the data's first row. */
  firstPeriod?: string;
  /** What bears on that command and is not among the items. `name` is that of a parameter which is assigned. */
  readonly unheeded: { readonly statement: Statement; readonly name?: string }[];
}
