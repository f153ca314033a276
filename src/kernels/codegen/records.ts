// Layouts of memory. One definition gives the kernel its views and the host its packing, so they cannot drift.
import { times, type Int } from './integers.js';
import { rectangular, symmetric, triangleSize, type LaneMatrix, type Pattern } from './matrices.js';
import { advance, type Pointer } from './reals.js';

type Numbers = ArrayLike<number>;

export interface MemoryLayout<View, Value> {
  /** The size, in reals. */
  readonly size: number;
  at(start: Pointer): View;
  write(target: Float64Array, start: number, value: Value): void;
}

export type AnyLayout<View = unknown> = MemoryLayout<View, never>;
export type ViewOf<Of> = Of extends { at(start: Pointer): infer View } ? View : never;
export type ValueOf<Of> = Of extends MemoryLayout<unknown, infer Value> ? Value : never;

export const scalarLayout: MemoryLayout<Pointer, number> = {
  size: 1,
  at: (start) => start,
  write(target, start, value) {
    target[start] = value;
  },
};

export function vectorLayout(size: number): MemoryLayout<LaneMatrix, Numbers> {
  return {
    size,
    at: (start) => rectangular(start, size, 1),
    write(target, start, values) {
      for (let index = 0; index < size; index++) target[start + index] = values[index];
    },
  };
}

export function matrixLayout(
  rows: number,
  columns: number,
  has?: Pattern,
): MemoryLayout<LaneMatrix, readonly Numbers[]> {
  return {
    ...listLayout(rows, vectorLayout(columns)),
    at: (start) => rectangular(start, rows, columns, has),
  };
}

export function symmetricLayout(size: number): MemoryLayout<LaneMatrix, readonly Numbers[]> {
  return {
    size: triangleSize(size),
    at: (start) => symmetric(start, size),
    write(target, start, values) {
      for (let column = 0, next = start; column < size; column++) {
        for (let row = column; row < size; row++) target[next++] = values[row][column];
      }
    },
  };
}

export function listLayout<View, Value>(
  count: number,
  item: MemoryLayout<View, Value>,
): MemoryLayout<(index: Int) => View, readonly Value[]> {
  return {
    size: count * item.size,
    at: (start) => (index) => item.at(advance(start, times(index, item.size))),
    write(target, start, values) {
      for (let index = 0; index < count; index++)
        item.write(target, start + index * item.size, values[index]);
    },
  };
}

export interface RecordLayout<Fields> extends MemoryLayout<
  { [Name in keyof Fields]: ViewOf<Fields[Name]> },
  { [Name in keyof Fields]: ValueOf<Fields[Name]> }
> {
  readonly offsets: Readonly<Record<keyof Fields, number>>;
}

export function recordLayout<Fields extends Record<string, AnyLayout>>(fields: Fields): RecordLayout<Fields> {
  const names = Object.keys(fields);
  const offsets: Record<string, number> = {};
  let size = 0;
  for (const name of names) {
    offsets[name] = size;
    size += fields[name].size;
  }
  return {
    size,
    offsets: offsets as Record<keyof Fields, number>,
    at: (start) =>
      Object.fromEntries(
        names.map((name) => [name, fields[name].at(advance(start, offsets[name]))]),
      ) as ViewOf<RecordLayout<Fields>>,
    write(target, start, value) {
      for (const name of names) fields[name].write(target, start + offsets[name], value[name] as never);
    },
  };
}
