// Where a program's memories lie in a thread's one block of memory.
import type { Plan } from '../../fused/host/plan.js';
import { MEMORIES } from '../../fused/recursions/workspace.js';
import { FORMATS } from '../../precision.js';
import { CACHE_LINE_BYTES } from './runtime.js';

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

/** Of the filter's table and memories. */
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
