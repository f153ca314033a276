// Writes a program's statements in what C and OpenCL C have in common. A `Dialect` gives the rest.
import { indices } from '../../numerics/linear-algebra.js';
import { FORMATS, withinRange, type Precision } from '../precision.js';
import {
  calledRoutines,
  scratchSize,
  type Choice,
  type Parallel,
  type Program,
  type Routine,
  type Statement,
} from './builder.js';
import { plus, type BitOperation, type Int, type IntOperation } from './integers.js';
import { exponentShifter, isNarrow, isResident, type Memory, type Pointer, type Real } from './reals.js';
import { isShort, isWorthUnrolling } from './unrolling.js';

/**
 * `cpu`: one work-item, whose vectors hold the pack's samples.
 * `gpu`: one work-item, or one team of them, for each sample and history. Where a work-group cannot hold them all, each
 * takes several histories. Neighbours read neighbouring samples, so loads coalesce.
 */
export type WorkItemMapping = 'cpu' | 'gpu';

export interface Target {
  readonly layout: WorkItemMapping;
  readonly lanes: number;
}

export interface Dialect extends Target {
  /**
   * Defines the types `scalar` and `real`, the qualifier `GLOBAL`, and `splat`, `blend`, `maximum`, `squareRoot`,
   * `toBits`, `fromBits` and `fetchEarly`. For the `gpu` layout also `INLINED` and `UNROLLED`, which mark small routines and their loops,
   * and a work-item's place: `TEAM` of `TEAMS`, `MEMBER` of `MEMBERS`, and `WORKER` of the `WORKERS` that share its sample.
   */
  readonly prelude: readonly string[];
  /** Where a `real` is a vector, these write one of its lanes, and the vector that has given lanes. */
  lane(vector: string, lane: number): string;
  vector(lanes: readonly string[]): string;
  /** What the host calls: it points `table`, `scratch` and each memory at one pack's, and runs the body. */
  entry(routine: Routine, body: readonly string[], scratch: number): string[];
}

export interface CText {
  readonly source: string;
  /** The reals that each work-item's lane needs in the scratch memory; 0 where its temporaries are private. */
  readonly scratch: number;
}

/** A GPU reserves private memory for every thread it could ever run, and a CPU device's stack is small. */
const MOST_PRIVATE_REALS = 2048;

const OPERATORS = {
  plus: '+',
  minus: '-',
  times: '*',
  quotient: '/',
  remainder: '%',
  equals: '==',
  add: '+',
  subtract: '-',
  multiply: '*',
  divide: '/',
  less: '<',
  equal: '==',
} as const;

const BIT_OPERATORS = { and: '&', xor: '^', shiftLeft: '<<', shiftRight: '>>', wrappingPlus: '+' } as const;

export function emitC(program: Program, dialect: Dialect): CText {
  const scratch = scratchSize(program) > MOST_PRIVATE_REALS ? scratchSize(program) : 0;
  const writer = new Writer(program, dialect, scratch);
  const lines = [
    ...dialect.prelude,
    ...bitOperations(program.precision),
    ...calledRoutines(program).flatMap((routine) => writer.routine(routine)),
    ...program.entries.flatMap((entry) => dialect.entry(entry, writer.block(entry.body), scratch)),
  ];
  return { source: lines.join('\n'), scratch };
}

const isOnBits = (value: IntOperation | BitOperation): value is BitOperation => value.kind in BIT_OPERATORS;

/** Without its suffix a float32 literal would be a double, which some devices do not have. */
function literal(value: number, precision: Precision): string {
  return `splat(${withinRange(value, precision).toExponential()}${precision === 'float32' ? 'f' : ''})`;
}

function bitOperations(precision: Precision): string[] {
  const { fractionBits } = FORMATS[precision];
  const [shifter, unit, rounder] = [
    exponentShifter(precision),
    2 ** fractionBits,
    1.5 * 2 ** fractionBits,
  ].map((value) => literal(value, precision));
  return [
    `#define twoToThe(k) fromBits(toBits((k) + ${shifter}) << ${fractionBits})`,
    `#define exponent(x) (fromBits((toBits(x) >> ${fractionBits}) | toBits(${unit})) - ${shifter})`,
    '#define absolute(x) fromBits(toBits(x) << 1 >> 1)',
    `#define nearest(x) (((x) + ${rounder}) - ${rounder})`,
  ];
}

export const pointerType = (memory: Memory): string =>
  `GLOBAL ${memory.kind === 'shared' ? 'const scalar' : isNarrow(memory) ? 'float' : 'real'} *`;

/** Names the arrays in local memory that the program has in this layout, with their types. */
export function localMemories(
  { resident, exchange }: Program,
  { layout }: Target,
): [name: string, type: string][] {
  const all: [string, string, unknown][] = [
    ['resident', 'scalar', resident],
    ['exchange', 'real', exchange],
    ['settings', 'int', resident],
  ];
  return all.flatMap(([name, type, present]) =>
    layout === 'gpu' && present ? [[name, `__local ${type} *`]] : [],
  );
}

class Writer {
  /** The distance between a lane's neighbouring entries, in units of `real`. */
  private readonly stride: number;
  /** This is true while a routine is written whose short loops a GPU should unroll. */
  private unrolling = false;
  private readonly resident: Program['resident'];

  constructor(
    private readonly program: Program,
    private readonly target: Dialect,
    private readonly scratch: number,
  ) {
    this.stride = target.layout === 'gpu' ? target.lanes : 1;
    this.resident = target.layout === 'gpu' ? program.resident : undefined;
  }

  routine(routine: Routine): string[] {
    const { name, inputs, temporaries, body } = routine;
    const parameters = [
      'GLOBAL const int *restrict table',
      ...this.program.memories.map((memory) => `${pointerType(memory)}restrict ${memory.name}`),
      'GLOBAL real *restrict scratch',
      ...localMemories(this.program, this.target).map(([local, type]) => type + local),
      ...inputs.map((input) => `int ${input.name}`),
    ];
    const arrays = this.scratch > 0 ? [] : temporaries;
    this.unrolling = this.target.layout === 'gpu' && isWorthUnrolling(routine);
    const lines = [
      // One huge function takes the compiler far longer than its parts.
      `${this.unrolling ? 'INLINED' : '__attribute__((noinline))'} void ${name}(${parameters.join(', ')}) {`,
      // C has no empty arrays, and a loop that never runs may still name an empty temporary.
      ...arrays.map((array) => `real ${array.name}[${Math.max(array.size, 1)}];`),
      ...this.block(body),
      '}',
    ];
    this.unrolling = false;
    return lines;
  }

  block(statements: readonly Statement[]): string[] {
    return statements.flatMap((statement) => this.statement(statement));
  }

  private statement(statement: Statement): string[] {
    switch (statement.kind) {
      case 'integer':
        return [`int ${statement.variable.name} = ${this.integer(statement.value)};`];
      case 'updateInteger':
        return [`${statement.variable.name} = ${this.integer(statement.value)};`];
      case 'truncate':
        return [`const int ${statement.variable.name} = (int)(${this.real(statement.value)});`];
      case 'anyLane': {
        const tests = this.lanesOf(this.real(statement.value)).map((value) => `(${value} > 0)`);
        return [`const int ${statement.variable.name} = ${tests.join(' | ')};`];
      }
      case 'gather':
        return this.gather(statement.pointer, statement.choice, statement.size);
      case 'scatter': {
        const values = this.lanesOf(this.real(statement.value));
        return this.choosing(statement.choice, 0, (chosen) =>
          chosen.map((element, lane) => `((GLOBAL scalar *)&${element})[${lane}] = ${values[lane]};`),
        );
      }
      case 'declare':
        return [`real ${statement.variable.name} = ${this.real(statement.value)};`];
      case 'update':
        return [`${statement.variable.name} = ${this.real(statement.value)};`];
      case 'store':
        return [`${this.element(statement.pointer)} = ${this.real(statement.value)};`];
      case 'prefetch': {
        if (this.target.layout === 'gpu') return [];
        const start = `&${this.element(statement.pointer)}`;
        return [
          `for (int entry = 0; entry < ${this.integer(statement.size)}; entry++) fetchEarly(${start} + entry);`,
        ];
      }
      case 'when':
        return [`if (${this.integer(statement.condition)}) {`, ...this.block(statement.body), '}'];
      case 'while':
        return [`while (${this.integer(statement.condition)}) {`, ...this.block(statement.body), '}'];
      case 'loop': {
        const { name } = statement.counter;
        const header = `for (int ${name} = ${this.integer(statement.from)}; ${name} < ${this.integer(statement.to)}; ${name}++) {`;
        const hint = this.unrolling && isShort(statement) ? 'UNROLLED' : '#pragma unroll 1';
        return [hint, header, ...this.block(statement.body), '}'];
      }
      case 'parallel':
        return this.parallel(statement);
    }
  }

  private parallel({ count: items, routine, inputs, team }: Parallel): string[] {
    const given = [
      'table',
      ...this.program.memories.map(({ name }) => name),
      'scratch',
      ...localMemories(this.program, this.target).map(([name]) => name),
      ...inputs.map((input) => this.integer(input)),
      'item',
    ].join(', ');
    const count = this.integer(items);
    if (this.target.layout === 'cpu')
      return [`for (int item = 0; item < ${count}; item++) ${routine.name}(${given});`];
    if (!team) {
      return [
        `for (int item = WORKER; item < ${count}; item += WORKERS) ${routine.name}(${given});`,
        'barrier(CLK_GLOBAL_MEM_FENCE);',
      ];
    }
    // A team without an item must reach the barriers too.
    return [
      `for (int first = 0; first < ${count}; first += TEAMS) {`,
      ...team.legs.flatMap(({ name }) => [
        '#pragma unroll 1',
        `for (int item = first + TEAM, part = MEMBER; item < ${count} && part < ${team.parts}; part += MEMBERS) ${name}(${given}, part);`,
        'barrier(CLK_LOCAL_MEM_FENCE | CLK_GLOBAL_MEM_FENCE);',
      ]),
      '}',
    ];
  }

  /** What one work-item holds of a real: on a GPU, one lane. */
  private lanesOf(real: string): string[] {
    const { layout, lanes } = this.target;
    return layout === 'gpu' || lanes === 1
      ? [real]
      : indices(lanes).map((lane) => this.target.lane(real, lane));
  }

  /** `write` is given, for each lane, the element that lies `offset` reals into its chosen item. */
  private choosing(
    { first, stride, item }: Choice,
    offset: Int,
    write: (chosen: string[]) => string[],
  ): string[] {
    const items = this.lanesOf(this.real(item));
    const chosen = items.map((_, lane) =>
      this.element({
        ...first,
        index: plus(first.index, { kind: 'variable', name: `chosen${lane}` }, offset),
      }),
    );
    return [
      '{',
      ...items.map((own, lane) => `const int chosen${lane} = (int)${own} * ${stride};`),
      ...write(chosen),
      '}',
    ];
  }

  private gather(pointer: Pointer, choice: Choice, size: number): string[] {
    const entry = { kind: 'variable', name: 'entry' } as const;
    const target = this.element({ ...pointer, index: plus(pointer.index, entry) });
    return this.choosing(choice, entry, (chosen) => {
      const lanes = chosen.map((element, lane) => `((GLOBAL scalar *)&${element})[${lane}]`);
      const value = lanes.length > 1 ? this.target.vector(lanes) : lanes[0];
      return ['#pragma unroll 1', `for (int entry = 0; entry < ${size}; entry++) ${target} = ${value};`];
    });
  }

  private integer(value: Int): string {
    if (typeof value === 'number') return String(value);
    if (value.kind === 'variable') return value.name;
    if (value.kind === 'table') {
      const isLocal = typeof value.index === 'number' && value.index < (this.resident?.entries ?? 0);
      return `${isLocal ? 'settings' : 'table'}[${this.integer(value.index)}]`;
    }
    const [left, right] = [this.integer(value.left), this.integer(value.right)];
    if (value.kind === 'smaller') return `(${left} < ${right} ? ${left} : ${right})`;
    if (value.kind === 'larger') return `(${left} > ${right} ? ${left} : ${right})`;
    if (isOnBits(value)) return `(int)((unsigned)${left} ${BIT_OPERATORS[value.kind]} (unsigned)${right})`;
    return `(${left} ${OPERATORS[value.kind]} ${right})`;
  }

  private element({ memory, index }: Pointer): string {
    const position = this.integer(index);
    if (isResident(memory) && this.resident) return `resident[${position}]`;
    if (memory.kind === 'lanes') return `${memory.name}[${position} * ${this.stride}]`;
    if (memory.kind === 'temporary' && this.scratch > 0)
      return `scratch[(${memory.start} + ${position}) * ${this.stride}]`;
    return `${memory.name}[${position}]`;
  }

  private real(value: Real): string {
    if (typeof value === 'number') return literal(value, this.program.precision);
    switch (value.kind) {
      case 'variable':
        return value.name;
      case 'load':
        if (isNarrow(value.pointer.memory)) return `(real)${this.element(value.pointer)}`;
        return value.pointer.memory.kind === 'shared'
          ? `splat(${this.element(value.pointer)})`
          : this.element(value.pointer);
      case 'convert':
        return `splat((scalar)(${this.integer(value.integer)}))`;
      case 'round':
        return `nearest(${this.real(value.operand)})`;
      case 'sqrt':
        return `squareRoot(${this.real(value.operand)})`;
      case 'absolute':
      case 'exponent':
      case 'twoToThe':
        return `${value.kind}(${this.real(value.operand)})`;
      case 'maximum':
        return `maximum(${this.real(value.left)}, ${this.real(value.right)})`;
      case 'select': {
        const { kind, left, right } = value.condition;
        const condition = `${this.real(left)} ${OPERATORS[kind]} ${this.real(right)}`;
        return `blend(${condition}, ${this.real(value.ifTrue)}, ${this.real(value.ifFalse)})`;
      }
      default:
        return `(${this.sum(value)})`;
    }
  }

  /** A long sum goes without inner brackets, whose depth compilers limit. */
  private sum(value: Real): string {
    if (typeof value === 'number' || !('right' in value) || value.kind === 'maximum') return this.real(value);
    const isSum = value.kind === 'add' || value.kind === 'subtract';
    return `${isSum ? this.sum(value.left) : this.real(value.left)} ${OPERATORS[value.kind]} ${this.real(value.right)}`;
  }
}
