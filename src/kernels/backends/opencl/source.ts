// A program as OpenCL C. A work-group takes one pack of samples, or on a GPU some of its lanes.
import type { Program, Routine } from '../../codegen/builder.js';
import { emitC, localMemories, pointerType, type CText, type Target } from '../../codegen/emit-c.js';

const TYPES = { float64: ['double', 'ulong'], float32: ['float', 'uint'] } as const;

/**
 * Each kernel takes: the table; each memory, followed by its reals for one lane; the scratch memory; any local memories; and the
 * periods `from` and `to`.
 */
export function emitOpencl(program: Program, target: Target): CText {
  return emitC(program, {
    ...target,
    prelude: prelude(program, target),
    lane: (vector, lane) => `(${vector}).s${lane.toString(16)}`,
    vector: (lanes) => `(real)(${lanes.join(', ')})`,
    entry: (routine, body, scratch) => [...kernelHead(program, target, routine, scratch), ...body, '}'],
  });
}

function prelude({ precision }: Program, { layout, lanes }: Target): string[] {
  const [scalar, bits] = TYPES[precision];
  const width = layout === 'cpu' && lanes > 1 ? lanes : '';
  return [
    ...(precision === 'float64' ? ['#pragma OPENCL EXTENSION cl_khr_fp64 : enable'] : []),
    `typedef ${scalar} scalar;`,
    `typedef ${scalar}${width} real;`,
    '#define GLOBAL __global',
    '#define TEAM (int)get_local_id(1)',
    '#define TEAMS (int)get_local_size(1)',
    '#define MEMBER (int)get_local_id(2)',
    '#define MEMBERS (int)get_local_size(2)',
    '#define WORKER (MEMBER * TEAMS + TEAM)',
    '#define WORKERS (MEMBERS * TEAMS)',
    '#define splat(x) ((real)(x))',
    '#define blend(condition, a, b) ((condition) ? (a) : (b))',
    '#define squareRoot(x) sqrt(x)',
    `#define toBits(x) as_${bits}${width}(x)`,
    `#define fromBits(x) as_${scalar}${width}(x)`,
    // Not `static`, which Mesa's Clover rejects.
    'real maximum(real a, real b) { return a < b ? b : a; }',
    // On a processor, OpenCL's own prefetch does nothing, and unrolling only makes compiling slow.
    '#if defined(__clang__) && (defined(__x86_64__) || defined(__aarch64__))',
    '#define fetchEarly(address) __builtin_prefetch((const void *)(size_t)(address), 0, 2)',
    '#define INLINED __attribute__((noinline))',
    '#define UNROLLED _Pragma("unroll 1")',
    '#else',
    '#define fetchEarly(address) prefetch(address, 1)',
    '#define INLINED __attribute__((always_inline))',
    '#define UNROLLED _Pragma("unroll")',
    '#endif',
  ];
}

function kernelHead(program: Program, target: Target, { name, inputs }: Routine, scratch: number): string[] {
  const { memories } = program;
  const stride = target.layout === 'gpu' ? target.lanes : 1;
  const parameters = [
    'GLOBAL const int *restrict table',
    // Not `restrict` here: across a barrier, other work-items do write these.
    ...memories.map((memory) => `${pointerType(memory)} ${memory.name}, int ${memory.name}Size`),
    'GLOBAL real *restrict scratch',
    ...localMemories(program, target).map(([local, type]) => type + local),
    ...inputs.map((input) => `int ${input.name}`),
  ];
  const toOwnLane = (memory: string, owner: string, size: string | number): string =>
    `${memory} += ${owner} * ${size} * ${stride} + get_global_id(0) % ${stride};`;
  const pack = `(get_global_id(0) / ${stride})`;
  return [
    `__kernel void ${name}(${parameters.join(', ')}) {`,
    ...memories
      .filter(({ kind }) => kind === 'lanes')
      .map(({ name }) => toOwnLane(name, pack, `${name}Size`)),
    toOwnLane('scratch', `(${pack} * WORKERS + WORKER)`, scratch),
    ...(target.layout === 'gpu' ? openLocalMemories(program) : []),
  ];
}

function openLocalMemories({ resident, exchange }: Program): string[] {
  const [width, lane] = ['(int)get_local_size(0)', '(int)get_local_id(0)'];
  const toOwnTeam = exchange ? [`exchange += (TEAM * ${width} + ${lane}) * ${exchange};`] : [];
  if (!resident) return toOwnTeam;
  const copy = (target: string, source: string, size: number): string =>
    `for (int at = WORKER * ${width} + ${lane}; at < ${size}; at += WORKERS * ${width}) ${target}[at] = ${source}[at];`;
  return [
    ...toOwnTeam,
    copy('resident', resident.memory, resident.size),
    copy('settings', 'table', resident.entries),
    'barrier(CLK_LOCAL_MEM_FENCE);',
  ];
}
