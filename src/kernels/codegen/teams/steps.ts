// Writes a routine out as steps that each compute values once. Loops of fixed length are unrolled, and each entry of a
// temporary becomes a value of its own. Any other loop, or a branch, stays whole as one step.
import type { Routine, Statement } from '../builder.js';
import * as integers from '../integers.js';
import { splitConstant, type Int, type IntVariable } from '../integers.js';
import { isResident, type Pointer, type Real, type RealVariable } from '../reals.js';
import { MOST_OPERATIONS } from '../unrolling.js';

export interface Step {
  readonly statements: Statement[];
  /** These name the values that it reads, the values that it gives, and the whole numbers that it needs. */
  readonly inputs: Set<string>;
  readonly outputs: string[];
  readonly integers: Set<string>;
  /** These steps touch memory that this one may touch too, so they must come first. */
  readonly after: Set<Step>;
  operations: number;
  stores: boolean;
  /** Where it only loads one value, this names the memory. */
  loads?: string;
}

export interface Steps {
  readonly steps: readonly Step[];
  /** Each whole number comes after those that it needs. */
  readonly integers: ReadonlyMap<string, { readonly value: Int; readonly needs: ReadonlySet<string> }>;
  /** These name the memories that the routine stores to. */
  readonly written: ReadonlySet<string>;
}

/** Two places differ for certain if they have the same `base` and different offsets. */
interface Access {
  readonly base?: string;
  readonly offset: number;
  readonly stores: boolean;
  readonly step: Step;
  /** What is known to be there since. */
  value?: Real;
}

class CannotUnroll extends Error {}

const variable = (name: string): IntVariable & RealVariable => ({ kind: 'variable', name });

/** Gives nothing for a routine that is too long, or whose temporaries or whole numbers depend on its data. */
export function stepsOf(routine: Routine, hasResident: boolean): Steps | undefined {
  const unroller = new Unroller(hasResident);
  try {
    for (const statement of routine.body) unroller.statement(statement);
  } catch (error) {
    if (error instanceof CannotUnroll) return undefined;
    throw error;
  }
  return unroller;
}

const newStep = (): Step => ({
  statements: [],
  inputs: new Set(),
  outputs: [],
  integers: new Set(),
  after: new Set(),
  operations: 0,
  stores: false,
});

class Unroller implements Steps {
  readonly steps: Step[] = [];
  readonly integers = new Map<string, { value: Int; needs: Set<string> }>();
  readonly written = new Set<string>();
  /** What each variable, and each entry of a temporary, holds at this point. */
  private readonly reals = new Map<string, Real>();
  private readonly wholes = new Map<string, Int>();
  private readonly byFormula = new Map<string, IntVariable>();
  private readonly accesses = new Map<string, Access[]>();
  private step = newStep();
  /** Inside a loop or branch that stays whole: the statements so far, and its own copy of each value that it touches. */
  private block?: { body: Statement[]; copies: Map<string, RealVariable>; changed: Set<string> };
  private names = 0;
  private operations = 0;

  /** A resident value is read wherever it is used, since that is as quick as to read the exchange. */
  constructor(private readonly hasResident: boolean) {}

  statement(statement: Statement): void {
    if (!this.block) this.step = newStep();
    if (this.operations > MOST_OPERATIONS) throw new CannotUnroll();
    switch (statement.kind) {
      case 'prefetch':
        return;
      case 'integer':
        return void this.wholes.set(statement.variable.name, this.nameInteger(statement.value));
      case 'declare':
      case 'update':
        return this.set(statement.variable.name, this.real(statement.value));
      case 'store':
        return this.store(statement.pointer, this.real(statement.value));
      case 'when': {
        const condition = this.integer(statement.condition);
        if (typeof condition !== 'number')
          return this.keepWhole(statement.body, (body) => ({ kind: 'when', condition, body }));
        return condition === 0 ? undefined : statement.body.forEach((inner) => this.statement(inner));
      }
      case 'loop': {
        const [from, to] = [this.integer(statement.from), this.integer(statement.to)];
        if (typeof from !== 'number' || typeof to !== 'number') {
          const counter = this.newVariable();
          this.wholes.set(statement.counter.name, counter);
          return this.keepWhole(statement.body, (body) => ({ kind: 'loop', counter, from, to, body }));
        }
        for (let index = from; index < to; index++) {
          this.wholes.set(statement.counter.name, index);
          for (const inner of statement.body) this.statement(inner);
        }
        return;
      }
      default:
        throw new CannotUnroll();
    }
  }

  private keepWhole(statements: readonly Statement[], wrap: (body: Statement[]) => Statement): void {
    const outer = this.block;
    const block = { copies: new Map<string, RealVariable>(), changed: new Set<string>(), ...outer, body: [] };
    this.block = block;
    for (const inner of statements) this.statement(inner);
    this.block = outer;
    if (outer) return void outer.body.push(wrap(block.body));
    for (const key of block.changed) {
      this.reals.set(key, block.copies.get(key)!);
      this.step.outputs.push(block.copies.get(key)!.name);
    }
    this.finish(wrap(block.body));
  }

  private finish(statement: Statement): void {
    this.step.statements.push(statement);
    this.steps.push(this.step);
  }

  private get(key: string): Real {
    const value = this.reals.get(key) ?? 0;
    if (!this.block) return this.use(value);
    if (!this.block.copies.has(key)) {
      const copy = this.newVariable();
      this.step.statements.push({ kind: 'declare', variable: copy, value: this.use(value) });
      this.block.copies.set(key, copy);
    }
    return this.block.copies.get(key)!;
  }

  private set(key: string, value: Real): void {
    if (!this.block) return void this.reals.set(key, this.named(value));
    this.block.body.push({ kind: 'update', variable: this.get(key) as RealVariable, value });
    this.block.changed.add(key);
  }

  /** A value that takes no work is its own name. Any other ends the step that computes it. */
  private named(value: Real): Real {
    if (typeof value === 'number' || value.kind === 'variable' || value.kind === 'load') return value;
    const name = this.newVariable();
    this.step.outputs.push(name.name);
    this.finish({ kind: 'declare', variable: name, value });
    return name;
  }

  private use(value: Real): Real {
    if (typeof value === 'number') return value;
    if (value.kind === 'variable') this.step.inputs.add(value.name);
    if (value.kind === 'load') this.noteIntegers(value.pointer.index);
    return value;
  }

  private store(pointer: Pointer, given: Real): void {
    if (pointer.memory.kind === 'temporary') return this.set(this.entryOf(pointer), given);
    let value = given;
    if (!this.block) {
      value = this.named(given);
      this.step = newStep();
      this.use(value);
    }
    const place = { memory: pointer.memory, index: this.integer(pointer.index) };
    this.written.add(place.memory.name);
    this.step.stores = true;
    this.count();
    this.touch(place, true, value);
    if (this.block) this.block.body.push({ kind: 'store', pointer: place, value });
    else this.finish({ kind: 'store', pointer: place, value });
  }

  private load(pointer: Pointer): Real {
    const { memory } = pointer;
    if (memory.kind === 'temporary') return this.get(this.entryOf(pointer));
    const user = this.step;
    if (!this.block && !(this.hasResident && isResident(memory)))
      this.step = { ...newStep(), loads: memory.name };
    const value = { kind: 'load', pointer: { memory, index: this.integer(pointer.index) } } as const;
    if (this.step === user) {
      if (memory.kind === 'lanes') this.touch(value.pointer, false);
      return value;
    }
    const { base, offset } = this.placeOf(value.pointer);
    const earlier = this.accesses.get(memory.name) ?? [];
    let known = earlier.find(
      (one) => one.value !== undefined && one.offset === offset && one.base === base,
    )?.value;
    if (known === undefined) {
      known = this.newVariable();
      this.step.outputs.push(known.name);
      this.count();
      this.touch(value.pointer, false, known);
      this.finish({ kind: 'declare', variable: known, value });
    }
    this.step = user;
    return this.use(known);
  }

  /** Inside a block an index may change, so nothing is known of its place. */
  private placeOf({ index }: Pointer): Pick<Access, 'base' | 'offset'> {
    const [base, offset] = splitConstant(index);
    return { base: this.block ? undefined : JSON.stringify(base), offset };
  }

  private touch(pointer: Pointer, stores: boolean, value?: Real): void {
    const { base, offset } = this.placeOf(pointer);
    const earlier = this.accesses.get(pointer.memory.name) ?? [];
    for (const other of earlier) {
      if (base !== undefined && base === other.base && offset !== other.offset) continue;
      if ((stores || other.stores) && other.step !== this.step) this.step.after.add(other.step);
      if (stores) other.value = undefined;
    }
    earlier.push({ base, offset, stores, step: this.step, value: this.block ? undefined : value });
    this.accesses.set(pointer.memory.name, earlier);
  }

  private entryOf({ memory, index }: Pointer): string {
    const position = this.integer(index);
    if (typeof position !== 'number') throw new CannotUnroll();
    return `${memory.name} ${position}`;
  }

  private real(value: Real): Real {
    if (typeof value === 'number') return value;
    if (value.kind === 'variable') return this.get(value.name);
    if (value.kind === 'load') return this.load(value.pointer);
    // An addition goes with the multiplication before it.
    if (value.kind !== 'add' && value.kind !== 'subtract') this.count();
    if (value.kind === 'convert') return { ...value, integer: this.integer(value.integer) };
    if ('operand' in value) return { ...value, operand: this.real(value.operand) };
    if (value.kind !== 'select')
      return { ...value, left: this.real(value.left), right: this.real(value.right) };
    const { kind, left, right } = value.condition;
    const condition = { kind, left: this.real(left), right: this.real(right) };
    return { ...value, condition, ifTrue: this.real(value.ifTrue), ifFalse: this.real(value.ifFalse) };
  }

  private count(): void {
    this.step.operations++;
    this.operations++;
  }

  private integer(value: Int): Int {
    const folded = this.fold(value);
    this.noteIntegers(folded);
    return folded;
  }

  private fold(value: Int): Int {
    if (typeof value === 'number') return value;
    if (value.kind === 'variable') return this.wholes.get(value.name) ?? value;
    if (value.kind === 'table') return integers.table(this.fold(value.index));
    return integers[value.kind](this.fold(value.left), this.fold(value.right));
  }

  private noteIntegers(value: Int, needs: Set<string> = this.step.integers): void {
    if (typeof value === 'number') return;
    if (value.kind === 'variable') needs.add(value.name);
    else if (value.kind === 'table') this.noteIntegers(value.index, needs);
    else for (const side of [value.left, value.right]) this.noteIntegers(side, needs);
  }

  /** Equal formulas get one name, by which places in memory are told apart. */
  private nameInteger(given: Int): Int {
    const [value, constant] = splitConstant(this.integer(given));
    if (typeof value === 'number' || value.kind === 'variable') return integers.plus(value, constant);
    const formula = JSON.stringify(value);
    const name = this.byFormula.get(formula) ?? this.newVariable();
    if (this.byFormula.has(formula)) return integers.plus(name, constant);
    if (this.block) this.block.body.push({ kind: 'integer', variable: name, value });
    else {
      this.byFormula.set(formula, name);
      this.integers.set(name.name, { value, needs: this.step.integers });
    }
    return integers.plus(name, constant);
  }

  private newVariable(): IntVariable & RealVariable {
    return variable(`v${this.names++}`);
  }
}
