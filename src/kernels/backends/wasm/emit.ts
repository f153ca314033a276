// Writes a program as WebAssembly with 128-bit SIMD, in the syntax tree that `watr` assembles.
// It takes no `shared` memories: V8 makes slow code of a load that fills both lanes.
// A scalar program has the same instructions, but loads and stores the first lane alone.
import { indices } from '../../../numerics/linear-algebra.js';
import {
  calledRoutines,
  scratchSize,
  type Choice,
  type Program,
  type Routine,
  type Statement,
} from '../../codegen/builder.js';
import { plus, splitConstant, times, type Int } from '../../codegen/integers.js';
import { advance, exponentShifter, isNarrow, type Pointer, type Real } from '../../codegen/reals.js';
import { FORMATS, withinRange, type Precision } from '../../precision.js';

export const VECTOR_BYTES = 16;
const LANE_SHAPES = { float64: '64x2', float32: '32x4' } as const;

/** Memory begins with the constants, then the temporaries. The host places the rest. */
const CONSTANT_BYTES = 2 ** 16;

const COPIED_AT_ONCE = 8;

type Node = string | number | Node[];

export interface WasmText {
  readonly tree: Node[];
  /** These values are to be copied to address 0, each into every lane. */
  readonly constants: readonly number[];
  /** The first address that the host may use. It sets the globals `table` and one for each memory. */
  readonly freeFrom: number;
}

const INTEGER_INSTRUCTIONS = {
  plus: 'i32.add',
  minus: 'i32.sub',
  times: 'i32.mul',
  quotient: 'i32.div_u',
  remainder: 'i32.rem_u',
  equals: 'i32.eq',
  and: 'i32.and',
  xor: 'i32.xor',
  shiftLeft: 'i32.shl',
  shiftRight: 'i32.shr_u',
  wrappingPlus: 'i32.add',
} as const;

const REAL_INSTRUCTIONS = {
  add: 'add',
  subtract: 'sub',
  multiply: 'mul',
  divide: 'div',
  maximum: 'pmax',
  round: 'nearest',
  sqrt: 'sqrt',
  absolute: 'abs',
  less: 'lt',
  equal: 'eq',
} as const;

export function emitWasm(program: Program): WasmText {
  // A load is cheaper than the three instructions that build a vector constant.
  const constants = new Map<number, number>();
  const globals = ['table', ...program.memories.map(({ name }) => name)];
  const write = (routine: Routine): Node =>
    new FunctionWriter(constants, program.precision, program.scalar ?? false).write(routine, globals);
  const tree = [
    'module',
    ['import', '"host"', '"memory"', ['memory', '1']],
    ...globals.map((name) => ['global', `$${name}`, ['export', `"${name}"`], ['mut', 'i32'], constant(0)]),
    ...[...calledRoutines(program), ...program.entries].map(write),
    ...program.entries.map(({ name }) => ['export', `"${name}"`, ['func', `$${name}`]]),
  ];
  return {
    tree,
    constants: [...constants.keys()],
    freeFrom: CONSTANT_BYTES + scratchSize(program) * VECTOR_BYTES,
  };
}

const constant = (value: number): Node => ['i32.const', value];
const local = (name: string): Node => ['local.get', `$${name}`];

class FunctionWriter {
  private readonly locals: Node[] = [];
  private output: Node[] = [];
  /** Addresses already worked out in this block or around it. */
  private addresses = new Map<string, Node>();

  constructor(
    /** The position of each constant in memory. */
    private readonly constants: Map<number, number>,
    private readonly precision: Precision,
    private readonly scalar: boolean,
  ) {}

  write({ name, inputs, body }: Routine, globals: readonly string[]): Node {
    // As locals, the addresses need not be read again after each store.
    for (const global of globals) this.define(global, 'i32', ['global.get', `$${global}`]);
    const prologue = this.output;
    const instructions = this.block(body);
    const parameters = inputs.map((input) => ['param', `$${input.name}`, 'i32']);
    return ['func', `$${name}`, ...parameters, ...this.locals, ...prologue, ...instructions];
  }

  private block(statements: readonly Statement[]): Node[] {
    return this.nested(() => statements.forEach((statement) => this.statement(statement)));
  }

  private nested(write: () => void): Node[] {
    const outer = { output: this.output, addresses: this.addresses };
    this.output = [];
    this.addresses = new Map(outer.addresses);
    write();
    const inner = this.output;
    ({ output: this.output, addresses: this.addresses } = outer);
    return inner;
  }

  private statement(statement: Statement): unknown {
    switch (statement.kind) {
      case 'integer':
        return this.define(statement.variable.name, 'i32', this.integer(statement.value));
      case 'updateInteger':
        return this.add(['local.set', `$${statement.variable.name}`, this.integer(statement.value)]);
      case 'truncate':
        return this.define(statement.variable.name, 'i32', [
          'i32.trunc_f64_s',
          this.laneOf(statement.value, 0),
        ]);
      case 'anyLane': {
        const isPositive = [`f${LANE_SHAPES[this.precision]}.lt`, this.real(0), this.real(statement.value)];
        return this.define(statement.variable.name, 'i32', ['v128.any_true', isPositive]);
      }
      case 'gather':
        return this.gather(statement.pointer, statement.choice, statement.size);
      case 'scatter':
        return this.chosen(statement.choice).forEach((start, lane) =>
          this.add(this.moveLane('store', start, lane, this.laneOf(statement.value, lane))),
        );
      case 'declare':
        return this.define(statement.variable.name, 'v128', this.real(statement.value));
      case 'update':
        return this.add(['local.set', `$${statement.variable.name}`, this.real(statement.value)]);
      case 'store':
        return this.add(this.store(statement.pointer, statement.value));
      case 'prefetch':
        // WebAssembly has no such instruction.
        return;
      case 'when':
        return this.add(['if', this.integer(statement.condition), ['then', ...this.block(statement.body)]]);
      case 'while': {
        const goesOn = (): Node => this.integer(statement.condition);
        return this.add([
          'if',
          goesOn(),
          ['then', ['loop', ...this.block(statement.body), ['br_if', '0', goesOn()]]],
        ]);
      }
      case 'loop':
        return this.loop(statement.counter.name, statement.from, statement.to, this.block(statement.body));
      case 'parallel': {
        const item = `item${this.locals.length}`;
        const inputs = statement.inputs.map((input) => this.integer(input));
        return this.loop(item, 0, statement.count, [
          ['call', `$${statement.routine.name}`, ...inputs, local(item)],
        ]);
      }
    }
  }

  private loop(counter: string, from: Int, to: Int, body: Node[]): void {
    const goesOn = (): Node => ['i32.lt_s', local(counter), this.integer(to)];
    const step = ['local.set', `$${counter}`, ['i32.add', local(counter), constant(1)]];
    this.define(counter, 'i32', this.integer(from));
    this.add(['if', goesOn(), ['then', ['loop', ...body, step, ['br_if', '0', goesOn()]]]]);
  }

  /** The address at which each lane's chosen item begins. */
  private chosen({ first, stride, item }: Choice): Pointer[] {
    const { bytes } = FORMATS[this.precision];
    return indices(VECTOR_BYTES / bytes).map((lane) => {
      const name = `chosen${this.locals.length}`;
      const index = [`i32.trunc_f${8 * bytes}_s`, this.laneOf(item, lane)];
      this.define(name, 'i32', ['i32.mul', index, constant(stride)]);
      return { ...first, index: plus(first.index, { kind: 'variable', name }) };
    });
  }

  private gather(target: Pointer, choice: Choice, size: number): void {
    const sources = this.chosen(choice);
    const copy = (entry: Int): void =>
      sources.forEach((source, lane) => {
        const value = this.moveLane('load', advance(source, entry), lane);
        this.add(this.moveLane('store', advance(target, entry), lane, value));
      });
    // Each turn of the loop copies several entries, whose addresses are then worked out once.
    const name = `entry${this.locals.length}`;
    const turns = Math.floor(size / COPIED_AT_ONCE);
    const start = times({ kind: 'variable', name }, COPIED_AT_ONCE);
    if (turns > 0) {
      this.loop(
        name,
        0,
        turns,
        this.nested(() => indices(COPIED_AT_ONCE).forEach((entry) => copy(plus(start, entry)))),
      );
    }
    indices(size)
      .slice(turns * COPIED_AT_ONCE)
      .forEach((entry) => copy(entry));
  }

  private moveLane(direction: 'load' | 'store', pointer: Pointer, lane: number, ...value: Node[]): Node {
    const { bytes } = FORMATS[this.precision];
    return [`f${8 * bytes}.${direction}`, ...this.address(pointer, lane * bytes), ...value];
  }

  private laneOf(value: Real, lane: number): Node {
    return [`f${LANE_SHAPES[this.precision]}.extract_lane`, lane, this.real(value)];
  }

  private add(instruction: Node): void {
    this.output.push(instruction);
  }

  private define(name: string, type: 'i32' | 'v128', value: Node): Node {
    this.locals.push(['local', `$${name}`, type]);
    this.add(['local.set', `$${name}`, value]);
    return local(name);
  }

  private integer(value: Int): Node {
    if (typeof value === 'number') return constant(value);
    if (value.kind === 'variable') return local(value.name);
    if (value.kind === 'table') {
      const [variable, offset] = splitConstant(value.index);
      const address = ['i32.add', local('table'), ['i32.mul', this.integer(variable), constant(4)]];
      return ['i32.load', `offset=${4 * offset}`, address];
    }
    const operands = (): Node[] => [this.integer(value.left), this.integer(value.right)];
    if (value.kind === 'smaller') return ['select', ...operands(), ['i32.lt_s', ...operands()]];
    if (value.kind === 'larger') return ['select', ...operands(), ['i32.gt_s', ...operands()]];
    return [INTEGER_INSTRUCTIONS[value.kind], ...operands()];
  }

  /** An instruction's constant offset, and the address that it is added to. */
  private address({ memory, index }: Pointer, within: number = 0): Node[] {
    const [variable, offset] = splitConstant(index);

    const bytes = this.scalar ? FORMATS[isNarrow(memory) ? 'float32' : 'float64'].bytes : VECTOR_BYTES;
    const isTemporary = memory.kind === 'temporary';
    const start = within + (isTemporary ? CONSTANT_BYTES + memory.start * bytes : 0);
    const base = isTemporary ? constant(0) : local(memory.name);
    if (variable === 0) return [`offset=${start + offset * bytes}`, base];

    const key = (isTemporary ? '' : memory.name) + JSON.stringify(variable);
    let address = this.addresses.get(key);
    if (!address) {
      const sum = ['i32.add', base, ['i32.mul', this.integer(variable), constant(bytes)]];
      address = this.define(`address${this.locals.length}`, 'i32', sum);
      this.addresses.set(key, address);
    }
    return [`offset=${start + offset * bytes}`, [...(address as Node[])]];
  }

  private load(pointer: Pointer): Node {
    const address = this.address(pointer);
    if (isNarrow(pointer.memory)) return ['f64x2.splat', ['f64.promote_f32', ['f32.load', ...address]]];
    return [this.scalar ? 'v128.load64_zero' : 'v128.load', ...address];
  }

  private store(pointer: Pointer, value: Real): Node {
    const address = this.address(pointer);
    if (isNarrow(pointer.memory)) return ['f32.store', ...address, ['f32.demote_f64', this.laneOf(value, 0)]];
    return this.scalar
      ? ['f64.store', ...address, this.laneOf(value, 0)]
      : ['v128.store', ...address, this.real(value)];
  }

  private constant(value: number): Node {
    const { constants } = this;
    const position = constants.get(value) ?? constants.size;
    if (position >= CONSTANT_BYTES / VECTOR_BYTES) {
      const float = `f${LANE_SHAPES[this.precision]}`;
      return [`${float}.splat`, [`${float.slice(0, 3)}.const`, value]];
    }
    constants.set(value, position);
    return ['v128.load', `offset=${position * VECTOR_BYTES}`, constant(0)];
  }

  private real(value: Real): Node {
    if (typeof value === 'number') return this.constant(withinRange(value, this.precision));
    const [float, integer] = [`f${LANE_SHAPES[this.precision]}`, `i${LANE_SHAPES[this.precision]}`];
    const { fractionBits } = FORMATS[this.precision];
    const shifter = exponentShifter(this.precision);
    switch (value.kind) {
      case 'variable':
        return local(value.name);
      case 'load':
        return this.load(value.pointer);
      case 'convert':
        return [`${float}.splat`, [`${float.slice(0, 3)}.convert_i32_s`, this.integer(value.integer)]];
      case 'round':
      case 'sqrt':
      case 'absolute':
        return [`${float}.${REAL_INSTRUCTIONS[value.kind]}`, this.real(value.operand)];
      case 'twoToThe': {
        const biased = [`${float}.add`, this.real(value.operand), this.real(shifter)];
        return [`${integer}.shl`, biased, constant(fractionBits)];
      }
      case 'exponent': {
        const biased = [`${integer}.shr_u`, this.real(value.operand), constant(fractionBits)];
        return [`${float}.sub`, ['v128.or', biased, this.real(2 ** fractionBits)], this.real(shifter)];
      }
      case 'select': {
        const { kind, left, right } = value.condition;
        const mask = [`${float}.${REAL_INSTRUCTIONS[kind]}`, this.real(left), this.real(right)];
        return ['v128.bitselect', this.real(value.ifTrue), this.real(value.ifFalse), mask];
      }
      default:
        return [`${float}.${REAL_INSTRUCTIONS[value.kind]}`, this.real(value.left), this.real(value.right)];
    }
  }
}
