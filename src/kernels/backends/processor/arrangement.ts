// Where a program's memories lie in a thread's one block of memory.
import type { Plan } from '../../fused/host/plan.js';
import { MEMORIES, type MemoryName } from '../../fused/recursions/workspace.js';
import { FORMATS, realsIn, type RealArray } from '../../precision.js';
import { CACHE_LINE_BYTES, type Entries, type Kernel, type Runtime } from './runtime.js';

export interface Arrangement {
  /** The byte at which each memory begins. */
  readonly starts: Readonly<Record<string, number>>;
  readonly end: number;
}

/** Puts more memories, of so many bytes each, after those that are there. */
export function extend({ starts, end }: Arrangement, bytes: Readonly<Record<string, number>>): Arrangement {
  const placed = { ...starts };
  for (const [name, size] of Object.entries(bytes)) {
    placed[name] = Math.ceil(end / CACHE_LINE_BYTES) * CACHE_LINE_BYTES;
    end = placed[name] + size;
  }
  return { starts: placed, end };
}

/** The bytes of the filter's table and of each of its memories. */
export function filterBytes({ table, sizes, shape }: Plan, lanes: number): Record<string, number> {
  const memories = MEMORIES.map(
    (name) => [name, sizes[name] * lanes * FORMATS[shape.precision].bytes] as const,
  );
  return { table: table.byteLength, ...Object.fromEntries(memories) };
}

export function copyInto(
  { buffer, byteOffset }: ArrayBufferView,
  start: number,
  source: ArrayBufferView,
): void {
  new Uint8Array(buffer, byteOffset + start, source.byteLength).set(
    new Uint8Array(source.buffer, source.byteOffset, source.byteLength),
  );
}

export interface ArrangedFilter {
  readonly entries: Entries;
  readonly memories: Readonly<Record<MemoryName, RealArray>>;
}

/** Gives each of the filter's memories its place. They serve until the runtime is used for something else. */
export function arrangeFilter<Compiled extends Kernel>(
  runtime: Runtime<Compiled>,
  kernel: Compiled,
  plan: Plan,
  lanes: number,
): ArrangedFilter {
  const { precision } = plan.shape;
  const { starts, end } = extend({ starts: {}, end: kernel.ownBytes }, filterBytes(plan, lanes));
  const memory = runtime.reserve(end);
  copyInto(memory, starts.table, plan.table);
  const views = MEMORIES.map((name) => [
    name,
    realsIn(memory.buffer, memory.byteOffset + starts[name], plan.sizes[name] * lanes, precision),
  ]);
  return {
    entries: runtime.bind(kernel, starts),
    memories: Object.fromEntries(views) as Record<MemoryName, RealArray>,
  };
}
