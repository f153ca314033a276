import type { Precision } from '../precision.js';
import type { Int, IntVariable } from './integers.js';
import { select, type Condition, type Memory, type Pointer, type Real, type RealVariable } from './reals.js';

export type Statement =
  | { readonly kind: 'integer' | 'updateInteger'; readonly variable: IntVariable; readonly value: Int }
  | { readonly kind: 'truncate' | 'anyLane'; readonly variable: IntVariable; readonly value: Real }
  | { readonly kind: 'declare' | 'update'; readonly variable: RealVariable; readonly value: Real }
  | { readonly kind: 'store'; readonly pointer: Pointer; readonly value: Real }
  | { readonly kind: 'gather'; readonly pointer: Pointer; readonly choice: Choice; readonly size: number }
  | { readonly kind: 'scatter'; readonly choice: Choice; readonly value: Real }
  | { readonly kind: 'prefetch'; readonly pointer: Pointer; readonly size: Int }
  | { readonly kind: 'when' | 'while'; readonly condition: Int; readonly body: readonly Statement[] }
  | Loop
  | Parallel;

/** Each lane's own choice among items that lie `stride` reals apart in a memory of lanes. `item` must be one that exists. */
export interface Choice {
  readonly first: Pointer;
  readonly stride: number;
  readonly item: Real;
}

export interface Loop {
  readonly kind: 'loop';
  readonly counter: IntVariable;
  readonly from: Int;
  readonly to: Int;
  readonly body: readonly Statement[];
}

/** Calls a routine for each item, in any order or all at once, and waits for all. The item goes last. */
export interface Parallel {
  readonly kind: 'parallel';
  readonly count: Int;
  readonly routine: Routine;
  readonly inputs: readonly Int[];
  /** Where a team shares each item, these run in place of the routine, for each part: see `teams/index.ts`. */
  readonly team?: { readonly legs: readonly Routine[]; readonly parts: number };
}

export interface Routine {
  readonly name: string;
  readonly inputs: readonly IntVariable[];
  readonly temporaries: readonly Extract<Memory, { kind: 'temporary' }>[];
  readonly body: readonly Statement[];
}

/** What an emitter turns into WebAssembly, C or OpenCL C. */
export interface Program {
  readonly precision: Precision;
  readonly memories: readonly Memory[];
  /** What the host calls, each with a range of periods. Only these hold `parallel` statements. */
  readonly entries: readonly Routine[];
  /** Whether the program is emitted with one lane of float64. Only then can a real decide a whole number, by `truncate`. */
  readonly scalar?: boolean;
  /** The first reals of a shared memory and the table's first entries are read again and again, so a GPU copies them to local memory. */
  readonly resident?: { readonly memory: string; readonly size: number; readonly entries: number };
  /** The reals that each team needs in local memory. */
  readonly exchange?: number;
}

/** Collects the statements of one routine. */
export class Code {
  private statements: Statement[] = [];
  private names = 0;
  private readonly temporaries: Routine['temporaries'][number][] = [];

  private constructor(readonly precision: Precision) {}

  static routine(
    precision: Precision,
    name: string,
    inputCount: number,
    write: (code: Code, inputs: Int[]) => void,
  ): Routine {
    const code = new Code(precision);
    const inputs = Array.from({ length: inputCount }, () => code.newVariable('input'));
    const body = code.block(() => write(code, inputs));
    return { name, inputs, temporaries: code.temporaries, body };
  }

  /** Computes a real once, for several uses. */
  real(value: Real): Real {
    return typeof value === 'number' || value.kind === 'variable' ? value : this.accumulator(value);
  }

  /** Computes a whole number once, for several uses. */
  integer(value: Int): Int {
    if (typeof value === 'number' || value.kind === 'variable') return value;
    return this.register(value);
  }

  /** A whole number that `updateInteger` may change. Emitters keep addresses, so index by a copy of it. */
  register(value: Int): IntVariable {
    const variable = this.newVariable('index');
    this.statements.push({ kind: 'integer', variable, value });
    return variable;
  }

  updateInteger(variable: IntVariable, value: Int): void {
    this.statements.push({ kind: 'updateInteger', variable, value });
  }

  /** A real that is a whole number of 32 bits with a sign. Only in a scalar program. */
  truncate(value: Real): Int {
    const variable = this.newVariable('index');
    this.statements.push({ kind: 'truncate', variable, value });
    return variable;
  }

  /** 1 where the condition holds, else 0. Only in a scalar program. */
  holds(condition: Condition): Int {
    return this.truncate(select(condition, 1, 0));
  }

  /** 1 where the value is positive in any lane that runs with this one. Let it only save work, and change no result. */
  anyLane(value: Real): Int {
    const variable = this.newVariable('index');
    const fixed = this.real(value);
    this.statements.push({ kind: 'anyLane', variable, value: fixed });
    return variable;
  }

  /** A real that `update` may change. */
  accumulator(value: Real): RealVariable {
    const variable = this.newVariable('value');
    this.statements.push({ kind: 'declare', variable, value });
    return variable;
  }

  update(variable: RealVariable, value: Real): void {
    this.statements.push({ kind: 'update', variable, value });
  }

  store(pointer: Pointer, value: Real): void {
    this.statements.push({ kind: 'store', pointer, value });
  }

  /** Copies the first `size` reals of each lane's chosen item to `pointer`. */
  gather(pointer: Pointer, choice: Choice, size: number): void {
    const item = this.real(choice.item);
    if (size > 0) this.statements.push({ kind: 'gather', pointer, choice: { ...choice, item }, size });
  }

  /** Stores at the start of each lane's chosen item. */
  scatter(choice: Choice, value: Real): void {
    const [item, fixed] = [this.real(choice.item), this.real(value)];
    this.statements.push({ kind: 'scatter', choice: { ...choice, item }, value: fixed });
  }

  /** A hint that these reals will soon be needed. */
  prefetch(pointer: Pointer, size: Int): void {
    this.statements.push({ kind: 'prefetch', pointer, size });
  }

  temporary(size: number): Pointer {
    const name = this.newVariable('temporary').name;
    const memory = { kind: 'temporary', name, start: temporarySize(this.temporaries), size } as const;
    this.temporaries.push(memory);
    return { memory, index: 0 };
  }

  /** Counts from `from` up to but not including `to`. */
  loop(from: Int, to: Int, write: (counter: Int) => void): void {
    const counter = this.newVariable('counter');
    const end = this.integer(to);
    const body = this.block(() => write(counter));
    this.statements.push({ kind: 'loop', counter, from, to: end, body });
  }

  when(condition: Int, write: () => void): void {
    const body = this.block(write);
    this.statements.push({ kind: 'when', condition, body });
  }

  /** Writes a step that is repeated for as long as the number that it returns is not 0. */
  repeat(write: () => Int): void {
    const condition = this.register(1);
    const body = this.block(() => this.updateInteger(condition, write()));
    this.statements.push({ kind: 'while', condition, body });
  }

  parallel(count: Int, routine: Routine, inputs: readonly Int[]): void {
    const fixedCount = this.integer(count);
    this.statements.push({ kind: 'parallel', count: fixedCount, routine, inputs });
  }

  private block(write: () => void): Statement[] {
    const outer = this.statements;
    const inner: Statement[] = [];
    this.statements = inner;
    write();
    this.statements = outer;
    return inner;
  }

  private newVariable(prefix: string): IntVariable & RealVariable {
    return { kind: 'variable', name: `${prefix}${this.names++}` };
  }
}

function temporarySize(temporaries: Routine['temporaries']): number {
  const last = temporaries.at(-1);
  return last ? last.start + last.size : 0;
}

/** Lists the routines that the entries call, each once. */
export function calledRoutines(program: Program): Routine[] {
  const calledBy = (body: readonly Statement[]): Routine[] =>
    body.flatMap((statement) => {
      if (statement.kind === 'parallel') return statement.team?.legs ?? [statement.routine];
      return 'body' in statement ? calledBy(statement.body) : [];
    });
  return [...new Set(program.entries.flatMap((entry) => calledBy(entry.body)))];
}

/** The most reals that any one call keeps in temporaries. */
export function scratchSize(program: Program): number {
  return Math.max(0, ...calledRoutines(program).map((routine) => temporarySize(routine.temporaries)));
}
